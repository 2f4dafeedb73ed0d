from unittest.mock import patch

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import optroute
from optroute.bounds.swaps import meetings
from optroute.bounds.swaps.ways import ways_of
from tests.cases import small_cases
from tests.exhaustive.meetings import least_cost
from tests.exhaustive.swaps import optimum


def best_bound(graph, targets):
    plain = optroute.RoutingInstance(graph, targets, objective="swaps")._plain
    return max(meetings.meeting_bounds(plain, lambda: 0, lambda: False))


@settings(max_examples=60)
@given(small_cases(), st.sampled_from([6, 12, 1500]))
def test_it_is_a_bound_however_few_paths_are_listed(case, ways):
    assume(sum(target is not None for target in case[1]) >= 2)
    with patch.object(meetings, "_MOST_WAYS", ways):
        assert best_bound(*case) <= optimum(*case, "swaps")


def test_a_listing_that_is_stopped_claims_no_more_than_it_has():
    plain = optroute.RoutingInstance(optroute.load_graph("grid:4x4"), {0: 15, 15: 0})._plain
    answers = iter([False])
    assert ways_of(plain, 0, 6, 1000, lambda: next(answers, True))[:2] == (
        ways_of(plain, 0, 1, 1000, lambda: False).paths,
        7,
    )


@pytest.mark.parametrize("rounds", [1, 40])
@pytest.mark.parametrize("name", ["falcon16", "cycle:9", "grid:2x3"])
def test_it_is_the_least_over_all_paths(name, rounds, monkeypatch):
    """With one round of shifting, most is left to branch and bound."""
    monkeypatch.setattr(meetings, "_SHIFTING_ROUNDS", rounds)
    graph = optroute.load_graph(name)
    for seed in range(8):
        targets = optroute.permutation(graph, f"partial:{min(len(graph.vertices) - 2, 7)}", seed)
        assert best_bound(graph, targets) == least_cost(graph, targets)
