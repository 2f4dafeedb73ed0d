"""The bound from suffixes, at every stage, against exhaustive search."""

import math
import random
from dataclasses import replace
from itertools import combinations, count, islice, pairwise, permutations

import numpy as np
import pytest
from hypothesis import given as for_all
from hypothesis import settings
from hypothesis import strategies as st

import optroute
from optroute._kernels import interpret_for
from optroute.bounds.mapping.simple import given_swaps
from optroute.bounds.named import Bound
from optroute.heuristics.mapping.thesis.front import followed
from optroute.problems.mapping.cost_model import SWAPS
from optroute.problems.mapping.fusing import fused_without_loss
from optroute.search.mapping.params import DOLLS, DollParams
from optroute.search.mapping.russian_doll import search as dolls
from optroute.search.mapping.russian_doll import transpositions
from optroute.search.mapping.russian_doll.search import RussianDolls
from optroute.search.mapping.windows import Packing
from optroute.solve.mapping import searcher
from optroute.solve.mapping.covers import cover_of
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.settings import checked_settings
from optroute.verify.mapping.plans import replay_plan
from tests.circuits import built
from tests.exhaustive.mapping import fewest_swaps_in_order, optimum
from tests.mapping_cases import MODELS, case, given, skeleton_of
from tests.search.mapping.test_diagrams import searched
from tests.search.mapping.test_torus import SMALL

# Two vertices of degree 3, and three ways between them.
THETA = [(0, 2), (0, 3), (0, 4), (1, 2), (1, 3), (1, 4)]
DEVICES = ["path:5", "cycle:6", "star:5", "grid:2x3", THETA]


def automorphisms(graph):
    orders = np.array(list(permutations(range(graph.n))))
    return orders[(graph.distances[*orders[:, graph.ends].T] == 1).all(axis=0)]


def finished(skeleton, symmetries=None, memory=10**9, params=DOLLS):
    if symmetries is None:
        symmetries = automorphisms(skeleton.graph)
    search = RussianDolls(skeleton, skeleton.graph, symmetries, memory, lambda: False, params)
    assert list(search.bounds(lambda: False)) == list(range(1, search.bound + 1))
    return search


def fewest_swaps(graph, gates):
    names = {q: k for k, q in enumerate({q for gate in gates for q in gate})}
    operations = [("cx", [names[q] for q in gate], []) for gate in gates]
    return optimum(graph.n, graph.ends.tolist(), len(names), operations, "swaps")


def random_gates(seed, qubits, gates):
    rng = random.Random(seed)
    return [rng.sample(range(qubits), 2) for _ in range(gates)]


@pytest.mark.parametrize("device", DEVICES)
def test_no_stage_has_a_bound_over_the_optimum_of_its_suffix(device):
    graph, tight = optroute.load_graph(device)._plain, 0
    for seed in range(3):
        skeleton = fused_without_loss(skeleton_of(graph, random_gates(seed, 5, 9))).skeleton
        search = finished(skeleton)
        for done, bound in zip(search._table.done[:, 0], search._rules.bounds, strict=True):
            if bound:
                rest = [gate for k, gate in enumerate(skeleton.ends.tolist()) if not done >> k & 1]
                best = fewest_swaps(graph, rest)
                assert bound <= best
                tight += bound == best
    assert tight >= 3


@pytest.mark.parametrize(("objective", "commute"), MODELS)
def test_the_bound_is_not_over_the_optimum_in_any_model(objective, commute):
    found = 0
    for skeleton, best in (case(seed, objective, commute) for seed in range(20)):
        swaps = finished(skeleton, np.arange(skeleton.graph.n)[None]).bound
        assert swaps <= searched(replace(skeleton, model=SWAPS))[1]
        assert given_swaps(skeleton, Bound(swaps, "suffixes")).cost <= best
        found += swaps
    assert found


@settings(max_examples=25)
@for_all(st.sampled_from(DEVICES), st.integers(0, 10**6), st.booleans())
def test_one_island_from_the_start_gives_the_optimum(device, seed, symmetric):
    """Each gate has a qubit of the last, and all are placed before one is finished."""
    rng, graph = random.Random(seed), optroute.load_graph(device)._plain
    walk = [0, 1, 2, 3, 4]
    while len(walk) < 11:
        walk.append(rng.choice([q for q in range(5) if q != walk[-1]]))
    gates = [walk[k : k + 2] for k in range(10)]
    skeleton = skeleton_of(graph, gates)
    search = finished(skeleton, None if symmetric else np.arange(graph.n)[None])
    assert search.bound == fewest_swaps(graph, gates)
    assert replay_plan(skeleton, followed(skeleton, *search.route)).cost == search.bound


@pytest.mark.parametrize("commute", [False, True])
@pytest.mark.parametrize("lattice", SMALL)
def test_islands_that_join_give_plans_at_the_bound(lattice, commute):
    graph, symmetries = SMALL[lattice]
    plans = 0
    for seed in range(4):
        gates = [[0, 1], [2, 3], [4, 5], *random_gates(seed, 6, 6 if commute else 8)]
        skeleton = skeleton_of(graph, gates, commute)
        search, best = finished(skeleton, symmetries), searched(skeleton, math.inf, symmetries)[1]
        assert search.bound == best
        layout, swaps = search.route
        if not commute and len(set(layout)) == 6 and (plan := followed(skeleton, layout, swaps)):
            assert replay_plan(skeleton, plan).cost == best
            plans += 1
    assert plans >= 3 or commute


