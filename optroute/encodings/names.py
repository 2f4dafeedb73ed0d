"""What a model's variables mean, for the reader of an exported file."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from optroute._arrays import Ints


class Names:
    """The variables from `first` on. Texts are only made when they are asked for."""

    def __init__(self, first: int) -> None:
        self._first, self.arrays = first, list[tuple[Ints, str, Sequence[Any]]]()

    def add(self, variables: Ints, meaning: str, *labels: Any) -> None:
        """`meaning` has a pair of braces for each axis. One with no labels counts from 0."""
        self.arrays.append((variables, meaning, labels))

    def adopt(self, other: "Names", prefix: str = "", shift: int = 0) -> None:
        for variables, meaning, labels in other.arrays:
            self.add(variables + shift, prefix + meaning, *labels)

    def __iter__(self) -> Iterator[tuple[int, str]]:
        for variables, meaning, labels in self.arrays:
            axes = [own.tolist() if isinstance(own, np.ndarray) else own for own in labels]
            axes += [None] * (variables.ndim - len(axes))
            named = variables >= self._first
            for variable, index in zip(
                variables[named].tolist(), np.argwhere(named).tolist(), strict=True
            ):
                parts = (i if own is None else own[i] for own, i in zip(axes, index, strict=True))
                yield variable, meaning.format(*parts)
