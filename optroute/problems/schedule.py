"""What every model's solution shares, and the solution in the swap model."""

from abc import abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from optroute._errors import InputError, shown
from optroute.problems.arrays import Ints, frozen, pairs
from optroute.problems.graph import as_pair

Layers = tuple[tuple[tuple[Hashable, Hashable], ...], ...]


class Schedule(Mapping[str, Any]):
    """A solution, in the graph's labels. As a mapping it reads like its JSON form."""

    _key: ClassVar[str]

    @abstractmethod
    def _entries(self) -> tuple[Any, ...]: ...

    def __getitem__(self, key: str) -> tuple[Any, ...]:
        if key != self._key:
            raise KeyError(key)
        return self._entries()

    def __iter__(self) -> Iterator[str]:
        yield self._key

    def __len__(self) -> int:
        return 1


class Numbering:
    """Numbers labels as they come. Their types count, or 1.0 and True would pass for vertex 1."""

    def __init__(self) -> None:
        self._number: dict[tuple[type, Hashable], int] = {}

    def of(self, labels: Iterable[Hashable]) -> list[int]:
        return [self._number.setdefault((type(v), v), len(self._number)) for v in labels]

    @property
    def labels(self) -> tuple[Hashable, ...]:
        return tuple(label for _, label in self._number)


def as_path(path: Any) -> tuple[Hashable, ...]:
    if not isinstance(path, Sequence) or isinstance(path, str | bytes) or len(path) < 2:
        raise InputError(f"{shown(path)} is not a path of two or more vertices")
    return tuple(path)


class SwapSchedule(Schedule):
    """Layers of swaps.

    >>> schedule = SwapSchedule([[(0, 1), (2, 3)], [(1, 2)]])
    >>> schedule.depth, schedule.size, schedule.swaps
    (2, 3, ((0, 1), (2, 3), (1, 2)))
    """

    _key = "layers"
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

    @classmethod
    def _from_arrays(cls, labels: Sequence[Hashable], ends: Ints, starts: Ints) -> Self:
        schedule = cls.__new__(cls)
        schedule._labels, schedule._ends, schedule._starts = labels, frozen(ends), frozen(starts)
        return schedule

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
        starts = self._starts.tolist()
        return tuple(self.swaps[starts[t] : starts[t + 1]] for t in range(self.depth))

    def _entries(self) -> Layers:
        return self.layers

    def __hash__(self) -> int:
        return hash(self.layers)

    def __repr__(self) -> str:
        return f"<SwapSchedule {self.size} swaps in {self.depth} layers>"
