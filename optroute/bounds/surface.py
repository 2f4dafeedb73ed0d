"""Lower bounds on the steps of a schedule in the instance's layout that runs it gate by gate."""

from collections import Counter
from itertools import accumulate

import numpy as np

from optroute.bounds.named import Bound
from optroute.problems.surface import LINE_STEPS, PlainSurface


def critical_path(instance: PlainSurface) -> int:
    """It takes no distance into account, so it holds wherever the qubits are."""
    # In the dense layout a qubit can stand on the boundary itself.
    free = ("z", "x") if instance.layout == "dense" else ()
    ends: list[int] = []
    for task in instance.tasks:
        start = max((ends[earlier] for earlier in task.before), default=0)
        ends.append(start + task.least_steps * (task.kind not in free))
    return max(ends, default=0)


def cuts(instance: PlainSurface) -> int:
    return best_cut(instance)[0]


def best_cut(instance: PlainSurface) -> tuple[int, int, int]:
    """Where data stays put, a CNOT across a column or a row holds one of its free patches.

    Returns the bound, the axis, and the row or column.
    """
    floor, best = instance.floor, (0, 0, 0)
    cells = np.array(floor.slots[: instance.qubits], dtype=np.int64).reshape(-1, 2)
    ends = np.array([g[1:] for g in instance.gates if g[0] == "cx"], dtype=np.int64).reshape(-1, 2)
    for axis, length in ((0, floor.cols), (1, floor.rows)) if instance.layout == "sparse" else ():
        low, high = np.sort(cells[ends, axis], axis=1).T
        for line in np.unique(cells[:, axis]).tolist():
            held = int((cells[:, axis] == line).sum())
            crossing = int(((low < line) & (line < high)).sum())
            best = max(best, (LINE_STEPS * -(-crossing // (length - held)), axis, line))
    return best


def rim(instance: PlainSurface) -> int:
    """A rotation within the outermost slots holds a free patch of the rectangle through them.

    This holds for every placement: it tries each number of qubits on the rectangle, and leaves the
    qubits with the fewest rotations within.
    """
    floor = instance.floor
    height, width = len(floor.slots) // floor.width, floor.width
    if instance.layout == "dense" or height < 3:
        return 0
    copies = Counter(task.qubits[0] for task in instance.tasks if task.kind in ("z", "x"))
    fewest = [0, *accumulate(sorted(copies[qubit] for qubit in range(instance.qubits)))]
    inner, outer = (height - 2) * (width - 2), 2 * (height + width) - 4
    return min(
        LINE_STEPS * -(-fewest[within] // (2 * outer - (instance.qubits - within)))
        for within in range(max(instance.qubits - outer, 0), inner + 1)
    )


def simple_bounds(instance: PlainSurface) -> list[Bound]:
    anywhere = [Bound(critical_path(instance), "critical path"), Bound(rim(instance), "rim")]
    return anywhere if instance.place else [*anywhere, Bound(cuts(instance), "cuts")]
