"""A solution in the Hamiltonian model, where each vertex has a data qubit and one ancilla."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

from optroute._errors import InputError, shown
from optroute.problems.graph import Graph
from optroute.problems.schedule import Schedule

TICKS = 10**9
"""Durations are irrational, so solvers count time in billionths of a swap."""

EVOLUTIONS = ("spread", "gather")
KINDS = (*EVOLUTIONS, "swap", "local_swap")


class HamiltonianOperation(NamedTuple):
    """One operation of a `HamiltonianSchedule`, as a named tuple.

    Let x be the first of `vertices` and S the others. Let W be the sum of ``(X_x X_v + Y_x Y_v) /
    2`` over all v in S. There are four kinds of operation.

    - "spread" evolves under W, which takes the token on x to a W state on S.
    - "gather" evolves under -W, which takes that W state to x.
    - "swap" exchanges the data qubits at the ends of an edge.
    - "local_swap" exchanges the data qubit and the ancilla of each of `vertices`, in no time.

    Attributes:
        kind: "spread", "gather", "swap" or "local_swap".
        vertices: The vertices that the operation occupies.
        start: When it starts, in units of one swap.
        duration: How long it takes, in units of one swap.
    """

    kind: str
    vertices: tuple[Hashable, ...]
    start: float
    duration: float


Operations = list[HamiltonianOperation]
"""What a router returns: operations with positions in place of labels."""


def duration_of(kind: str, vertices: int) -> float:
    """An evolution takes pi / (2 sqrt |S|) where a swap takes 3 pi / 4 (thesis, equation 5.91)."""
    if kind in EVOLUTIONS:
        return 2 / (3 * math.sqrt(vertices - 1))
    return float(kind == "swap")


class HamiltonianSchedule(Schedule):
    """A solution of `route` in the model "hamiltonian".

    It can also be read like a dictionary, with the keys of its JSON form. See
    docs/guides/hamiltonian.md.

    Args:
        operations: Each `HamiltonianOperation`, or a tuple or dictionary of its fields. An
            operation is listed after the earlier ones on its vertices.

    Raises:
        InputError: An operation is malformed.

    Example:
        >>> import optroute
        >>> operations = [("local_swap", (0, 1), 0, 0), ("swap", (1, 2), 0, 1)]
        >>> optroute.HamiltonianSchedule(operations).time
        1.0
    """

    _key, _model = "operations", "hamiltonian"

    def __init__(self, operations: Iterable[Any]) -> None:
        checked: Operations = []
        try:
            for entry in operations:
                fields = (
                    entry if isinstance(entry, Mapping) else HamiltonianOperation(*entry)._asdict()
                )
                checked.append(_operation(**fields))
        except (TypeError, InputError) as error:
            needs = "it needs a kind, vertices, a start and a duration"
            cause = error if isinstance(error, InputError) else needs
            raise InputError(f"operation {len(checked) + 1}: {cause}") from None
        self._operations = tuple(checked)

    @property
    def operations(self) -> tuple[HamiltonianOperation, ...]:
        """Each `HamiltonianOperation`, listed after the earlier ones on its vertices."""
        return self._operations

    @property
    def size(self) -> int:
        """The number of operations."""
        return len(self._operations)

    @property
    def time(self) -> float:
        """When the last operation ends, in units of one swap."""
        return finishing_time(self._operations)

    def _entries(self) -> tuple[Any, ...]:
        return tuple(operation._asdict() for operation in self._operations)

    def __hash__(self) -> int:
        return hash(self._operations)

    def __repr__(self) -> str:
        return f"<HamiltonianSchedule {self.size} operations in time {self.time:.4g}>"


def finishing_time(operations: Iterable[HamiltonianOperation]) -> float:
    return max((step.start + step.duration for step in operations), default=0.0)


def labelled_operations(graph: Graph, operations: Operations) -> HamiltonianSchedule:
    if isinstance(graph.vertices, range):
        return HamiltonianSchedule(operations)
    label: Any = graph.vertices.__getitem__
    return HamiltonianSchedule(
        step._replace(vertices=tuple(map(label, step.vertices))) for step in operations
    )


def numbered_operations(graph: Graph, schedule: HamiltonianSchedule) -> Operations:
    steps = schedule.operations
    return [step._replace(vertices=tuple(graph._numbers(step.vertices))) for step in steps]


def _operation(kind: Any, vertices: Any, start: Any, duration: Any) -> HamiltonianOperation:
    if kind not in KINDS:
        raise InputError(f"its kind is {shown(kind)}, not one of {', '.join(KINDS)}")
    if not isinstance(vertices, Sequence) or isinstance(vertices, str | bytes):
        raise InputError(f"{shown(vertices)} is not a list of vertices")
    if len(vertices) < 2 - (kind == "local_swap") or (kind == "swap" and len(vertices) > 2):
        raise InputError(f"a {kind} cannot be on {shown(vertices)}")
    for time in (start, duration):
        is_number = isinstance(time, Real) and not isinstance(time, bool)
        if not is_number or not abs(time) < 1e9:
            raise InputError(f"a time must be a number under 10^9, not {shown(time)}")
    return HamiltonianOperation(kind, tuple(vertices), float(start), float(duration))
