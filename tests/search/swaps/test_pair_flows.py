"""Pair flows, their checked bound and their branch and bound, against exhaustive search."""

import math
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optroute
from optroute import Graph
from optroute.bounds.swaps import potentials
from optroute.bounds.swaps.potentials import ROW, Conditions, Moves, Potential
from optroute.heuristics.swaps.guided import Guide, guided_beam
from optroute.search.swaps.pair_flows import PairFlows
from optroute.search.swaps.splits import halves
from optroute.solve.lanes import race
from optroute.solve.settings import checked_settings
from optroute.solve.swaps import branch_and_bound, steps
from optroute.solve.swaps.first_steps import route_at_once
from optroute.solve.swaps.ledger import SwapLedger
from optroute.solve.swaps.params import CountParams
from optroute.solve.swaps.searcher import Searcher
from tests.cases import small_graphs
from tests.exhaustive.swaps import fewest_with_count, optimum, routes

SEEDS = st.integers(0, 10**6)
GRAPHS = small_graphs(7, connected=True).filter(lambda graph: len(graph.vertices) > 2)
# A cycle of five with two leaves and a tail, where tokens must step aside.
THORNY = Graph(8, [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (0, 5), (2, 6), (6, 7)])


def never():
    return False


def plain(graph, targets):
    return optroute.RoutingInstance(graph, targets, objective="swaps")._plain


def solved(flows):
    for pace in (40, 40, 15, 80, 200, 800):
        flows = flows.improved(pace, never)
    return flows


@given(GRAPHS, SEEDS, st.sampled_from([0, 1e-3, 0.1, 1e9, math.nan]))
def test_no_potential_proves_more_than_the_optimum(graph, seed, noise):
    targets, rng = optroute.permutation(graph, "random", seed), np.random.default_rng(seed)
    flows = solved(PairFlows.of(Moves(plain(graph, targets))))
    for part in flows.point:
        part += noise * rng.standard_normal(part.shape)
    best = optimum(graph, targets, "swaps")
    assert flows.bound(best + 2) <= flows.bound(best) <= best


def test_no_potential_at_all_gives_half_the_distance():
    moves = Moves(plain(THORNY, [7, 6, 5, 4, 3, 2, 1, 0]))
    nothing = Potential(np.zeros((8, 8, 8, ROW)), np.zeros((8, 8, 8, ROW)), np.zeros(0))
    none = Conditions(np.zeros((0, 8, 2, 8), dtype=int), np.zeros(0, dtype=int))
    assert potentials.least_swaps(moves, nothing, none, 30) == 10
    assert potentials.least_swaps(moves, nothing, none, 9) > 1000


@settings(max_examples=25)
@given(small_graphs(5, connected=True).filter(lambda graph: len(graph.vertices) > 2), SEEDS)
def test_a_bound_under_a_condition_holds_for_the_schedules_that_meet_it(graph, seed):
    targets, rng = optroute.permutation(graph, "random", seed), np.random.default_rng(seed)
    moves = Moves(plain(graph, targets))
    edge, token, least = rng.integers(len(moves.ends)), rng.integers(len(targets)), rng.integers(2)
    weights = np.zeros(moves.waste.shape, dtype=int)
    weights[edge, :, token] = forth, back = [(1, 0), (0, -1), (1, -1), (-1, 1)][rng.integers(4)]
    u, v = moves.ends[edge].tolist()
    best = fewest_with_count(graph, targets, {(token, u, v): forth, (token, v, u): back}, least, 12)
    most = min(best, 12)
    assert solved(PairFlows.of(moves).given(weights, least)).bound(most) <= best


def test_a_condition_raises_the_bound():
    moves = Moves(plain(optroute.load_graph("cycle:5"), [1, 0, 2, 3, 4]))
    weights = np.zeros(moves.waste.shape, dtype=int)
    weights[moves.ends.tolist().index([2, 3]), 0, 2] = 1
    flows = solved(PairFlows.of(moves))
    assert 0.9 < flows.bound(9) <= 1
    assert 2.9 < solved(flows.given(weights, 1)).bound(9) <= 3


def test_the_bound_sees_tokens_in_each_others_way():
    tight = beyond_distance = 0
    for seed in range(8):
        targets = optroute.permutation(THORNY, "random", seed)
        moves, best = Moves(plain(THORNY, targets)), optimum(THORNY, targets, "swaps")
        bound = solved(PairFlows.of(moves)).bound(best)
        assert bound <= best
        tight += bound > best - 2
        beyond_distance += moves.distance / 2 <= best - 2
    assert tight == 8 and beyond_distance


@given(SEEDS, st.floats(0.1, 50))
def test_the_halves_hold_every_whole_count_and_not_the_fractional_one(seed, to_gain):
    rng = np.random.default_rng(seed)
    usage = rng.integers(3, size=(4, 2, 5)).astype(float)
    assert halves(usage, to_gain) == []
    usage[1:3] += rng.uniform(0.1, 0.9, (2, 2, 5))
    split = halves(usage, to_gain)
    assert [(weights * usage).sum() < least for weights, least in split] == [True, True]
    for whole in rng.integers(4, size=(20, *usage.shape)):
        assert sum((weights * whole).sum() >= least for weights, least in split) == 1


