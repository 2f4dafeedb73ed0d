"""The plain problem of operator paths, and the bound from a cut."""

from ..reading import Part, divided_up, listed, require

Cell = tuple[int, int]


def is_data(cell: Cell) -> bool:
    return bool(cell[0] % 2 and cell[1] % 2)


class Paths:
    """The cost is the rounds that join all pairs, or the pairs that one round leaves out."""

    def __init__(self, part: Part) -> None:
        self.rows, self.cols = part.whole("rows", 1), part.whole("cols", 1)
        self.cost = part.choice("cost", ("rounds", "left out"))
        self.vertex_disjoint = part.flag("vertex_disjoint")
        ends = part.array("pairs", (None, 2, 2), 0, max(self.rows, self.cols)).tolist()
        self.pairs: list[tuple[Cell, Cell]] = [(tuple(c), tuple(t)) for c, t in ends]
        cells = {cell for pair in self.pairs for cell in pair if is_data(cell) and self.has(cell)}
        require(len(cells) == 2 * len(self.pairs), "the pairs are not on data patches of their own")

    def has(self, cell: Cell) -> bool:
        return 0 <= cell[0] < self.rows and 0 <= cell[1] < self.cols

    def words(self, bound: int) -> str:
        pairs = listed(f"{control} to {target}" for control, target in self.pairs)
        shown = f"at least {bound} rounds are needed to join all pairs"
        if self.cost != "rounds":
            shown = f"one round joins at most {len(self.pairs) - bound} pairs"
        return (
            f"A grid has {self.rows} rows and {self.cols} columns, counted from 0. Data patches "
            "have an odd row and column. A path leaves its control vertically, enters its target "
            "horizontally, and crosses no data patch. The paths of a round share no "
            f"{'patch' if self.vertex_disjoint else 'edge'}. From control to target: {pairs}.\n"
            f"Confirmed: {shown}."
        )

    def attainable(self, bound: int) -> int:
        return max(bound, int(self.cost == "rounds" and bool(self.pairs)))


def cut(paths: Paths, witness: Part) -> int:
    """Between the columns `after` and `after` + 1, or between such rows, for the `axis` 0."""
    axis, after = witness.whole("axis", 0, 1), witness.whole("after")
    room, crossing = ((paths.rows if axis else paths.cols) + 1) // 2, 0
    for pair in paths.pairs:
        # One end of a path is level with its data patch, and the other is one to either side.
        level, beside = pair[1 - axis][axis], pair[axis][axis]
        crossing += level <= after < beside - 1 or beside + 1 <= after < level
    return divided_up(crossing, room) if paths.cost == "rounds" else crossing - room
