"""SWAPs after the last gate, against exhaustive search over the sets of vertices that are read."""

import heapq
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit

import optroute
from optroute.graphs.plain import PlainGraph
from optroute.heuristics.mapping.cost_graph import cost_graph_of
from optroute.heuristics.mapping.finishing.readouts import to_better_readouts
from optroute.heuristics.mapping.swap_beam.routes import Route
from optroute.problems.mapping.cost_model import ERROR
from optroute.problems.mapping.skeleton import Skeleton


def cheapest_ending(prices, readouts, places):
    queue, seen, best = [(0, tuple(sorted(places)))], set(), sum(readouts[v] for v in places)
    while queue:
        spent, taken = heapq.heappop(queue)
        if taken not in seen:
            seen.add(taken)
            best = min(best, spent + sum(readouts[v] for v in taken))
            for (u, v), price in prices.items():
                moved = tuple(sorted({u: v, v: u}.get(w, w) for w in taken))
                heapq.heappush(queue, (spent + 3 * price, moved))
    return best


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_the_ending_is_the_cheapest_there_is(seed):
    """The errors are few multiples of one, so the device's rounding loses next to nothing."""
    rng = random.Random(seed)
    ends = sorted({tuple(sorted(rng.sample(range(8), 2))) for _ in range(9)})
    errors = np.array([rng.choice([0.001, 0.002, 0.004]) for _ in ends])
    reads = np.array([rng.choice([0.002, 0.01, 0.03, 0.1]) for _ in range(8)])
    graph = PlainGraph(8, np.array(ends), edge_errors=errors, readout_errors=reads)
    places = np.array(rng.sample(range(8), rng.randint(1, 6)))
    skeleton = Skeleton(graph, len(places), (), ERROR, measured=tuple(range(len(places))))
    prices = dict(zip(map(tuple, graph.ends.tolist()), skeleton.edge_prices, strict=True))

    swaps = to_better_readouts(skeleton, cost_graph_of(skeleton), places)

    cost = 3 * sum(prices[tuple(sorted(swap))] for swap in swaps.tolist())
    cost += skeleton.readout_prices[Route(places, swaps).end()].sum()
    assert cost == pytest.approx(cheapest_ending(prices, skeleton.readout_prices, places), abs=100)


@pytest.mark.parametrize(("last_edge", "swaps"), [(0.001, 2), (0.2, 0)])
def test_the_heuristic_moves_on_to_a_good_readout_if_that_pays(last_edge, swaps):
    device = {
        "vertices": 3,
        "edges": [[0, 1], [1, 2]],
        "edge_errors": [0.001, last_edge],
        "readout_errors": [0.3, 0.01, 0.01],
    }
    circuit = QuantumCircuit(2)
    circuit.cz(0, 1)
    circuit.measure_all()
    options = {"objective": "error", "method": "heuristic", "initial_layout": [0, 1]}
    result = optroute.map_circuit(circuit, device, **options)
    assert optroute.to_qiskit(result).count_ops().get("swap", 0) == swaps


@pytest.mark.parametrize("n", [3, 4, 7])
def test_a_circuit_that_needs_no_swap_still_moves_on_to_good_readouts(n):
    line = [(v, v + 1) for v in range(n - 1)]
    reads = [0, *[0.5] * (n - 2), 0]
    device = optroute.Graph(n, line, edge_errors=[0.001] * (n - 1), readout_errors=reads)
    circuit = QuantumCircuit(2, 2)
    circuit.cx(0, 1)
    circuit.measure([0, 1], [0, 1])
    result = optroute.map_circuit(circuit, device, "error", "heuristic")
    assert set(result.solution.final_layout) == {0, n - 1} and result.solution.swaps == n - 2