@pytest.mark.parametrize("objective", ["swaps", "gates", "error"])
def test_gates_that_commute_need_not_begin_an_island_even_as_a_run(objective):
    gates = "rzz01 rzz01 rzz32 rzz13 rzz02 rxx01"
    skeleton = given("path:5", gates, objective, commute=True).skeleton
    assert finished(skeleton).bound == given("path:5", gates, commute=True).optimum == 1


def test_a_finished_qubit_stays_in_the_way_of_those_to_come():
    skeleton, best = given("path:5", "01 02 03 04")
    assert finished(skeleton).bound == best > 0


def test_states_with_one_hash_are_told_apart(monkeypatch):
    graph, gates = optroute.load_graph("path:4")._plain, random_gates(3, 4, 9)
    expected = finished(skeleton_of(graph, gates)).bound
    monkeypatch.setattr(transpositions, "_hashed", lambda *_: 0)
    interpret_for(math.inf)
    assert finished(skeleton_of(graph, gates)).bound == expected == fewest_swaps(graph, gates)


@pytest.mark.parametrize(("effort", "rows", "memory"), [(1, 2, 0), (1, 2, 10**9), (30, 64, 10**4)])
def test_short_attempts_and_a_small_memo_change_nothing(monkeypatch, effort, rows, memory):
    graph, symmetries = SMALL["heavy hex"]
    skeleton = skeleton_of(graph, random_gates(0, 5, 14))
    expected = finished(skeleton, symmetries).bound
    monkeypatch.setattr(transpositions, "_FIRST_ROWS", rows)
    search = finished(skeleton, symmetries, memory, DollParams(first_effort=effort))
    assert search.bound == expected > 2
    assert search._table.rows.nbytes <= max(memory, 64)


def test_an_attempt_that_is_stopped_or_out_of_room_proves_nothing(monkeypatch):
    graph, symmetries = SMALL["heavy hex"]
    skeleton = skeleton_of(graph, random_gates(0, 5, 14))
    best = searched(skeleton, math.inf, symmetries)[1]
    monkeypatch.setattr(dolls, "_SLICE", 3)
    for patience in (0, 5, 15):
        search, asked = RussianDolls(skeleton, graph, symmetries, 10**9, lambda: False), count()
        bounds = list(search.bounds(lambda: next(asked) >= patience))  # noqa: B023
        assert max(bounds, default=0) < best and search.route is None
    monkeypatch.setattr(dolls, "_ROOM", 4)
    search = finished(skeleton, symmetries)
    assert search.bound < best and search.route is None


def test_more_nodes_than_a_word_has_bits():
    graph = optroute.load_graph("path:3")._plain
    skeleton = skeleton_of(graph, [(0, 1), (1, 2), (0, 2)] * 30)
    assert finished(skeleton).bound == searched(skeleton)[1] > 40


def test_a_circuit_with_too_many_stages_is_refused():
    chip = optroute.load_graph("hummingbird65")._plain
    skeleton = skeleton_of(chip, list(combinations(range(7), 2)), commute=True)
    with pytest.raises(optroute.LimitError, match="downsets"):
        RussianDolls(skeleton, *cover_of(chip).torus, 10**9, lambda: False)


@pytest.mark.parametrize("device", ["heron156", "nighthawk120"])
def test_a_small_circuit_is_proven_on_a_whole_chip(monkeypatch, device):
    monkeypatch.setattr(searcher, "search", lambda *_: None)
    gates = list(combinations(range(6), 2))
    circuit = built(6, [("cx", gate, []) for gate in gates])
    result = optroute.map_circuit(circuit, device, method="exact", workers=2)
    chip = optroute.load_graph(device)._plain
    graph, symmetries = cover_of(chip).torus
    best = searched(skeleton_of(graph, gates), math.inf, symmetries)[1]
    assert (result.status, result.value, result.bound_method) == ("optimal", best, "suffixes")


@pytest.mark.parametrize("commute", [False, True])
def test_a_play_that_is_a_mapping_reaches_the_ledger(commute):
    chip = optroute.load_graph("hummingbird65")._plain
    skeleton = skeleton_of(chip, list(combinations(range(5), 2)), commute)
    ledger = MappingLedger(skeleton, checked_settings("auto", None, 0, 1, None, None))
    assert searcher.bound_by_suffixes(ledger, lambda: False)
    assert ledger.closed and ledger.upper == len(ledger.best.swaps) > 2


# A hexagon with a tail, two squares with a leaf, and a tree: parts of the lattices of chips.
PATCHES = {
    "ring": [(k, (k + 1) % 6) for k in range(6)] + [(0, 6)],
    "squares": [(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5), (1, 6)],
    "claw": [(0, 1), (1, 2), (0, 3), (3, 4), (0, 5), (5, 6)],
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("patch", PATCHES)
def test_the_bounds_for_large_chips_hold_for_seven_qubits(patch, seed):
    """With the patch's symmetries, as they have those of a torus."""
    graph, walk = optroute.load_graph(PATCHES[patch])._plain, list(range(7))
    walk += random.Random(seed).sample(range(6), 6) + random.Random(-seed - 1).sample(range(7), 3)
    gates = [pair for pair in pairwise(walk) if pair[0] != pair[1]]
    best, skeleton = fewest_swaps_in_order(7, PATCHES[patch], 7, gates), skeleton_of(graph, gates)
    symmetries = automorphisms(graph)
    assert finished(skeleton, symmetries).bound == best >= 2
    assert searched(skeleton, symmetries=symmetries) == (best, best)
    assert max(islice(Packing(skeleton, graph, symmetries, 0).bounds(lambda: False), 3)) <= best
