"""The hardest permutation of a graph: the question, and its answer."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, ClassVar

from optroute._errors import InputError
from optroute.problems.graph import Graph
from optroute.problems.result import Solution
from optroute.problems.routing import RoutingInstance
from optroute.problems.schedule import Schedule


@dataclass(frozen=True)
class WorstCaseInstance:
    """The largest optimum over all permutations of a connected graph. The rest is as in routing."""

    problem: ClassVar[str] = "worst-case"
    _maximizing = True

    graph: Graph
    model: str = "swap"
    objective: str | None = None
    ancillas: int | None = None

    def __post_init__(self) -> None:
        example = self._routing({})
        if not self.graph._connected:
            raise InputError("the graph is disconnected, so some permutations cannot be routed")
        object.__setattr__(self, "objective", example.objective)
        object.__setattr__(self, "ancillas", example.ancillas)

    def _routing(self, targets: Any) -> RoutingInstance:
        return RoutingInstance(self.graph, targets, self.model, self.objective, self.ancillas)


@dataclass(frozen=True, kw_only=True)
class WorstCase(Schedule):
    """The hardest permutation found, which needs at least `needs`, with a schedule for it.

    After a complete search, `distribution` has each optimum with its number of permutations.
    """

    _key = "targets"

    targets: tuple[Hashable, ...]
    needs: float
    schedule: Solution = field(repr=False)
    distribution: tuple[tuple[float, int], ...] | None = None

    @property
    def mean(self) -> float | None:
        if self.distribution is None:
            return None
        total = sum(count for _, count in self.distribution)
        return sum(value * count for value, count in self.distribution) / max(total, 1)

    def _entries(self) -> tuple[Hashable, ...]:
        return self.targets
