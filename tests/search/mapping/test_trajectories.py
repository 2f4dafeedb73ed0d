"""The search over trajectories, against exhaustive search."""

import math
import threading
from dataclasses import replace
from itertools import combinations, count, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optroute
from optroute._errors import LimitError
from optroute._kernels import interpret_for
from optroute.bounds.mapping.priced import cheapest_edge, least_readout
from optroute.encodings.mapping.convex_sets import convex_sets_of
from optroute.search.mapping.trajectories import search as searching
from optroute.search.mapping.trajectories import tables
from optroute.search.mapping.trajectories.depth_first import Descent, Question
from optroute.search.mapping.trajectories.leaves import route_of
from optroute.search.mapping.trajectories.params import TRAJECTORIES
from optroute.search.mapping.trajectories.rings import Ring, new_ring, varied
from optroute.search.mapping.trajectories.search import TrajectorySearch
from optroute.search.mapping.trajectories.shares import shares_of
from optroute.search.mapping.trajectories.tables import host_of, meetings_of, prices_of
from optroute.search.mapping.trajectories.walks import EXHAUSTED, FOUND
from optroute.solve.mapping.covers import cover_of
from optroute.solve.mapping.trajectories import plan_of, search_on
from optroute.verify.mapping.plans import replay_plan
from tests import mapping_cases
from tests.layered_cases import cubic, drawn, layered

SEEDS = st.integers(0, 39)


def never():
    return False


def question(skeleton, budget, symmetries=None):
    meetings = meetings_of(skeleton)
    return Question(host_of(skeleton.graph, symmetries), meetings, prices_of(meetings), budget)


def solved(search):
    assert list(search.bounds(never)) == list(range(1, search.bound + 1))
    return search


def on_heron(layers):
    return layered(optroute.load_graph("heron156")._plain, layers)


def outcome_of(descent):
    """FOUND only for a leaf whose meetings fit."""
    while (outcome := descent.go_on(10**6)) != EXHAUSTED:
        if outcome == FOUND and route_of(descent):
            break
    return outcome


@settings(max_examples=60)
@given(SEEDS, st.integers(1, 3), st.booleans())
def test_it_finds_the_optimum_and_a_plan(seed, depth, symmetric):
    case = drawn(seed, depth)
    skeleton = case.skeleton
    search = solved(TrajectorySearch(question(skeleton, 0, case.symmetries if symmetric else None)))
    plan = plan_of(skeleton, None, search.solution)
    assert search.bound == replay_plan(skeleton, plan).cost == case.optimum


@given(SEEDS, st.integers(1, 2), st.integers(0, 999))
def test_any_ring_has_a_start_with_a_solution(seed, depth, shuffle):
    case, rng = drawn(seed, depth), np.random.default_rng(shuffle)
    asked = question(case.skeleton, case.optimum, case.symmetries)
    qubits = len(asked.meetings.qubits)
    quotas = rng.multinomial(2 * case.optimum + 1, rng.dirichlet(np.ones(qubits)))
    starts = Ring(rng.permutation(qubits), quotas).starts()
    assert any(outcome_of(Descent(asked, *start)) == FOUND for start in starts)


def test_the_caps_of_some_start_hold_any_moves():
    rng, edges = np.random.default_rng(0), np.array(list(combinations(range(5), 2)))
    ring = new_ring(edges, 1, rng).for_swaps(2)
    for _ in range(20):
        starts = list(ring.starts())
        for moves in map(np.array, product(range(5), repeat=5)):
            if moves.sum() == 4:
                assert any((moves[order].cumsum() <= caps).all() for order, caps in starts)
        ring = varied(ring, [1] * len(starts), edges, rng)
        assert sorted(ring.order) == list(range(5)) and ring.quotas.sum() == 5


@pytest.mark.parametrize(("objective", "commute"), mapping_cases.MODELS)
def test_the_bound_holds_with_layouts_pins_and_fences(objective, commute):
    tight = 0
    for skeleton, best in (mapping_cases.case(seed, objective, commute) for seed in range(12)):
        shares = shares_of(skeleton, convex_sets_of(skeleton)) if skeleton.model.priced else None
        bound = solved(search_on(skeleton, None, shares, 0)).bound
        if shares:
            bound = (shares.cnots + bound) * cheapest_edge(skeleton) + least_readout(skeleton)
        assert bound <= best
        tight += bound == best
    assert tight or objective == "error"


