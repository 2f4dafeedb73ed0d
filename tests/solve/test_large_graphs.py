"""First answers under a limit that leaves no time for the table of distances."""

import math
import sys

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import optroute
from optroute import _deadline
from optroute.graphs.shortest import landmarks
from optroute.heuristics.swaps import greedy, token_swapping
from optroute.heuristics.swaps.products import lattice
from optroute.solve import routing


def plain(graph):
    return optroute.load_graph(graph)._plain


@given(
    st.sampled_from(["grid", "torus"]),
    st.lists(st.integers(3, 5), min_size=2, max_size=3),
    st.integers(0, 3),
    st.integers(0, 999),
)
def test_three_rounds_on_any_lattice(family, sides, doublings, seed):
    sides += [2] * doublings * (family == "grid")
    graph, rng = plain(f"{family}:{'x'.join(map(str, sides))}"), np.random.default_rng(seed)
    goal = np.where(rng.random(graph.n) < seed % 3 / 4, -1, rng.permutation(graph.n))
    edges, tokens, ready = set(map(tuple, graph.ends.tolist())), goal.tolist(), [0] * graph.n
    for u, v in lattice.fit(graph, 0).route(goal).tolist():
        assert (u, v) in edges
        tokens[u], tokens[v] = tokens[v], tokens[u]
        ready[u] = ready[v] = max(ready[u], ready[v]) + 1
    assert all(token in (v, -1) for v, token in enumerate(tokens))
    assert max(ready) <= 2 * sum(sides) - max(sides)


@pytest.mark.parametrize("name", ["star:6", "falcon27", "modular:3x3"])
def test_other_graphs_are_no_lattice(name):
    assert lattice.fit(plain(name), 0) is None


@given(st.integers(2, 40), st.integers(0, 999), st.integers(1, 3))
def test_landmarks_never_overstate_a_distance(n, seed, count):
    graph = nx.gnm_random_graph(n, n + seed % n, seed=seed)
    rows = [(u, v, d) for u, row in nx.shortest_path_length(graph) for v, d in row.items()]
    sources, sinks, exact = np.array(rows).T
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(landmarks, "_MOST_LANDMARKS", count)
        least = landmarks.least_distances(plain(graph), sources, sinks)
    assert (least <= exact).all() and ((least > 0) == (exact > 0)).all()


@given(st.integers(2, 40), st.integers(0, 999))
def test_the_diameter_from_landmarks(n, seed):
    graph = nx.compose(nx.path_graph(n), nx.gnm_random_graph(n, seed % 5, seed=seed))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys.modules["optroute.graphs.plain"], "_TABLED_VERTICES", 0)
        assert landmarks.diameter(plain(graph)) == nx.diameter(graph)


def test_a_grid_needs_no_table_for_its_diameter():
    assert landmarks.diameter(grid := plain("grid:40x50")) == 88 and not grid.has_distances


@pytest.fixture
def hurried(monkeypatch):
    """Graphs of a few thousand vertices then count as huge."""
    monkeypatch.setattr(routing, "_SECONDS_PER_VERTEX", 1)


@pytest.mark.parametrize(
    ("name", "kind", "options", "method"),
    [
        ("hypercube:11", "random", {}, "three-round"),
        ("grid:75x75", "sparse:9", {"objective": "swaps"}, "three-round"),
        ("torus:13x13x13", "random", {"model": "reversal"}, "three-round"),
        ("wheel:2000", "random", {}, "spanning-tree"),
        ("butterfly:8", "random", {"objective": "swaps"}, "spanning-tree"),
    ],
)
def test_an_answer_without_the_table(hurried, name, kind, options, method):
    graph = optroute.load_graph(name)
    result = optroute.route(graph, kind, time_limit=0, **options)
    assert result.method == method and "distances" not in vars(graph._plain)
    theirs, moves = nx.Graph(graph.edges), list(enumerate(result.instance.targets))
    far = max(nx.shortest_path_length(theirs, *move) for move in moves[:50])
    assert far / 3 <= result.lower_bound <= result.value


@pytest.mark.parametrize("objective", ["depth", "swaps"])
def test_a_hurried_bound_is_no_higher_than_one_from_the_table(hurried, objective):
    rng = np.random.default_rng(1)
    targets = [t if rng.random() < 0.9 else None for t in rng.permutation(2048).tolist()]
    quick, full = (
        optroute.route("butterfly:8", targets, "swap", objective, "spanning-tree", limit)
        for limit in (1000, math.inf)
    )
    assert full.lower_bound / 3 < quick.lower_bound <= full.lower_bound


@pytest.mark.parametrize("method", ["greedy", "token-swapping", "spanning-tree", "random-walk"])
def test_a_named_router_gives_up_when_its_time_is_gone(monkeypatch, method):
    assert optroute.route("grid:3x3", "random", method=method, time_limit=0).value
    monkeypatch.setattr(_deadline, "_LEAST_SECONDS", 0)
    monkeypatch.setattr(routing, "_LEAST_SECONDS", -1)
    with pytest.raises(optroute.NoSolutionError, match=f"{method} found no schedule in 0 s"):
        optroute.route("grid:3x3", "random", method=method, time_limit=0)
    assert optroute.route("grid:3x3", "random", time_limit=0).value


@pytest.mark.parametrize("method", ["greedy-swap", "randomized", "greedy-size", "qiskit-based"])
def test_a_named_mapper_gives_up_when_its_time_is_gone(monkeypatch, method):
    triangle = "OPENQASM 2.0; qreg q[3]; CX q[0],q[1]; CX q[1],q[2]; CX q[2],q[0];"
    assert optroute.map_circuit(triangle, "path:3", method=method, time_limit=0).value
    monkeypatch.setattr(_deadline, "_LEAST_SECONDS", 0)
    with pytest.raises(optroute.NoSolutionError, match=f"{method} found no schedule in 0 s"):
        optroute.map_circuit(triangle, "path:3", method=method, time_limit=0)
    assert optroute.map_circuit(triangle, "path:3", time_limit=0).value


def test_a_router_gives_the_same_swaps_in_slices(monkeypatch):
    graph, goal = plain("falcon27"), np.random.default_rng(0).permutation(27)
    routers = (greedy.route_greedily, token_swapping.swap_tokens)
    whole = [route(graph, goal, 0).tolist() for route in routers]
    monkeypatch.setattr(greedy, "_SLICE", 0)
    monkeypatch.setattr(token_swapping, "_SLICE", 0)
    assert [route(graph, goal, 0).tolist() for route in routers] == whole


@pytest.mark.parametrize("name", ["grid:12x12", "eagle127", "butterfly:4"])
def test_hurried_teleportation_is_not_much_worse(name):
    quick, full = (
        optroute.route(name, "random", "teleport", method=method, time_limit=limit).value
        for method, limit in (("heuristic", 0), ("packing", None))
    )
    assert quick <= 3 * full
