"""A crash costs its own lane. A wrong finding of ours, or an error of the user's, ends the run."""

import threading

import pytest

import optroute
from optroute._child import Crashed
from optroute.bounds.paths import FlowRelaxation
from optroute.encodings.solvers import sat
from optroute.solve import provers
from optroute.solve.lanes import race
from optroute.solve.portfolio import Portfolio, SideBySide, Step
from optroute.solve.settings import checked_settings
from optroute.solve.swaps.ledger import SwapLedger


class Panic(BaseException):
    """Like pyo3's, it is no `Exception`."""


FAILURES = [Panic("boom"), OSError("boom"), MemoryError(), SystemExit(1), Crashed("boom")]


def raising(error):
    def fail(*arguments, **options):
        raise error

    return fail


def open_ledger(workers=2, time_limit=60):
    instance = optroute.RoutingInstance(optroute.load_graph("path:3"), [2, 1, 0])
    return SwapLedger(instance._plain, checked_settings("exact", time_limit, 0, workers))


@pytest.mark.parametrize("error", FAILURES, ids=repr)
def test_the_other_lanes_go_on(error, caplog, failures):
    check_that_another_lane_outlives(error, caplog)


def test_the_other_lanes_go_on_after_a_bug(caplog, bugs):
    check_that_another_lane_outlives(RuntimeError("boom"), caplog)


def check_that_another_lane_outlives(error, caplog):
    stopped = []

    def outlive(stop):
        while "going on without" not in caplog.text:
            threading.Event().wait(0.001)
        stopped.append(stop())

    race(open_ledger(), [raising(error), outlive], 60)
    assert stopped == [False]


@pytest.mark.parametrize("kind", [optroute.VerificationError, optroute.SolverError])
def test_our_own_errors_surface(kind, caplog, failures):
    with pytest.raises(kind, match="wrong"):
        race(open_ledger(), [raising(Panic()), raising(kind("wrong"))], 60)


def test_a_lone_worker_goes_on_to_its_next_step(caplog, failures):
    fail, turns = raising(Panic()), []
    step = Step("failing", fail)
    improving = Step("improving", lambda lane, stop: turns.append(lane.number) or fail())
    lanes = SideBySide(opening=(step,), bounding=(step,), improving=(improving,))
    Portfolio((lanes,))(open_ledger(workers=1))
    assert turns == [0, 1] and caplog.text.count("Panic") == 4


def test_sat_moves_to_a_process_if_it_panics_in_this_one(monkeypatch, caplog, failures):
    monkeypatch.setattr(sat, "decide_in_slices", raising(Panic("boom")))
    result = optroute.route("cycle:5", [2, 0, 4, 1, 3], method="sat")
    assert result.status == "optimal" and "Panic: boom" in caplog.text


def test_paths_are_proven_without_the_relaxation(monkeypatch, caplog, failures):
    wanted = optroute.paths(9, 11, "random", "max-set", "exact")
    monkeypatch.setattr(FlowRelaxation, "bounds", raising(Panic("boom")))
    found = optroute.paths(9, 11, "random", "max-set", "exact")
    assert (found.status, found.value) == ("optimal", wanted.value) and "boom" in caplog.text


def test_a_panic_outside_the_lanes_leaves_the_best_so_far(monkeypatch, caplog, failures):
    monkeypatch.setattr(SwapLedger, "prove_later_bounds", raising(Panic("boom")))
    assert optroute.verify(optroute.route("falcon16", "random")) and "boom" in caplog.text
    with pytest.raises(optroute.SolverError, match="Panic: boom"):
        optroute.route("falcon16", "random", method="sat")


def test_a_wrong_schedule_is_never_passed_over(monkeypatch):
    monkeypatch.setattr(provers.sat, "decide_in_slices", lambda instance, *_: instance.graph.ends)
    with pytest.raises(optroute.SolverError, match="sat made a wrong schedule"):
        optroute.route("cycle:5", [2, 0, 4, 1, 3], method="sat")


def test_an_error_in_the_users_callback_is_theirs():
    def give_up(progress):
        if threading.current_thread() is not threading.main_thread():
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        optroute.route("cycle:5", [2, 0, 4, 1, 3], method="sat", progress=give_up)
