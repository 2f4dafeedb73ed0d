"""The beam that goes gate by gate, and the halving of its routes."""

import math
import random
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import ClassicalRegister

import optroute
from optroute._arrays import FREE
from optroute._kernels import interpret_for
from optroute.heuristics.mapping.gate_beam import halving, layouts, strides, terms
from optroute.heuristics.mapping.gate_beam.halving import SuccessiveHalving
from optroute.heuristics.mapping.layout import starts
from optroute.heuristics.mapping.layout.placement import compact_layout
from optroute.heuristics.mapping.swap_beam import sweeps
from optroute.heuristics.mapping.swap_beam.mapper import Mapper
from optroute.heuristics.mapping.swap_beam.routes import Route
from optroute.problems.mapping.cost_model import DEPTH
from optroute.problems.mapping.skeleton import Node
from tests.circuits import assert_equivalent, built
from tests.exhaustive.mapping import optimum
from tests.mapping_cases import skeleton_of


def random_skeleton(device, qubits, gates, seed):
    rng, graph = random.Random(seed), optroute.load_graph(device)._plain
    return skeleton_of(graph, [rng.sample(range(qubits), 2) for _ in range(gates)])


def records(skeleton, searches, seed=0):
    games = SuccessiveHalving(skeleton, Mapper(skeleton).device, np.random.default_rng(seed))
    return [route for _ in range(searches) if (route := games.play())]


def serves(skeleton, route):
    """Runs the gates by hand, each as soon as it can."""
    at, left = route.layout.tolist(), skeleton.ends.tolist()
    hops = skeleton.graph.distances
    for swap in [None, *route.swaps.tolist()]:
        if swap:
            assert hops[*swap] == 1
            at = [sum(swap) - v if v in swap else v for v in at]
        waiting = []
        for gate in left:
            if hops[at[gate[0]], at[gate[1]]] != 1 or any(q in g for g in waiting for q in gate):
                waiting.append(gate)
        left = waiting
    return not left and len(set(at)) == len(at)


@settings(max_examples=25)
@given(
    st.sampled_from(["path:12", "cycle:12", "star:12", "grid:4x4", "falcon27", "complete:12"]),
    st.integers(2, 12),
    st.integers(1, 40),
    st.integers(0, 10**6),
)
def test_each_route_serves_every_gate_and_beats_the_last(device, qubits, gates, seed):
    skeleton = random_skeleton(device, qubits, gates, seed)
    routes = records(skeleton, 30, seed)
    assert all(serves(skeleton, route) for route in routes)
    lengths = [len(route.swaps) for route in routes]
    assert lengths and lengths == sorted(set(lengths), reverse=True)


@pytest.mark.parametrize("device", ["path:5", "cycle:5", "star:5", "grid:2x3"])
def test_it_reaches_the_optimum_of_small_circuits(device):
    for seed in range(3):
        skeleton = random_skeleton(device, 5, 10, seed)
        gates = [("cx", gate, []) for gate in skeleton.ends.tolist()]
        graph = skeleton.graph
        best = optimum(graph.n, graph.ends.tolist(), skeleton.qubits, gates, "swaps")
        assert len(records(skeleton, 150)[-1].swaps) == best


def test_states_with_one_hash_still_give_a_route(monkeypatch):
    monkeypatch.setattr(layouts, "CODE_RANGE", 1)
    monkeypatch.setattr(halving, "CODE_RANGE", 1)
    skeleton = random_skeleton("cycle:6", 6, 12, 0)
    assert serves(skeleton, records(skeleton, 4)[-1])


def test_it_is_the_same_compiled_and_interpreted():
    skeleton = random_skeleton("grid:3x3", 7, 12, 1)
    compiled = records(skeleton, 3)[-1]
    interpret_for(math.inf)
    assert all(map(np.array_equal, compiled, records(skeleton, 3)[-1]))


def test_a_compact_layout_is_far_closer_than_vertices_by_chance():
    skeleton = random_skeleton("heron156", 16, 40, 0)
    for seed in range(10):
        layout = compact_layout(skeleton.graph.distances, 16, np.random.default_rng(seed))
        assert len(set(layout)) == 16
        assert skeleton.graph.distances[np.ix_(layout, layout)].mean() < 4.5


def test_it_takes_only_what_its_beam_can_follow():
    plain = random_skeleton("falcon27", 6, 10, 0)
    others = [
        replace(plain, model=DEPTH),
        replace(plain, layout=np.arange(6)),
        replace(plain, restore=True),
        replace(plain, nodes=(*plain.nodes, Node((0, 1, 2), 0))),
        replace(plain, nodes=(*plain.nodes, Node((0, 1, 6), 1), Node((2, 6), 0))),
        replace(plain, nodes=(*plain.nodes, Node((0, 6), 0), Node((1, 6), 0))),
        skeleton_of(plain.graph, plain.ends.tolist(), commute=True),
        random_skeleton("heron156", 63, 600, 0),
        random_skeleton([(0, 1), (1, 2), (3, 4)], 3, 5, 0),
    ]
    assert halving.suits(plain) and not any(map(halving.suits, others))
    assert halving.suits(replace(plain, nodes=(Node((0, 6), 0), *plain.nodes, Node((0, 6), 0))))


