"""Sizes at which a count fills a machine word or a table's type, and sizes just past those."""

import math
import random
from itertools import combinations, pairwise

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.synthesis import synth_qft_full

import optroute
from benchmarks.awkward import calibrated
from optroute._arrays import FREE
from optroute.bounds.mapping.conflicts import conflicts
from optroute.bounds.swaps import patterns, potentials
from optroute.graphs.catalogue import named_graph
from optroute.heuristics.mapping.swap_beam.mapper import Mapper
from optroute.heuristics.mapping.thesis.mappers import Costs
from optroute.heuristics.swaps import path
from optroute.problems.routing import PlainRouting
from optroute.search.mapping.russian_doll.search import RussianDolls
from optroute.solve.mapping.levels import counted_ledger, plans_by_level
from optroute.solve.settings import checked_settings
from optroute.solve.swaps.belief_propagation import BeliefPropagation
from optroute.solve.swaps.ledger import SwapLedger
from optroute.verify.mapping.plans import replay_plan
from tests.circuits import built
from tests.exhaustive import mapping, mapping_models
from tests.mapping_cases import skeleton_of
from tests.search.mapping.test_diagrams import searched


def round_a_triangle(gates):
    return [(k % 3, (k + 1) % 3) for k in range(gates)]


@pytest.mark.parametrize("size", [62, 63, 124, 125])
def test_a_route_through_a_large_commuting_group_serves_both_directions(size):
    gates = [(0, q) for q in random.Random(size).sample(range(1, size + 1), size)]
    skeleton = skeleton_of(named_graph("grid:12x12"), gates, commute=True)
    mapper = Mapper(skeleton)
    there, back = (
        direction.search(mapper.anywhere[None], 2, mapper.weights, 0)
        for direction in (mapper.forward, mapper.backward)
    )
    assert mapper.backward.cost(there.backwards()) < math.inf
    assert replay_plan(skeleton, mapper.plan(back.backwards())).cost == len(back.swaps)


def test_a_qft_on_more_qubits_than_a_word_has_bits():
    circuit = synth_qft_full(67, do_swaps=False)
    for objective, kept in (("swaps", 66), ("gates", 31)):
        result = optroute.map_circuit(circuit, "eagle127", objective, time_limit=0, commute=True)
        # Under `gates`, a rotation by pi / 2^32 or less needs no two-qubit gate.
        assert optroute.to_qiskit(result).count_ops()["cp"] == sum(range(67 - kept, 67))


@pytest.mark.parametrize("qubits", [63, 64, 70])
def test_a_layer_on_all_pairs_takes_no_more_swaps_than_reversing_a_line(qubits):
    gates = list(combinations(range(qubits), 2))
    random.Random(0).shuffle(gates)
    skeleton = skeleton_of(named_graph(f"path:{qubits + 50}"), gates, commute=True)
    *_, (_, plan, _) = plans_by_level(counted_ledger(skeleton, 0), 1)
    assert replay_plan(skeleton, plan).cost <= len(gates)


def test_the_line_through_large_groups_is_a_mapping_with_readouts_and_errors():
    gates = random.Random(0).sample(list(combinations(range(64), 2)), math.comb(64, 2))
    circuit = QuantumCircuit(64)
    for pair in gates:
        circuit.rzz(0.3, *pair)
    circuit.measure_all()
    device = calibrated(70, list(pairwise(range(70))))
    result = optroute.map_circuit(circuit, device, "error", "heuristic", commute=True)
    assert result.method == "line" and result.solution.swaps < 1.1 * len(gates)


@pytest.mark.parametrize("pairs", [61, 62, 63, 124, 125])
def test_conflicts_see_every_pair(pairs):
    """A path of pairs fits a ring with an even number of vertices, and a triangle does not."""
    ring, line = named_graph("cycle:130"), list(pairwise(range(pairs)))
    assert conflicts(skeleton_of(ring, [*line, (pairs - 1, pairs)])) == 0
    assert conflicts(skeleton_of(ring, [*line, (pairs - 3, pairs - 1)])) == 1


