"""The search by footprints against exhaustive search, and against the decision diagrams."""

import math
from dataclasses import replace
from itertools import combinations, count

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optroute
from optroute._api.mapping import mapping_instance
from optroute._kernels import interpret_for
from optroute.encodings.mapping.convex_sets import convex_sets_of
from optroute.problems.mapping.cost_model import GATES
from optroute.problems.mapping.fusing import fused_without_loss
from optroute.search.mapping import torus
from optroute.search.mapping.diagram.search import Limits
from optroute.search.mapping.footprints.cases import LARGE
from optroute.search.mapping.footprints.circuit import has_one_footprint
from optroute.search.mapping.footprints.endings import cheaper_than, endings_of
from optroute.search.mapping.footprints.moves import last_states, list_moves
from optroute.search.mapping.footprints.search import Footprints
from optroute.search.mapping.footprints.zones import short_cycles, zone_of
from optroute.search.mapping.params import FootprintParams
from optroute.verify.mapping.plans import replay_plan
from tests import mapping_cases
from tests.checker.test_against_optima import cnots
from tests.footprint_cases import DEVICES, drawn, posed
from tests.search.mapping.test_diagrams import searched

PLAIN = FootprintParams(most_contacts=0, first_room=4)
WITH_CONTACTS = FootprintParams(least_work=0, entries_per_work=math.inf)


def search_of(skeleton, params=PLAIN, upper=math.inf, symmetries=None, memory=10**9):
    skeleton = fused_without_loss(skeleton).skeleton
    limits = Limits(memory, lambda: upper, lambda: False)
    return skeleton, Footprints(skeleton, convex_sets_of(skeleton), limits, symmetries, params)


def solved(skeleton, params=PLAIN, upper=math.inf, symmetries=None):
    """The best bound, the cost of the best plan, and whether a large footprint is left open."""
    skeleton, search = search_of(skeleton, params, upper, symmetries)
    found = list(search.outcomes(lambda: False))
    cost = min((replay_plan(skeleton, plan).cost for _, plan in found if plan), default=upper)
    large = search.cases.bounds[search.cases.shape == LARGE].min()
    return max(bound for bound, _ in found), cost, bool(large < cost)


@pytest.mark.parametrize("name", DEVICES)
def test_bounds_hold_and_meet_the_optimum_unless_a_large_footprint_may_be_cheaper(name):
    closed = 0
    for instance, best in (posed(seed, name) for seed in range(3)):
        for params in (PLAIN, WITH_CONTACTS):
            bound, cost, is_open = solved(instance._plain, params, 2 * best)
            assert bound <= best <= cost
            assert is_open or bound == cost
            closed += not is_open
    assert closed >= 2 or name in ("theta", "ladder")


@pytest.mark.parametrize("name", DEVICES)
def test_bounds_hold_with_few_vacant_vertices_and_with_no_loads(name):
    for seed in range(3):
        instance, best = posed(seed, name)
        for params in (FootprintParams(most_vacant=seed), FootprintParams(most_loads=0)):
            assert 0 < solved(instance._plain, params, 2 * best)[0] <= best


@pytest.mark.parametrize("commute", [False, True])
def test_bounds_hold_with_given_layouts_early_measurements_and_idle_qubits(commute):
    cases = [mapping_cases.case(seed, "error", commute) for seed in range(20)]
    cases = [case for case in cases if has_one_footprint(case.skeleton)]
    assert len(cases) > 12
    for skeleton, best in cases:
        search = search_of(skeleton, WITH_CONTACTS, 2 * best + 1)[1]
        assert max(bound for bound, _ in search.outcomes(lambda: False)) <= best


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.integers(4, 5), st.sampled_from([PLAIN, WITH_CONTACTS]))
def test_the_diagrams_agree_on_a_heavy_hexagon(seed, qubits, params):
    edges = optroute.load_graph("falcon16").edges
    skeleton = drawn(seed, edges, qubits, qubits + 2)[0]._plain
    bound, cost, is_open = solved(skeleton, params, 10**7)
    assert not is_open
    assert searched(skeleton, cost + 1) == (bound, cost) == (cost, cost)


@pytest.mark.parametrize("seed", range(6))
def test_symmetry_loses_no_plan(seed):
    graph, symmetries = torus._torus(torus._HEAVY_HEX, 100)
    instance = drawn(seed, DEVICES["path"], 5, 8, "gates")[0]
    skeleton = replace(instance._plain, graph=graph)
    best = searched(skeleton, symmetries=symmetries)[0]
    for params in (PLAIN, WITH_CONTACTS):
        assert solved(skeleton, params, best + 2, symmetries) == (best, best, False)


def test_a_count_of_cnots_raises_the_bound_and_no_further_than_the_optimum():
    raised = 0
    for instance, best in (posed(seed, name) for seed in range(3) for name in DEVICES):
        search = search_of(instance._plain, upper=2 * best)[1]
        *_, (before, _) = search.outcomes(lambda: False, searches=False)
        search.cases.given_cnots(searched(replace(instance._plain, model=GATES))[0])
        *_, (after, _) = search.outcomes(lambda: False, searches=False)
        assert before <= after <= best
        raised += before < after
    assert raised > 5