@settings(max_examples=20)
@given(GRAPHS, SEEDS)
def test_the_beam_meets_the_optimum_from_either_end_and_never_beats_it(graph, seed):
    targets, rng = optroute.permutation(graph, "random", seed), np.random.default_rng(seed)
    moves, best = Moves(plain(graph, targets)), optimum(graph, targets, "swaps")
    flows = solved(PairFlows.of(moves))
    guide = Guide(moves.ends, moves.goal, moves.waste, flows.usage, flows.point.heights)
    for own, step in ((guide, 1), (guide.backwards(), -1)):
        swaps = guided_beam(own, 150, best, rng, never)
        assert len(swaps) == best and routes(graph, targets, swaps[::step].tolist())
        assert not best or guided_beam(own, 150, best - 1, rng, never) is None


def branched(graph, targets, lanes=1, **limits):
    ledger = SwapLedger(plain(graph, targets), checked_settings("auto", 60, 0, lanes, **limits))
    ledger.prove_first_bounds()
    route_at_once(ledger)
    tree = branch_and_bound.BranchAndBound(ledger)
    assert tree.suits
    race(ledger, [tree.begin], 60)
    tree.useful = True
    race(ledger, [lambda stop, lane=lane: tree.work(lane, stop) for lane in range(lanes)], 60)
    return ledger


@settings(max_examples=20)
@given(GRAPHS, SEEDS, st.booleans())
def test_branch_and_bound_proves_the_optimum(graph, seed, one_free):
    targets = optroute.permutation(graph, "random", seed)
    ledger = branched(graph, [None, *targets[1:]] if one_free else targets)
    assert ledger.lower == ledger.upper == optimum(graph, targets, "swaps")


@pytest.mark.parametrize("seed", range(6))
def test_with_no_schedules_to_stop_it_the_tree_refutes_no_optimum(seed):
    """Bounds that are weakened make it branch, and it must give up at the optimum."""
    targets, bound = optroute.permutation(THORNY, "random", seed), PairFlows.bound
    with (
        patch.object(PairFlows, "bound", lambda flows, most: bound(flows, most) - 1.5),
        patch.object(branch_and_bound, "guided_beam", return_value=None),
        patch.object(SwapLedger, "offer"),
        patch.object(SwapLedger, "below_upper", return_value=99),
    ):
        ledger = branched(THORNY, targets, lanes=2)
    assert ledger.lower <= optimum(THORNY, targets, "swaps")
    assert ledger.settings.clock.seconds < 60


def test_auto_hands_over_to_pair_flows():
    targets = optroute.permutation("falcon16", "random", 3)
    known = optroute.route("falcon16", targets, objective="swaps", method="search")
    with patch.object(Searcher, "climb"), patch.object(Searcher, "dive"):
        result = optroute.route("falcon16", targets, objective="swaps", time_limit=60)
    assert (result.status, result.value) == ("optimal", known.value)
    assert result.bound_method == "pair flows"


def test_the_search_goes_on_if_pair_flows_fail(caplog, failures):
    targets = optroute.permutation("falcon16", "random", 3)
    with (
        patch.object(steps, "COUNT", CountParams(tiny_seconds=0, first_seconds=0)),
        patch.object(Searcher, "dive"),
        patch.object(PairFlows, "improved", side_effect=MemoryError),
    ):
        result = optroute.route("falcon16", targets, objective="swaps", method="exact")
    assert (result.status, result.bound_method) == ("optimal", "search")
    assert "out of memory" in caplog.text


@pytest.mark.parametrize(
    ("graph", "targets", "limits"),
    [
        ("falcon27", "partial:20", {}),
        ("path:33", "random", {}),
        ("complete:30", "random", {}),
        (Graph(4, [(0, 1), (2, 3)]), [1, 0, 3, 2], {}),
        ("falcon27", "random", {"time_limit": 2}),
        ("falcon27", "random", {"memory_limit": 0.05}),
    ],
)
def test_what_it_does_not_suit(graph, targets, limits):
    def suits(graph, targets, time_limit=60, **limits):
        targets = optroute.permutation(graph, targets) if isinstance(targets, str) else targets
        allowed = checked_settings("auto", time_limit, 0, **limits)
        ledger = SwapLedger(plain(optroute.load_graph(graph), targets), allowed)
        return branch_and_bound.BranchAndBound(ledger).suits

    assert suits("falcon27", "random") and not suits(graph, targets, **limits)


@pytest.mark.parametrize("seed", [3, 5, 10, 11, 13])
def test_a_tree_that_branches_proves_the_optimum(seed):
    """A weakened bound cannot close the root, so only the splits can raise the lower bound."""
    targets, bound = optroute.permutation(THORNY, "random", seed), PairFlows.bound
    splits = patch.object(branch_and_bound, "halves", wraps=branch_and_bound.halves)

    def weakened(flows, most):
        return bound(flows, most) if len(flows.conditions.least) else -math.inf

    with patch.object(PairFlows, "bound", weakened), splits as split:
        ledger = branched(THORNY, targets, lanes=2)
    assert split.called and ledger.bound_method == "pair flows"
    assert ledger.lower == ledger.upper == optimum(THORNY, targets, "swaps")
