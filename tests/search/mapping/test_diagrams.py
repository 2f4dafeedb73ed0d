"""The exact search for mapping, also when it is short of room or time."""

import math
from dataclasses import replace
from itertools import count, islice

import numpy as np
import pytest

import optroute
from optroute._kernels import interpret_for
from optroute.graphs.plain import PlainGraph
from optroute.problems.mapping.cost_model import ERROR
from optroute.problems.mapping.skeleton import Skeleton
from optroute.search.mapping.diagram import relaxed, restricted, tables
from optroute.search.mapping.diagram.search import Limits, outcomes
from optroute.search.mapping.params import DIAGRAMS, DiagramParams
from optroute.verify.mapping.plans import replay_plan
from tests.mapping_cases import MODELS, case, given

TANGLE = "01 23 02 13 03 12 01 23 03"
# Nearly every layer overflows, so the bound rests on merged states and on the costs to go.
NARROW = DiagramParams(first_width=1, narrower=1)


def searched(skeleton, upper=math.inf, symmetries=None, params=DIAGRAMS):
    """The best bound, and the cost of the best plan."""
    found = list(
        outcomes(skeleton, Limits(10**9, lambda: upper, lambda: False), symmetries, params)
    )
    costs = [replay_plan(skeleton, plan).cost for _, plan in found if plan]
    return max(bound for bound, _ in found), min(costs, default=None)


@pytest.mark.parametrize(("objective", "commute"), MODELS)
def test_the_search_finds_the_optimum(objective, commute):
    for skeleton, best in (case(seed, objective, commute) for seed in range(20)):
        assert searched(skeleton) == (best, best)


@pytest.mark.parametrize(("objective", "commute"), MODELS)
def test_so_it_does_when_stages_overflow(objective, commute):
    for seed in range(20):
        skeleton, best = case(seed, objective, commute)
        assert searched(skeleton, best + 1 if seed % 2 else math.inf, params=NARROW) == (best, best)


def test_it_looks_only_for_plans_that_beat_the_known_one():
    skeleton, best = given("path:4", TANGLE)
    assert searched(skeleton, best) == (best, None)


def test_a_pass_that_is_stopped_proves_nothing(monkeypatch):
    for module in (relaxed, restricted):
        monkeypatch.setattr(module, "SLICE", 100)
    interpret_for(math.inf)
    skeleton, best = given("path:4", TANGLE)
    for patience in (1, 3, 7):
        asked = count()
        limits = Limits(10**9, lambda: best + 5, lambda: next(asked) > patience)  # noqa: B023
        assert list(outcomes(skeleton, limits)) == [(0, None)] * 3


def test_layouts_with_one_hash_are_told_apart(monkeypatch):
    for module in (relaxed, restricted, tables):
        monkeypatch.setattr(module, "hashed", lambda row: 0)
    interpret_for(math.inf)
    skeleton, best = given("path:4", "01 23 02 13 03")
    assert searched(skeleton, params=NARROW) == (best, best)


@pytest.mark.parametrize("room", [5, 150, 500, 2_000])
def test_a_trail_that_is_overwritten_gives_no_wrong_answer(monkeypatch, room):
    """With the least room a state is lost while it is needed. With more, only a plan's start is."""
    new_trail = tables.new_trail
    monkeypatch.setattr(tables, "new_trail", lambda _, *shape: new_trail(room, *shape))
    skeleton, best = given("cycle:5", TANGLE, "gates")
    found = outcomes(skeleton, Limits(10**7, lambda: math.inf, lambda: False))
    if room <= 150:
        with pytest.raises(optroute.LimitError, match="ran out of memory"):
            list(found)
        return
    bounds, plans = zip(*islice(found, 12), strict=True)
    assert max(bounds) == best and any(plans) == (room > 500)
    assert all(replay_plan(skeleton, plan).cost == best for plan in plans if plan)


def test_too_little_memory_is_an_error():
    skeleton, _ = given("path:4", TANGLE)
    with pytest.raises(optroute.LimitError, match="ran out of memory"):
        list(outcomes(skeleton, Limits(30_000, lambda: math.inf, lambda: False)))


def test_errors_may_add_up_to_more_than_the_guides_hold():
    skeleton, _ = given("path:3", "01 12 02", "gates")
    skeleton = replace(skeleton, nodes=skeleton.nodes * 60)
    graph = PlainGraph(3, skeleton.graph.ends, edge_errors=np.full(2, 1 - 1e-9))
    noisy = replace(skeleton, graph=graph, model=ERROR)
    best = searched(skeleton)[0] * int(noisy.edge_prices[0])
    assert best > 2**32 and searched(noisy) == (best, best)


def test_a_circuit_with_no_qubit_is_searched():
    assert searched(Skeleton(PlainGraph(2, np.array([[0, 1]])), 0, ())) == (0, 0)
