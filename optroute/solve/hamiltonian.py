"""The ledger and the methods for Hamiltonian routing on the vertex barbell."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from optroute._arrays import Ints
from optroute.bounds.hamiltonian import simple_bounds
from optroute.graphs.shapes import Barbell, as_barbell
from optroute.heuristics.completions import completed_by_transport
from optroute.heuristics.hamiltonian import pipelined, w_state
from optroute.heuristics.hamiltonian.timeline import operations_of_swaps
from optroute.heuristics.sequences import replayed
from optroute.problems.hamiltonian import TICKS, Operations, finishing_time
from optroute.solve.ledger import Rank
from optroute.solve.methods import THESIS, Strategy, declared
from optroute.solve.portfolio import (
    Portfolio,
    by_itself,
)
from optroute.solve.routing import RoutingLedger, RoutingMethod
from optroute.solve.stronger_models import SWAPS
from optroute.verify.hamiltonian import check_plain

_BARBELL = "a vertex barbell"


class HamiltonianLedger(RoutingLedger[Operations]):
    ticks = TICKS

    def ranked(self, found: Operations) -> tuple[Operations, Rank]:
        return found, (round(TICKS * finishing_time(found)), len(found))

    def _check(self, solution: Operations) -> None:
        check_plain(self.instance, solution)

    def from_swaps(self, swaps: Ints) -> Operations:
        needed = replayed(self.instance.goal, swaps)[1] >= 0
        return operations_of_swaps(self.instance.graph.n, swaps[needed])

    def prove_first_bounds(self) -> None:
        self.prove_all(simple_bounds(self.instance))
        if not self.lower:
            self.offer([], "identity")


@dataclass(frozen=True, kw_only=True)
class _OnBarbell(RoutingMethod):
    graphs: str = _BARBELL
    route: Callable[[Barbell, Ints], Operations]

    def routed(self, ledger: RoutingLedger[Any]) -> Operations | None:
        graph, goal = ledger.instance.graph, ledger.instance.goal
        barbell = as_barbell(graph)
        return barbell and self.route(barbell, completed_by_transport(graph, goal))


_PIPELINED = _OnBarbell(
    name="pipelined",
    model="hamiltonian",
    route=pipelined.route,
    guarantee="time <= 8(N + 1) / (3 sqrt(N - 1)) + 2",
)


_STEPS = Portfolio((by_itself("pipelined", _PIPELINED.attempt), SWAPS))
_BEST = "that of pipelined, or swaps if they are quicker"
METHODS = declared(
    Strategy(name="auto", steps=_STEPS, graphs=_BARBELL, guarantee=_BEST),
    Strategy(name="heuristic", steps=_STEPS, graphs=_BARBELL, guarantee=_BEST),
    _OnBarbell(
        name="w-state",
        route=w_state.route,
        source=f"{THESIS}, Theorem 5.18 and Corollary 5.19",
        guarantee="time <= 16N / (3 sqrt(N - 1)) + 4",
    ),
    _PIPELINED,
    problem="route",
    model="hamiltonian",
    objectives=("time",),
)
