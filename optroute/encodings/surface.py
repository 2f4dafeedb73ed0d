"""A surface code schedule in the sparse layout, as SAT. See docs/proofs/surface-code.md.

Each task gets variables for the steps between its head and its tail. Patches are numbered row by
row, and `users[t]` collects who may take each of them in step t.
"""

from collections import defaultdict
from itertools import product
from typing import NamedTuple

import numpy as np

from optroute._arrays import Bools, Ints
from optroute.encodings.formula import FALSE, TRUE, Formula, grouped, holds, picked, rows_of
from optroute.problems.surface import STEPS, Booking, PlainSurface, Reservations, Task

_BYTES_PER_PATCH_STEP = 3_000
_VERTICAL, _HORIZONTAL = ((1, 0), (-1, 0)), ((0, 1), (0, -1))


def memory_needed(instance: PlainSurface, steps: int) -> int:
    windows = (
        max(steps - head - tail, 0)
        for task, head, tail in zip(instance.tasks, instance.heads, instance.tails, strict=True)
        if task.kind != "instant"
    )
    return _BYTES_PER_PATCH_STEP * sum(windows) * len(instance.floor.patches)


class _Edges(NamedTuple):
    """`runs[t, e]`: the line has an operation on the two patches `ends[e]` in its t-th step."""

    ends: Ints
    runs: Ints


class _Line(NamedTuple):
    """`held[t, p]`: it keeps patch p into its t-th step. Each end's edges have the qubit first."""

    control: _Edges
    target: _Edges
    links: _Edges
    held: Ints


class _Squares(NamedTuple):
    """`starts[t, s]`: the Hadamard starts on `patches[s]` in its t-th step."""

    patches: Ints
    starts: Ints


