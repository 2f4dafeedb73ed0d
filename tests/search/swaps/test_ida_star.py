import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optroute
from optroute import RoutingInstance
from optroute.bounds.swaps.patterns import build_patterns
from optroute.search.swaps.ida_star import SwapSearch
from tests.cases import all_targets, small_cases, some_targets
from tests.exhaustive.swaps import optima, optimum, routes


def check_search(graph, targets, size):
    instance, best = (
        RoutingInstance(graph, targets, objective="swaps")._plain,
        optimum(graph, targets, "swaps"),
    )
    patterns = build_patterns(instance, size, lambda: False)
    for value in range(max(best - 2, 0), best + 2):
        search = SwapSearch(instance, value)
        while not search.run(200, patterns):
            pass
        swaps = search.schedule()
        assert (swaps is None) == (value < best)
        assert swaps is None or (len(swaps) <= value and routes(graph, targets, swaps.tolist()))


@settings(max_examples=400)
@given(small_cases(most=7), st.integers(0, 4))
def test_against_exhaustive_search(case, size):
    check_search(*case, size)


@pytest.mark.parametrize("name", ["tenerife5", "falcon5", "cycle:5"])
def test_every_partial_permutation(name):
    graph = optroute.load_graph(name)
    for targets in all_targets(5):
        check_search(graph, targets, 0)


@pytest.mark.parametrize("name", ["grid:2x4", "hypercube:3", "wheel:8", "cycle:8", "modular:2x4"])
def test_hardest_and_random_permutations_of_eight_vertices(name):
    graph = optroute.load_graph(name)
    hardest = list(optima(8, graph.edges, "swaps"))[-10:]
    for seed, targets in enumerate(hardest + [some_targets(graph, seed) for seed in range(60)]):
        check_search(graph, targets, seed % 4)


def test_patterns_may_change_in_the_middle_of_a_search():
    graph = optroute.load_graph("grid:2x4")
    for targets, best in list(optima(8, graph.edges, "swaps").items())[::-997]:
        instance = RoutingInstance(graph, targets, objective="swaps")._plain
        tables = [build_patterns(instance, size, lambda: False) for size in (0, 2, 3)]
        search, turn = SwapSearch(instance, best), 0
        while not search.run(3, tables[turn % 3]):
            turn += 1
        assert len(search.schedule()) == best
