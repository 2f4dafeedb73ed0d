"""The hardest permutation of a graph: the question, and its answer."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from optroute._arrays import Ints, frozen
from optroute._errors import InputError, NotApplicableError
from optroute.graphs.plain import PlainGraph
from optroute.problems.graph import Graph
from optroute.problems.result import Solution
from optroute.problems.reversals import labelled_reversals
from optroute.problems.routing import PlainRouting, RoutingInstance
from optroute.problems.schedule import Schedule
from optroute.problems.swaps import labelled_swaps
from optroute.problems.teleportation import labelled_rounds


@dataclass(frozen=True, eq=False)
class PlainWorstCase:
    """The question as solvers see it."""

    graph: PlainGraph
    model: str
    objective: str
    ancillas: int | None

    def routing(self, goal: Ints) -> PlainRouting:
        fixed = frozen(goal.astype(np.int32))
        return PlainRouting(self.graph, fixed, self.model, self.objective, self.ancillas)


class Hardest(NamedTuple):
    """A `WorstCase` as solvers find it, with the plain schedule of its model."""

    goal: Ints
    needs: float
    schedule: Any
    distribution: tuple[tuple[float, int], ...] | None = None
    hardest: Ints | None = None
    orbits: int | None = None


@dataclass(frozen=True)
class WorstCaseInstance:
    """The input of `worst_case`, which is a graph and a way to route on it.

    The question is the largest optimum over all permutations of the graph's usable qubits. Each
    argument is also an attribute.

    Args:
        graph: A `Graph` whose usable qubits are connected.
        model: "swap", "reversal" or "teleport".
        objective: What a permutation costs, as for `route`.
        ancillas: For the model "teleport", the number of ancillas at each vertex. The default is 6.

    Attributes:
        problem: Always "worst-case".

    Raises:
        InputError: An argument is malformed, or the usable qubits are not connected.
        NotApplicableError: The model is "hamiltonian".
    """

    problem: ClassVar[str] = "worst-case"
    _maximizing = True

    graph: Graph
    model: str = "swap"
    objective: str | None = None
    ancillas: int | None = None

    def __post_init__(self) -> None:
        if self.model == "hamiltonian":
            raise NotApplicableError(
                "the hamiltonian model has no exact method, so no worst case; `bounds` bounds it"
            )
        example = self._routing({})
        self.graph._check_not_cut("some permutations cannot be routed")
        if not self.graph._live._plain.connected:
            raise InputError("the graph is disconnected, so some permutations cannot be routed")
        object.__setattr__(self, "objective", example.objective)
        object.__setattr__(self, "ancillas", example.ancillas)

    @property
    def _plain(self) -> PlainWorstCase:
        live = self.graph._live._plain
        return PlainWorstCase(live, self.model, str(self.objective), self.ancillas)

    def _routing(self, targets: Any) -> RoutingInstance:
        return RoutingInstance(self.graph, targets, self.model, self.objective, self.ancillas)


@dataclass(frozen=True, kw_only=True)
class WorstCase(Schedule):
    """A solution of `worst_case`, which is the hardest permutation that was found.

    `distribution`, `hardest` and `orbits` are None unless the search went through all permutations.

    Attributes:
        targets: The permutation, as `route` takes it.
        needs: A proven lower bound on the cost of routing it.
        schedule: A schedule that routes it.
        distribution: Each optimum with the number of permutations that have it.
        hardest: One permutation from each orbit of the hardest ones, up to 100,000 of them.
        orbits: The number of those orbits. An orbit holds the permutations that the graph's
            automorphisms and inversion turn into each other.
    """

    _key = "targets"

    targets: tuple[Hashable, ...]
    needs: float
    schedule: Solution = field(repr=False)
    distribution: tuple[tuple[float, int], ...] | None = None
    hardest: tuple[tuple[Hashable, ...], ...] | None = field(default=None, repr=False)
    orbits: int | None = None

    @property
    def mean(self) -> float | None:
        """The mean optimum over all permutations, or None if there is no `distribution`."""
        if self.distribution is None:
            return None
        total = sum(count for _, count in self.distribution)
        return sum(value * count for value, count in self.distribution) / max(total, 1)

    def _entries(self) -> tuple[Hashable, ...]:
        return self.targets


_LABELLED: dict[str, Callable[[Graph, Any], Solution]] = {
    "swap": labelled_swaps,
    "reversal": labelled_reversals,
    "teleport": labelled_rounds,
}


def labelled_worst_case(instance: WorstCaseInstance, found: Hardest) -> WorstCase:
    """The tokens on qubits that are not usable stay where they are."""
    graph, live = instance.graph, instance.graph._live

    def labelled(goals: Ints) -> list[tuple[Hashable, ...]]:
        whole = np.tile(np.arange(graph._plain.n), (len(goals), 1))
        whole[:, graph._plain.usable] = graph._plain.usable[goals]
        return [tuple(map(graph.vertices.__getitem__, goal)) for goal in whole.tolist()]

    return WorstCase(
        targets=labelled(found.goal[None])[0],
        needs=found.needs,
        schedule=_LABELLED[instance.model](live, found.schedule),
        distribution=found.distribution,
        hardest=None if found.hardest is None else tuple(labelled(found.hardest)),
        orbits=found.orbits,
    )


def numbered_worst_case(instance: WorstCaseInstance, solution: WorstCase) -> Hardest:
    """The inverse of `labelled_worst_case`, without the schedule."""
    live, usable = instance.graph._live, instance.graph._plain.usable.tolist()
    goal, *hardest = (
        live._numbers(targets[v] for v in usable)
        for targets in (solution.targets, *(solution.hardest or ()))
    )
    listed = None if solution.hardest is None else np.array(hardest)
    return Hardest(
        np.array(goal), solution.needs, None, solution.distribution, listed, solution.orbits
    )
