import math
import random
from itertools import count, pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optroute
from optroute.bounds.paths import FlowRelaxation, cuts, priced
from optroute.encodings.solvers import cpsat, mip, sat
from optroute.graphs.shortest.pathfinder import Pathfinder
from optroute.problems.paths.instance import random_pairs
from optroute.problems.paths.network import Network
from optroute.search import paths as branching
from optroute.solve.clock import Clock
from optroute.verify.paths import replay
from tests.exhaustive import paths as exhaustive

METHODS = [m.name for m in optroute.methods() if m.problem == "paths"]


def case(seed):
    rng = random.Random(seed)
    rows, cols = rng.choice(
        [(2, 16), (3, 13), (4, 8), (4, 10), (5, 9), (6, 6), (8, 4), (13, 3), (6, 8)]
    )
    pairs, apart = random_pairs(rows, cols, seed)[: rng.randint(3, 5)], rng.random() < 0.4
    largest, rounds = exhaustive.optima(rows, cols, pairs, apart)
    return [
        (optroute.PathsInstance(rows, cols, pairs, objective, apart), cost)
        for objective, cost in (("max-set", len(pairs) - largest), ("rounds", rounds))
    ]


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_exact_methods_and_bounds_agree_with_exhaustive_search(seed):
    for instance, cost in case(seed):
        network = Network(instance)
        relaxation = FlowRelaxation(network)
        bounds = list(relaxation.bounds())
        assert max(cuts(network), *bounds) <= cost
        assert priced(network, relaxation.prices) == bounds[-1]
        for solver in (sat, cpsat, mip, branching):
            assert not cost or solver.decide(network, cost - 1, 0, 1) is None
            value = replay(instance, optroute.PathSchedule(solver.decide(network, cost, 0, 1)))
            assert value == (cost if instance.objective == "rounds" else len(instance.pairs) - cost)


@pytest.mark.parametrize("seed", range(12))
def test_branching_agrees_with_cp_sat_where_the_relaxation_is_fractional(seed):
    network = Network(optroute.PathsInstance(9, 11, random_pairs(9, 11, seed), "max-set"))
    left_out = next(k for k in range(10) if branching.decide(network, k, 0, 1) is not None)
    assert not left_out or cpsat.decide(network, left_out - 1, 0, 1) is None


@pytest.mark.parametrize("seed", range(12))
def test_every_method_against_the_optimum(seed):
    for instance, cost in case(seed):
        best = cost if instance.objective == "rounds" else len(instance.pairs) - cost
        for method in METHODS:
            if seed and method in ("cpsat", "mip"):
                continue
            result = optroute.paths(optroute.to_json(instance), method=method)
            assert result.lower_bound <= best <= result.upper_bound
            assert result.status == "optimal" or method not in (
                "exact",
                "auto",
                "sat",
                "cpsat",
                "mip",
            )
            assert optroute.verify(optroute.to_json(result)).result == result
            if method == "iterated-maximum" and instance.objective == "rounds":
                assert result.value <= best * (1 + math.log(len(instance.pairs)))
            if method == "greedy" and instance.objective == "max-set":
                assert result.value * math.sqrt(instance.rows * instance.cols) >= best


@pytest.mark.parametrize("side", [2, 5, 8, 12])
def test_the_colouring_keeps_to_theorem_6_3(side):
    size = 2 * side + 1
    mirrored = [
        ((r, c), (size - 1 - r, size - 1 - c)) for r in range(1, side, 2) for c in range(1, size, 2)
    ]
    for pairs in ("random", mirrored):
        assert optroute.paths(size, size, pairs, method="colouring").value <= 2 * side - 1


def test_negotiation_saves_a_round_on_a_dense_layer():
    greedy, ours = (optroute.paths(33, 33, "random", method=m) for m in ("greedy", "negotiation"))
    assert ours.value < greedy.value


def test_the_shortest_path_goes_first():
    far, near = ((1, 1), (1, 7)), ((1, 3), (1, 5))
    (path,), = optroute.paths(2, 8, [far, near], "max-set", "greedy").solution.rounds  # fmt: skip
    assert (path[0], path[-1]) == near


@pytest.mark.parametrize("method", METHODS)
def test_no_pairs(method):
    assert optroute.paths(1, 1, [], method=method).value == 0


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([[[1, 1], [3, 3]], [[3, 3], [1, 3]]], r"pairs 1 and 2 share the qubit \[3, 3\]"),
        ([[[1, 1], [1, 1]]], "both its control and its target"),
        ([[[1, 1], [2, 3]]], r"\[2, 3\] is no data patch"),
        ([[[1, 1], [5, 1]]], "outside the 5 by 5 grid"),
        ([[[1, 1], [1.5, 1]]], "is not a cell"),
        ([[[1, 1]]], r"must be \[control, target\]"),
    ],
)
def test_bad_pairs(pairs, message):
    with pytest.raises(optroute.InputError, match=message):
        optroute.paths(5, 5, pairs)