@pytest.mark.parametrize(
    ("device", "gates"),
    [
        ("path:4", "rzz01 rzz02 rzz03 rzz12 rzz13 rzz23"),
        ("star:4", "rzz01 rzz12 rzz23 rzz03"),
        ("star:4", "rzz01 rzz23"),
        ("path:4", "cz01 cz02 cz03 cz12"),
        ("cycle:4", "rzz01 rzz02 rzz12 rzz23"),
    ],
)
def test_it_finds_the_fewest_cnots_of_one_layer(device, gates):
    skeleton, best = mapping_cases.given(device, gates, "gates", commute=True)
    shares = shares_of(skeleton, convex_sets_of(skeleton))
    search = solved(search_on(skeleton, None, shares, 0))
    plan = plan_of(skeleton, None, search.solution)
    assert shares.cnots < shares.cnots + search.bound == replay_plan(skeleton, plan).cost == best


def test_wires_with_too_many_phases_give_a_lower_bound(monkeypatch):
    monkeypatch.setattr(tables, "TRAJECTORIES", replace(TRAJECTORIES, most_boundaries=4))
    cases = [drawn(seed, 3) for seed in range(20)]
    gaps = [c.optimum - solved(TrajectorySearch(question(c.skeleton, 0))).bound for c in cases]
    assert min(gaps) == 0 < max(gaps)


def test_the_torus_agrees_with_the_chip():
    skeleton = layered(optroute.load_graph("falcon27")._plain, [cubic(6, 1)])
    cover = cover_of(skeleton.graph)
    on_torus, on_chip = (solved(search_on(skeleton, own, None, 0)) for own in (cover, None))
    plan = plan_of(skeleton, cover, on_torus.solution)
    assert on_torus.bound == on_chip.bound == replay_plan(skeleton, plan).cost


def test_interpreted_and_compiled_agree():
    def run():
        descent = Descent(question(case.skeleton, case.optimum - 1), order, order + 1, 3, 7)
        return outcome_of(descent), descent.spent, descent.estimate

    case = drawn(1, 2)
    order = np.arange(len(meetings_of(case.skeleton).qubits))
    compiled = run()
    interpret_for(math.inf)
    assert run() == compiled and compiled[1] > 100


def test_an_estimate_is_near_the_work():
    skeleton, order = on_heron([cubic(12, 4)]), np.arange(12)
    asked = search_on(skeleton, cover_of(skeleton.graph), None, 5)._question
    whole, sampled = (Descent(asked, order, np.full(12, 10), samples) for samples in (0, 30))
    assert outcome_of(whole) == outcome_of(sampled) == EXHAUSTED
    assert 5 * sampled.spent < whole.spent == whole.estimate
    assert 0.4 < sampled.estimate / whole.spent < 2.5


def test_threads_that_keep_being_stopped_lose_no_start(monkeypatch):
    monkeypatch.setattr(searching, "TRAJECTORIES", replace(TRAJECTORIES, slice_work=50))

    def work(search, bounds):
        looks = count(1)
        while not search.solution:
            # A choice of a ring begins anew, so the stops have to grow apart.
            bounds.extend(search.bounds(lambda: math.isqrt(n := next(looks)) ** 2 == n))

    for case in (drawn(seed, 2) for seed in range(6)):
        search, bounds = TrajectorySearch(question(case.skeleton, 0)), []
        threads = [threading.Thread(target=work, args=(search, bounds)) for _ in range(2)]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        assert sorted(bounds) == list(range(1, case.optimum + 1))


def test_what_is_too_large_is_refused():
    with pytest.raises(LimitError, match="qubits"):
        meetings_of(on_heron([cubic(100, 1)]))
    with pytest.raises(LimitError, match="different gates"):
        meetings_of(on_heron([[(0, q) for q in range(1, 64)]]))
    with pytest.raises(LimitError, match="SWAPs"):
        next(TrajectorySearch(question(on_heron([cubic(6, 1)]), 61)).bounds(never))
