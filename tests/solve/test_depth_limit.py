"""The fewest swaps under a limit on the depth, and the whole trade-off."""

import copy
import functools
import json
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optroute
from optroute import InputError, NoSolutionError, NotApplicableError, VerificationError
from optroute._kernels import interpret_for
from optroute.encodings.solvers import cpsat, mip, sat
from optroute.heuristics.sequences import depth_of
from optroute.solve.swaps import counter, trade_off
from tests.cases import small_cases, some_targets
from tests.exhaustive import swaps_within_depth as exhaustive
from tests.exhaustive.swaps import routes

# A square and a triangle with a tail, so that moves waste 0, 1 and 2.
HOUSE = optroute.Graph(6, [(0, 1), (1, 2), (2, 3), (3, 0), (2, 4), (3, 4), (4, 5)])
LADDER = optroute.load_graph("grid:2x3")


@functools.cache
def conflicting(graph, partial):
    """Targets on which the least depth costs swaps."""
    every = (some_targets(graph, seed) for seed in range(2000))
    return next(t for t in every if (None in t) == partial and len(exhaustive.front(graph, t)) > 1)


CONFLICTS = pytest.mark.parametrize(
    ("graph", "partial"), [(HOUSE, False), (HOUSE, True), (LADDER, False), (LADDER, True)]
)


def limited(graph, targets, depth):
    return optroute.RoutingInstance(graph, targets, objective="swaps", max_depth=depth)


def check_decides(decide, graph, targets, depth, seed=0):
    plain, best = limited(graph, targets, depth)._plain, exhaustive.fewest(graph, targets, depth)
    assert best == 0 or decide(plain, 20 if best is None else best - 1, seed, 1) is None
    for value in () if best is None else (best, best + 1):
        swaps = decide(plain, value, seed, 1)
        assert len(swaps) <= value and depth_of(plain.goal, swaps) <= depth
        assert routes(graph, targets, swaps.tolist())


@settings(max_examples=60)
@given(small_cases(), st.sampled_from([-1, 0, 0, 1, 99]), st.integers(0, 3))
def test_sat_decides(case, more, seed):
    check_decides(sat.decide, *case, max(exhaustive.front(*case)[0][0] + more, 0), seed)


@CONFLICTS
@pytest.mark.parametrize("decide", [sat.decide, cpsat.decide, mip.decide])
def test_each_back_end_decides_where_depth_costs_swaps(decide, graph, partial):
    targets = conflicting(graph, partial)
    check_decides(decide, graph, targets, exhaustive.front(graph, targets)[0][0])


@CONFLICTS
def test_a_kept_formula_decides_every_lesser_count(graph, partial, monkeypatch):
    monkeypatch.setattr(sat, "_kept", [])
    targets = conflicting(graph, partial)
    depth, best = exhaustive.front(graph, targets)[0]
    sat.keep(limited(graph, targets, depth)._plain, best + 4, 1)
    interpret_for(0)
    for value in (*range(best + 5), best - 1):
        decided, swaps = sat.resume(value)
        assert decided and (swaps is None if value < best else len(swaps) <= value)


@settings(max_examples=40)
@given(small_cases(), st.sampled_from([-1, 0, 0, 1, 10**8]), st.sampled_from(["auto", "sat"]))
def test_the_optimum_or_the_proof_that_there_is_none(case, more, method):
    depth = max(exhaustive.front(*case)[0][0] + more, 0)
    if (best := exhaustive.fewest(*case, depth)) is None:
        with pytest.raises(InputError, match=f"max_depth {depth} is too small.*depth {depth + 1} "):
            optroute.route(limited(*case, depth), method=method)
    else:
        result = optroute.route(*case, objective="swaps", max_depth=depth, method=method)
        assert (result.status, result.value) == ("optimal", best)


