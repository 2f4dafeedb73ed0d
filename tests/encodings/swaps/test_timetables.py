"""The bound by timetables, against exhaustive search."""

import random
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optroute
from optroute import Graph
from optroute.bounds.swaps import meetings
from optroute.encodings.swaps import timetables
from tests.cases import small_graphs
from tests.exhaustive.swaps import optimum

CLAW = Graph(4, [(0, 1), (0, 2), (0, 3)])


def never():
    return False


def is_refuted(graph, targets, swaps):
    plain = optroute.RoutingInstance(graph, targets, objective="swaps")._plain
    choices = meetings.Chooser(plain, never).within(swaps, 10**6, never)
    return not len(choices.rows) or timetables.refutes(plain, choices, swaps, 0)


@settings(max_examples=60)
@given(small_graphs(7), st.integers(0, 10**6), st.sampled_from([2, 6, 1500]))
def test_no_optimum_is_refuted_however_few_paths_are_listed(graph, seed, ways):
    rng, targets = random.Random(seed), optroute.permutation(graph, "random", seed)
    kept = rng.sample(range(len(targets)), rng.randint(2, min(len(targets), 5)))
    targets = [target if v in kept else None for v, target in enumerate(targets)]
    with patch.object(meetings, "_MOST_WAYS", ways):
        assert not is_refuted(graph, targets, optimum(graph, targets, "swaps"))


@pytest.mark.parametrize(
    ("graph", "targets"),
    [
        pytest.param(CLAW, [None, 2, 3, 1], id="three wait in a circle"),
        pytest.param("path:5", [4, 2, None, None, None], id="one overtakes"),
        pytest.param("path:5", [4, None, 2, None, None], id="one is at home in the way"),
        pytest.param("path:7", [6, 1, None, None, None, 5, None], id="two are"),
    ],
)
def test_it_sees_what_the_meetings_do_not(graph, targets):
    graph = optroute.load_graph(graph)
    best, plain = optimum(graph, targets, "swaps"), optroute.RoutingInstance(graph, targets)._plain
    assert max(meetings.meeting_bounds(plain, lambda: 0, never)) < best
    assert is_refuted(graph, targets, best - 1)
    assert not is_refuted(graph, targets, best)


@pytest.mark.parametrize("name", ["falcon16", "cycle:8"])
def test_no_optimum_is_refuted_among_long_cycles(name):
    graph, tight = optroute.load_graph(name), 0
    for seed in range(12):
        targets = optroute.permutation(graph, "partial:6", seed)
        best = optroute.route(graph, targets, objective="swaps", method="search").value
        assert not is_refuted(graph, targets, best)
        tight += is_refuted(graph, targets, best - 1)
    assert tight >= 6


def test_a_list_of_choices_is_whole_or_none():
    plain = optroute.RoutingInstance(optroute.load_graph("grid:3x3"), {0: 8, 8: 0})._plain
    chooser = meetings.Chooser(plain, never)
    count = len(chooser.within(8, 1000, never).rows)
    assert count == 6 * 6
    assert chooser.within(8, count - 1, never) is None
    assert chooser.within(8, 1000, lambda: True) is None


def test_a_dozen_tokens_on_a_whole_chip_are_proven():
    graph = optroute.load_graph("eagle127")
    targets = optroute.permutation(graph, "partial:12", 1)
    result = optroute.route(graph, targets, objective="swaps", time_limit=60)
    assert (result.status, result.bound_method) == ("optimal", "timetables")