@pytest.mark.parametrize(("device", "width"), [("path:8", 8), ("path:70", 70), ("grid:9x9", 72)])
def test_its_routes_reach_the_result_however_many_qubits_are_idle(monkeypatch, device, width):
    monkeypatch.setattr(sweeps.Sweeps, "_is_due", lambda *_: True)
    busy = random.Random(0).sample(range(width), 8)
    gates = random_skeleton("path:8", 8, 40, 0).ends.tolist()
    circuit = built(width, [("cx", (busy[a], busy[b]), []) for a, b in gates])
    result = optroute.map_circuit(circuit, device, method="heuristic")
    assert result.method == "tournament"
    if width == 8:
        assert_equivalent(circuit, result)


def test_idle_qubits_get_vertices_of_their_own():
    rng, graph = random.Random(0), optroute.load_graph("grid:9x9")._plain
    skeleton = skeleton_of(graph, [rng.sample(range(16, 81, 8), 2) for _ in range(40)])
    assert skeleton.qubits == 81 and halving.suits(skeleton)
    assert all(serves(skeleton, route) for route in records(skeleton, 10))


def test_a_dense_circuit_gets_the_halving_from_the_heuristic():
    gates = random_skeleton("heron156", 14, 120, 0).ends.tolist()
    circuit = built(14, [("cx", gate, []) for gate in gates])
    circuit.add_register(ClassicalRegister(1))
    circuit.measure(0, 0)
    circuit.cx(0, 1)
    assert optroute.map_circuit(circuit, "heron156", method="heuristic").method == "tournament"


@pytest.mark.parametrize(("chip", "qubits"), [("heron156", 12), ("grid:8x8", 62)])
def test_a_search_gives_both_ends_of_its_route_and_keeps_the_opening(chip, qubits):
    skeleton, rng = random_skeleton(chip, qubits, 150, 2), np.random.default_rng(0)
    device, track = Mapper(skeleton).device, terms.track_of(skeleton.ends, qubits)
    beam, by_wait = strides.new_beam(device, track, 5, rng), np.array([[140, 70], [70, 40]])
    ends = np.array([compact_layout(device.hops, qubits, rng)] * 2)
    swaps = np.zeros((999, 2), dtype=np.int32)
    for seed, kept in enumerate((0, 3, 40)):
        opening = swaps[:kept].tolist()
        length, _ = strides.search(device, track, beam, ends, swaps, kept, by_wait, seed)
        route = Route(ends[0], swaps[:length])
        assert serves(skeleton, route) and np.array_equal(route.end(), ends[1])
        assert swaps[:kept].tolist() == opening
    before = ends.copy()
    assert strides.search(device, track, beam, ends, swaps[:5], 0, by_wait, 9)[0] == FREE
    assert np.array_equal(ends, before)


@pytest.mark.parametrize(("device", "qubits"), [("heron156", 18), ("cycle:18", 18)])
def test_one_search_lays_a_chain_out_by_trading_places(device, qubits):
    """The compact patches of heron156 hold no such chain, and the cycle has no empty vertex."""
    order = random.Random(0).sample(range(qubits), qubits)
    skeleton = skeleton_of(optroute.load_graph(device)._plain, list(pairwise(order)))
    assert min(len(records(skeleton, 1, seed)[0].swaps) for seed in range(5)) == 0


def test_a_state_pays_for_the_steps_that_its_open_terms_lack():
    rng = np.random.default_rng(0)
    hops = optroute.load_graph("falcon27")._plain.distances
    cells = rng.integers(27, size=(300, 6), dtype=np.uint16)
    asked = rng.integers((3, 3, 3, 6, 27, 200), size=(20, 6)).astype(np.uint16)
    scores = np.ones(300, dtype=np.int32)
    terms.add_terms(hops, asked, cells, scores)
    for row, score in zip(cells.tolist(), scores, strict=True):
        assert score == 1 + sum(
            weight * max(int(hops[row[one], row[other]]) - near, 0)
            for one, other, near, cell, slot, weight in asked.tolist()
            if row[cell] <= slot
        )


def test_it_plays_on_after_a_search_was_cut_short(monkeypatch):
    skeleton = random_skeleton("grid:4x4", 12, 60, 0)
    games = SuccessiveHalving(skeleton, Mapper(skeleton).device, np.random.default_rng(0))
    first = games.play()
    with monkeypatch.context() as patch, pytest.raises(TypeError):
        patch.setattr(strides, "search", None)
        games.play()
    later = [route for _ in range(30) if (route := games.play())]
    assert len(later[-1].swaps) < len(first.swaps) and serves(skeleton, later[-1])


def test_a_dense_slice_is_embedded_by_a_narrower_search(monkeypatch):
    def widest(gates):
        skeleton, widths = skeleton_of(optroute.load_graph("heron156")._plain, gates), []
        monkeypatch.setattr(starts, "embedded", lambda *args: widths.append(args[3]) or layout)
        layout = compact_layout(skeleton.graph.distances, 21, np.random.default_rng(0))
        lane = sweeps.Sweeps(Mapper(skeleton), np.random.default_rng(0), lambda: True, 1)
        lane.sweep()
        lane._other_work = 10**9
        lane._from_a_slice()
        return widths[0]

    assert widest(list(pairwise(range(21)))) == 4 * widest(list(combinations(range(21), 2)))


def test_a_dense_circuit_is_tight_only_if_the_device_has_edges_enough():
    graph = optroute.load_graph("modular:12x12")._plain
    own, by_chance = (
        skeleton_of(graph, graph.ends.tolist()),
        random_skeleton("modular:12x12", 144, 1_400, 0),
    )
    assert min(starts.density(own), starts.density(by_chance)) > 1
    assert len(by_chance.interactions.ends) < 2 * len(graph.ends)
    assert starts.is_tight(own) and not starts.is_tight(by_chance)