@CONFLICTS
def test_no_bound_or_schedule_crosses_the_limit_the_wrong_way(graph, partial):
    targets = conflicting(graph, partial)
    front = exhaustive.front(graph, targets)
    for depth, swaps in front:
        assert optroute.route(limited(graph, targets, depth), method="exact").lower_bound == swaps
    rough = optroute.route(limited(graph, targets, front[-1][0] + 2), method="heuristic")
    assert rough.lower_bound <= front[-1][1] <= rough.value
    found = optroute.trade_off(graph, targets, "exact")
    assert (found.status, found.front) == ("optimal", front)
    assert found.swaps_within(front[0][0] - 1)[1] is None
    assert found.swaps_within(99) == (front[-1][1],) * 2
    assert found.least_depth.swaps_lower_bound == front[0][1]
    assert optroute.route(graph, targets, polish=30).swaps_lower_bound == front[0][1]


def test_the_solver_in_a_child_process(monkeypatch):
    monkeypatch.setattr(counter, "_SECONDS_IN_PROCESS", 0)
    monkeypatch.setattr(counter, "_HEADROOM", 1)
    depth, swaps = exhaustive.front(HOUSE, targets := conflicting(HOUSE, False))[0]
    result = optroute.route(limited(HOUSE, targets, depth), method="sat")
    assert (result.status, result.value, result.bound_method) == ("optimal", swaps, "sat")


@settings(max_examples=40)
@given(small_cases(), st.sampled_from(["auto", "heuristic", "greedy"]))
def test_a_depth_result_bounds_its_swaps(case, method):
    result = optroute.route(*case, method=method)
    assert 0 <= result.swaps_lower_bound <= exhaustive.fewest(*case, result.value)
    assert optroute.load_result(optroute.to_json(result)) == result


def test_verify_checks_the_bound_on_swaps_or_says_that_it_did_not():
    stored = optroute.to_json(optroute.route("path:4", [3, 2, 1, 0], polish=30))
    claim = "the lower bound of {} on swaps at depth 4"
    assert claim.format(6) in optroute.verify(stored).unchecked
    simple = optroute.verify(stored | {"swaps_lower_bound": 4})
    assert claim.format(4) in simple.detail and claim.format(4) not in simple.unchecked
    with pytest.raises(VerificationError, match="swaps_lower_bound is 7"):
        optroute.verify(stored | {"swaps_lower_bound": 7})
    other = optroute.to_json(optroute.route("path:4", [3, 2, 1, 0], objective="swaps"))
    assert "swaps_lower_bound" not in other and "max_depth" not in other["instance"]
    with pytest.raises(VerificationError, match="objective depth"):
        optroute.verify(other | {"swaps_lower_bound": 1})


def test_the_limit_is_stored_enforced_and_proven(tmp_path):
    depth, swaps = exhaustive.front(HOUSE, targets := conflicting(HOUSE, True))[0]
    result = optroute.route(instance := limited(HOUSE, targets, depth))
    assert pickle.loads(pickle.dumps(instance)) == instance != limited(HOUSE, targets, depth + 1)
    assert optroute.write_proof(result, tmp_path) == "refutation"
    stored = optroute.to_json(result)
    assert optroute.verify(stored, tmp_path).result == result
    assert optroute.to_dimacs(instance, swaps) != optroute.to_dimacs(stored["instance"], swaps - 1)
    stored["instance"]["max_depth"] = depth - 1
    with pytest.raises(VerificationError, match=f"depth {depth}, but max_depth is {depth - 1}"):
        optroute.verify(stored)
    del stored["instance"]["max_depth"]
    with pytest.raises(VerificationError, match="not one for this instance"):
        optroute.verify(stored, tmp_path)


def test_a_limit_in_a_file_holds_until_it_is_overridden(caplog):
    free = {"graph": "path:4", "targets": [3, 2, 1, 0], "objective": "swaps"}
    stored = free | {"max_depth": 4}
    assert optroute.route(stored, objective="swaps").instance.max_depth == 4
    assert optroute.route(stored, max_depth=5).instance.max_depth == 5
    assert optroute.load_instance({"instance": free, "max_depth": 0}).max_depth == 0
    assert optroute.route(stored, objective="depth").value == 4 and "max_depth" in caplog.text
    with pytest.raises(InputError, match="beside it"):
        optroute.load_instance({"instance": stored, "max_depth": 5})


