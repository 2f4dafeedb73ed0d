import math

import pytest
from hypothesis import assume, given, settings

import optroute
from optroute._kernels import interpret_for
from optroute.heuristics.swaps.greedy import route_greedily
from optroute.heuristics.swaps.reinsertion import Reinserter, has_room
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
    assume(has_room(optroute.RoutingInstance(*case)._plain.goal))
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


def test_interpreted_and_compiled_agree():
    graph = optroute.load_graph("falcon16")
    targets = optroute.permutation(graph, "partial:6", 0)
    compiled = walked(graph, targets, 40)[1].tolist()
    interpret_for(math.inf)
    assert walked(graph, targets, 40)[1].tolist() == compiled
