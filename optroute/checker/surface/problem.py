"""The plain problem of the surface code, and the bounds that need no search."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, product
from typing import NamedTuple

from ..reading import Part, divided_up, listed, require

Cell = tuple[int, int]

VERTICAL, HORIZONTAL = ((1, 0), (-1, 0)), ((0, 1), (0, -1))
LINE_STEPS, HADAMARD_STEPS = 2, 3
_STEPS = {"instant": 0, "h": HADAMARD_STEPS, "cx": LINE_STEPS, "z": LINE_STEPS, "x": LINE_STEPS}


class Task(NamedTuple):
    """It starts once the tasks `before` it are complete, and takes at least `steps`.

    A "cx" is a line from its first qubit to its second. A "z" is a line from its qubit to a copy on
    the boundary, and an "x" one from such a copy to its qubit.
    """

    kind: str
    qubits: list[int]
    before: list[int]
    steps: int


class Surface:
    """Qubit i is on the i-th slot. With `place`, the qubits may be on any."""

    def __init__(self, part: Part) -> None:
        self.rows, self.cols = part.whole("rows", 1, 10**4), part.whole("cols", 1, 10**4)
        self.slots, self.boundary = self.cells(part, "slots"), self.cells(part, "boundary")
        self.qubits, self.place = part.whole("qubits", 0, len(self.slots)), part.flag("place")
        self.dense, self.tasks = part.flag("dense"), list[Task]()
        for task in part.parts("tasks"):
            kind, qubits = task.choice("kind", _STEPS), task.wholes("qubits", 0, self.qubits - 1)
            require(len(set(qubits)) == len(qubits) == 1 + (kind == "cx"), "a task has no qubit")
            steps = 0 if self.dense and kind in ("z", "x") else _STEPS[kind]
            self.tasks.append(
                Task(kind, qubits, task.wholes("before", 0, len(self.tasks) - 1), steps)
            )

    def cells(self, part: Part, name: str) -> list[Cell]:
        cells = [(r, c) for r, c in part.array(name, (None, 2), 0, 10**4).tolist()]
        require(len(set(filter(self.has, cells))) == len(cells), f"{name} has a wrong patch")
        return cells

    def has(self, cell: Cell) -> bool:
        return 0 <= cell[0] < self.rows and 0 <= cell[1] < self.cols

    def beside(self, cell: Cell, sides: tuple[Cell, ...]) -> Iterator[Cell]:
        return filter(self.has, ((cell[0] + down, cell[1] + right) for down, right in sides))

    def words(self, bound: int) -> str:
        tasks = listed(
            f"({i}) {task.kind} on {task.qubits}" + f" after {task.before}" * bool(task.before)
            for i, task in enumerate(self.tasks)
        )
        layout, which = "dense" if self.dense else "sparse", "any" if self.place else "the first"
        return (
            f"A grid of {self.rows} by {self.cols} patches has the {layout} layout. "
            f"{self.qubits} qubits are on {which} of the slots {listed(self.slots)}. "
            f"The boundary patches: {listed(self.boundary)}. The tasks: {tasks}.\n"
            f"Confirmed: every schedule takes at least {bound} steps."
        )

    def attainable(self, bound: int) -> int:
        return bound

    def heads(self) -> list[int]:
        """For each task, the steps that must pass before it starts."""
        heads: list[int] = []
        for task in self.tasks:
            heads.append(max((heads[i] + self.tasks[i].steps for i in task.before), default=0))
        return heads

    def tails(self) -> list[int]:
        """For each task, the steps that must follow its end."""
        tails = [0] * len(self.tasks)
        for i, task in reversed(list(enumerate(self.tasks))):
            for earlier in task.before:
                tails[earlier] = max(tails[earlier], tails[i] + task.steps)
        return tails


def critical_path(surface: Surface, _: Part) -> int:
    return max(
        (h + task.steps for h, task in zip(surface.heads(), surface.tasks, strict=True)), default=0
    )


def _sides(surface: Surface, witness: Part) -> tuple[list[Cell], dict[Cell, Cell]]:
    """The wall, and for each patch off it, a patch that names its side."""
    require(not surface.dense, "in the dense layout qubits move")
    wall, side = surface.cells(witness, "wall"), dict[Cell, Cell]()
    unseen = set(product(range(surface.rows), range(surface.cols))) - set(wall)
    while unseen:
        queue = [unseen.pop()]
        for cell in queue:
            side[cell] = queue[0]
            queue += (found := unseen.intersection(surface.beside(cell, VERTICAL + HORIZONTAL)))
            unseen -= found
    return wall, side


def cut(surface: Surface, witness: Part) -> int:
    """A CNOT from one side of the wall to another holds one of its free patches."""
    require(not surface.place, "the qubits' slots are open")
    wall, side = _sides(surface, witness)
    free = len(set(wall) - set(surface.slots[: surface.qubits]))
    ends = ({side.get(surface.slots[q]) for q in task.qubits} for task in surface.tasks)
    crossing = sum(len(sides) == 2 and None not in sides for sides in ends)
    return LINE_STEPS * divided_up(crossing, max(free, 1))


def rim(surface: Surface, witness: Part) -> int:
    """So does the copy of a qubit that the wall cuts off from the boundary, wherever qubits are."""
    wall, side = _sides(surface, witness)
    inner = [slot for slot in surface.slots if slot in side]
    outside = {side.get(patch) for patch in surface.boundary}
    require(None not in outside and outside.isdisjoint(map(side.get, inner)), "that is no rim")
    copies = Counter(task.qubits[0] for task in surface.tasks if task.kind in ("z", "x"))
    fewest = [0, *accumulate(sorted(copies[q] for q in range(surface.qubits)))]
    least_within = max(surface.qubits - (len(surface.slots) - len(inner)), 0)
    return min(
        LINE_STEPS * divided_up(fewest[within], max(len(wall) - (surface.qubits - within), 1))
        for within in range(least_within, min(len(inner), surface.qubits) + 1)
    )