def test_a_search_that_is_stopped_proves_nothing_and_goes_on_later():
    instance, best = posed(1, "spider")
    search = search_of(instance._plain, WITH_CONTACTS, 2 * best)[1]
    for patience in range(1, 40):
        asked = count()
        found = search.outcomes(lambda: next(asked) > patience)  # noqa: B023
        assert max(bound for bound, _ in found) <= best
    assert search.bound == best


def test_it_gives_the_same_uncompiled():
    instance, best = posed(0, "pentagon with tails")
    compiled = solved(instance._plain, WITH_CONTACTS, 2 * best)
    interpret_for(math.inf)
    assert solved(instance._plain, WITH_CONTACTS, 2 * best) == compiled


def test_too_little_memory_is_an_error():
    instance, best = posed(1, "spider")
    with pytest.raises(optroute.LimitError, match="ran out of memory"):
        list(search_of(instance._plain, upper=2 * best, memory=1_000)[1].outcomes(lambda: False))


@pytest.mark.parametrize("name", ["falcon27", "grid:3x4", "complete:5", "cycle:9", "path:9"])
def test_a_small_subgraph_has_one_cycle_at_most_and_all_those_are_listed(name):
    device = optroute.load_graph(name)._plain
    size, cycles = short_cycles(device, 23)
    every = list(map(set, nx.simple_cycles(nx.Graph(device.ends.tolist()))))
    assert sorted(map(sorted, cycles)) == sorted(sorted(c) for c in every if len(c) < size)
    assert size == min([23, *(len(a | b) for a, b in combinations(every, 2))])


@pytest.mark.parametrize("seed", range(5))
def test_all_endings_under_a_cutoff_are_listed(seed):
    rng, tree = np.random.default_rng(seed), nx.random_labeled_tree(10, seed=seed)
    device = optroute.load_graph({"vertices": 10, "edges": list(map(list, tree.edges))})._plain
    prices, readouts, loads = rng.integers(5, 20, 9), rng.integers(0, 40, 10), [-1, 2, 5, 3]
    core = device.ends[prices.argmin()].tolist()
    surplus = dict(zip(map(frozenset, device.ends.tolist()), prices - prices.min(), strict=True))

    def cost(ending):
        paths = [min((nx.shortest_path(tree, v, end) for end in core), key=len) for v in ending]
        edges = [frozenset(path[i : i + 2]) for path in paths for i in range(len(path) - 1)]
        on_edges = sum(surplus[edge] * loads[edges.count(edge)] for edge in set(edges))
        return on_edges + readouts[list(ending)].sum() + 7 * (len(set(edges)) + 2)

    costs = {ending: cost(ending) for ending in combinations(range(10), 3)}
    cutoff = int(np.median(list(costs.values())))
    zone = zone_of(device, prices, np.ones(9, dtype=bool), np.array(core), 10)
    endings = endings_of(zone, np.column_stack([0 * readouts, readouts]), np.array(loads), 10)
    found = cheaper_than(endings, 7 * np.arange(11), cutoff, 1_000)
    listed = sorted(tuple(sorted(row)) for row in zone.vertex[found].tolist())
    assert listed == [ending for ending in costs if costs[ending] < cutoff]
    assert cheaper_than(endings, 7 * np.arange(11), cutoff, len(listed) - 1) is None


def with_errors(edges, errors, pairs):
    n = 1 + max(map(max, edges))
    device = {"vertices": n, "edges": list(map(list, edges)), "edge_errors": errors}
    return mapping_instance(cnots(pairs), device, {"objective": "error"})._plain


def test_there_is_room_for_the_moves_of_qubits_with_many_neighbours():
    """Uncompiled, every index is checked."""
    interpret_for(math.inf)
    book = [(0, 1), *((end, v) for v in range(2, 60) for end in (0, 1))]
    errors = [0.001, 0.002] + [0.05] * (len(book) - 2)
    skeleton = with_errors(book, errors, [(0, 1), (1, 2), (0, 2)])
    search = search_of(skeleton, upper=12_000)[1]
    zone, rules = search.cases.endings(len(book)).zone, search.searches._rules
    drafts = last_states(zone, rules, np.array([[0, 1, 2]]), np.zeros(1), 60)
    list_moves(zone, rules, drafts, drafts.keys[0].copy())
    assert 110 < drafts.height[0] <= len(drafts.keys)


def test_edges_with_no_error_do_not_make_the_steps_tiny():
    skeleton = with_errors(DEVICES["path"], [0, 0.01, 0, 0, 0.01, 0], [*combinations(range(4), 2)])
    search = search_of(skeleton)[1]
    assert search._least_step > 10_000
    assert solved(skeleton, upper=10**6)[:2] == searched(skeleton)


def test_a_long_cycle_counts_as_large():
    ring = [(v, (v + 1) % 32) for v in range(32)]
    skeleton = with_errors(ring, [0.01] * 32, [(q, (q + 1) % 17) for q in range(17)])
    cases = search_of(skeleton, FootprintParams(most_loads=0))[1].cases
    assert cases.size == 32 and (cases.shape < 0).all()
