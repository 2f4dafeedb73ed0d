"""The bound from windows: each window's charge, and their packing, against exhaustive search."""

import random
from itertools import islice
from types import SimpleNamespace

import numpy as np
import pytest

import optroute
from optroute._step_log import logging_steps
from optroute.bounds.mapping.simple import given_swaps
from optroute.bounds.named import Bound
from optroute.search.mapping.windows import Packing
from optroute.solve.mapping import bounding
from optroute.solve.mapping.covers import cover_of
from optroute.solve.mapping.params import ProvingParams
from tests.circuits import built
from tests.exhaustive.mapping import least_moves, optimum
from tests.mapping_cases import MODELS, case, given, planted, skeleton_of

TWO_TRIANGLES = [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5)]


def packed(skeleton, rounds=None, torus=None):
    packing = Packing(skeleton, *(torus or (skeleton.graph, None)), 0)
    return packing, max(islice(packing.bounds(lambda: False), rounds), default=0)


@pytest.mark.parametrize("commute", [False, True])
@pytest.mark.parametrize("device", ["path:4", "star:4"])
def test_each_window_is_charged_what_exhaustive_search_finds(device, commute):
    rng, graph = random.Random(1), optroute.load_graph(device)
    gates = [rng.sample(range(4), 2) for _ in range(7 if commute else 12)]
    packing, _ = packed(skeleton_of(graph._plain, gates, commute))
    assert len(packing._halves) >= 3
    for window, halves in packing._halves.items():
        inside = [packing._skeleton.nodes[gate].wires for gate in window]
        assert halves == least_moves(4, graph.edges, inside, not commute)


@pytest.mark.parametrize(
    "gates",
    ["40 31 01 02 31 30 41 01 32 13 10", "01 20 34 10 30 41 04 13 20 30 12 30 20 43 21"],
)
def test_a_qubit_is_not_charged_after_its_last_gate_in_the_window(gates):
    """On a star such a qubit is always in the way."""
    skeleton, best = given("star:5", gates)
    assert best - 1 <= packed(skeleton)[1] <= best


@pytest.mark.parametrize(("objective", "commute"), MODELS)
def test_the_bound_is_not_over_the_optimum(objective, commute):
    found = 0
    for skeleton, best in (case(seed, objective, commute) for seed in range(12)):
        swaps = packed(skeleton, 2)[1]
        assert given_swaps(skeleton, Bound(swaps, "windows")).cost <= best
        found += swaps
    assert found


@pytest.mark.parametrize(
    ("gates", "commute"),
    [
        ("01 12 02 " * 3, False),
        ("01 12 02 01 13 03 01 12 02", False),
        ("cz01 cz12 cz02 " * 2, True),
        ("cz01 cz12 cz02 rxx01 rxx12 rxx02 cz01 cz12 cz02", True),
    ],
)
def test_windows_that_overlap_share_their_swaps(gates, commute):
    skeleton, best = given("star:4", gates, commute=commute)
    assert best / 2 <= packed(skeleton)[1] <= best


def test_on_the_torus_the_bound_is_not_over_the_planted_swaps():
    skeleton = planted("grid:3x4", 6, 20, 0)
    assert 1 <= packed(skeleton, 1, cover_of(skeleton.graph).torus)[1] <= 6


@pytest.mark.parametrize(
    ("weight", "bound"), [(1, 1), (1 + 1e-9, 1), (50, 1), (-1, 0), (1e-9, 0), (None, 0)]
)
def test_the_linear_solver_is_not_trusted(monkeypatch, weight, bound):
    """Each triangle is charged one half."""

    def solver(costs, **_):
        return SimpleNamespace(x=weight and np.full(len(costs), weight))

    monkeypatch.setattr("scipy.optimize.linprog", solver)
    assert packed(skeleton_of(optroute.load_graph("path:6")._plain, TWO_TRIANGLES))[1] == bound


def test_a_wide_gap_gets_its_bound_from_windows(monkeypatch):
    """The path has no torus, and without the other exact methods nothing proves more."""
    rng, path = random.Random(0), optroute.load_graph("path:4")
    operations = [("cx", rng.sample(range(4), 2), []) for _ in range(40)]
    circuit, best = built(4, operations), optimum(4, path.edges, 4, operations, "swaps", most=99)

    def stop_at_it(progress):
        if log.current == "windows":
            raise KeyboardInterrupt

    monkeypatch.setattr(bounding, "PROVING", ProvingParams(wide_gap=0))
    with logging_steps({"decision diagrams", "SAT", "SAT from above", "second SAT lane"}) as log:
        result = optroute.map_circuit(circuit, path, time_limit=60, workers=2, progress=stop_at_it)
    assert result.bound_method == "windows" and result.lower_bound <= best <= result.value
