import math

import pytest
from hypothesis import assume, given, settings

import optroute
from optroute._kernels import interpret_for
from optroute.heuristics.swaps.greedy import route_greedily
from optroute.heuristics.swaps.reinsertion import Reinserter, suits_reinsertion
from tests.cases import small_cases
from tests.exhaustive import swaps as exhaustive


def walked(graph, targets, moves):
    plain = optroute.RoutingInstance(graph, targets)._plain
    start = route_greedily(plain.graph, plain.goal, 0)
    walk = Reinserter(plain.graph, plain.goal, start, 0)
    walk.cool(moves, lambda: False)
    return start, walk.best


@settings(max_examples=40)
@given(small_cases())
def test_it_keeps_a_schedule_and_never_lengthens_it(case):
    assume(any(target is not None for target in case[1]))
    start, best = walked(*case, 200)
    assert exhaustive.routes(*case, best.tolist())
    assert exhaustive.optimum(*case, "swaps") <= len(best) <= len(start)


@pytest.mark.parametrize("name", ["falcon16", "grid:3x4"])
def test_it_finds_the_optimum_for_a_few_tokens(name):
    graph, gained = optroute.load_graph(name), 0
    for seed in range(6):
        targets = optroute.permutation(graph, "partial:5", seed)
        start, best = walked(graph, targets, 3_000)
        assert len(best) == optroute.route(graph, targets, objective="swaps", method="search").value
        gained += len(start) - len(best)
    assert gained


@pytest.mark.parametrize(
    ("name", "kind", "suits"),
    [("eagle127", "partial:60", True), ("eagle127", "partial:120", False),
     ("star:40", "partial:9", False), ("complete:20", "partial:9", False)],
)  # fmt: skip
def test_it_is_for_sparse_graphs_with_room(name, kind, suits):
    graph = optroute.load_graph(name)
    plain = optroute.RoutingInstance(graph, optroute.permutation(graph, kind, 0))._plain
    assert suits_reinsertion(plain.graph, plain.goal) == suits


def test_interpreted_and_compiled_agree():
    graph = optroute.load_graph("falcon16")
    targets = optroute.permutation(graph, "partial:6", 0)
    compiled = walked(graph, targets, 40)[1].tolist()
    interpret_for(math.inf)
    assert walked(graph, targets, 40)[1].tolist() == compiled
