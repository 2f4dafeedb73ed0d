"""Operator paths on a grid of surface code patches: the instance and its solution."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np

from optroute._arrays import Ints
from optroute._errors import InputError, LimitError, shown, unknown
from optroute._limits import MAX_PATCHES
from optroute.problems.graph import is_integer
from optroute.problems.schedule import Schedule

Cell: TypeAlias = tuple[int, int]
Path: TypeAlias = tuple[Cell, ...]

OBJECTIVES = ("rounds", "max-set")


def as_cell(cell: Any) -> Cell:
    if isinstance(cell, Sequence | np.ndarray) and len(cell) == 2 and all(map(is_integer, cell)):
        return int(cell[0]), int(cell[1])
    raise InputError(f"{shown(cell)} is not a cell: that is [row, col], two whole numbers")


def is_data(cell: Cell) -> bool:
    return bool(cell[0] % 2 and cell[1] % 2)


def check_grid(rows: Any, cols: Any) -> None:
    for name, size in (("rows", rows), ("cols", cols)):
        if not is_integer(size) or size < 1:
            raise InputError(f"{name} must be a whole number, 1 or more, not {shown(size)}")
    if rows * cols > MAX_PATCHES:
        raise LimitError(
            f"the grid is {shown(rows)} by {shown(cols)}; the limit is {MAX_PATCHES:,} patches"
        )


@dataclass(frozen=True)
class PathsInstance:
    """The input of `paths`, which is a grid of surface code patches and the pairs to join.

    A cell is (row, col), counted from 0. Data patches have an odd row and an odd column. Each
    argument is also an attribute.

    Args:
        rows: The grid's height in patches.
        cols: The grid's width in patches.
        pairs: The pairs of data patches, each as (control, target).
        objective: "rounds" to join all pairs in the fewest rounds, or "max-set" to join the most in
            one round.
        vertex_disjoint: Whether the paths of a round must share no patch. Otherwise they only must
            share no edge.

    Attributes:
        problem: Always "paths".

    Raises:
        InputError: An argument is malformed, a cell is no data patch, or two pairs share a patch.
        LimitError: The grid is too large.
    """

    problem: ClassVar[str] = "paths"

    rows: int
    cols: int
    pairs: tuple[tuple[Cell, Cell], ...]
    objective: str = "rounds"
    vertex_disjoint: bool = False

    def __post_init__(self) -> None:
        check_grid(self.rows, self.cols)
        if self.objective not in OBJECTIVES:
            raise unknown("objective", self.objective, OBJECTIVES)
        if not isinstance(self.vertex_disjoint, bool):
            raise InputError(f"vertex_disjoint is true or false, not {shown(self.vertex_disjoint)}")
        for name, value in (
            ("rows", int(self.rows)),
            ("cols", int(self.cols)),
            ("pairs", self._checked_pairs()),
        ):
            object.__setattr__(self, name, value)

    def _checked_pairs(self) -> tuple[tuple[Cell, Cell], ...]:
        if not isinstance(self.pairs, Iterable) or isinstance(self.pairs, str | dict):
            raise InputError(f"pairs must be a list of [control, target], not {shown(self.pairs)}")
        owner: dict[Cell, int] = {}
        for number, pair in enumerate(self.pairs, 1):
            if not isinstance(pair, Sequence | np.ndarray) or len(pair) != 2:
                raise InputError(f"pair {number} must be [control, target], not {shown(pair)}")
            for cell in map(as_cell, pair):
                named = f"pair {number}: the cell {shown(list(cell))}"
                if not (0 <= cell[0] < self.rows and 0 <= cell[1] < self.cols):
                    raise InputError(f"{named} is outside the {self.rows} by {self.cols} grid")
                if not is_data(cell):
                    raise InputError(f"{named} is no data patch; those have an odd row and column")
                if owner.get(cell) == number:
                    raise InputError(f"{named} is both its control and its target")
                if owner.setdefault(cell, number) != number:
                    raise InputError(
                        f"pairs {owner[cell]} and {number} share the qubit {list(cell)}"
                    )
        cells = list(owner)
        return tuple(zip(cells[::2], cells[1::2], strict=True))

    @property
    def _maximizing(self) -> bool:
        return self.objective == "max-set"


def random_pairs(rows: int, cols: int, seed: int) -> tuple[tuple[Cell, Cell], ...]:
    """Every data qubit, but for one if their number is odd."""
    check_grid(rows, cols)
    cells = [(r, c) for r in range(1, rows, 2) for c in range(1, cols, 2)]
    order = [cells[i] for i in np.random.default_rng(seed).permutation(len(cells))]
    return tuple(zip(order[::2], order[1::2], strict=False))


class PackedPaths(NamedTuple):
    """One round as arrays: path i is cells[starts[i] : starts[i + 1]].

    The paths of a large grid have millions of cells, which would take a minute as tuples.
    """

    cells: Ints
    starts: Ints

    def as_lists(self) -> list[list[list[int]]]:
        cells = self.cells.tolist()
        return [cells[begin:end] for begin, end in pairwise(self.starts.tolist())]


def packed(paths: Iterable[Iterable[Cell]]) -> PackedPaths:
    if isinstance(paths, PackedPaths):
        return paths
    listed = list(map(tuple, paths))
    cells = np.array([cell for path in listed for cell in path])
    if len(cells) and (cells.dtype.kind not in "iu" or cells.shape[1:] != (2,)):
        raise InputError("a path is a sequence of cells on the grid, each [row, col]")
    starts = np.cumsum([0, *map(len, listed)])
    return PackedPaths(cells.astype(np.int64).reshape(-1, 2), starts)


def unpacked(paths: PackedPaths) -> tuple[Path, ...]:
    cells = list(zip(*paths.cells.T.tolist(), strict=True))
    return tuple(tuple(cells[begin:end]) for begin, end in pairwise(paths.starts.tolist()))


class PathSchedule(Schedule):
    """A solution of `paths`, which is rounds of disjoint paths.

    It can also be read like a dictionary, with the keys of its JSON form.

    Args:
        rounds: The paths of each round. A path is a sequence of cells from its control to its
            target.

    Raises:
        InputError: A path has something other than cells.
    """

    _key = "rounds"

    def __init__(self, rounds: Iterable[Iterable[Iterable[Cell]]]) -> None:
        self._packed = tuple(map(packed, rounds))

    @cached_property
    def rounds(self) -> tuple[tuple[Path, ...], ...]:
        """The paths of each round, each as its cells from the control to the target."""
        return tuple(map(unpacked, self._packed))

    @property
    def size(self) -> int:
        """The number of paths."""
        return sum(len(paths.starts) - 1 for paths in self._packed)

    def _entries(self) -> tuple[Any, ...]:
        return self.rounds

    def __repr__(self) -> str:
        return f"<PathSchedule {self.size} paths in {len(self._packed)} rounds>"