@pytest.mark.parametrize(
    ("paths", "message"),
    [
        (["11 12 13"], "does not leave its control vertically"),
        (["11 01 02 03 13"], "does not enter its target horizontally"),
        (["11 01 12 13"], "jumps"),
        (["11 21 31 32 22 12 13"], "crosses the data patch"),
        (["11 21 22 12 13", "31 21 22 32 33"], "path 2 shares an edge"),
        (["11 21 22 12 13"], "is not joined"),
        (["11 21 22 32 33"], "does not join a pair"),
    ],
)
def test_the_verifier(paths, message):
    data = optroute.to_json(optroute.paths(5, 5, [((1, 1), (1, 3)), ((3, 1), (3, 3))]))
    data["solution"]["rounds"] = [[[[int(r), int(c)] for r, c in p.split()] for p in paths]]
    with pytest.raises(optroute.VerificationError, match=message):
        optroute.verify(data)


def test_a_maximized_result_has_its_bounds_the_other_way_round():
    data = optroute.to_json(optroute.paths(5, 5, "random", "max-set"))
    for change in ({"upper_bound": 1}, {"upper_bound": 3}, {"lower_bound": 1}):
        with pytest.raises(optroute.VerificationError):
            optroute.verify(data | change)
    optroute.verify(data | {"upper_bound": 3, "status": "feasible"})


def is_valid(instance, rounds):
    """The rules once more, a cell at a time."""
    for paths in rounds:
        cells = [cell for path in paths for cell in path]
        edges = [frozenset(edge) for path in paths for edge in pairwise(path)]
        used = cells if instance.vertex_disjoint else edges
        if len(set(used)) < len(used) or any(math.dist(min(e), max(e)) != 1 for e in edges):
            return False
        if not all(0 <= r < instance.rows and 0 <= c < instance.cols for r, c in cells):
            return False
    paths = [path for paths in rounds for path in paths]
    return all(
        len(set(p)) == len(p) > 2
        and (p[0][1], p[-1][0]) == (p[1][1], p[-2][0])
        and not any(r % 2 and c % 2 for r, c in p[1:-1])
        for p in paths
    ) and sorted((p[0], p[-1]) for p in paths) == sorted(instance.pairs)


@settings(max_examples=300)
@given(st.integers(0, 10**6))
def test_the_verifier_agrees_with_a_plain_check_on_damaged_rounds(seed):
    rng = random.Random(seed)
    result = optroute.paths(
        7, 6, "random", None, "colouring", seed=seed, vertex_disjoint=seed % 2 > 0
    )
    rounds = [list(map(list, paths)) for paths in result.solution.rounds]
    path = rng.choice(paths := rng.choice(rounds))
    if rng.random() < 0.5:
        paths.remove(path)
        rng.choice(rounds).extend([path] * rng.choice([0, 1, 1, 1, 1, 2]))
    else:
        (r, c), length = path[at := rng.randrange(len(path))], rng.choice([0, 1, 1, 9])
        path[at : at + length] = [(r + rng.randint(-2, 2), c + rng.randint(-2, 2))][: seed % 3]
    if is_valid(result.instance, rounds):
        assert replay(result.instance, optroute.PathSchedule(rounds)) == len(rounds)
    else:
        with pytest.raises(optroute.VerificationError):
            replay(result.instance, optroute.PathSchedule(rounds))


def test_colouring_with_more_rounds_than_one_pass_fills():
    nested = [((1, 2 * i + 1), (1, 599 - 2 * i)) for i in range(150)]
    for apart in (False, True):
        assert (
            optroute.paths(2, 601, nested, method="colouring", vertex_disjoint=apart).value == 150
        )


@pytest.mark.parametrize("objective", ["rounds", "max-set"])
@pytest.mark.parametrize(
    "method", ["auto", "heuristic", "exact", "greedy", "negotiation", "iterated-maximum"]
)
def test_a_large_grid_is_answered_without_a_search_if_there_is_no_time(
    monkeypatch, method, objective
):
    monkeypatch.delattr(Pathfinder, "cheapest")
    result = optroute.paths(121, 121, "random", objective, method, time_limit=0)
    assert result.method.endswith("colouring") and optroute.verify(result)


def test_colouring_completes_greedy_rounds_that_time_cut_short(monkeypatch):
    looks = count()
    monkeypatch.setattr(Clock, "expired", lambda clock: next(looks) > 1000)
    cut, coloured = (optroute.paths(49, 49, "random", method=m) for m in ("greedy", "colouring"))
    assert cut.method == "greedy+colouring" and cut.value < coloured.value


def test_paths_too_long_to_write_down_are_refused():
    with pytest.raises(optroute.LimitError, match="cells or more"):
        optroute.paths(3, 20_001, "random")
