"""Works out, from a result alone, the claims that a proof of its bound has to make.

Nothing here is used by a solver. Each plain problem is the JSON that the checker reads.
"""

import math
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from optroute._compiling.loading import cached
from optroute.graphs.plain import PlainGraph
from optroute.problems.result import Result
from optroute.problems.surface import X_ROTATIONS, Z_ROTATIONS, SurfaceInstance

Json = dict[str, Any]

SIMPLE = "simple bound"
"""The kind of a proof that needs no search."""
_ON_HADAMARDS = "circuits with H gates, for which the bound is not claimed"
_UNITS = {"reversal": 3, "hamiltonian": 10**9}


class Claim(NamedTuple):
    """No solution of the problem costs less than `bound`."""

    problem: Json
    bound: int


class Case(NamedTuple):
    """Claims that together give the result's bound."""

    claims: list[Claim]
    kind: str | None = None
    """Only this kind of certificate will do."""
    exact: bool = True
    """If a claim is false, so is the result's bound."""
    doubts: tuple[str, ...] = ()
    """What the step from the instance to the claims takes for granted."""


@cache
def checker() -> ModuleType:
    """The checker's module `claims`, with its compiled loops cached like optroute's own."""
    from optroute.checker import claims, compiled

    for kernel in compiled.KERNELS:
        cached(kernel)
    return claims


def rejection_of(folder: Path) -> str | None:
    """Why the checker rejects the proof in this folder, if it does."""
    from optroute.checker.reading import Rejected

    try:
        checker().confirmed(folder)
    except Rejected as error:
        return str(error)
    return None


def cases_of(result: Result[Any, Any]) -> Iterator[Case]:
    """The alternative sets of claims that imply the result's bound. A proof settles one."""
    instance = result.instance
    if instance.problem == "map":
        from optroute.verify.mapping.claims import mapping_cases

        return mapping_cases(result)
    claims = {
        "route": _of_routing,
        "worst-case": _of_worst_case,
        "paths": _of_paths,
        "surface": _of_surface,
        "transpose": _of_transposition,
    }[instance.problem](result)
    return iter([Case(claims, doubts=(_ON_HADAMARDS,) * (instance.problem == "transpose"))])


def whole_cost(bound: float, units: int = 1) -> int:
    """The least whole cost that is no less. A float stands for the nearest, if that is so near."""
    cost = bound * units
    return round(cost) if math.isclose(cost, round(cost), abs_tol=1e-6) else math.ceil(cost)


def _rules(instance: Any, graph: PlainGraph) -> Json:
    cost = instance.objective if instance.model == "swap" else instance.model
    ancillas = {"ancillas": instance.ancillas} if instance.ancillas else {}
    return {"vertices": graph.n, "edges": graph.ends.tolist(), "cost": cost} | ancillas


def _of_routing(result: Result[Any, Any]) -> list[Claim]:
    instance, graph = result.instance, result.instance.graph
    targets = [-1 if label is None else graph._position(label) for label in instance.targets]
    problem = {"problem": "route", "targets": targets} | _rules(instance, graph._plain)
    if instance.max_depth is not None:
        problem["max_depth"] = instance.max_depth
    return [Claim(problem, whole_cost(result.lower_bound, _UNITS.get(instance.model, 1)))]


def _of_worst_case(result: Result[Any, Any]) -> list[Claim]:
    """Its permutation needs the lower bound, and no permutation needs more than the upper."""
    instance, live = result.instance, result.instance.graph._live
    rules, units = _rules(instance, live._plain), _UNITS.get(instance.model, 1)
    target = dict(zip(instance.graph.vertices, result.solution.targets, strict=True))
    targets = [live._position(target[label]) for label in live.vertices]
    return [
        Claim({"problem": "worst-case"} | rules, whole_cost(-result.upper_bound, units)),
        Claim(
            {"problem": "route", "targets": targets} | rules, whole_cost(result.lower_bound, units)
        ),
    ]


def _of_paths(result: Result[Any, Any]) -> list[Claim]:
    instance, in_rounds = result.instance, result.instance.objective == "rounds"
    problem = {
        "problem": "paths",
        "rows": instance.rows,
        "cols": instance.cols,
        "pairs": [[list(control), list(target)] for control, target in instance.pairs],
        "vertex_disjoint": instance.vertex_disjoint,
        "cost": "rounds" if in_rounds else "left out",
    }
    bound = result.lower_bound if in_rounds else len(instance.pairs) - result.upper_bound
    return [Claim(problem, whole_cost(bound))]


def _of_transposition(result: Result[Any, Any]) -> list[Claim]:
    instance = result.instance
    images = [
        [list(map(int, cycle[i - 1])), list(map(int, cycle[i]))]
        for cycle in instance.cycles
        for i in range(len(cycle))
    ]
    problem = {"problem": "transpose", "qubits": instance.qubits, "ancillas": instance.ancillas}
    return [Claim(problem | {"images": images}, whole_cost(result.lower_bound))]


def _of_surface(result: Result[Any, Any]) -> list[Claim]:
    instance, floor = result.instance, result.instance._plain.floor
    problem = {
        "problem": "surface",
        "rows": floor.rows,
        "cols": floor.cols,
        "slots": [list(slot) for slot in floor.slots],
        "boundary": [list(patch) for patch in sorted(floor.boundary)],
        "qubits": instance.qubits,
        "dense": instance.layout == "dense",
        "place": instance.place,
        "tasks": _tasks(instance),
    }
    return [Claim(problem, whole_cost(result.lower_bound))]


def _tasks(instance: SurfaceInstance) -> list[Json]:
    """A qubit's consecutive rotations about one axis are one task."""
    kinds = (
        {"cx": "cx", "h": "h"} | dict.fromkeys(Z_ROTATIONS, "z") | dict.fromkeys(X_ROTATIONS, "x")
    )
    tasks: list[Json] = []
    latest: dict[tuple[str, int], int] = {}
    for name, *operands in instance.gates:
        qubits = operands[:1] if name == "measure" else operands
        wires = [("qubit", q) for q in qubits] + [("bit", b) for b in operands[len(qubits) :]]
        kind, before = kinds.get(name, "instant"), [latest[w] for w in wires if w in latest]
        if not (kind in ("z", "x") and before and tasks[before[0]]["kind"] == kind):
            latest |= dict.fromkeys(wires, len(tasks))
            tasks.append({"kind": kind, "qubits": qubits, "before": before})
    return tasks
