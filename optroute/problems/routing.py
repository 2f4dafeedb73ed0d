"""A routing instance: a graph, where each token must go, and what to minimize."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from optroute._arrays import FREE, Ints, frozen
from optroute._errors import InputError, NotApplicableError, note, shown, unknown
from optroute.graphs.plain import PlainGraph
from optroute.graphs.shapes import as_barbell, is_path, walk
from optroute.problems.graph import Graph, is_integer, wrapped_graph

OBJECTIVES = {
    "swap": ("depth", "swaps"),
    "reversal": ("time",),
    "teleport": ("rounds",),
    "hamiltonian": ("time",),
}
"""The objectives of each model; the first is its default."""

_DEFAULT_ANCILLAS = 6

Targets = Sequence[Any] | Mapping[Any, Any] | Ints


@dataclass(frozen=True, eq=False)
class PlainRouting:
    """A routing instance as solvers see it. `goal[v]` is the target of v's token, or FREE."""

    graph: PlainGraph
    goal: Ints
    model: str = "swap"
    objective: str = "depth"
    ancillas: int | None = None
    max_depth: int | None = None

    @property
    def encoding(self) -> str:
        return self.model

    def asking(self, objective: str, max_depth: int | None = None) -> "PlainRouting":
        """Another question on the same tokens, whose `lengths` are not worked out again."""
        other = replace(self, objective=objective, max_depth=max_depth)
        if "lengths" in vars(self):
            vars(other)["lengths"] = self.lengths
        return other

    @cached_property
    def sources(self) -> Ints:
        """The vertices whose tokens have a target."""
        return frozen(np.flatnonzero(self.goal != FREE).astype(np.int32))

    @cached_property
    def lengths(self) -> Ints:
        """How far each token of `sources` is from its target."""
        graph, targets = self.graph, self.goal[self.sources]
        if is_path(graph):  # Reversals take paths far too long for a table.
            rank = np.argsort(walk(graph))
            lengths: Ints = np.abs(rank[self.sources] - rank[targets])
        else:
            lengths = graph.distances[self.sources, targets]
        return frozen(lengths.astype(np.int64))

    @property
    def total(self) -> bool:
        """Whether the final position of every token is fixed; one free token has no choice."""
        return len(self.sources) >= self.graph.n - 1


class RoutingInstance:
    """The input of `route`, which is a graph, a target for each token and what to minimize.

    Args:
        graph: The coupling graph, as a `Graph`.
        targets: `targets[v]` is the vertex where the token now on `v` must end, or None if it may
            end anywhere. This is the inverse of the pattern of Qiskit's `PermutationGate`. A
            sequence follows the order of `graph.vertices`. The tokens that a dictionary leaves out
            may end anywhere.
        model: "swap", "reversal", "teleport" or "hamiltonian".
        objective: What to minimize, as for `route`.
        ancillas: For the model "teleport", the number of ancillas at each vertex. The default is 6.
        max_depth: For the objective "swaps", the most layers that a schedule may have.

    Attributes:
        problem: Always "route".

    Raises:
        InputError: An argument is malformed, two tokens have the same target, or a token cannot
            reach its target.
        NotApplicableError: The model is "hamiltonian", and the graph is no vertex barbell.

    Example:
        >>> import optroute
        >>> instance = optroute.RoutingInstance(optroute.load_graph("path:3"), {0: 2})
        >>> instance.targets, instance.objective
        ((2, None, None), 'depth')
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
        max_depth: int | None = None,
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
        if model == "hamiltonian":
            _check_barbell(graph)
        graph, targets = _in_the_callers_labels(graph, targets)
        self._graph = graph
        self._plain = PlainRouting(
            graph._plain,
            frozen(_checked_goal(graph, targets)),
            model,
            objective or OBJECTIVES[model][0],
            int(ancillas or _DEFAULT_ANCILLAS) if model == "teleport" else None,
            _checked_max_depth(max_depth, model, objective),
        )

    @property
    def graph(self) -> Graph:
        """The coupling graph."""
        return self._graph

    @property
    def targets(self) -> tuple[Hashable | None, ...]:
        """Each token's target, or None if it has none, in the order of `graph.vertices`."""
        labels = self._graph.vertices
        return tuple(None if goal == FREE else labels[goal] for goal in self._plain.goal.tolist())

    @property
    def model(self) -> str:
        """The operation that moves tokens, such as "swap"."""
        return self._plain.model

    @property
    def objective(self) -> str:
        """What is minimized, which is "depth", "swaps", "time" or "rounds"."""
        return self._plain.objective

    @property
    def ancillas(self) -> int | None:
        """The number of ancillas at each vertex, or None unless the model is "teleport"."""
        return self._plain.ancillas

    @property
    def max_depth(self) -> int | None:
        """The most layers that a schedule may have, or None if there is no limit."""
        return self._plain.max_depth

    def _key(self) -> tuple[Any, ...]:
        return self._graph, self.targets, self.model, self.objective, self.ancillas, self.max_depth

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, RoutingInstance) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[Any, ...]:
        return RoutingInstance, self._key()

    def __repr__(self) -> str:
        goal = f"{self.model}/{self.objective}{within_depth(self)}"
        return f"<RoutingInstance {goal} on {self._graph!r}>"


