"""The exact methods and lower bounds for teleportation, against exhaustive search."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optroute
from optroute import RoutingInstance
from optroute.bounds import teleportation
from tests.cases import small_cases, some_targets
from tests.encodings.deciding import check_decides
from tests.exhaustive.teleportation import teleport_optima, teleport_rounds

ANCILLAS = st.integers(2, 6)


def check_teleport_bounds(graph, targets, ancillas):
    instance = RoutingInstance(graph, targets, "teleport", ancillas=ancillas)._plain
    found = teleportation.any_move(instance), teleportation.cuts(instance)
    assert max(*found, teleportation.congestion(instance, lambda: False)) <= teleport_rounds(
        graph, targets, ancillas
    )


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
        )._plain

    assert teleportation.cuts(instance("barbell:5", "teleport")) == 4
    assert teleportation.congestion(instance("barbell:5", "teleport"), lambda: False) == 4


@pytest.mark.parametrize(("model", "name"), [("teleport", "grid:24x24")])
def test_exact_refuses_what_does_not_fit(model, name):
    with pytest.raises(optroute.LimitError, match="GB"):
        optroute.route(name, "random", model, method="exact")
