"""What the ledger needs to know of each model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from optroute.heuristics.reversals import chains
from optroute.heuristics.sequences import packed
from optroute.heuristics.teleportation.packing import rounds_of_swaps
from optroute.problems.arrays import Ints
from optroute.problems.result import Solution
from optroute.problems.reversals import TICKS
from optroute.problems.routing import RoutingInstance
from optroute.problems.teleportation import NumberedRounds, TeleportSchedule

Ranked = tuple[Solution, tuple[int, int]]
"""A solution, with its value in ticks and then what breaks ties."""


@dataclass(frozen=True)
class Model:
    """`ranked` takes what the model's routers return, and `from_swaps` makes that from swaps."""

    ranked: Callable[[RoutingInstance, Any], Ranked]
    from_swaps: Callable[[Ints, Ints], Any]
    ticks: int = 1

    def value(self, ticks: float) -> float:
        return ticks if self.ticks == 1 else ticks / self.ticks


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
