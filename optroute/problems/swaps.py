"""A solution in the swap model."""

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from optroute._arrays import Ints, frozen, pairs
from optroute._errors import InputError, shown
from optroute.problems.graph import Graph, as_pair
from optroute.problems.schedule import Numbering, Schedule

Layers = tuple[tuple[tuple[Hashable, Hashable], ...], ...]


class PlainLayers(NamedTuple):
    """Layer t holds the swaps of `ends` from starts[t] up to starts[t + 1]."""

    ends: Ints
    starts: Ints


class SwapSchedule(Schedule):
    """A solution of `route` in the model "swap", which is layers of swaps.

    It can also be read like a dictionary, with the keys of its JSON form.

    Args:
        layers: The swaps of each layer, each as a pair of vertices.

    Raises:
        InputError: A layer is not a list of pairs.

    Example:
        >>> import optroute
        >>> schedule = optroute.SwapSchedule([[(0, 1), (2, 3)], [(1, 2)]])
        >>> schedule.depth, schedule.size, schedule.swaps
        (2, 3, ((0, 1), (2, 3), (1, 2)))
    """

    _key, _model = "layers", "swap"
    # Swap i exchanges _labels[_ends[i, 0]] and _labels[_ends[i, 1]]. Layer t holds the swaps
    # from _starts[t] up to _starts[t + 1].
    _labels: Sequence[Hashable]
    _ends: Ints
    _starts: Ints

    def __init__(self, layers: Iterable[Iterable[Any]]) -> None:
        numbering = Numbering()
        ends: list[int] = []
        starts = [0]
        try:
            for layer in layers:
                for swap in layer:
                    ends += numbering.of(as_pair(swap))
                starts.append(len(ends) // 2)
        except TypeError:
            raise InputError(f"{shown(layers)} is not a list of layers of vertex pairs") from None
        except InputError as error:
            raise InputError(f"layer {len(starts)}: {error}") from None
        self._labels = numbering.labels
        self._ends, self._starts = frozen(pairs(ends)), frozen(np.array(starts))

    @property
    def depth(self) -> int:
        """The number of layers."""
        return len(self._starts) - 1

    @property
    def size(self) -> int:
        """The number of swaps."""
        return len(self._ends)

    @cached_property
    def swaps(self) -> tuple[tuple[Hashable, Hashable], ...]:
        """All swaps, layer after layer."""
        labels = list(self._labels)
        ends = map(labels.__getitem__, self._ends.ravel().tolist())
        return tuple(zip(ends, ends, strict=True))

    @cached_property
    def layers(self) -> Layers:
        """The swaps of each layer, each as a pair of vertices."""
        starts = self._starts.tolist()
        return tuple(self.swaps[starts[t] : starts[t + 1]] for t in range(self.depth))

    def _entries(self) -> Layers:
        return self.layers

    def __hash__(self) -> int:
        return hash(self.layers)

    def __repr__(self) -> str:
        return f"<SwapSchedule {self.size} swaps in {self.depth} layers>"


def labelled_swaps(graph: Graph, plain: PlainLayers) -> SwapSchedule:
    schedule = SwapSchedule.__new__(SwapSchedule)
    schedule._labels = graph.vertices
    schedule._ends, schedule._starts = frozen(plain.ends), frozen(plain.starts)
    return schedule


def numbered_swaps(graph: Graph, schedule: SwapSchedule) -> Ints:
    return np.array(graph._numbers(schedule._labels), dtype=np.int32)[schedule._ends]
