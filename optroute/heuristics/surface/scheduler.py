"""List scheduling: tasks are booked in the order of their urgency, with no layers."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from optroute._arrays import Floats, Ints
from optroute._kernels import lean_kernel
from optroute.heuristics.surface import lines
from optroute.heuristics.surface.lines import Board, Cursor, Diary, Jobs, Queue, Reach
from optroute.problems.paths.instance import Cell
from optroute.problems.surface import Booking, FloorPlan, PlainSurface, Reservations

MOST_DETOUR = 48
_HURRIED = Reach(6, MOST_DETOUR, hasty=True)
# A batch of tasks, after which the clock is read, has about this many patches for all to search.
_BATCH_PATCHES = 200_000


class Recipe(NamedTuple):
    """What decides a schedule: each qubit's slot, by number, and how the tasks are booked.

    A task that is `due` earlier is booked earlier. `turns` has the corner that a Hadamard prefers.
    """

    slots: Ints
    due: Floats
    turns: Ints
    reach: Reach


class Draft(NamedTuple):
    """A schedule in arrays, which is cheap to make and to compare."""

    recipe: Recipe
    diary: Diary
    steps: int
    entries: int


class Scheduler:
    """For one thread."""

    def __init__(self, instance: PlainSurface) -> None:
        self.instance, tasks = instance, instance.tasks
        self._board = _empty_board(instance.floor)
        self._queue = _empty_queue(instance.floor)
        self._slots = np.array([_number(instance.floor, slot) for slot in instance.floor.slots])
        self._kinds = np.array([lines.KINDS.index(task.kind) for task in tasks], dtype=np.int64)
        self._qubits = _padded([task.qubits for task in tasks])
        self._before = _padded([task.before for task in tasks])
        after: list[tuple[int, ...]] = [()] * len(tasks)
        for index, task in enumerate(tasks):
            for earlier in task.before:
                after[earlier] += (index,)
        self._after = _padded(after)

    def most_critical_first(self, slots: Ints) -> Recipe:
        least = np.array([task.least_steps for task in self.instance.tasks], dtype=np.float64)
        turns = np.zeros(len(least), dtype=np.int64)
        return Recipe(slots, -least - self.instance.tails, turns, Reach(6, 16))

    def forwards(self, recipe: Recipe, hurry: Callable[[], bool]) -> Draft:
        """Once `hurry` holds, the tasks that are left get hasty lines."""
        due = recipe.due.copy()
        _delay_past(due, self._before)
        order = np.argsort(due, kind="stable")
        diary, cursor = self._empty_diary(), Cursor(0, 0, 0)
        jobs = self._begin(recipe, self._before)
        while cursor.booked < len(order):
            hurried = recipe._replace(reach=_HURRIED) if hurry() else recipe
            diary, cursor = self._book_batch(hurried, jobs, order, diary, cursor)
        return Draft(recipe, diary, cursor.latest, cursor.entries)

    def attempt(self, recipe: Recipe, stop: Callable[[], bool]) -> Draft | None:
        """Like `forwards`, but it gives up instead of hurrying."""
        try:
            return self.forwards(recipe, lambda: _check(stop))
        except _Stopped:
            return None

    def due_from_the_end(self, draft: Draft, stop: Callable[[], bool]) -> Floats:
        """Schedules the circuit backwards, last task first, and gives the starts in that.

        Those show how late each task can be, with the waits for patches counted in.
        """
        order = np.ascontiguousarray(np.argsort(draft.diary.end, kind="stable")[::-1])
        diary, cursor = self._empty_diary(), Cursor(0, 0, 0)
        jobs = self._begin(draft.recipe, self._after)
        while cursor.booked < len(order):
            if stop():
                return draft.recipe.due
            diary, cursor = self._book_batch(draft.recipe, jobs, order, diary, cursor)
        return -diary.end.astype(np.float64)

    def _empty_diary(self) -> Diary:
        tasks = len(self._kinds)
        room = 2 * self._queue.closed_in.size + 8 * tasks
        return Diary(*(np.zeros(size, dtype=np.int64) for size in (tasks,) * 3 + (room,) * 2))

    def _begin(self, recipe: Recipe, waits_for: Ints) -> Jobs:
        """Clears the board and puts the qubits on it."""
        patches = self._slots[recipe.slots]
        self._board.taken[:] = False
        self._board.ancilla[self._slots] = True
        self._board.ancilla[patches] = False
        source, sink = np.ascontiguousarray(np.append(patches, -1)[self._qubits].T)
        return Jobs(self._kinds, source, sink, waits_for)

    def _book_batch(
        self, recipe: Recipe, jobs: Jobs, order: Ints, diary: Diary, cursor: Cursor
    ) -> tuple[Diary, Cursor]:
        if cursor.entries + self._queue.closed_in.size >= len(diary.patch):
            diary = diary._replace(patch=np.tile(diary.patch, 2), step=np.tile(diary.step, 2))
        batch = order[: cursor.booked + 1 + _BATCH_PATCHES // len(self._board.row)]
        reached = lines.book(
            self._board, jobs, diary, self._queue, recipe.reach, batch, recipe.turns, cursor
        )
        return diary, Cursor(*map(int, reached))

    def plan(self, draft: Draft) -> Reservations:
        slots = self.instance.floor.slots
        return Reservations(
            tuple(slots[slot] for slot in draft.recipe.slots), self._bookings(draft)
        )

    def _bookings(self, draft: Draft) -> Iterator[Booking]:
        diary = draft.diary
        cells = list(zip(self._board.row.tolist(), self._board.col.tolist(), strict=True))
        patches = [cells[patch] for patch in diary.patch[: draft.entries].tolist()]
        steps = diary.step[: draft.entries].tolist()
        for task, first, length in zip(
            self.instance.tasks, diary.first.tolist(), diary.length.tolist(), strict=True
        ):
            own, when = patches[first : first + length], steps[first : first + length - 1]
            if task.kind == "instant":
                yield Booking((), ())
            elif task.kind == "h":
                yield Booking(own, when[:1])
            else:  # The diary has a line's sink first, which only for an X rotation is the control.
                yield Booking(own, when) if task.kind == "x" else Booking(own[::-1], when[::-1])


class _Stopped(Exception):
    """The schedule is no longer wanted."""


def _check(stop: Callable[[], bool]) -> bool:
    if stop():
        raise _Stopped
    return False


@lean_kernel
def _delay_past(due: Floats, before: Ints) -> None:
    """Makes no task due earlier than one that it waits for."""
    for task in range(len(due)):
        for earlier in before[task]:
            if earlier >= 0:
                due[task] = max(due[task], due[earlier])


def _padded(rows: list[tuple[int, ...]]) -> Ints:
    return np.array([(*row, -1, -1)[:2] for row in rows], dtype=np.int64).reshape(-1, 2)


def _number(floor: FloorPlan, cell: Cell) -> int:
    return (cell[0] + 1) * (floor.cols + 2) + cell[1] + 1


def _empty_board(floor: FloorPlan) -> Board:
    row, col = np.indices((floor.rows + 2, floor.cols + 2), dtype=np.int64).reshape(2, -1) - 1
    to_edge = np.minimum.reduce([row, col, floor.rows - 1 - row, floor.cols - 1 - col])
    boundary = np.zeros(len(row), dtype=bool)
    boundary[[_number(floor, cell) for cell in floor.boundary]] = True
    taken = np.zeros((len(row), lines.HORIZON), dtype=bool)
    return Board(floor.cols + 2, row, col, to_edge, to_edge >= 0, boundary, taken)


def _empty_queue(floor: FloorPlan) -> Queue:
    def zeros(*shape: int) -> Ints:
        return np.zeros(shape, dtype=np.int64)

    patches, ranks = (
        (floor.rows + 2) * (floor.cols + 2),
        2 * (MOST_DETOUR + floor.rows + floor.cols),
    )
    # Each patch and step is expanded once, to 4 neighbours in each other step.
    labels = [zeros(4 * patches * lines.WIDEST**2) for _ in range(5)]
    patch, step, cost, parent, below = labels
    top, closed_in = zeros(ranks), zeros(patches, lines.WIDEST)
    return Queue(patch, step, cost, parent, below, top, zeros(1), zeros(1), closed_in, zeros(1))
