from itertools import count

import numpy as np
import pytest
from hypothesis import given

import optroute
from optroute.heuristics.sequences import depth_of
from optroute.heuristics.swaps.beliefs import Beliefs
from optroute.heuristics.swaps.negotiation import Negotiation
from optroute.solve.settings import checked_settings
from optroute.solve.swaps.belief_propagation import BeliefPropagation
from optroute.solve.swaps.first_steps import route_at_once
from optroute.solve.swaps.ledger import SwapLedger
from tests.cases import small_cases
from tests.exhaustive import swaps as exhaustive


def never():
    return False


def first_success(instance, depth, attempts):
    for seed in range(attempts):
        if (swaps := (beliefs := Beliefs(instance, depth, 160, seed)).run(never)) is not None:
            return beliefs, swaps
    raise AssertionError("no attempt succeeded")


def random_instance(name, kind="random", seed=0):
    return optroute.RoutingInstance(
        optroute.load_graph(name), optroute.permutation(name, kind, seed)
    )


@given(small_cases())
def test_it_meets_the_optimum_and_never_beats_it(case):
    graph, targets = case
    instance = optroute.RoutingInstance(graph, targets)._plain
    if best := exhaustive.optimum(*case, "depth"):
        swaps = first_success(instance, best, 200)[1]
        assert exhaustive.routes(graph, targets, swaps.tolist())
        assert depth_of(instance.goal, swaps) == best
    if best > max(instance.lengths.max(initial=0), 1):
        assert Beliefs(instance, best - 1, 160, 0).run(never) is None


@pytest.mark.parametrize("kind", ["random", "partial:90"])
def test_a_whole_chip_comes_within_two_layers_of_the_distance(kind):
    instance = random_instance("eagle127", kind, 101)
    depth = int(instance._plain.lengths.max()) + 2
    swaps = first_success(instance._plain, depth, 10)[1]
    assert exhaustive.routes(instance.graph, instance.targets, swaps.tolist())
    assert depth_of(instance._plain.goal, swaps) <= depth


def test_a_token_that_is_copied_onto_free_vertices_is_a_clash():
    instance = optroute.RoutingInstance(optroute.load_graph("path:3"), [None, 1, None])._plain
    beliefs = Beliefs(instance, 2, 8, 0)
    beliefs.labels[:] = [[1, 0, 1], [0, 1, 0], [1, 0, 1]]
    assert beliefs.clashes().tolist() == [[False, True, False]] * 2


def test_negotiation_keeps_the_unbroken_ways_and_finishes_the_rest():
    instance = random_instance("grid:5x5")
    plain, slices = instance._plain, count()
    beliefs, _ = first_success(plain, depth := int(plain.lengths.max()) + 3, 20)
    beliefs.labels[2, :2] = beliefs.labels[2, 2]
    negotiation = Negotiation(plain, depth, 0)
    negotiation.begin_with(beliefs.labels)
    assert 2 <= np.count_nonzero(negotiation._traffic.ways[:, 0] < 0) <= 3
    swaps = negotiation.run(lambda: next(slices) > 50)
    assert exhaustive.routes(instance.graph, instance.targets, swaps.tolist())


def test_the_lane_improves_a_ledger_and_keeps_to_its_memory():
    plain = random_instance("falcon27")._plain
    roomy, tight = (SwapLedger(plain, checked_settings("auto", 60, 0, 1, gb)) for gb in (1, 1e-4))
    for ledger in (roomy, tight):
        ledger.prove_first_bounds()
        route_at_once(ledger)
    believer = BeliefPropagation(roomy, 1)
    assert believer.useful and not BeliefPropagation(tight, 1).useful
    for _ in range(12):
        believer.take_turn(never)
    assert roomy.method.startswith("beliefs") and roomy.upper <= 13 < tight.upper