class LineEncoding:
    def __init__(self, instance: PlainSurface, steps: int, seed: int = 0) -> None:
        self.instance, self.formula, self._steps = instance, Formula(), steps
        floor = instance.floor
        self._size = floor.rows * floor.cols
        self._slots = np.array([r * floor.cols + c for r, c in floor.slots])
        self._boundary = np.array(sorted(r * floor.cols + c for r, c in floor.boundary), dtype=int)
        self._usable = np.ones(self._size, dtype=bool)
        self._usable[self._slots[: instance.qubits]] = instance.place
        links = self._edges_from(np.flatnonzero(self._usable), ((1, 0), (0, 1)))
        self._links = links[self._usable[links[:, 1]]]
        self._at = self._placement()
        self._users: defaultdict[int, list[Ints]] = defaultdict(list)
        self._over: list[Ints] = []
        self._parts = [self._task(index, task) for index, task in enumerate(instance.tasks)]
        self._one_user_at_a_time()

    def _fresh(self, *shape: int) -> Ints:
        return self.formula.fresh(np.ones(shape, dtype=bool))

    def _edges_from(self, patches: Ints, sides: tuple[tuple[int, int], ...]) -> Ints:
        rows, cols = self.instance.floor.rows, self.instance.floor.cols
        edges = [
            (patch, patch + down * cols + right)
            for patch, (down, right) in product(patches.tolist(), sides)
            if 0 <= patch // cols + down < rows and 0 <= patch % cols + right < cols
        ]
        return np.array(edges).reshape(-1, 2)

    def _placement(self) -> Ints:
        """at[q, p]: qubit q is on patch p."""
        qubits = self.instance.qubits
        at = np.full((qubits, self._size), FALSE)
        if not self.instance.place:
            at[np.arange(qubits), self._slots[:qubits]] = TRUE
            return at
        at[:, self._slots] = chosen = self._fresh(qubits, len(self._slots))
        self.formula.names.add(
            chosen, "qubit {} is on the slot {}", None, self.instance.floor.slots
        )
        self.formula.add_rows(chosen)
        self.formula.at_most_one(chosen)
        self.formula.at_most_one(chosen.T)
        return at

    def _task(self, index: int, task: Task) -> _Line | _Squares | None:
        """over[t]: the task is complete after t steps."""
        start, end = self.instance.heads[index], self._steps - self.instance.tails[index]
        least, times = task.least_steps, np.arange(self._steps + 1)
        if end - start < least:
            self.formula.add(FALSE)
        over = self.formula.fresh(
            (times >= start + least) & (times < end), f"after {{}} steps task {index} is complete"
        )
        over[times >= end] = TRUE
        self.formula.add(-over[:-1], over[1:])
        self._over.append(over)
        if end - start < least or not least:
            self._wait_for_earlier(task, over, times)
            return None
        self._wait_for_earlier(task, over[least:], times[:-least])
        active = self._fresh(end - start)
        self.formula.add(-active, -over[start:end])
        self._wait_for_earlier(task, active, times[start:end])
        if task.kind == "h":
            return self._hadamard(task, start, active)
        return self._line(task, start, active, over[start:end])

    def _wait_for_earlier(self, task: Task, literals: Ints, times: Ints) -> None:
        for earlier in task.before:
            self.formula.add(-literals, self._over[earlier][times])

    def _uses(self, start: int, wanted: Bools, steps: int) -> Ints:
        """New variables for taking the wanted patches, in so many steps from `start` on."""
        meaning = f"in step {{}} task {len(self._over) - 1} takes patch {{}}"
        uses = self.formula.fresh(np.tile(wanted, (steps, 1)), meaning, range(start, start + steps))
        for step, row in enumerate(uses, start):
            self._users[step].append(row)
        return uses

    def _hadamard(self, task: Task, start: int, active: Ints) -> _Squares:
        at, cols = self._at[task.qubits[0]], self.instance.floor.cols
        corners = [(0, right, down, down + right) for down in (-cols, cols) for right in (-1, 1)]
        squares = (np.flatnonzero(at != FALSE)[:, None, None] + np.array(corners)).reshape(-1, 4)
        starts = self._fresh(len(active) - STEPS["h"] + 1, len(squares))
        uses = self._uses(start, np.isin(np.arange(self._size), squares[:, 1:]), len(active))
        self.formula.add_rows(starts.ravel())
        self.formula.add(-starts, at[squares[:, 0]])
        for later in range(STEPS["h"]):
            during = slice(later, later + len(starts))
            self.formula.add(-starts, active[during, None])
            self.formula.add(-starts[..., None], uses[during][:, squares[:, 1:]])
        return _Squares(squares, starts)

    def _line(self, task: Task, start: int, active: Ints, over: Ints) -> _Line:
        steps, qubit = len(active), task.qubits[0]
        control = self._joint(None if task.kind == "x" else qubit, _VERTICAL, steps)
        target = self._joint(None if task.kind == "z" else task.qubits[-1], _HORIZONTAL, steps)
        if task.kind != "cx":
            self._keep_copy(control if task.kind == "x" else target, start, over)
        within = np.isin(np.arange(steps + 1), (0, steps), invert=True)
        links = _Edges(self._links, self._fresh(steps, len(self._links)))
        line = _Line(control, target, links, self.formula.fresh(within[:, None] & self._usable))
        uses = self._uses(start, self._usable, steps)
        self.formula.add(-uses, active[:, None])
        self._continue(line, uses)
        return line

    def _joint(self, qubit: int | None, sides: tuple[tuple[int, int], ...], steps: int) -> _Edges:
        """The line's one measurement with a qubit, or with its copy on the boundary."""
        patches = self._boundary if qubit is None else np.flatnonzero(self._at[qubit] != FALSE)
        ends = self._edges_from(patches, sides)
        runs = self._fresh(steps, len(ends))
        self.formula.add_rows(runs.ravel())
        self.formula.at_most_one(runs.ravel())
        if qubit is not None:
            self.formula.add(-runs, self._at[qubit, ends[:, 0]])
        return _Edges(ends, runs)

    def _keep_copy(self, joint: _Edges, start: int, over: Ints) -> None:
        """A copy takes its patch from its joint measurement until the task is complete."""
        copy = self._uses(start, np.isin(np.arange(self._size), self._boundary), len(over))
        self.formula.add(-joint.runs, copy[:, joint.ends[:, 0]])
        self.formula.add(-copy[:-1], over[1:, None], copy[1:])

    def _continue(self, line: _Line, uses: Ints) -> None:
        """An ancilla in a step has none or two of: held before, held after, one operation."""
        edges = (line.control, line.target, line.links, line.links)
        ancillas = np.concatenate([e.ends[:, i] for e, i in zip(edges, (1, 1, 0, 1), strict=True)])
        order = np.argsort(ancillas, kind="stable")
        touching = grouped(ancillas[order], order, self._size)
        operations = picked(np.hstack([edge.runs for edge in edges]), touching)
        operated = self.formula.fresh(uses != FALSE)
        self.formula.at_most_one(operations)
        self.formula.add(-operations, operated[..., None])
        self.formula.add_rows(rows_of(-operated[..., None], operations))
        ports = line.held[:-1], line.held[1:], operated
        self.formula.add(*(-port for port in ports))
        for turn in range(3):
            one, second, third = ports[turn:] + ports[:turn]
            self.formula.add(-one, second, third)
            self.formula.add(-one, uses)
            self.formula.add(-uses, second, third)

    def _one_user_at_a_time(self) -> None:
        occupied = self.formula.fresh((self._at != FALSE).any(axis=0))
        self.formula.add(-self._at, occupied)
        for users in self._users.values():
            self.formula.at_most_one(np.column_stack([occupied, *users]))

    def solution(self, true: Bools) -> Reservations:
        cols, bookings = self.instance.floor.cols, []
        for part, start in zip(self._parts, self.instance.heads, strict=True):
            patches, steps = _read(part, true)
            bookings.append(Booking([divmod(p, cols) for p in patches], [start + t for t in steps]))
        homes = np.nonzero(holds(true, self._at))[1].tolist()
        return Reservations(tuple(divmod(home, cols) for home in homes), bookings)


def _read(part: _Line | _Squares | None, true: Bools) -> tuple[list[int], list[int]]:
    if part is None:
        return [], []
    if isinstance(part, _Line):
        return _followed(part, true)
    step, square = np.argwhere(holds(true, part.starts))[0].tolist()
    return part.patches[square].tolist(), [step]


def _running(edges: _Edges, true: Bools) -> list[tuple[int, int, int]]:
    """The step and the two patches of each operation."""
    steps, chosen = np.nonzero(holds(true, edges.runs))
    return list(zip(steps.tolist(), *edges.ends[chosen].T.tolist(), strict=True))


def _followed(line: _Line, true: Bools) -> tuple[list[int], list[int]]:
    """From the control to the target. Closed loops beside the line are dropped."""
    [(step, control, patch)] = _running(line.control, true)
    [(last_step, target, last)] = _running(line.target, true)
    across = {(t, p): q for t, a, b in _running(line.links, true) for p, q in ((a, b), (b, a))}
    across[last_step, last] = target
    held, patches, steps = holds(true, line.held), [control], [step]
    while (step, patches[-1]) != (last_step, last):
        way = -1 if held[step, patch] else 1
        step += way
        while (step, patch) not in across:
            step += way
        patches.append(patch)
        steps.append(step)
        patch = across[step, patch]
    return [*patches, target], steps
