import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optroute
from optroute import RoutingInstance
from optroute.bounds.cuts import cuts
from optroute.bounds.swaps import simple as bounds
from optroute.bounds.swaps.patterns import build_patterns
from tests.cases import all_targets, small_cases
from tests.exhaustive.swaps import optima, optimum

BOUNDS = {
    "depth": [bounds.distance, bounds.total_distance, cuts],
    "swaps": [
        bounds.distance,
        bounds.total_distance,
        bounds.cycle_structure,
        bounds.few_tokens,
        bounds.net_flow,
    ],
}


def check_bounds(graph, targets, objective):
    instance, best = (
        RoutingInstance(graph, targets, objective=objective)._plain,
        optimum(graph, targets, objective),
    )
    for bound in BOUNDS[objective]:
        assert bounds.parity_rule(instance)(bound(instance)) <= best, bound.__name__


@pytest.mark.parametrize("objective", BOUNDS)
@settings(max_examples=400)
@given(small_cases(most=7))
def test_no_bound_exceeds_the_optimum(objective, case):
    check_bounds(*case, objective)


@pytest.mark.parametrize("objective", BOUNDS)
@pytest.mark.parametrize("name", ["path:5", "star:5", "tenerife5", "falcon5"])
def test_on_every_partial_permutation(objective, name):
    graph = optroute.load_graph(name)
    for targets in all_targets(5):
        check_bounds(graph, targets, objective)


@pytest.mark.parametrize("name", ["falcon7", "barbell:3", "grid:2x3", "modular:3x2", "path:7"])
def test_cuts_on_every_permutation(name):
    graph = optroute.load_graph(name)
    for targets, best in optima(len(graph.vertices), graph.edges, "depth").items():
        assert cuts(RoutingInstance(graph, targets)._plain) <= best


@pytest.mark.parametrize(
    ("bound", "name", "targets", "objective", "value"),
    [
        (bounds.distance, "path:5", {0: 4}, "depth", 4),
        (bounds.total_distance, "path:4", [3, 2, 1, 0], "swaps", 4),
        (bounds.total_distance, "path:4", [3, 2, 1, 0], "depth", 2),
        (bounds.cycle_structure, "complete:5", [1, 2, 0, 4, None], "swaps", 3),
        (bounds.net_flow, "path:6", {0: 4, 1: 5}, "swaps", 8),
        (bounds.few_tokens, "path:6", {0: 5, 5: 0}, "swaps", 9),
        (cuts, "star:7", [0, 2, 3, 4, 5, 6, 1], "depth", 6),
        (cuts, "barbell:4", "reversal", "depth", 8),
        (cuts, "modular:2x5", [5, 6, 7, 8, 9, 0, 1, 2, 3, 4], "depth", 9),
    ],
)
def test_each_bound_has_teeth(bound, name, targets, objective, value):
    graph = optroute.load_graph(name)
    targets = optroute.permutation(graph, targets) if isinstance(targets, str) else targets
    assert bound(RoutingInstance(graph, targets, objective=objective)._plain) == value


def test_parity_holds_only_while_free_tokens_have_no_choice():
    def raised(targets):
        graph = optroute.load_graph("path:4")
        return bounds.parity_rule(RoutingInstance(graph, targets, objective="swaps")._plain)(2)

    assert [raised(t) for t in ([1, 0, 2, 3], [1, 0, 2, None], [1, 0, None, None])] == [3, 3, 2]


@settings(max_examples=300)
@given(small_cases(most=7), st.integers(1, 5))
def test_pattern_databases_are_admissible_and_exact_with_one_group(case, size):
    graph, targets = case
    instance = RoutingInstance(graph, targets, objective="swaps")._plain
    patterns = build_patterns(instance, size, lambda: False)
    waste = patterns.table[patterns.index(np.arange(len(targets)))].sum()
    height, goal = bounds.free_potential(instance), instance.goal
    descent = height[goal[goal >= 0]].sum() - height[goal >= 0].sum()
    moves = instance.lengths.sum() + descent + waste
    assert bounds.net_flow(instance) == (instance.lengths.sum() + descent + 1) // 2
    assert moves <= 2 * optimum(*case, "swaps")
    if len(instance.sources) <= size:
        assert moves == 2 * optimum(*case, "swaps")
