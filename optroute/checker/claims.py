"""A proof is a list of claims. Each has a plain problem, a bound on its cost, and a certificate."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from . import transposition
from .formulas import Formula
from .mapping import diagrams, from_swaps, region_search, regions, suffixes, timing, windows
from .mapping import simple as simple_swaps
from .mapping.footprints.cases import footprints
from .mapping.formulas import mapping_formula
from .mapping.problem import Mapping, read_mapping
from .mapping.trajectories.claims import priced_trajectories, trajectories
from .paths import prices
from .paths import problem as paths
from .reading import Part, Rejected, require
from .refutations import check_refuted
from .routing import meetings, potentials, simple, theorems, trees, worst_cases
from .routing.layers import layers_formula
from .routing.problem import Routing
from .routing.reversals import reversals_formula
from .routing.teleportation import rounds_formula
from .routing.timetables import timetables_formula
from .surface import problem as surface
from .surface.formulas import schedule_formula

REVISION = 2

Check: TypeAlias = Callable[[Any, Part], int]
"""Takes a problem and a certificate. Returns a lower bound on the cost, or raises `Rejected`."""
Encoding: TypeAlias = Callable[[Any, int, Part], Formula]
"""Its formula is satisfiable if the problem has a solution that costs at most so much."""


def _routing_formula(routing: Routing, most: int, certificate: Part) -> Formula:
    routing.counts("depth", "swaps", "reversal", "teleport")
    encodings = {"reversal": reversals_formula, "teleport": rounds_formula}
    return encodings.get(routing.cost, layers_formula)(routing, most, certificate)


ENCODINGS: dict[tuple[str, str], Encoding] = {
    ("route", "refutation"): _routing_formula,
    ("route", "timetables"): timetables_formula,
    ("map", "refutation"): mapping_formula,
    ("surface", "refutation"): schedule_formula,
    ("transpose", "refutation"): transposition.gates_formula,
}


def _refuted(encoding: Encoding, problem: Any, certificate: Part) -> int:
    most = certificate.whole("most", 0, 10**5)
    check_refuted(encoding(problem, most, certificate), certificate)
    return most + 1


def _of_swaps(check: Check, mapping: Mapping, certificate: Part) -> int:
    require(mapping.cost == "swaps", "this kind of certificate bounds only the SWAPs")
    return check(mapping, certificate)


def bound_of(name: str, problem: Any, certificate: Part) -> int:
    """What the certificate proves for a problem of this name."""
    checks = CHECKS[name] | {
        k: partial(_refuted, e) for (n, k), e in ENCODINGS.items() if n == name
    }
    return int(problem.attainable(checks[certificate.choice("kind", checks)](problem, certificate)))


PROBLEMS: dict[str, Callable[[Part], Any]] = {
    "route": Routing,
    "worst-case": worst_cases.WorstCase,
    "map": read_mapping,
    "paths": paths.Paths,
    "surface": surface.Surface,
    "transpose": transposition.Transposition,
}
CHECKS: dict[str, dict[str, Check]] = {
    "route": {
        "distance": simple.distance,
        "total distance": simple.total_distance,
        "cycle structure": simple.cycle_structure,
        "few tokens": simple.few_tokens,
        "inversions": simple.inversions,
        "star": simple.star,
        "exits": simple.exits,
        "cut": simple.cut,
        "congestion": simple.congestion,
        "entanglement": simple.entanglement,
        "winding": theorems.winding,
        "jerrum": theorems.jerrum,
        "search tree": trees.search_tree,
        "pair flows": potentials.pair_flows,
        "meetings": meetings.meetings,
    },
    "worst-case": {
        "schedules": worst_cases.schedules,
        "fetching": worst_cases.fetching,
        "ring": theorems.ring_size,
        "routing number": theorems.routing_number,
    },
    "map": {
        "distance": partial(_of_swaps, simple_swaps.distance),
        "partners": partial(_of_swaps, simple_swaps.partners),
        "conflicts": partial(_of_swaps, simple_swaps.conflicts),
        "suffixes": partial(_of_swaps, suffixes.suffixes),
        "windows": partial(_of_swaps, windows.windows),
        "trajectories": partial(_of_swaps, trajectories),
        "priced trajectories": priced_trajectories,
        "decision diagrams": diagrams.decision_diagrams,
        "regions": partial(regions.each_region, partial(bound_of, "map")),
        "region search": region_search.region_search,
        "footprints": partial(footprints, partial(bound_of, "map")),
        "critical path": timing.critical_path,
        "late gate": timing.late_gate,
        "work": partial(from_swaps.work, partial(bound_of, "map")),
        "gates alone": from_swaps.gates_alone,
        "priced swaps": partial(from_swaps.priced_swaps, partial(bound_of, "map")),
    },
    "paths": {"cut": paths.cut, "prices": prices.branch_and_price},
    "surface": {"critical path": surface.critical_path, "cut": surface.cut, "rim": surface.rim},
    "transpose": {"changed bits": transposition.changed_bits, "degree": transposition.degree},
}


def check_claim(claim: Part) -> str:
    """The problem and the bound in words. A worst case's cost is minus what it needs."""
    name = claim.part("problem").choice("problem", PROBLEMS)
    problem, bound = PROBLEMS[name](claim.part("problem")), claim.whole("bound", -(2**62), 2**62)
    if bound > 0 or name == "worst-case" or claim.has("certificate"):  # No other cost is negative.
        proven = bound_of(name, problem, claim.part("certificate"))
        require(proven >= bound, f"the certificate proves {abs(proven)}, and not {abs(bound)}")
    return str(problem.words(bound))


def confirmed(folder: Path) -> list[str]:
    """Each claim of the proof in this folder, in words. Raises `Rejected` unless all hold."""
    require((folder / "proof.json").is_file(), f"{folder} has no proof.json")
    try:
        proof = Part(json.loads((folder / "proof.json").read_bytes()), folder)
        require(proof.has("revision"), "an earlier release wrote it, so it needs `optroute verify`")
        proof.whole("revision", REVISION, REVISION)
        require(claims := proof.parts("claims"), "the proof claims nothing")
        return [check_claim(claim) for claim in claims]
    except (OSError, ValueError, IndexError, ArithmeticError, RecursionError, MemoryError) as error:
        raise Rejected(f"the proof cannot be checked: {error!r}") from error
