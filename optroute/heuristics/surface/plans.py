"""Writes a plan out as patch operations."""

from collections.abc import Iterator
from itertools import count

from optroute.heuristics.surface.long_range import Timed, cnot_along, in_order
from optroute.heuristics.surface.program import INSTANT
from optroute.problems.paths.instance import Cell
from optroute.problems.surface import (
    Booking,
    Compiled,
    PatchOperation,
    PlainSurface,
    Reservations,
    Task,
)


def written(instance: PlainSurface, plan: Reservations) -> Compiled:
    timed: list[Timed] = []
    ends: list[int] = []
    numbers = count()
    for task, booking in zip(instance.tasks, plan.bookings, strict=True):
        if task.kind == "instant":
            end = max((ends[earlier] for earlier in task.before), default=0)
            timed.append((3 * end - 1, _instant(task, plan.data[task.qubits[0]], end, numbers)))
        elif task.kind == "h":
            start = booking.steps[0]
            end = start + task.least_steps
            timed.append((3 * start + 1, PatchOperation("h", start, tuple(booking.patches))))
        else:
            end = max(booking.steps) + 1
            line = cnot_along(booking.patches, booking.steps, end, numbers)
            timed += line if task.kind == "cx" else _rotating(task, booking, line, next(numbers))
        ends.append(end)
    return Compiled(plan.data, in_order(timed))


def _instant(task: Task, patch: Cell, step: int, numbers: Iterator[int]) -> PatchOperation:
    name, _, *bits = task.gates[0]
    outcomes = tuple(next(numbers) for _ in bits)
    return PatchOperation(INSTANT[name], step, (patch,), outcomes, *bits)


def _rotating(task: Task, booking: Booking, line: list[Timed], outcome: int) -> list[Timed]:
    """The line copies the qubit to the boundary, where the copy is rotated and measured."""
    own, far, other = (0, -1, "x") if task.kind == "z" else (-1, 0, "z")
    qubit, copy = booking.patches[own], booking.patches[far]
    start, end = booking.steps[far], max(booking.steps) + 1
    closing = [
        *(PatchOperation(name, end, (copy,)) for name, _ in task.gates),
        PatchOperation(f"measure_{other}", end, (copy,), (outcome,)),
        PatchOperation(task.kind, end, (qubit,), (outcome,)),
    ]
    preparation = PatchOperation(f"prepare_{task.kind}", start, (copy,))
    return [(3 * start, preparation), *line, *((3 * end - 1, last) for last in closing)]
