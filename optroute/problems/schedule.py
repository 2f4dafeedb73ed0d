"""A solution in the swap model."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from optroute._errors import InputError, shown
from optroute.problems.arrays import Ints, frozen, pairs
from optroute.problems.graph import as_pair

Layers = tuple[tuple[tuple[Hashable, Hashable], ...], ...]


class SwapSchedule(Mapping[str, Layers]):
    """Layers of swaps, in the graph's labels. As a mapping it reads like its JSON form.

    >>> schedule = SwapSchedule([[(0, 1), (2, 3)], [(1, 2)]])
    >>> schedule.depth, schedule.size, schedule.swaps
    (2, 3, ((0, 1), (2, 3), (1, 2)))
    """

    # Swap i exchanges _labels[_ends[i, 0]] and _labels[_ends[i, 1]]. Layer t holds the swaps
    # from _starts[t] up to _starts[t + 1].
    _labels: Sequence[Hashable]
    _ends: Ints
    _starts: Ints

    def __init__(self, layers: Iterable[Iterable[Any]]) -> None:
        # The type is part of the key, or 1.0 and True would pass for vertex 1.
        number: dict[tuple[type, Hashable], int] = {}
        ends: list[int] = []
        starts = [0]
        try:
            for layer in layers:
                for swap in layer:
                    ends += [number.setdefault((type(v), v), len(number)) for v in as_pair(swap)]
                starts.append(len(ends) // 2)
        except TypeError:
            raise InputError(f"{shown(layers)} is not a list of layers of vertex pairs") from None
        except InputError as error:
            raise InputError(f"layer {len(starts)}: {error}") from None
        self._labels = tuple(label for _, label in number)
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

    def __getitem__(self, key: str) -> Layers:
        if key != "layers":
            raise KeyError(key)
        return self.layers

    def __iter__(self) -> Iterator[str]:
        yield "layers"

    def __len__(self) -> int:
        return 1

    def __hash__(self) -> int:
        return hash(self.layers)

    def __repr__(self) -> str:
        return f"<SwapSchedule {self.size} swaps in {self.depth} layers>"