@pytest.mark.parametrize(
    "options",
    [
        *({"objective": "swaps", "max_depth": bad} for bad in (-1, 2.0, True, "3", 10**10)),
        {"max_depth": 3},
        {"model": "reversal", "max_depth": 3},
    ],
)
def test_a_bad_limit(options):
    with pytest.raises(InputError, match="max_depth"):
        optroute.route("path:3", [2, 1, 0], **options)


def test_what_cannot_keep_to_a_limit_refuses_it():
    instance = limited(optroute.load_graph("path:3"), [2, 1, 0], 3)
    honouring = {"auto", "heuristic", "exact", "sat", "cpsat", "mip"}
    names = {m.name for m in optroute.methods() if (m.problem, m.model) == ("route", "swap")}
    for name in names - honouring:
        with pytest.raises(NotApplicableError, match=f"'{name}' cannot keep to a max_depth"):
            optroute.route(instance, method=name)
    for function in (optroute.compare, optroute.trade_off, optroute.route_with_ancillas):
        with pytest.raises(NotApplicableError, match="max_depth"):
            function(instance)
    with pytest.raises(NotApplicableError, match="max_depth"):
        optroute.certify(method="greedy", instances=[instance])


def test_no_time_gives_a_schedule_that_fits_or_none():
    def hurried(depth):
        return optroute.route("grid:7x7", "random", None, "swaps", time_limit=0, max_depth=depth)

    assert hurried(200).status == "feasible"
    with pytest.raises(NoSolutionError, match="within depth 12 in 0 s, and no proof"):
        hurried(12)


@settings(max_examples=25)
@given(small_cases())
def test_the_trade_off(case):
    found = optroute.trade_off(*case, "exact")
    assert (found.status, found.front) == ("optimal", exhaustive.front(*case))
    rough = optroute.verify(optroute.to_json(optroute.trade_off(*case, "heuristic"))).result
    assert rough.status == "feasible" or rough.front == found.front
    for depth in range(found.front[0][0], 12):
        lower, upper = rough.swaps_within(depth)
        assert lower <= exhaustive.fewest(*case, depth) <= (99 if upper is None else upper)


@pytest.mark.parametrize("runs", [1, 2])
def test_ctrl_c_keeps_what_the_trade_off_knows(monkeypatch, runs):
    allowed = [trade_off.run_method] * runs

    def run_method(*arguments):
        if not allowed:
            raise KeyboardInterrupt
        return allowed.pop()(*arguments)

    monkeypatch.setattr(trade_off, "run_method", run_method)
    found = optroute.trade_off(HOUSE, conflicting(HOUSE, False))
    assert found.interrupted and optroute.verify(found).result.status == "feasible"


def test_a_trade_off_is_stored_checked_and_drawn(tmp_path):
    found = optroute.trade_off(HOUSE, conflicting(HOUSE, False))
    optroute.save(found, file := tmp_path / "t.json")
    assert optroute.verify(file).result == found
    dots = optroute.draw(file).axes[0].lines[-1].get_xydata()
    assert dots.tolist() == [list(pair) for pair in found.front]
    depth, swaps = found.front[0]
    optroute.draw(file, tmp_path / "t.html", max_depth=depth)
    assert f"swaps {swaps} within depth {depth}" in (tmp_path / "t.html").read_text()

    stored = json.loads(file.read_text())
    lifted = copy.deepcopy(stored["points"][0])
    lifted["instance"]["max_depth"] = 99
    other = optroute.to_json(optroute.route(HOUSE, {}, objective="swaps"))
    for change, cause in [
        ({"points": [lifted]}, "beats its bound"),
        ({"points": stored["points"][::-1]}, "ascending"),
        ({"points": []}, "status"),
        ({"front": [[depth, swaps]]}, "front"),
        ({"fewest_swaps": other}, "another graph or targets"),
        ({"fewest_swaps": stored["points"][0]}, "max_depth"),
    ]:
        with pytest.raises(VerificationError, match=cause):
            optroute.verify(stored | change)
