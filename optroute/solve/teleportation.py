"""The ledger and the methods for routing by teleportation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from optroute._arrays import Ints
from optroute.bounds import teleportation as bounds
from optroute.heuristics.teleportation.ladder import route_on_ladder
from optroute.heuristics.teleportation.packing import rounds_of_swaps, route_by_packing
from optroute.problems.routing import PlainRouting
from optroute.problems.teleportation import NumberedRounds
from optroute.solve.lanes import Stop
from optroute.solve.ledger import Rank
from optroute.solve.methods import declared
from optroute.solve.portfolio import (
    Group,
    Lane,
    Step,
    by_itself,
)
from optroute.solve.routing import RoutingLedger, RoutingMethod
from optroute.solve.stronger_models import SWAPS, general_methods, sat_fits
from optroute.solve.swaps.first_steps import LATER_BOUNDS
from optroute.verify.teleportation import check_plain

_PACKINGS_BEFORE_SAT = 20


class TeleportLedger(RoutingLedger[NumberedRounds]):
    def ranked(self, found: NumberedRounds) -> tuple[NumberedRounds, Rank]:
        rounds = [sorted(paths) for paths in found if paths]
        return rounds, (len(rounds), sum(len(path) for paths in rounds for path in paths))

    def _check(self, solution: NumberedRounds) -> None:
        check_plain(self.instance, solution)

    def from_swaps(self, swaps: Ints) -> NumberedRounds:
        return rounds_of_swaps(self.instance.goal, swaps)

    def prove_first_bounds(self) -> None:
        self.prove(bounds.any_move(self.instance), "distance")

    def prove_later_bounds(self) -> None:
        if not self.closed:
            self.prove(bounds.cuts(self.instance), "cuts")
        if not self.closed:
            self.prove(bounds.congestion(self.instance, self.settings.clock.expired), "congestion")


@dataclass(frozen=True, kw_only=True)
class _Teleporting(RoutingMethod):
    route: Callable[[PlainRouting, int], NumberedRounds | None]

    def routed(self, ledger: RoutingLedger[Any]) -> NumberedRounds | None:
        return self.route(ledger.instance, ledger.settings.seed)


def _first_rounds(ledger: TeleportLedger) -> None:
    instance, settings = ledger.instance, ledger.settings
    if (rounds := route_on_ladder(instance, settings.seed)) is not None:
        ledger.offer(rounds, "ladder")
    else:
        ledger.offer(route_by_packing(instance, settings.seed, settings.clock.expired), "packing")


def _pack_again(lane: Lane, stop: Stop) -> None:
    seed = lane.ledger.settings.seed + 1000 * (lane.rounds + 1) + lane.number
    rounds = route_by_packing(lane.ledger.instance, seed, stop)
    if not stop():
        lane.ledger.offer(rounds, "packing")


_HEURISTICS = (by_itself("first schedule", _first_rounds), LATER_BOUNDS, SWAPS)
_RETRIES = Group(
    (Step("packing", _pack_again),),
    applies=lambda lane: lane.rounds < _PACKINGS_BEFORE_SAT or not sat_fits(lane),
    repeats=True,
)
METHODS = declared(
    *general_methods("teleport", _HEURISTICS, (_RETRIES,)),
    _Teleporting(name="packing", route=route_by_packing),
    _Teleporting(
        name="ladder",
        route=route_on_ladder,
        graphs="a ladder with 6 ancillas",
        source="Devulapalli et al., Proposition 5.1",
        guarantee="one round",
    ),
    problem="route",
    model="teleport",
    objectives=("rounds",),
)
