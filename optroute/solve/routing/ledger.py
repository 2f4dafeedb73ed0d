"""The ledger for routing, and what it needs to know of each model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from optroute.bounds.instance import parity_rule
from optroute.heuristics.reversals import chains
from optroute.heuristics.sequences import packed
from optroute.heuristics.teleportation.packing import rounds_of_swaps
from optroute.problems.arrays import Ints
from optroute.problems.result import Solution
from optroute.problems.reversals import TICKS
from optroute.problems.routing import RoutingInstance
from optroute.problems.schedule import SwapSchedule
from optroute.problems.teleportation import NumberedRounds, TeleportSchedule
from optroute.solve.ledger import Ledger, Rank
from optroute.solve.settings import Settings
from optroute.verify.routing import replay

Ranked = tuple[Solution, Rank]


@dataclass(frozen=True)
class Model:
    """`ranked` takes what the model's routers return, and `from_swaps` makes that from swaps."""

    ranked: Callable[[RoutingInstance, Any], Ranked]
    from_swaps: Callable[[Ints, Ints], Any]
    ticks: int = 1


def _swaps(instance: RoutingInstance, swaps: Ints) -> Ranked:
    schedule = packed(instance, swaps)
    depth, size = schedule.depth, schedule.size
    return schedule, (depth, size) if instance.objective == "depth" else (size, depth)


def _reversals(instance: RoutingInstance, found: Ints | list[list[int]]) -> Ranked:
    sequence = chains.from_paths(found) if isinstance(found, list) else found
    schedule = chains.scheduled(instance, sequence)
    return schedule, (round(schedule.time * TICKS), schedule.size)


def _teleportation(instance: RoutingInstance, rounds: NumberedRounds) -> Ranked:
    labels = list(instance.graph.vertices)
    schedule = TeleportSchedule(
        [tuple(map(labels.__getitem__, path)) for path in sorted(paths)]
        for paths in rounds
        if paths
    )
    return schedule, (len(schedule.rounds), sum(len(path) for paths in rounds for path in paths))


MODELS = {
    "swap": Model(_swaps, lambda goal, swaps: swaps),
    "reversal": Model(_reversals, lambda goal, swaps: chains.from_swaps(swaps), TICKS),
    "teleport": Model(_teleportation, rounds_of_swaps),
}


class RoutingLedger(Ledger[RoutingInstance, Solution]):
    """Costs are in ticks."""

    def __init__(self, instance: RoutingInstance, settings: Settings) -> None:
        super().__init__(instance, settings)
        self.model = MODELS[instance.model]
        self._parity_rule = parity_rule(instance)

    def _ranked(self, found: Any) -> Ranked:
        return self.model.ranked(self.instance, found)

    def _check(self, solution: Solution) -> float:
        return replay(self.instance, solution)

    def _attainable(self, cost: int) -> int:
        return self._parity_rule(cost)

    def value(self, cost: float) -> float:
        return cost if self.model.ticks == 1 else cost / self.model.ticks

    @property
    def question(self) -> RoutingInstance:
        return self.instance._unlabelled()

    @property
    def swaps(self) -> Ints:
        """The best schedule as a sequence."""
        assert isinstance(self.best, SwapSchedule)
        return self.best._ends

    def offer_swaps(self, swaps: Ints, method: str) -> None:
        """A swap is a reversal too, and a layer of swaps a round of teleportation."""
        self.offer(self.model.from_swaps(self.instance._goal, swaps), method)