@pytest.mark.parametrize("gates", [63, 64, 65, 129])
def test_the_searches_see_every_gate(gates):
    graph, ends = named_graph("path:3"), round_a_triangle(gates)
    operations = [("cx", pair, []) for pair in ends]
    best = mapping.optimum(3, [(0, 1), (1, 2)], 3, operations, "swaps", most=gates)
    skeleton, symmetries = skeleton_of(graph, ends), np.array([[0, 1, 2], [2, 1, 0]])
    assert searched(skeleton) == (best, best)
    assert max(RussianDolls(skeleton, graph, symmetries, 1e9, bool).bounds(bool)) == best


def test_the_search_takes_40_qubits_and_refuses_41():
    def mapped(qubits):
        gates = [(a + qubits - 3, b + qubits - 3) for a, b in round_a_triangle(3)]
        circuit = built(qubits, [("cx", pair, []) for pair in gates])
        return optroute.map_circuit(circuit, "path:41", method="search")

    assert (mapped(40).value, mapped(40).status) == (1, "optimal")
    with pytest.raises(optroute.LimitError, match="40 qubits"):
        mapped(41)


def test_suffixes_refuse_places_that_fill_their_15_bits():
    ring = named_graph("cycle:1024")
    turns = (np.arange(1024) + np.arange(1024)[:, None]).astype(np.int16) % 1024

    def bound(qubits):
        gates = [(a + qubits - 3, b + qubits - 3) for a, b in round_a_triangle(7)]
        return max(RussianDolls(skeleton_of(ring, gates), ring, turns, 1e9, bool).bounds(bool))

    operations = [("cx", pair, []) for pair in round_a_triangle(7)]
    assert bound(31) == mapping.optimum(5, list(pairwise(range(5))), 3, operations, "swaps")
    with pytest.raises(optroute.LimitError, match="so large a device"):
        bound(32)


def test_an_error_of_more_millionths_than_32_bits_hold():
    device = {"vertices": 3, "edges": [[0, 1], [1, 2]], "readout_errors": [0, 0, 0]}
    device["edge_errors"] = [1 - 2.0**-52, 1 - 2.0**-50]
    operations = [("any", list(pair), []) for pair in round_a_triangle(42)]
    best = mapping_models.optimum(device, 3, operations, "error", False)
    circuit = QuantumCircuit(3)
    for name, on, _ in operations:
        circuit.append(mapping_models.GATES[name], on)
    result = optroute.map_circuit(circuit, device, "error", method="exact")
    assert best > 2**32 and (result.value, result.status) == (best / 10**6, "optimal")


def test_a_way_whose_price_is_past_the_table_of_prices():
    """The table holds 3,750 typical edges, and a dear one counts as 40."""
    errors = [0.001] * 100 + [0.5] * 150
    device = {"vertices": 251, "edges": list(pairwise(range(251))), "edge_errors": errors}
    circuit = built(2, [("cx", [0, 1], [])])
    result = optroute.map_circuit(circuit, device, "error", time_limit=0, initial_layout=[0, 250])
    cnots = [3] * 249 + [1]
    assert result.value == pytest.approx(-np.log1p(-np.array(errors)) @ cnots, abs=1e-3)


def test_a_placement_may_cost_more_than_the_distance_between_components():
    graph, goal = named_graph("path:400"), np.full(400, FREE, dtype=np.int32)
    goal[1:399] = np.arange(398, 0, -1)
    costs = Costs(graph, path.fit(graph, 0), False, graph.ends, np.random.default_rng(0))
    goal[[1, 398]] = FREE
    cost, placement = costs.cheapest(goal, np.array([0, 1]), np.array([[0, 1]]))
    assert cost == math.comb(396, 2) and placement[:2].tolist() == [0, 1]


def test_distances_reach_20_000_vertices_and_no_further():
    assert named_graph("path:20000").distances_from(np.array([0])).max() == 19_999
    with pytest.raises(optroute.LimitError, match="20,000"):
        optroute.route("cycle:20001", {0: 1, 1: 0})


