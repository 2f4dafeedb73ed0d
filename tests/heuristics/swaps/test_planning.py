import numpy as np
import pytest

import optroute
from optroute.heuristics.sequences import depth_of
from optroute.heuristics.swaps import across_and_down, planning
from tests.exhaustive import swaps as exhaustive


def never():
    return False


def random_instance(name, kind="random"):
    return optroute.RoutingInstance(optroute.load_graph(name), optroute.permutation(name, kind, 1))


@pytest.mark.parametrize("name", ["butterfly:4", "heavy-hex:2x3", "cycle:9", "grid:5x5"])
def test_shortest_routes_are_brought_into_balance(name):
    plain = random_instance(name)._plain
    graph, plan = plain.graph, planning._Routes(plain.graph, plain.goal, for_depth=True)
    plan.negotiate(0, 1, np.random.default_rng(0), never)
    plan.balance()
    net = np.zeros((graph.n, graph.n), dtype=int)
    for token, (arcs, length) in enumerate(zip(plan.arcs, plan.lengths, strict=True)):
        tails, heads = graph.tails[arcs[:length][::-1]], graph.adjacency[1][arcs[:length][::-1]]
        assert [token, *heads] == [*tails, plain.goal[token]]
        np.add.at(net, (tails, heads), 1)
    assert (net == net.T).all()


def test_a_butterfly_is_routed_in_a_few_times_its_diameter():
    result = optroute.route(random_instance("butterfly:7"), method="planned")
    assert result.value <= 7 * result.lower_bound


@pytest.mark.parametrize("kind", ["random", "partial:100"])
def test_two_legs_route_with_a_modest_detour(kind):
    instance = random_instance("heavy-hex:6x6", kind)
    plain = instance._plain
    one, other = across_and_down.routes_in_two_legs(plain.graph, plain.goal, 0, never)
    for swaps in (one, other):
        assert exhaustive.routes(instance.graph, instance.targets, swaps.tolist())
        assert depth_of(plain.goal, swaps) <= 3 * plain.lengths.max()
    assert not list(across_and_down.routes_in_two_legs(plain.graph, plain.goal, 0, lambda: True))


@pytest.mark.parametrize("name", ["heavy-hex:6x6", "sycamore54", "cycle:30", "star:9"])
def test_each_column_is_connected_and_every_vertex_is_in_one(name):
    graph = optroute.load_graph(name)._plain
    column = across_and_down._columns(graph, *across_and_down._coordinates(graph))
    assert column.min() == 0
    assert all(graph.induced((column == k).nonzero()[0]).connected for k in set(column))


@pytest.mark.parametrize(
    ("name", "kind", "suits"),
    [("heavy-hex:6x6", "random", True), ("heavy-hex:6x6", "sparse:9", False),
     ("butterfly:6", "random", False), ("path:200", "random", False),
     ("hierarchical:path:20,path:10,1000000000", "random", False)],
)  # fmt: skip
def test_two_legs_are_for_long_ways_on_flat_graphs(monkeypatch, name, kind, suits):
    monkeypatch.setattr(across_and_down, "_LEAST_VERTICES", 100)
    assert across_and_down.suits_two_legs(random_instance(name, kind)._plain) == suits
