"""A proof of each kind, tried on a bound one higher, on an easier instance, and with damage."""

import copy
import hashlib
import json
import random
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest

import optroute
from optroute import RoutingInstance, SurfaceInstance
from optroute.checker.reading import Rejected
from optroute.prove import proofs
from optroute.verify.claims import checker
from tests.checker.test_against_optima import DIAGRAMS, SAT, TREE, cnots
from tests.claims import accepts, job_for, problem_of, raised, written
from tests.solve.test_surface_schedules import CROWDED

RANDOM = cnots([random.Random(k).sample(range(5), 2) for k in range(14)])
MEASURED = RANDOM + "creg c[5]; measure q -> c;"
CALIBRATED = {
    "vertices": 6,
    "edges": [[0, 1], [1, 2], [2, 3], [3, 4], [1, 5]],
    "edge_errors": [0.01, 0.02, 0.005, 0.03, 0.01],
    "readout_errors": [0.2, 0.01, 0.1, 0.03, 0.001, 0.05],
}
TRIANGLES = cnots([(0, 1), (1, 2), (0, 2)] * 2)
STAR = cnots([(0, q) for q in range(1, 6)])
LAYER = "".join(f"cz q[{a}],q[{b}];" for a in range(4) for b in range(a))
LAYERS = f'OPENQASM 2.0; include "qelib1.inc"; qreg q[4]; {LAYER} h q; {LAYER}'
WALL = SurfaceInstance(
    49, [("cx", 7 * (q % 7) + q // 7, 7 * (q % 7) + 6 - q // 7) for q in range(21)]
)
COPIES = SurfaceInstance(81, [("t", q) for q in range(81)], place=True)


def route(graph, targets, model="swap", objective=None, seed=0, **options):
    listed = optroute.permutation(graph, targets, seed) if isinstance(targets, str) else targets
    return lambda: RoutingInstance(optroute.load_graph(graph), listed, model, objective, **options)


def swaps(graph, targets, seed=0, **options):
    return route(graph, targets, "swap", "swaps", seed, **options)


def mapped(text, graph, objective="swaps", **options):
    return lambda: optroute.map_circuit(text, graph, objective, "heuristic", **options).instance


def paths(size, seed, objective):
    return lambda: optroute.paths(size, size, "random", objective, "greedy", seed=seed).instance


def transposition(*states):
    return lambda: optroute.TransposeInstance(len(states[0]), [states])


def worst(graph, cost):
    loaded = optroute.load_graph(graph)
    edges = [list(edge) for edge in loaded.edges]
    problem = {"problem": "worst-case", "vertices": len(loaded.vertices), "edges": edges}
    return lambda: problem | {"cost": cost, "ancillas": 2}


# The problem, and the witness or the attempt that is to prove as much as it can.
SAMPLES = {
    "route distance": (route("path:5", [4, None, None, None, None]), "distance"),
    "route total distance": (swaps("grid:3x3", "partial:5", 2), "total distance"),
    "route cycle structure": (swaps("complete:5", [1, 2, 3, 4, 0]), "cycle structure"),
    "route few tokens": (swaps("path:7", [6, *[None] * 5, 0]), "few tokens"),
    "route inversions": (swaps("path:6", "random"), "inversions"),
    "route star": (swaps("star:6", [0, 2, 1, 4, 5, 3]), "star"),
    "route exits": (route("path:6", "reversal", "reversal"), "exits"),
    "route cut": (route("barbell:3", "reversal"), "cut"),
    "route congestion": (route("wheel:7", "reversal", "teleport", ancillas=2), "congestion"),
    "route entanglement": (route("barbell:3", "reversal", "hamiltonian"), "entanglement"),
    "route winding": (route("cycle:7", [1, 2, 3, 4, 5, 6, 0]), "winding"),
    "route jerrum": (swaps("cycle:7", "random", 1), "jerrum"),
    "route search tree": (swaps("falcon16", "random", 1), TREE),
    "route pair flows": (swaps("falcon7", "reversal"), "pair flows"),
    "route meetings": (swaps("falcon16", "partial:4", 1), "meetings"),
    "route timetables": (swaps("falcon16", "partial:4", 7), "timetables"),
    "route refutation": (route("grid:2x4", "random", seed=1), SAT),
    "route refutation within a depth": (swaps("cycle:6", "partial:4", max_depth=4), SAT),
    "route refutation of reversals": (route("path:5", [3, 4, 2, 0, 1], "reversal"), SAT),
    "route refutation of rounds": (route("path:6", "reversal", "teleport", ancillas=2), SAT),
    "worst-case schedules": (worst("cycle:5", "depth"), "a schedule for every permutation"),
    "worst-case ring": (worst("cycle:6", "swaps"), "ring"),
    "worst-case fetching": (worst("path:5", "swaps"), "fetching"),
    "worst-case routing number": (worst("grid:2x3", "depth"), "routing number"),
    "map distance": (mapped(TRIANGLES, "path:5", initial_layout=[0, 2, 4]), "distance"),
    "map partners": (mapped(STAR, "path:6"), "partners"),
    "map conflicts": (mapped(TRIANGLES, "path:3"), "conflicts"),
    "map critical path": (mapped(TRIANGLES, "path:3", "depth"), "critical path"),
    "map late gate": (
        mapped(STAR, "path:6", "depth", initial_layout=[0, 5, 1, 2, 3, 4]),
        "late gate",
    ),
    "map work": (mapped(TRIANGLES, "path:3", "depth"), "work"),
    "map gates alone": (mapped(MEASURED, CALIBRATED, "error"), "gates alone"),
    "map priced swaps": (mapped(TRIANGLES, "path:3", "gates"), "priced swaps"),
    "map decision diagrams": (mapped(MEASURED, CALIBRATED, "error", commute=True), DIAGRAMS),
    "map decision diagrams on a torus": (mapped(RANDOM, "eagle127", "gates"), DIAGRAMS),
    "map footprints": (mapped(MEASURED, CALIBRATED, "error"), "footprints"),
    "map suffixes": (mapped(RANDOM, "falcon27"), "suffixes"),
    "map trajectories": (mapped(LAYERS, "falcon27", commute=True), "trajectories"),
    "map priced trajectories": (
        mapped(LAYERS, "path:4", "gates", commute=True),
        "priced trajectories",
    ),
    "map windows": (mapped(RANDOM, "path:5"), "windows"),
    "map refutation": (mapped(RANDOM, "star:5"), SAT),
    "map refutation of a depth": (mapped(TRIANGLES, "path:3", "depth"), SAT),
    "map regions": (mapped(TRIANGLES, CALIBRATED, "depth", spare_qubits=1), "each region"),
    "map region search": (
        mapped(MEASURED, CALIBRATED, "error", commute=True, spare_qubits=0),
        "the search by regions",
    ),
    "map refutation with a cap": (mapped(RANDOM, "cycle:6", spare_qubits=0), SAT),
    "paths cut": (paths(13, 1, "rounds"), "cut"),
    "paths prices": (paths(9, 36, "max-set"), "branch and price"),
    "surface critical path": (lambda: SurfaceInstance(6, CROWDED), "critical path"),
    "surface cut": (lambda: WALL, "cut"),
    "surface rim": (lambda: COPIES, "rim"),
    "surface refutation": (lambda: SurfaceInstance(6, CROWDED), SAT),
    "transpose changed bits": (transposition("00", "11"), "changed bits"),
    "transpose degree": (transposition("0000", "0001"), "degree"),
    "transpose refutation": (transposition("01", "10"), SAT),
}


class Sample(NamedTuple):
    problem: dict
    bound: int
    certificate: dict
    files: dict


def best_witness(problem, kind):
    """Some witnesses are only written for a bound that they reach."""
    found = None
    for wanted in range(1, 40):
        with job_for(problem, wanted) as job:
            for witness in proofs.WRITERS[job.name][0](job):
                with suppress(Rejected):
                    if witness["kind"] == kind and (not found or job.proven(witness) > found.bound):
                        found = Sample(problem, job.proven(witness), witness, {})
        if found and (kind not in ("congestion", "work", "priced swaps") or found.bound < wanted):
            break
    return found


def best_certificate(problem, what):
    low, high, found = (-99, 0, None) if problem["problem"] == "worst-case" else (0, None, None)
    in_millionths = any(problem.get("readout_prices", ()))
    while high is None or high - low > 1:
        bound = low + 1 + low * in_millionths if high is None else (low + high) // 2
        with job_for(problem, bound) as job:
            if (certificate := written(job, what)) or job.most < 0 <= low:
                files = {file.name: file.read_bytes() for file in job.files.folder.iterdir()}
                low, found = bound, Sample(problem, bound, certificate, files)
            else:
                high = bound
    return found


@cache
def sample(name):
    make, what = SAMPLES[name]
    problem = made if isinstance(made := make(), dict) else problem_of(made)
    is_witness = what in checker().CHECKS[problem["problem"]] and what not in (
        DIAGRAMS, "suffixes", "windows", "pair flows", "meetings", "trajectories",
        "priced trajectories", "footprints",
    )  # fmt: skip
    return (best_witness if is_witness else best_certificate)(problem, what)


def restore(own, folder):
    for name, content in own.files.items():
        (folder / name).write_bytes(content)


@pytest.fixture(params=SAMPLES)
def own(request, tmp_path):
    restore(found := sample(request.param), tmp_path)
    assert accepts(*found[:3], tmp_path)
    return found


def test_every_kind_has_a_sample():
    kinds = {f"{name} {kind}" for name, checks in checker().CHECKS.items() for kind in checks}
    assert kinds | {" ".join(pair) for pair in checker().ENCODINGS} <= SAMPLES.keys()


def test_problems_and_formulas_stay_as_stored_proofs_have_them():
    """`verify` states the problem again, and the checker makes the formula again."""
    digest = hashlib.sha256()
    later = ("route winding", "worst-case ring")
    later += ("map regions", "map region search", "map refutation with a cap")
    later += ("map footprints", "map trajectories", "map priced trajectories")
    for name in [name for name in SAMPLES if name not in later]:
        digest.update(json.dumps(sample(name).problem, sort_keys=True).encode())
        digest.update(
            sample(name).files.get("formula.cnf", b"") * ("refutation" in name or "timet" in name)
        )
    assert digest.hexdigest()[:16] == "29288e810f56e24a"


def test_a_bound_one_higher(own, tmp_path):
    for certificate in (own.certificate, raised(own.certificate), raised(own.certificate, 2)):
        assert not accepts(own.problem, own.bound + 1, certificate, tmp_path)


def easier(problem):
    """Its optimum is under any bound of a sample. A worst case gets a harder one instead."""
    if problem["problem"] == "route":
        return problem | {"targets": [-1 if t < 0 else v for v, t in enumerate(problem["targets"])]}
    if problem["problem"] == "worst-case":
        return problem | {"edges": problem["edges"][:-2]}
    if problem["problem"] == "map":
        n, nodes = problem["vertices"], problem["nodes"]
        if problem["cost"] == "depth":
            return problem | {"nodes": [node | {"durations": []} for node in nodes]}
        if problem["cost"] == "price":
            runs = [run | {"cost": 0, "with_swap": 0} for run in problem["runs"]]
            return problem | {"runs": runs}
        return problem | {"edges": [[u, v] for v in range(n) for u in range(v)]}
    if problem["problem"] == "surface":
        return problem | {"tasks": problem["tasks"][:1]}
    if problem["problem"] == "paths":
        return problem | {"pairs": problem["pairs"][:1]}
    return problem | {"images": []}


def test_an_easier_instance(own, tmp_path):
    assert not accepts(easier(own.problem), own.bound, own.certificate, tmp_path)


def parts_of(value, path=()):
    """The path to each number, array and file. Of a list of objects, the fullest stands for all."""
    if isinstance(value, dict) and "file" not in value:
        return [found for name in value for found in parts_of(value[name], (*path, name))]
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        fullest = max(range(len(value)), key=lambda i: len(value[i]))
        return [path, *parts_of(value[fullest], (*path, fullest))]
    return [path]


def numbers_damaged(values, rng):
    values = np.asarray(values, dtype=np.int64)
    one = (rng.random(values.shape) < 2 / max(values.size, 1)).astype(np.int64)
    changed = [values + one, values - one, values + 1, values - 1, 0 * values, values + 2**40]
    if values.ndim:
        changed += [values[: len(values) // 2], values[::-1], values.reshape(-1, 1)]
    return [*changed, values + 0.5]


def damaged(value, folder, rng):
    """Values for a part. A file is damaged in place."""
    yield from (None, "text", {"file": "../proof.json"})
    if isinstance(value, dict):
        whole = (file := folder / value["file"]).read_bytes()
        for content in (
            b"",
            b"PK\x03\x04",
            whole[:12] + b"(" + whole[13:],
            whole[: len(whole) // 2],
            b"x" + whole,
            whole.replace(b"-", b""),
        ):
            file.write_bytes(content)
            yield value
        file.write_bytes(whole)
        for array in numbers_damaged(np.load(file), rng) if file.suffix == ".npy" else ():
            np.save(file, array)
            yield value
        file.write_bytes(whole)
    elif isinstance(value, bool):
        yield not value
    elif isinstance(value, list) and any(isinstance(item, dict) for item in value):
        yield from ([], value[1:], value[:-1], value[::-1], value * 2)
    elif not isinstance(value, str):
        yield from (array.tolist() for array in numbers_damaged(value, rng))


def replaced(certificate, path, value):
    holder = found = copy.deepcopy(certificate)
    for name in path[:-1]:
        holder = holder[name]
    holder[path[-1]] = value
    return found


def test_each_part_damaged(own, tmp_path):
    """Some damage leaves a certificate true. None may crash the checker, or prove too much."""
    rng, is_optimal = (
        np.random.default_rng(0),
        "most" in own.certificate or "bound" in own.certificate,
    )
    for path in parts_of(own.certificate):
        value, verdicts = own.certificate, []
        for name in path:
            value = value[name]
        for other in damaged(value, tmp_path, rng):
            certificate = replaced(own.certificate, path, other)
            verdicts.append(accepts(own.problem, own.bound, certificate, tmp_path))
            if (
                verdicts[-1]
                and is_optimal
                and own.certificate["kind"] not in ("meetings", "timetables")
            ):
                assert not accepts(own.problem, own.bound + 1, raised(certificate), tmp_path), path
        assert not all(verdicts), path


def test_each_part_of_the_problem_damaged(own, tmp_path):
    """That makes another problem, or none. The checker must not crash."""
    for path in parts_of(own.problem):
        verdicts = [
            accepts(replaced(own.problem, path, other), own.bound, own.certificate, tmp_path)
            for other in (None, "text", -5, 2**70, [], [[2**31]], [{}])
        ]
        assert not all(verdicts) or path == ("ancillas",), path
