"""A solution in the reversal model."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from optroute._arrays import Floats, Ints, frozen
from optroute._errors import InputError, shown
from optroute._kernels import inlined, kernel
from optroute.problems.graph import Graph
from optroute.problems.schedule import Numbering, Schedule, as_path

TICKS = 3
"""Solvers count time in thirds of a swap: a reversal on k vertices takes k + 1 of them."""


class Reversal(NamedTuple):
    """One operation of a `ReversalSchedule`, which reverses the tokens on a path.

    This is a named tuple. A reversal on k vertices takes (k + 1) / 3 times as long as a swap.

    Attributes:
        path: The vertices that the reversal occupies, in order.
        start: When it starts, in units of one swap.
    """

    path: tuple[Hashable, ...]
    start: float


class PlainReversals(NamedTuple):
    """Reversal i is on vertices[offsets[i] : offsets[i + 1]], and starts in the tick ticks[i]."""

    vertices: Ints
    offsets: Ints
    ticks: Ints


class ReversalSchedule(Schedule):
    """A solution of `route` in the model "reversal".

    It can also be read like a dictionary, with the keys of its JSON form. See
    docs/guides/reversals.md.

    Args:
        reversals: Each `Reversal`, or a pair or dictionary of its path and its start.

    Raises:
        InputError: A reversal is malformed.

    Example:
        >>> import optroute
        >>> optroute.ReversalSchedule([((0, 1, 2, 3, 4), 0), ((3, 4), 2)]).time
        3.0
    """

    _key, _model = "reversals", "reversal"
    # Reversal i is on _labels[v] for v in _vertices[_offsets[i] : _offsets[i + 1]].
    _labels: Sequence[Hashable]
    _vertices: Ints
    _offsets: Ints
    _starts: Floats

    def __init__(self, reversals: Iterable[Any]) -> None:
        numbering, vertices, offsets, starts = Numbering(), [], [0], []
        try:
            for entry in reversals:
                path, start = (
                    (entry["path"], entry["start"]) if isinstance(entry, Mapping) else entry
                )
                vertices += numbering.of(as_path(path))
                offsets.append(len(vertices))
                starts.append(_as_time(start))
        except (TypeError, KeyError, ValueError) as error:
            cause = error if isinstance(error, InputError) else "it needs a path and a start"
            raise InputError(f"reversal {len(starts) + 1}: {cause}") from None
        self._labels, self._starts = numbering.labels, np.array(starts, dtype=np.float64)
        self._vertices = frozen(np.array(vertices, dtype=np.int32))
        self._offsets = frozen(np.array(offsets))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A copy of an array is writable, and kernels would be compiled again for that."""
        vars(self).update(state)
        self._vertices, self._offsets = frozen(self._vertices), frozen(self._offsets)

    @property
    def size(self) -> int:
        """The number of reversals."""
        return len(self._starts)

    @property
    def time(self) -> float:
        """When the last reversal ends, in units of one swap."""
        return float((self._starts * TICKS + np.diff(self._offsets) + 1).max(initial=0) / TICKS)

    @cached_property
    def tight_time(self) -> float:
        """The time if each reversal starts as early as it can, and takes its true duration.

        On k vertices that duration is ``sqrt((k + 1)^2 - k % 2) / 3``, by equation 2 of Bapat et
        al., "Quantum routing with fast reversals".
        """
        ready, order = np.zeros(len(self._labels)), np.argsort(self._starts, kind="stable")
        _run_tightly(self._vertices, self._offsets, order, ready)
        return float(ready.max(initial=0))

    @cached_property
    def reversals(self) -> tuple[Reversal, ...]:
        """Each `Reversal`, with its path and its start."""
        vertices = [self._labels[v] for v in self._vertices.tolist()]
        spans = pairwise(self._offsets.tolist())
        return tuple(
            Reversal(tuple(vertices[begin:end]), start)
            for (begin, end), start in zip(spans, self._starts.tolist(), strict=True)
        )

    def _entries(self) -> tuple[Any, ...]:
        return tuple(reversal._asdict() for reversal in self.reversals)

    def __hash__(self) -> int:
        return hash(self.reversals)

    def __repr__(self) -> str:
        return f"<ReversalSchedule {self.size} reversals in time {self.time:.4g}>"


def labelled_reversals(graph: Graph, plain: PlainReversals) -> ReversalSchedule:
    schedule = ReversalSchedule.__new__(ReversalSchedule)
    schedule._labels, schedule._starts = graph.vertices, plain.ticks / TICKS
    schedule._vertices, schedule._offsets = frozen(plain.vertices), frozen(plain.offsets)
    return schedule


def numbered_reversals(graph: Graph, schedule: ReversalSchedule) -> list[list[int]]:
    """Their paths, in the order of their starts."""
    in_order = sorted(schedule.reversals, key=lambda reversal: reversal.start)
    return [graph._numbers(reversal.path) for reversal in in_order]


@inlined
def tight_duration(vertices: int) -> float:
    return math.sqrt((vertices + 1) ** 2 - vertices % 2) / TICKS


@kernel
def _run_tightly(vertices: Ints, offsets: Ints, order: Ints, ready: Floats) -> None:
    for i in order:
        start = 0.0
        for entry in range(offsets[i], offsets[i + 1]):
            start = max(start, ready[vertices[entry]])
        end = start + tight_duration(offsets[i + 1] - offsets[i])
        for entry in range(offsets[i], offsets[i + 1]):
            ready[vertices[entry]] = end


def _as_time(value: Any) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not is_number or not abs(value) < 1e15:
        raise InputError(f"its start must be a number, not {shown(value)}")
    return float(value)
