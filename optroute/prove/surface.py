"""The witnesses of the simple bounds for the surface code."""

from collections.abc import Iterator
from itertools import product

from optroute.bounds.surface import best_cut
from optroute.problems.surface import PlainSurface
from optroute.prove.jobs import Job
from optroute.verify.claims import Json


def witnesses(job: Job) -> Iterator[Json]:
    surface = job.problem
    yield {"kind": "critical path"}
    patches = [list(patch) for patch in product(range(surface.rows), range(surface.cols))]
    (top, left), (bottom, right) = surface.slots[0], surface.slots[-1]
    within = [(r, c) for r, c in patches if top <= r <= bottom and left <= c <= right]
    yield {
        "kind": "rim",
        "wall": [[r, c] for r, c in within if r in (top, bottom) or c in (left, right)],
    }
    # A rotation gives the floor plan its boundary.
    gates = [("cx", *task.qubits) for task in surface.tasks if task.kind == "cx"]
    gates += [("t", 0)] * bool(surface.boundary)
    _, axis, line = best_cut(PlainSurface(surface.qubits, tuple(gates), "sparse"))
    yield {"kind": "cut", "wall": [patch for patch in patches if patch[axis] == line]}