@pytest.mark.parametrize("n", [2**15 + 1, 2**16 + 1])
def test_reversals_on_a_path_whose_length_is_past_16_bits(n):
    result = optroute.route(f"path:{n}", "reversal", "reversal", time_limit=0)
    assert result.lower_bound == pytest.approx((n + 1) / 3) and result.value >= result.lower_bound


@pytest.mark.parametrize("n", [64, 65, 66, 130])
def test_pattern_databases_past_the_127_moves_that_they_count(n):
    """The ends of a path change places in 2n - 3 swaps, which are 4n - 6 moves."""
    goal = np.full(n, FREE, dtype=np.int32)
    goal[[0, -1]] = n - 1, 0
    table = patterns.build_patterns(PlainRouting(named_graph(f"path:{n}"), goal), 2, bool)
    waste = int(table.table[table.index(np.arange(n))].sum())
    assert table.table.min() == 0 and 2 * (n - 1) + waste <= 4 * n - 6


@pytest.mark.parametrize("scale", [1, 64, 1e30])
def test_the_largest_potentials_on_the_most_vertices_prove_no_more_than_the_optimum(scale):
    n, rng = potentials.ROW, np.random.default_rng(0)
    goal = np.array([2, 1, 0, *range(3, n)], dtype=np.int32)
    instance = PlainRouting(named_graph(f"path:{n}"), goal)
    shapes = (n, n, n, n), (n - 1, n, n, n), 0
    potential = potentials.Potential(*(scale * rng.choice([-1.0, 1.0], s) for s in shapes))
    none = potentials.Conditions(np.zeros((0, n - 1, 2, n), np.int64), np.zeros(0, np.int64))
    assert potentials.least_swaps(potentials.Moves(instance), potential, none, 3) <= 3
    longer = PlainRouting(named_graph(f"path:{n + 1}"), np.append(goal, n))
    assert potentials.suits(instance) and not potentials.suits(longer)


def test_beliefs_are_not_used_with_more_labels_than_12_bits_hold():
    graph, goal = named_graph("path:4097"), np.arange(4097, dtype=np.int32)
    goal[:2] = 1, 0
    ledger = SwapLedger(PlainRouting(graph, goal), checked_settings("auto", 1, 0, 1, 1000))
    ledger.offer(np.array([[0, 1]], dtype=np.int32), "given")
    assert not BeliefPropagation(ledger, 0).useful


@pytest.mark.parametrize("bits", [63, 64, 65])
def test_transpositions_of_states_longer_than_a_word(bits):
    assert optroute.transpose("0" * bits, "1" * bits).lower_bound == bits


def test_a_schedule_longer_than_the_calendar_of_the_surface_code():
    instance = optroute.SurfaceInstance(2, [("cx", 0, 1), ("cx", 1, 0)] * 300)
    result = optroute.surface(instance, "critical-first")
    assert 1024 < result.lower_bound <= result.value


@pytest.mark.parametrize("seed", [2**31, 2**64 + 1])
def test_a_seed_may_be_any_whole_number(seed):
    circuit = built(3, [("cx", pair, []) for pair in round_a_triangle(3)])
    for method in ("auto", "sat", "sabre", "randomized", "greedy-size"):
        assert optroute.map_circuit(circuit, "path:3", method=method, seed=seed).value >= 1
    for objective, best in (("depth", 3), ("swaps", 3)):
        assert optroute.route("cycle:4", [1, 2, 3, 0], None, objective, seed=seed).value == best
    assert optroute.paths(5, 5, [((1, 1), (3, 3)), ((3, 1), (1, 3))], seed=seed).value == 1


def test_the_most_ancillas_and_the_loosest_limit_on_the_depth():
    targets = [5, 4, 3, 2, 1, 0]
    assert optroute.route("path:6", targets, "teleport", ancillas=10**9).value == 1
    fewest = optroute.route("grid:2x3", targets, objective="swaps")
    limited = optroute.route("grid:2x3", targets, objective="swaps", max_depth=10**9)
    assert (limited.value, limited.status) == (fewest.value, "optimal")
