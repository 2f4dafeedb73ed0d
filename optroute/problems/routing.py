"""A routing instance: a graph, where each token must go, and what to minimize."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from optroute._errors import InputError, shown, unknown
from optroute.problems.arrays import FREE, Ints, frozen
from optroute.problems.graph import Graph, is_integer
from optroute.problems.shapes import is_path, walk

OBJECTIVES = {"swap": ("depth", "swaps"), "reversal": ("time",), "teleport": ("rounds",)}
"""The objectives of each model; the first is its default."""

_DEFAULT_ANCILLAS = 6

Targets = Sequence[Any] | Mapping[Any, Any] | Ints


class RoutingInstance:
    """`targets[v]` is where the token now on `v` must end, or None for anywhere.

    That is the inverse of the pattern of Qiskit's `PermutationGate`. A sequence follows the order
    of `graph.vertices`. Vertices that a mapping leaves out hold free tokens. `ancillas` is
    for the teleport model: so many at each vertex, by default 6.
    """

    problem: ClassVar[str] = "route"
    _maximizing = False

    def __init__(
        self,
        graph: Graph,
        targets: Targets,
        model: str = "swap",
        objective: str | None = None,
        ancillas: int | None = None,
    ) -> None:
        if not isinstance(graph, Graph):
            raise InputError(f"an instance needs a Graph, such as load_graph({shown(graph)})")
        if not isinstance(model, str) or model not in OBJECTIVES:
            raise unknown("model", model, OBJECTIVES)
        if objective == "depth":  # Every model's first objective is its kind of depth.
            objective = None
        if ancillas is not None and model != "teleport":
            raise InputError(f"ancillas are for the teleport model, not the {model} model")
        if ancillas is not None and not (is_integer(ancillas) and 2 <= ancillas <= 10**9):
            raise InputError(
                f"ancillas must be a whole number from 2 to 10^9, not {shown(ancillas)}"
            )
        if objective is not None and objective not in OBJECTIVES[model]:
            raise unknown("objective", objective, OBJECTIVES[model])
        self._graph = graph
        self._model = model
        self._objective = objective or OBJECTIVES[model][0]
        self._ancillas = int(ancillas or _DEFAULT_ANCILLAS) if model == "teleport" else None
        self._goal = frozen(_checked_goal(graph, targets))

    @property
    def graph(self) -> Graph:
        return self._graph

    @property
    def targets(self) -> tuple[Hashable | None, ...]:
        """The targets in the order of `graph.vertices`."""
        labels = self._graph.vertices
        return tuple(None if goal == FREE else labels[goal] for goal in self._goal.tolist())

    @property
    def model(self) -> str:
        return self._model

    @property
    def objective(self) -> str:
        return self._objective

    @property
    def ancillas(self) -> int | None:
        return self._ancillas

    def _key(self) -> tuple[Any, ...]:
        return self._graph, self.targets, self._model, self._objective, self._ancillas

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, RoutingInstance) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[Any, ...]:
        return RoutingInstance, self._key()

    def __repr__(self) -> str:
        return f"<RoutingInstance {self._model}/{self._objective} on {self._graph!r}>"

    @property
    def _encoding(self) -> str:
        return self._model

    def _unlabelled(self) -> "RoutingInstance":
        """The same instance on 0..n-1, for a process that may not know the labels' classes."""
        graph = Graph(self._graph._n, self._graph._ends)
        targets = [None if goal == FREE else goal for goal in self._goal.tolist()]
        return RoutingInstance(graph, targets, *self._key()[2:])

    @cached_property
    def _sources(self) -> Ints:
        """The vertices whose tokens have a target."""
        return frozen(np.flatnonzero(self._goal != FREE).astype(np.int32))

    @cached_property
    def _lengths(self) -> Ints:
        """How far each token of `_sources` is from its target."""
        graph, targets = self._graph, self._goal[self._sources]
        if is_path(graph):  # Reversals take paths far too long for a table.
            rank = np.argsort(walk(graph))
            lengths = np.abs(rank[self._sources] - rank[targets])
        else:
            lengths = graph._distances[self._sources, targets]
        return frozen(lengths.astype(np.int64))

    @property
    def _total(self) -> bool:
        """Whether the final position of every token is fixed; one free token has no choice."""
        return len(self._sources) >= self._graph._n - 1


def _listed(graph: Graph, targets: Any) -> Sequence[Any]:
    if isinstance(targets, Mapping):
        listed: list[Any] = [None] * graph._n
        for source, target in targets.items():
            position = graph._position(source)
            if position is None:
                raise InputError(f"the source {graph._not_a_vertex(source)}")
            listed[position] = target
        return listed
    if isinstance(targets, np.ndarray):
        targets = targets.tolist()
    if not isinstance(targets, Sequence) or isinstance(targets, str | bytes):
        raise InputError(f"targets must be a list or a mapping, not {shown(targets)}")
    if len(targets) != graph._n:
        raise InputError(
            f"the list of targets has length {len(targets)}, but the graph has {graph._n} vertices"
        )
    return targets


def _checked_goal(graph: Graph, targets: Any) -> Ints:
    labels, component = graph.vertices, graph._component.tolist()
    goal = [FREE] * graph._n
    claimed: dict[int, int] = {}
    for source, target in enumerate(_listed(graph, targets)):
        if target is None:
            continue
        position = graph._position(target)
        if position is None:
            raise InputError(
                f"the token on {shown(labels[source])}: its target {graph._not_a_vertex(target)}"
            )
        if claimed.setdefault(position, source) != source:
            raise InputError(
                f"the tokens on {shown(labels[claimed[position]])} and {shown(labels[source])} "
                f"have the same target, {shown(labels[position])}"
            )
        if component[source] != component[position]:
            raise InputError(
                f"the token on {shown(labels[source])} cannot reach its target "
                f"{shown(labels[position])}: they are in different components of the graph"
            )
        goal[source] = position
    return np.array(goal, dtype=np.int32)
