"""Clifford+T circuits on the surface code: the instance, its floor plan and a schedule."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, TypeAlias

from optroute._errors import InputError, shown, unknown
from optroute._limits import check_gate_count
from optroute.problems.graph import is_integer
from optroute.problems.paths.instance import Cell, check_grid
from optroute.problems.schedule import Schedule

Gate: TypeAlias = tuple[Any, ...]
"""A name and its qubits. "measure" has a qubit and then a classical bit."""

PAULIS = ("x", "y", "z")
Z_ROTATIONS, X_ROTATIONS = ("s", "sdg", "t", "tdg"), ("sx", "sxdg", "tx", "txdg")
ROTATIONS = Z_ROTATIONS + X_ROTATIONS
_OPERANDS = dict.fromkeys((*PAULIS, *ROTATIONS, "h", "reset"), 1) | {"cx": 2, "measure": 2}

STEPS = dict.fromkeys((*PAULIS, *ROTATIONS, "prepare_x", "prepare_z", "measure_x", "measure_z"), 0)
STEPS |= dict.fromkeys(("xx", "zz", "move", "bell_prepare", "bell_measure"), 1) | {"h": 3}
"""What each elementary operation takes (thesis, Figure 1.2)."""

LINE_STEPS = 2
"""The least that a CNOT takes: an ancilla on its way is in two operations, one after the other."""

_TASKS = {"cx": "cx", "h": "h"} | dict.fromkeys(Z_ROTATIONS, "z") | dict.fromkeys(X_ROTATIONS, "x")


def qubits_of(gate: Gate) -> tuple[int, ...]:
    return gate[1:2] if gate[0] == "measure" else gate[1:]


def wires_of(gate: Gate) -> tuple[int, ...]:
    """Classical bits count down from -1."""
    return (gate[1], -1 - gate[2]) if gate[0] == "measure" else gate[1:]


class FloorPlan(NamedTuple):
    """`slots` can hold a data qubit, in rows of `width`. Qubit i starts on the i-th."""

    rows: int
    cols: int
    patches: frozenset[Cell]
    slots: tuple[Cell, ...]
    width: int
    boundary: frozenset[Cell]


class Task(NamedTuple):
    """What is scheduled as one in the sparse layout, once the tasks `before` it are complete.

    `kind` is "cx", "h" or "instant". Or it is "z" or "x", for a qubit's consecutive rotations about
    that axis, which share one copy on the boundary.
    """

    kind: str
    gates: list[Gate]
    before: tuple[int, ...]

    @property
    def qubits(self) -> tuple[int, ...]:
        return qubits_of(self.gates[0])

    @property
    def least_steps(self) -> int:
        return {"instant": 0, "h": STEPS["h"]}.get(self.kind, LINE_STEPS)


class Booking(NamedTuple):
    """Where and when a task runs. An instant one has no patch and no step.

    A line has its patches from control to target, and a step for each edge between them. A
    Hadamard has its square, with the qubit first, and the step in which it starts.
    """

    patches: Sequence[Cell]
    steps: Sequence[int]


class Reservations(NamedTuple):
    """Each qubit's slot, and each task's booking."""

    data: tuple[Cell, ...]
    bookings: Iterable[Booking]


@dataclass(frozen=True, eq=False)
class PlainSurface:
    """A surface code instance as compilers see it."""

    objective: ClassVar[str] = "steps"

    qubits: int
    gates: tuple[Gate, ...]
    layout: str
    place: bool = False

    @property
    def encoding(self) -> str:
        return f"{self.layout} surface"

    @property
    def row_by_row(self) -> tuple[Cell, ...]:
        """The qubits' slots, unless `place` leaves them open."""
        return self.floor.slots[: self.qubits]

    @cached_property
    def tasks(self) -> list[Task]:
        tasks: list[Task] = []
        last: dict[int, int] = {}
        for gate in self.gates:
            kind, wires = _TASKS.get(gate[0], "instant"), wires_of(gate)
            before = tuple(last[wire] for wire in wires if wire in last)
            if gate[0] in ROTATIONS and before and tasks[before[0]].kind == kind:
                tasks[before[0]].gates.append(gate)
            else:
                last |= dict.fromkeys(wires, len(tasks))
                tasks.append(Task(kind, [gate], before))
        return tasks

    @cached_property
    def heads(self) -> list[int]:
        """For each task, the steps that must pass before it starts."""
        heads: list[int] = []
        for task in self.tasks:
            heads.append(
                max((heads[i] + self.tasks[i].least_steps for i in task.before), default=0)
            )
        return heads

    @cached_property
    def tails(self) -> list[int]:
        """For each task, the steps that must follow its end."""
        tails = [0] * len(self.tasks)
        for index, task in reversed(list(enumerate(self.tasks))):
            for earlier in task.before:
                tails[earlier] = max(tails[earlier], tails[index] + task.least_steps)
        return tails

    @cached_property
    def floor(self) -> FloorPlan:
        width = math.isqrt(max(self.qubits, 1) - 1) + 1
        height = max(-(-self.qubits // width), 1)
        places = [(i, j) for i in range(height) for j in range(width)]
        if self.layout == "dense":
            # The slots form a grid that is turned by 45 degrees, with an ancilla in each face.
            slots = tuple((i + j + 1, i - j + width) for i, j in places)
            sides = ((0, 0), (0, 1), (1, 0), (0, -1), (-1, 0))
            patches = frozenset((r + a, c + b) for r, c in slots for a, b in sides)
            rim = [i in (0, height - 1) or j in (0, width - 1) for i, j in places]
            boundary = frozenset(slot for slot, outer in zip(slots, rim, strict=True) if outer)
            return FloorPlan(
                height + width + 1, height + width + 1, patches, slots, width, boundary
            )
        ring = int(any(gate[0] in ROTATIONS for gate in self.gates))
        rows, cols = 2 * (height + ring) + 1, 2 * (width + ring) + 1
        patches = frozenset((r, c) for r in range(rows) for c in range(cols))
        edge = [(r, c) for r, c in patches if r in (0, rows - 1) or c in (0, cols - 1)]
        boundary = frozenset((r, c) for r, c in edge if ring and r % 2 == c % 2 == 0)
        slots = tuple((2 * i + 1 + ring, 2 * j + 1 + ring) for i, j in places)
        return FloorPlan(rows, cols, patches, slots, width, boundary)


@dataclass(frozen=True)
class SurfaceInstance:
    """The input of `surface`, which is a Clifford+T circuit and a layout of patches.

    Each argument is also an attribute.

    Args:
        qubits: The number of logical qubits.
        gates: The gates in order, each as a name and its qubits, such as ("cx", 0, 1). The names
            are "cx", "h", "x", "y", "z", "s", "t", "sx" and "tx", the last four also with "dg"
            appended, "reset" and "measure". "measure" has a qubit and then a classical bit.
        layout: "sparse" has three ancilla patches for each data qubit, and "dense" has one.
        place: Whether a schedule also chooses the patch on which each qubit sits, which needs the
            sparse layout. Otherwise the qubits are placed row by row.

    Attributes:
        problem: Always "surface".
        objective: Always "steps".

    Raises:
        InputError: An argument or a gate is malformed.
        LimitError: There are too many qubits or gates.
    """

    problem: ClassVar[str] = "surface"
    objective: ClassVar[str] = "steps"
    _maximizing = False

    qubits: int
    gates: tuple[Gate, ...]
    layout: str = "sparse"
    place: bool = False

    def __post_init__(self) -> None:
        if self.layout not in ("sparse", "dense"):
            raise unknown("layout", self.layout, ("sparse", "dense"))
        if not isinstance(self.place, bool):
            raise InputError(f"place must be true or false, not {shown(self.place)}")
        if self.place and self.layout == "dense":
            raise InputError("place needs the sparse layout")
        if not is_integer(self.qubits) or self.qubits < 0:
            raise InputError(f"qubits must be a whole number, 0 or more, not {shown(self.qubits)}")
        check_grid(*[2 * math.isqrt(self.qubits) + 5] * 2)
        if not isinstance(self.gates, Sequence) or isinstance(self.gates, str):
            raise InputError(f"gates must be a list, not {shown(self.gates)}")
        check_gate_count(len(self.gates))
        object.__setattr__(self, "gates", tuple(map(self._checked, self.gates)))

    def _checked(self, gate: Any) -> Gate:
        if not isinstance(gate, list | tuple) or not gate or not isinstance(gate[0], str):
            raise InputError(f'{shown(gate)} is not a gate such as ["cx", 0, 1]')
        if gate[0] not in _OPERANDS:
            raise unknown("gate", gate[0], _OPERANDS)
        if len(gate) != 1 + _OPERANDS[gate[0]] or not all(
            is_integer(x) and x >= 0 for x in gate[1:]
        ):
            raise InputError(f"the gate {shown(gate)} needs {_OPERANDS[gate[0]]} whole numbers")
        checked = (gate[0], *map(int, gate[1:]))
        if max(on := qubits_of(checked)) >= self.qubits or len(set(on)) < len(on):
            raise InputError(f"the gate {shown(gate)} needs distinct qubits under {self.qubits}")
        return checked

    def __repr__(self) -> str:
        return f"<SurfaceInstance {len(self.gates)} gates on {self.qubits} qubits, {self.layout}>"

    @cached_property
    def _plain(self) -> PlainSurface:
        return PlainSurface(self.qubits, self.gates, self.layout, self.place)


class PatchOperation(NamedTuple):
    """One elementary operation of a `SurfaceSchedule`, as a named tuple.

    Attributes:
        kind: The operation, such as "zz", "move" or "bell_prepare". docs/guides/surface-code.md
            lists the kinds.
        step: The time step in which it starts.
        patches: The cells that it acts on, each as (row, col).
        outcomes: For a measurement, the numbers that it gives to its outcomes. A Pauli with
            `outcomes` is a correction, which applies if the sum of those outcomes is odd.
        bit: For one of the circuit's own measurements, its classical bit. Otherwise it is None.
    """

    kind: str
    step: int
    patches: tuple[Cell, ...]
    outcomes: tuple[int, ...] = ()
    bit: int | None = None


def steps_taken(operations: Iterable[PatchOperation]) -> int:
    return max((operation.step + STEPS[operation.kind] for operation in operations), default=0)


class Compiled(NamedTuple):
    """Each qubit's patch at the start, and the operations."""

    data: tuple[Cell, ...]
    operations: list[PatchOperation]


class SurfaceSchedule(Schedule):
    """A solution of `surface`, which is timed operations on a grid of patches.

    It can also be read like a dictionary, with the keys of its JSON form.

    Args:
        instance: The `SurfaceInstance` that the schedule is for.
        operations: Each `PatchOperation`, in the order of time.
        data: The cell on which each qubit starts. By default the qubits are placed row by row.

    Attributes:
        operations: Each `PatchOperation`, in the order of time.
        rows: The grid's height in cells.
        cols: The grid's width in cells.
        patches: The number of patches.
        data: The cell on which each qubit starts.
        boundary: The cells on which rotations such as T are available.
        steps: The number of time steps.
        space_time: The product of `steps` and `patches`.
    """

    _key = "operations"

    def __init__(
        self,
        instance: SurfaceInstance,
        operations: Iterable[PatchOperation],
        data: Iterable[Cell] | None = None,
    ) -> None:
        floor = instance._plain.floor
        self.operations = tuple(operations)
        self.rows, self.cols, self.patches = floor.rows, floor.cols, len(floor.patches)
        self.data = instance._plain.row_by_row if data is None else tuple(data)
        self.boundary = tuple(sorted(floor.boundary))
        self.steps = steps_taken(self.operations)
        self.space_time = self.steps * self.patches

    def _entries(self) -> tuple[PatchOperation, ...]:
        return self.operations

    def __repr__(self) -> str:
        return f"<SurfaceSchedule {self.steps} steps on {self.patches} patches>"
