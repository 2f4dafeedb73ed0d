import itertools
import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import optroute
from optroute.encodings.worst_case.expansion import narrower_cut
from optroute.graphs import spectrum
from tests.cases import renumbered, small_graphs
from tests.exhaustive.swaps import optima


def boundary(graph, cut, by_edges):
    measure = nx.edge_boundary if by_edges else nx.node_boundary
    return len(list(measure(nx.Graph(graph.edges), cut)))


def true_expansion(graph, by_edges):
    sizes = range(1, len(graph.vertices) // 2 + 1)
    cuts = [cut for k in sizes for cut in itertools.combinations(graph.vertices, k)]
    return min(Fraction(boundary(graph, cut, by_edges), len(cut)) for cut in cuts)


def expansions(report):
    return (report.vertex_expansion, False), (report.edge_expansion, True)


@given(small_graphs(most=7, connected=True))
def test_intervals_witnesses_and_theorems_without_a_solver(graph):
    report = optroute.bounds(graph, time_limit=0)
    for found, by_edges in expansions(report):
        assert found.lower <= float(true_expansion(graph, by_edges)) <= found.upper
        assert found.upper == boundary(graph, found.cut, by_edges) / len(found.cut)
        assert 2 * len(found.cut) <= len(graph.vertices)
    check_theorems(graph, report)


def check_theorems(graph, report):
    worst = max(optima(len(graph.vertices), graph.edges, "depth").values())
    for bound in report.bounds:
        assert bound.value <= worst if bound.side == "lower" else bound.value >= worst


@pytest.mark.parametrize("name", ["modular:2x3", "modular:3x2", "grid:2x4", "path:6", "star:7"])
def test_theorems_bracket_the_routing_number(name):
    check_theorems(optroute.load_graph(name), optroute.bounds(name, time_limit=0))


@settings(max_examples=25)
@given(small_graphs(most=9, connected=True))
def test_the_solver_finds_a_cut_exactly_when_there_is_one(graph):
    for by_edges in (False, True):
        least = true_expansion(graph, by_edges)
        assert narrower_cut(graph._plain, by_edges, least, 100, 0, 1) is None
        cut = narrower_cut(graph._plain, by_edges, least + Fraction(1, 100), 100, 0, 1).tolist()
        assert Fraction(boundary(graph, cut, by_edges), len(cut)) == least


@pytest.mark.parametrize("name", ["melbourne14", "grid:3x4"])
def test_exact_expansion(name):
    graph = renumbered(name)
    for found, by_edges in expansions(optroute.bounds(graph, time_limit=math.inf)):
        assert found.exact and found.lower == float(true_expansion(graph, by_edges))


def test_values_on_a_path():
    report = optroute.bounds("path:10")
    gap = 1 - math.cos(math.pi / 9)
    assert (report.diameter, report.spectral_gap) == (9, pytest.approx(gap))
    assert {(b.model, b.source): b.value for b in report.bounds} == pytest.approx(
        {
            ("swap", "Theorem 5.1"): 9,
            ("gate", "Theorem 5.1"): 9,
            ("swap", "Theorem 5.5"): 9,
            ("gate", "Theorem 5.5"): 9,
            ("swap", "Corollary 5.14"): 320_000 * (math.log(10) / gap) ** 2,
            ("swap", "optroute"): 10,
            ("hamiltonian", "Theorem 5.9"): 10 / (3 * math.pi),
            ("hamiltonian", "Lemma 5.16"): 1 / (3 * math.pi * math.sqrt(2 * gap)),
            ("hamiltonian", "Theorem 3.5"): 2.2194,
        },
        rel=1e-4,
    )


def test_values_on_a_modular_graph():
    values = {b.source: b.value for b in optroute.bounds(renumbered("modular:3x4"), 0).bounds}
    assert (values["Theorem 2.6"], values["Corollary 2.5"], values["optroute"]) == (7, 18, 14)


@pytest.mark.parametrize(
    ("name", "gap"),
    [("cycle:3000", 1 - math.cos(math.pi / 1500)), ("hypercube:12", 2 / 12), ("star:3000", 1)],
)
def test_spectral_gap_of_large_graphs(name, gap):
    assert spectrum.spectral_gap(optroute.load_graph(name)._plain) == pytest.approx(gap, rel=1e-6)


@pytest.mark.parametrize("normalized", [False, True])
@pytest.mark.parametrize(
    "graph",
    [
        nx.wheel_graph(1100),
        nx.full_join(nx.path_graph(1100), nx.empty_graph(["a", "b"])),
        nx.lollipop_graph(100, 1000),
        nx.random_regular_graph(4, 1100, seed=0),
        nx.balanced_tree(2, 9),
    ],
    ids=["wheel", "two hubs", "lollipop", "expander", "tree"],
)
def test_sparse_methods_find_the_dense_matrix_s_second_eigenpair(graph, normalized):
    graph = nx.convert_node_labels_to_integers(graph)
    laplacian = nx.normalized_laplacian_matrix if normalized else nx.laplacian_matrix
    matrix = laplacian(graph).toarray()
    value, vector = spectrum.second_eigenpair(optroute.load_graph(graph)._plain, normalized)
    assert value == pytest.approx(np.linalg.eigvalsh(matrix)[1], abs=1e-9)
    assert matrix @ vector == pytest.approx(value * vector, abs=1e-8)


@pytest.mark.parametrize("graph", ["path:1", [(0, 1), (2, 3)]])
def test_needs_a_connected_graph(graph):
    with pytest.raises(optroute.InputError, match=r"two vertices|not connected"):
        optroute.bounds(graph)


def test_the_middle_qubit_of_an_odd_path_adds_nothing_to_theorem_3_5():
    values = {b.source: b.value for b in optroute.bounds("path:11").bounds}
    assert values["Theorem 3.5"] == pytest.approx(2.2194, rel=1e-4)