def depth_limit(instance: object) -> int | None:
    """The `max_depth` of an instance of any problem, plain or not."""
    return getattr(instance, "max_depth", None)


def within_depth(instance: object) -> str:
    """The words that must follow a value or a bound if it holds under a depth limit only."""
    return "" if (limit := depth_limit(instance)) is None else f" within depth {limit}"


def check_no_depth_limit(instance: object, who: str) -> None:
    if (limit := depth_limit(instance)) is not None:
        raise NotApplicableError(f"{who} cannot keep to a max_depth, and this instance has {limit}")


def wrapped_routing(plain: PlainRouting, graph: Graph | None = None) -> RoutingInstance:
    """The public form of a plain instance, with the labels of `graph` or else with numbers."""
    instance = RoutingInstance.__new__(RoutingInstance)
    instance._graph, instance._plain = graph or wrapped_graph(plain.graph), plain
    return instance


def _checked_max_depth(max_depth: Any, model: str, objective: str | None) -> int | None:
    if max_depth is None:
        return None
    if not (is_integer(max_depth) and 0 <= max_depth <= 10**9):
        raise InputError(f"max_depth must be a whole number from 0 to 10^9, not {shown(max_depth)}")
    if model != "swap":
        raise InputError(f"max_depth is for the swap model, not the {model} model")
    if objective != "swaps":
        raise InputError("max_depth is for the objective 'swaps', not 'depth'")
    return int(max_depth)


def _check_barbell(graph: Graph) -> None:
    if as_barbell(graph._plain) is None:
        live = ", without its dead parts," * bool(len(graph._plain.dead_ends))
        raise NotApplicableError(
            "the hamiltonian model routes only on a vertex barbell (barbell:N), and "
            f"{graph.name or 'this graph'}{live} is not one"
        )


def _in_the_callers_labels(graph: Graph, targets: Any) -> tuple[Graph, Any]:
    """Targets may spell numbers as text, as the graph's source did. A list then has its order."""
    if isinstance(targets, Mapping):
        return graph._as_named_by([*targets, *targets.values()]), targets
    if not isinstance(targets, Sequence | np.ndarray) or isinstance(targets, str | bytes):
        return graph, targets
    named = graph._as_named_by(targets) if graph._names else graph
    if named is graph or not len(targets) == len(graph._names) == len(graph.vertices):
        return named, targets
    if graph._names != named.vertices:
        note(f"targets that are text follow the source's order, {shown(list(graph._names))}")
    return named, dict(zip(graph._names, targets, strict=True))


def _listed(graph: Graph, targets: Any) -> Sequence[Any]:
    if isinstance(targets, Mapping):
        listed: list[Any] = [None] * graph._plain.n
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
    if len(targets) != graph._plain.n:
        n = len(graph.vertices)
        raise InputError(
            f"the list of targets has length {len(targets)}, but the graph has {n} vertices"
        )
    return targets


def _why_apart(graph: Graph, source: int, target: int) -> str:
    for v in (source, target):
        if graph._plain.dead[v]:
            return f"qubit {shown(graph.vertices[v])} is dead"
    component = graph._plain.intact.component
    if component[source] == component[target]:
        return "dead edges cut it off"
    return "they are in different components of the graph"


def _checked_goal(graph: Graph, targets: Any) -> Ints:
    labels, component = graph.vertices, graph._plain.component.tolist()
    goal = [FREE] * graph._plain.n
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
                f"{shown(labels[position])}: {_why_apart(graph, source, position)}"
            )
        goal[source] = position
    return np.array(goal, dtype=np.int32)
