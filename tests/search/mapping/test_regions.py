"""The list of regions, and the search by regions."""

import math
import random
from dataclasses import replace
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import optroute
from optroute._errors import LimitError
from optroute._kernels import interpret_for
from optroute.search.mapping.regions.forward import NEVER
from optroute.search.mapping.regions.listing import Allowance, TooMany, regions_of
from optroute.search.mapping.regions.params import REGIONS
from optroute.search.mapping.regions.search import Circuit, Limits, ShapeSearch, suits
from optroute.search.mapping.regions.shapes import shapes_of
from optroute.verify.mapping.plans import replay_plan
from tests.capped_cases import posed
from tests.exhaustive.mapping import fewest_swaps_in_order
from tests.mapping_cases import skeleton_of


def ample():
    return Allowance(math.inf, lambda: False)


def chain_on(name, qubits, spare=0):
    gates = [(q, q + 1) for q in range(qubits - 1)]
    return replace(skeleton_of(optroute.load_graph(name)._plain, gates), spare=spare)


def searched(skeleton, params=REGIONS, memory=10**8):
    """The cost of the best plan, the last bound, and the greatest bound on the way."""
    costs, bounds = [math.inf], []
    limits = Limits(memory, lambda: min(costs), lambda _: False)
    circuit = Circuit(skeleton, limits, params)
    searches = [ShapeSearch(circuit, shape) for shape in shapes_of(skeleton, ample())]
    for search in searches:
        search.survey(limits)
    for search in searches:
        for plan in search.plans(limits):
            costs += [replay_plan(skeleton, plan).cost] if plan else []
            bounds.append(min(own.bound for own in searches))
    last = min((search.bound for search in searches), default=NEVER)
    return min(costs), last, max([*bounds, last])


@pytest.mark.parametrize("name", ["grid:3x4", "falcon16", "wheel:7"])
def test_one_cluster_gets_each_connected_set_once(name):
    skeleton = chain_on(name, 4, spare=1)
    graph = nx.Graph(skeleton.graph.ends.tolist())
    wanted = [s for s in combinations(range(len(graph)), 5) if nx.is_connected(graph.subgraph(s))]
    assert sorted(regions_of(skeleton, ample())) == wanted


def test_regions_of_one_shape_are_one_problem():
    """Heavy hexagons hold six of the trees on 8 vertices, and a grid has four graphs on 5."""
    counts = [
        [len(shape.vertices) for shape in shapes_of(chain_on(name, qubits), ample())]
        for name, qubits in (("eagle127", 8), ("grid:6x6", 5))
    ]
    assert counts == [[1] * 6, [1] * 4]


def test_the_list_ends_at_its_limit_and_when_it_is_stopped():
    for allowance in (Allowance(10_000, lambda: False), Allowance(math.inf, lambda: True)):
        with pytest.raises(TooMany):
            regions_of(chain_on("grid:20x20", 30), allowance)


@pytest.mark.parametrize("objective", ["swaps", "gates", "error"])
@settings(max_examples=25)
@given(seed=st.integers(0, 10**6))
def test_with_the_table_of_counts_and_without(objective, seed):
    instance, best = posed(seed, objective)
    assume(best is not None and suits(skeleton := instance._plain))
    for patience in (0, 10**6):
        found = searched(skeleton, replace(REGIONS, patience=patience, slice=7, rise=0.1))
        assert found == (best,) * 3


@pytest.mark.parametrize("seed", range(3))
def test_six_qubits_against_each_region_by_itself(seed):
    rng, graph = random.Random(seed), optroute.load_graph("falcon7")._plain
    gates = [(q, q + 1) for q in range(5)] + [tuple(rng.sample(range(6), 2)) for _ in range(6)]
    whole = nx.Graph(graph.ends.tolist())
    parts = (nx.convert_node_labels_to_integers(whole.subgraph(s)) for s in combinations(whole, 6))
    best = min(fewest_swaps_in_order(6, p.edges, 6, gates) for p in parts if nx.is_connected(p))
    assert searched(replace(skeleton_of(graph, gates), spare=0)) == (best,) * 3


def test_more_swaps_than_a_byte_holds():
    gates = [(k % 3, (k + 1) % 3) for k in range(601)]
    skeleton = replace(skeleton_of(optroute.load_graph("path:5")._plain, gates), spare=0)
    assert searched(skeleton) == (300,) * 3


def test_interpreted_kernels_give_the_same():
    cases = (posed(seed, "error") for seed in range(99))
    instance, best = next(case for case in cases if case[1] and suits(case[0]._plain))
    interpret_for(60)
    assert searched(instance._plain, replace(REGIONS, patience=0)) == (best,) * 3


def test_too_little_memory():
    with pytest.raises(LimitError, match="memory"):
        searched(chain_on("falcon16", 8), memory=10**6)
