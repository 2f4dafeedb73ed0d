"""A bug of ours is called one and keeps its traceback. A solver's failure is not."""

import json
import pickle
import sys

import pytest
from pysat.solvers import Solver
from qiskit import QuantumCircuit

import optroute
from optroute._child import Child
from optroute._failures import crash_of
from optroute.cli.main import main
from optroute.encodings.solvers import sat
from optroute.graphs.plain import PlainGraph
from optroute.solve.swaps.ledger import SwapLedger

BUG = "a bug in optroute"
# Run by each child process as it starts, in which the test cannot patch anything.
PLANT = """
from optroute.solve.swaps.ledger import SwapLedger
def planted(self): return [][0]
SwapLedger.prove_later_bounds = planted
"""


def planted(*_):
    return [][0]


def caught(function, *arguments):
    with pytest.raises(BaseException) as raised:
        function(*arguments)
    return raised.value


def throw(error):
    raise error


@pytest.mark.parametrize(
    ("call", "is_a_bug"),
    [
        ((planted,), True),
        ((PlainGraph, "three", None), True),
        ((sat.decide, None, 1, 0, 1), True),
        ((QuantumCircuit(1).cx, 0, 0), True),
        ((throw, AssertionError()), True),
        ((throw, RecursionError()), True),
        ((Solver, "no such solver"), False),
        ((sat.refutation, None, "no such solver", bool), False),
        ((throw, MemoryError()), False),
        ((throw, OSError(28, "No space left on device")), False),
        ((throw, RuntimeError("can't start new thread")), False),
        ((throw, ImportError("undefined symbol", name="ortools.sat")), False),
    ],
)
def test_whose_fault_it_is(call, is_a_bug):
    crash = crash_of(error := caught(*call))
    assert crash.__cause__ is error
    assert str(crash).startswith(BUG if is_a_bug else "the solver failed")
    assert ("Traceback" in crash.trace) == is_a_bug
    assert pickle.loads(pickle.dumps(crash)).trace == crash.trace


def test_the_best_result_survives_a_bug(monkeypatch, bugs, caplog):
    monkeypatch.setattr(SwapLedger, "prove_later_bounds", planted)
    assert optroute.verify(optroute.route("falcon16", "random"))
    assert BUG in bugs[0].getMessage() and bugs[0].exc_info[0] is IndexError
    assert "in planted" in caplog.text and "solver failed" not in caplog.text


def test_a_bug_is_the_cause_of_the_error_if_there_is_no_result(monkeypatch):
    monkeypatch.setattr(SwapLedger, "prove_first_bounds", planted)
    with pytest.raises(optroute.SolverError, match=BUG) as raised:
        optroute.route("falcon16", "random")
    assert isinstance(raised.value.__cause__, IndexError)


def test_a_traceback_comes_back_from_a_child():
    with Child() as child, pytest.raises(optroute.SolverError, match=BUG) as raised:
        child.call(sat.decide, None, 1, 0, 1, abandon=bool)
    assert "in decide" in str(raised.value.__cause__)


def test_a_batch_reports_the_bugs_of_its_workers(tmp_path, monkeypatch, bugs, caplog):
    (tmp_path / "sitecustomize.py").write_text(f"import sys; sys.path[:] = {sys.path}{PLANT}")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    instance, journal = "library:route/falcon16/depth/0", tmp_path / "runs.jsonl"
    survived, failed = optroute.batch([instance], journal, "auto,sat", workers=1)
    assert survived.status != "failed" and failed.error.startswith(BUG)
    assert "in planted" in json.loads(journal.read_text().splitlines()[1])["traceback"]
    assert len(bugs) == 2 == caplog.text.count("in planted")


@pytest.mark.parametrize("place", [(SwapLedger, "prove_first_bounds"), (optroute, "to_json")])
def test_the_command_line_shows_the_traceback(place, monkeypatch, capsys):
    monkeypatch.setattr(*place, planted)
    with pytest.raises(SystemExit) as stop:
        main(["route", "--graph", "path:3", "--targets", "2,1,0", "--json"])
    *trace, last = capsys.readouterr().err.splitlines()
    assert stop.value.code == 4 and last.startswith(f"optroute: {BUG}")
    assert any("in planted" in line for line in trace)
