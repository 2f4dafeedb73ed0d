from itertools import count

from hypothesis import given

import optroute
from optroute.heuristics.negotiation import Negotiation
from optroute.heuristics.sequences import depth_of
from tests import exhaustive
from tests.cases import small_cases


def slices(most):
    done = count()
    return lambda: next(done) >= most


@given(small_cases())
def test_it_meets_the_optimum_and_never_beats_it(case):
    graph, targets = case
    instance, best = optroute.RoutingInstance(graph, targets), exhaustive.optimum(*case, "depth")
    if best:
        swaps = Negotiation(instance, best, 0).run(slices(500))
        assert exhaustive.routes(graph, targets, swaps.tolist())
        assert depth_of(instance._goal, swaps) == best
    if best > instance._lengths.max(initial=0):
        assert Negotiation(instance, best - 1, 0).run(slices(1)) is None
