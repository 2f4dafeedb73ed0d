"""The bounds for mapping that need no solver, against exhaustive search."""

import random
from itertools import combinations, pairwise, permutations

import pytest
from qiskit import QuantumCircuit

import optroute
from optroute.bounds.mapping.conflicts import conflicts
from optroute.bounds.mapping.simple import simple_bounds
from optroute.graphs.shapes import girth
from tests.exhaustive.mapping import optimum_with_bodies
from tests.mapping_cases import FORK, MODELS, PAW, case, given, planted, skeleton_of

TRIANGLE = "01 12 02 "
DIAGONAL_TRIANGLE = "cz01 cz12 cz02 "
TWO_HUBS = [(0, 1), (0, 2), (0, 3), (3, 4), (4, 5), (4, 6)]


@pytest.mark.parametrize(("objective", "commute"), [*MODELS, ("depth", False), ("depth", True)])
def test_no_bound_is_over_the_optimum(objective, commute):
    cases = [case(seed, objective, commute) for seed in range(20)]
    gaps = [best - max(simple_bounds(skeleton)).cost for skeleton, best in cases if best]
    assert min(gaps) >= 0
    assert objective == "error" or gaps.count(0) >= 3


@pytest.mark.parametrize(
    ("name", "device", "gates", "options"),
    [
        ("distance", "path:5", "01", {"layout": [0, 4]}),
        ("distance", "path:4", "01", {"layout": [0, 3], "restore": True}),
        ("partners", "path:5", "01 02 03 04", {}),
        ("partners", "path:3", TRIANGLE, {}),
        ("partners", "cycle:4", "cz01 cz02 cz03 cz12 cz13 cz23", {"commute": True}),
        ("conflicts", "path:4", "01 02 03", {}),
        ("conflicts", "star:4", "01 23 12", {}),
        ("conflicts", "grid:2x3", "01 12 23 34 40", {}),
        ("conflicts", "cycle:5", "01 12 23 30", {}),
        ("conflicts", "path:3", TRIANGLE * 3, {}),
        ("conflicts", "path:3", DIAGONAL_TRIANGLE * 2, {"commute": True}),
        ("conflicts", "path:4", "01 barrier13 23 02 13", {}),
        ("conflicts", "path:4", "03 01 02", {"layout": [0, 1, 2, 3]}),
        ("conflicts", PAW, TRIANGLE + "23", {}),
        ("conflicts", "cycle:5", "01 12 23 34 40", {}),
        ("conflicts", FORK, "01 12 23 24", {}),
        ("critical path", "path:3", "01 swap12 01", {"objective": "depth"}),
        ("critical path", "path:3", "rxx01 cz01 cz12", {"objective": "depth", "commute": True}),
        ("busiest qubit", "path:3", "cz01 cz12", {"objective": "depth", "commute": True}),
        ("distance", "path:4", "01 01", {"objective": "depth", "layout": [0, 3]}),
        ("distance", "path:3", "01", {"objective": "depth", "layout": [0, 2]}),
        ("work", "path:3", TRIANGLE, {"objective": "depth"}),
        ("gates alone", "path:3", "01 01 rzz12", {"objective": "gates"}),
        ("gates alone", "path:3", "cz01 cz12 cz01", {"objective": "gates", "commute": True}),
        ("gates alone", "path:3", "any01 any12 any02", {"objective": "gates"}),
        ("gates alone", "path:3", "dcx01 dcx12", {"objective": "gates"}),
        ("partners", "path:3", TRIANGLE, {"objective": "gates"}),
        ("distance", "path:4", "if_cx01", {"objective": "gates", "layout": [0, 3]}),
    ],
)
def test_each_bound_can_meet_the_optimum(name, device, gates, options):
    skeleton, best = given(device, gates, **options)
    found = simple_bounds(skeleton)
    assert (best, name) in found and max(found).cost == best


def test_conflicts_know_the_degrees_that_lie_side_by_side():
    graph = optroute.load_graph(TWO_HUBS)._plain
    assert conflicts(skeleton_of(graph, [(0, 1), (0, 2), (0, 3), (3, 4), (3, 5)])) == 1
    assert conflicts(skeleton_of(graph, TWO_HUBS)) == 0


def test_the_error_is_bounded_by_the_best_edge_and_the_best_readouts():
    circuit = QuantumCircuit(3, 3)
    circuit.cx(0, 1), circuit.measure(0, 0), circuit.cx(1, 2), circuit.cx(0, 2)
    circuit.measure([1, 2], [1, 2])
    device = {"vertices": 3, "edges": [[0, 1], [1, 2]], "edge_errors": [0.1, 0.1]}
    result = optroute.map_circuit(
        circuit, device | {"readout_errors": [0.2] * 3}, "error", "search"
    )
    assert max(simple_bounds(result.instance._plain)).cost == 4 * 105_361 + 3 * 223_144
    assert (result.status, result.value) == ("optimal", pytest.approx(1.090876))


@pytest.mark.parametrize("device", ["falcon27", "sycamore54", "hummingbird65", "cycle:13"])
def test_no_bound_is_over_the_swaps_planted_on_a_whole_device(device):
    """There are more pairs than the bits of a word, and cycles that just fit."""
    gaps = [k - max(simple_bounds(planted(device, k, 600, k))).cost for k in range(6)]
    assert min(gaps) >= 0 and gaps[1:].count(0)


@pytest.mark.parametrize(
    ("device", "length"),
    [("complete:4", 3), ("grid:3x3", 4), ("cycle:7", 7), ("falcon27", 12), ("cycle:20", 12)],
)
def test_the_girth_is_never_too_long(device, length):
    assert girth(optroute.load_graph(device)._plain) == length


def test_the_girth_is_that_of_the_shortest_ring_of_vertices():
    for seed in range(150):
        rng = random.Random(seed)
        edges = rng.sample(list(combinations(range(7), 2)), rng.randint(4, 9))
        both_ways = {*edges, *(edge[::-1] for edge in edges)}
        rings = (ring for size in range(3, 8) for ring in permutations(range(7), size))
        closed = (ring for ring in rings if both_ways.issuperset(pairwise((*ring, ring[0]))))
        assert girth(optroute.load_graph(edges)._plain) == next(map(len, closed), 12)


def random_steps(rng, nesting):
    return [
        [random_steps(rng, nesting - 1) for _ in range(rng.randint(1, 2))]
        if nesting and rng.random() < 0.4
        else tuple(rng.sample(range(3), 2))
        for _ in range(rng.randint(1, 4))
    ]


def dynamic(steps):
    """One body makes a loop, and two make `if` and `else`."""
    circuit = QuantumCircuit(3, 1)
    for step in steps:
        if isinstance(step, tuple):
            circuit.cx(*step)
        else:
            add = circuit.if_else if len(step) == 2 else circuit.while_loop
            add((circuit.clbits[0], 1), *map(dynamic, step), circuit.qubits, circuit.clbits)
    return circuit


def test_with_control_flow_the_bound_is_not_over_the_optimum():
    graph, proven = optroute.load_graph("path:3"), 0
    for seed in range(20):
        steps = [*random_steps(rng := random.Random(seed), 1), [random_steps(rng, seed % 2)]]
        result = optroute.map_circuit(dynamic(steps), graph, method="search")
        assert result.lower_bound <= optimum_with_bodies(3, graph.edges, steps) <= result.value
        assert (result.status == "optimal") == (result.lower_bound == result.value)
        proven += result.lower_bound == result.value > 0
    assert proven >= 3
