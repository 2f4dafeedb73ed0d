import math

import pytest

import optroute
from optroute._kernels import interpret_for


@pytest.mark.parametrize("targets", ["random", "partial:5"])
@pytest.mark.parametrize(
    ("method", "objective"),
    [
        ("token-swapping", "swaps"),
        ("greedy", "depth"),
        ("short-round", "depth"),
        ("search", "swaps"),
    ],
)
def test_interpreted_and_compiled_agree(method, objective, targets):
    def run():
        result = optroute.route("grid:3x3", targets, objective=objective, method=method, seed=3)
        return result.lower_bound, result.value, method == "search" or result.solution

    compiled = run()
    interpret_for(math.inf)
    assert run() == compiled


@pytest.mark.parametrize(
    ("model", "method", "graph"),
    [
        ("swap", "planned", "falcon16"),
        ("reversal", "atbs", "path:14"),
        ("reversal", "lookahead", "path:11"),
        ("teleport", "packing", "falcon16"),
    ],
)
def test_the_other_routers_agree_too(model, method, graph):
    compiled = optroute.route(graph, "random", model, method=method)
    interpret_for(math.inf)
    assert optroute.route(graph, "random", model, method=method).solution == compiled.solution
