"""The exact methods and lower bounds for reversals and teleportation, against exhaustive search."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optroute
from optroute import RoutingInstance
from optroute.bounds import reversals, teleportation
from optroute.encodings import sat
from optroute.solve.routing.ledger import MODELS
from optroute.verify.result import replay
from tests.cases import all_targets, small_cases, some_targets
from tests.exhaustive import reversal_optima, reversal_ticks, teleport_optima, teleport_rounds

ANCILLAS = st.integers(2, 6)


def check_decides(instance, best):
    model = MODELS[instance.model]
    assert best == 0 or sat.decide(instance, best - 1, 0, 1) is None
    for value in (best, best + 1):
        solution, _ = model.ranked(instance, sat.decide(instance, value, value, 1))
        assert replay(instance, solution) <= value / model.ticks + 1e-9


def check_reversal_bounds(graph, targets):
    instance = RoutingInstance(graph, targets, "reversal")
    assert max(reversals.distance(instance), reversals.cuts(instance)) <= reversal_ticks(
        graph, targets
    )


def check_teleport_bounds(graph, targets, ancillas):
    instance = RoutingInstance(graph, targets, "teleport", ancillas=ancillas)
    found = teleportation.any_move(instance), teleportation.cuts(instance)
    assert max(*found, teleportation.congestion(instance, lambda: False)) <= teleport_rounds(
        graph, targets, ancillas
    )


@given(small_cases(most=5))
def test_reversals(case):
    check_reversal_bounds(*case)
    check_decides(RoutingInstance(*case, "reversal"), reversal_ticks(*case))
    result = optroute.route(*case, "reversal", method="exact")
    assert (result.status, result.value) == ("optimal", reversal_ticks(*case) / 3)


def test_reversals_that_overlap_in_time():
    graph = optroute.load_graph("path:6")
    table = reversal_optima(6, graph.edges)
    assert (max(table.values()), sum(table.values()) / 3 / 720) == (
        13,
        pytest.approx(3.099, abs=1e-3),
    )
    for targets in list(table)[::7]:
        check_decides(RoutingInstance(graph, targets, "reversal"), table[targets])


@pytest.mark.parametrize("name", ["path:5", "star:5", "tenerife5"])
def test_reversal_bounds_on_every_partial_permutation(name):
    graph = optroute.load_graph(name)
    for targets in all_targets(5):
        check_reversal_bounds(graph, targets)


@settings(max_examples=80)
@given(small_cases(most=5), ANCILLAS)
def test_teleportation(case, ancillas):
    check_teleport_bounds(*case, ancillas)
    check_decides(
        RoutingInstance(*case, "teleport", ancillas=ancillas), teleport_rounds(*case, ancillas)
    )
    result = optroute.route(*case, "teleport", method="exact", ancillas=ancillas)
    assert (result.status, result.value) == ("optimal", teleport_rounds(*case, ancillas))


@pytest.mark.parametrize(("ancillas", "worst"), [(2, 6), (4, 3), (6, 2)])
@pytest.mark.parametrize("name", ["path:6", "star:6"])
def test_teleportation_on_six_vertices(name, ancillas, worst):
    graph = optroute.load_graph(name)
    table = teleport_optima(6, graph.edges, ancillas)
    assert name != "path:6" or max(table.values()) == worst
    for targets in list(table)[-5:] + [some_targets(graph, seed) for seed in range(12)]:
        check_teleport_bounds(graph, targets, ancillas)
        instance = RoutingInstance(graph, targets, "teleport", ancillas=ancillas)
        check_decides(instance, teleport_rounds(graph, targets, ancillas))


def test_the_bounds_have_teeth():
    def instance(name, model):
        return RoutingInstance(
            optroute.load_graph(name), optroute.permutation(name, "reversal"), model
        )

    assert reversals.distance(instance("path:9", "reversal")) == 10
    assert reversals.cuts(instance("path:8", "reversal")) == 9
    assert reversals.cuts(instance("barbell:4", "reversal")) == 9
    assert teleportation.cuts(instance("barbell:5", "teleport")) == 4
    assert teleportation.congestion(instance("barbell:5", "teleport"), lambda: False) == 4


@pytest.mark.parametrize(("model", "name"), [("reversal", "grid:8x8"), ("teleport", "grid:24x24")])
def test_exact_refuses_what_does_not_fit(model, name):
    with pytest.raises(optroute.LimitError, match="GB"):
        optroute.route(name, "random", model, method="exact")
