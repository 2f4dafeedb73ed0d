"""Ctrl-C and SIGTERM, each sent at a chosen point of a run."""

import json
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import pytest

import optroute
from optroute import _interrupts
from optroute._child import Child
from optroute.solve import lanes
from optroute.solve.ledger import Ledger

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")

CIRCUIT = "OPENQASM 2.0; qreg q[3]; CX q[0],q[1]; CX q[1],q[2]; CX q[2],q[0];"
ROUTE = "route --graph cycle:5 --targets 2,0,4,1,3"
COMMANDS = [
    ROUTE,
    "map c.qasm --graph path:3 --method heuristic",
    "paths --random 2x2",
    "surface c.qasm --method heuristic",
    "transpose 001 110 --method heuristic",
    "compare --graph path:4 --targets reversal --method heuristic",
    "trade-off --graph cycle:4 --targets 1,2,3,0",
    "worst-case --graph path:4",
]
EVERY_COMMAND = pytest.mark.parametrize("command", COMMANDS, ids=lambda line: line.split()[0])
BOTH = pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=lambda n: n.name)


@pytest.fixture(autouse=True)
def circuit(tmp_path):
    (tmp_path / "c.qasm").write_text(CIRCUIT)


@pytest.fixture
def signal_at(monkeypatch):
    """Sends signals before each call of a function, from its call number `start` on."""

    def signal_at(place, *numbers, start=1):
        module, _, path = place.partition(":")
        owner, _, name = path.rpartition(".")
        holder = resolve_name(f"{module}:{owner}") if owner else import_module(module)
        function, calls = getattr(holder, name), []

        def signalling(*arguments, **options):
            calls.append(1)
            for number in numbers if len(calls) >= start else ():
                assert callable(signal.getsignal(number)), "this would end the tests"
                signal.raise_signal(number)
            return function(*arguments, **options)

        monkeypatch.setattr(holder, name, signalling)
        return calls

    return signal_at


def check_saved(outcome, number):
    status, printed, complaints = outcome
    assert (status, complaints) == (128 + number, "")
    assert json.loads(printed) == json.loads(Path("r.json").read_text())
    assert not list(Path().glob(".*"))
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL
    return json.loads(printed)


@pytest.fixture
def sigterm_at_the_first_solution(monkeypatch):
    """Of the run's own ledger, and not of one that a step uses. It is sent from any thread."""
    record, ledgers = Ledger._record, []

    def signalling(ledger):
        ledgers.append(ledger)
        if ledger is ledgers[0] and ledger.best is not None:
            assert callable(signal.getsignal(signal.SIGTERM)), "this would end the tests"
            signal.raise_signal(signal.SIGTERM)
        record(ledger)

    monkeypatch.setattr(Ledger, "_record", signalling)


@EVERY_COMMAND
def test_sigterm_ends_the_search_with_its_best(run, sigterm_at_the_first_solution, command):
    saved = check_saved(run(f"{command} --json -o r.json"), signal.SIGTERM)
    assert '"interrupted": true' in json.dumps(saved) and optroute.verify(saved)


@pytest.mark.parametrize("place", ["optroute.formats.documents:dumps", "os:fsync"])
@pytest.mark.parametrize(
    "command",
    [*COMMANDS, "certify --graph path:3 --method odd-even --witness w.json"],
    ids=lambda line: line.split()[0],
)
def test_signals_wait_for_the_writing(run, signal_at, command, place):
    signal_at(place, signal.SIGTERM, signal.SIGINT, signal.SIGTERM)
    assert check_saved(run(f"{command} --json -o r.json"), signal.SIGTERM)


@BOTH
@pytest.mark.parametrize(
    "place",
    [
        "optroute.solve.mapping.ledger:MappingLedger._check",
        "optroute.solve.ledger:Ledger._result",
        "optroute.columns.mapping:mapped_circuit",
        "optroute._api.solving:check_result",
        "optroute:to_qasm",
    ],
)
def test_signals_wait_for_the_final_form_and_its_check(run, signal_at, place, number):
    calls = signal_at(place, number)
    saved = check_saved(run(f"{COMMANDS[1]} --json -o r.json --qasm out.qasm"), number)
    assert calls and Path("out.qasm").read_text() == saved["solution"]["qasm"]


@pytest.mark.parametrize(
    ("command", "place", "start"),
    [
        (COMMANDS[5], "optroute._api.comparing:route", 2),
        (COMMANDS[5], "optroute.solve.reversals:ReversalLedger.prove_first_bounds", 1),
        (COMMANDS[6], "optroute.solve.swaps.trade_off:Sweep._learn", 1),
        (COMMANDS[6], "optroute.solve.swaps.trade_off:Sweep.results", 1),
    ],
)
def test_a_signal_between_the_runs_of_one_command(run, signal_at, command, place, start):
    signal_at(place, signal.SIGINT, start=start)
    saved = check_saved(run(f"{command} --json -o r.json"), signal.SIGINT)
    assert optroute.verify(saved).result.interrupted


@pytest.mark.parametrize(
    ("place", "start", "rated"),
    [("ratios:Judge.rate", 3, 2), ("tally:Tally._note", 3, 3), ("tally:Tally.certificate", 1, 6)],
)
def test_certify_keeps_what_it_has_rated(run, signal_at, place, start, rated):
    signal_at(f"optroute.studies.{place}", signal.SIGTERM, start=start)
    outcome = run("certify --graph path:3 --method odd-even --json -o r.json")
    found = optroute.load_certificate(check_saved(outcome, signal.SIGTERM))
    assert (found.instances, found.complete, found.interrupted) == (rated, rated == 6, True)


def test_a_batch_records_the_result_in_hand(run, signal_at):
    signal_at("optroute.studies.journal:Journal.append", signal.SIGTERM)
    status, _, complaint = run("batch library:route/grid:3x3/ -o b.jsonl --csv b.csv --workers 1")
    records = [json.loads(line) for line in Path("b.jsonl").read_text().splitlines()]
    assert status == 143 and "the same command resumes" in complaint
    assert records and all("result" in record for record in records)
    assert len(Path("b.csv").read_text().splitlines()) == 1 + len(records)


@BOTH
def test_the_search_for_a_proof_ends_and_leaves_the_result(run, signal_at, number):
    signal_at("optroute._api.proofs.writing:written", number)
    status, _, complaint = run("transpose 01 10 -o r.json --proof proof")
    assert status == 128 + number and "seeking the proof" in complaint
    assert optroute.verify("r.json").result.value == 3 and not os.listdir("proof")


@BOTH
def test_a_signal_before_there_is_a_result(run, signal_at, number):
    signal_at("optroute._api.solving:run_method", number)
    complaint = "optroute: interrupted before there was a result\n"
    assert run(f"{ROUTE} -o r.json") == (128 + number, "", complaint)
    assert os.listdir() == ["c.qasm"]


def test_ctrl_c_long_after_the_first_signal_gives_up(run, signal_at, monkeypatch):
    monkeypatch.setattr(_interrupts, "_PATIENCE_SECONDS", 0)
    signal_at("os:fsync", signal.SIGTERM, signal.SIGINT)
    assert run(f"{ROUTE} -o r.json")[0] == 143 and os.listdir() == ["c.qasm"]


@pytest.mark.parametrize("dropped", [True, False])
def test_a_library_cannot_hide_a_signal(monkeypatch, dropped):
    def hiding(ledger, kind):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            if not dropped:
                raise SystemError("returned a result with an exception set") from None

    monkeypatch.setattr(Ledger, "finish", hiding)
    assert optroute.paths(5, 5, "random").interrupted


def test_a_lane_that_cannot_be_stopped_does_not_hold_up_the_result(monkeypatch):
    released = threading.Event()

    def stuck(stop):
        os.kill(os.getpid(), signal.SIGINT)
        released.wait()

    def finish(ledger, kind):
        ledger.lower = 0
        lanes.race(ledger, [stuck], float("inf"))

    monkeypatch.setattr(lanes, "_GRACE_SECONDS", 0)
    monkeypatch.setattr(Ledger, "finish", finish)
    try:
        assert optroute.paths(5, 5, "random").interrupted
    finally:
        released.set()


def test_ctrl_c_in_a_library_call_returns_the_checked_result(signal_at):
    signal_at("optroute._api.solving:check_result", signal.SIGINT, signal.SIGINT)
    assert optroute.route("path:3", [2, 1, 0]).interrupted
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_save_finishes_before_ctrl_c_is_raised(signal_at, tmp_path):
    result = optroute.route("path:3", [2, 1, 0])
    signal_at("os:fsync", signal.SIGINT)
    with pytest.raises(KeyboardInterrupt):
        optroute.save(result, tmp_path / "r.json")
    assert optroute.load_result(tmp_path / "r.json") == result


def test_save_finishes_before_sigterm_ends_a_program(tmp_path):
    program = (
        "import optroute, os, signal, sys; "
        "os.fsync = lambda _: signal.raise_signal(signal.SIGTERM); "
        "optroute.save(optroute.load_graph('path:3'), sys.argv[1])"
    )
    done = subprocess.run([sys.executable, "-c", program, tmp_path / "g.json"], check=False)
    assert done.returncode == -signal.SIGTERM and not list(tmp_path.glob(".*"))
    assert optroute.load_graph(tmp_path / "g.json").edges == ((0, 1), (1, 2))


@pytest.mark.parametrize(
    ("number", "handler"),
    [
        (signal.SIGTERM, signal.SIG_DFL),
        (signal.SIGTERM, print),
        (signal.SIGINT, signal.SIG_IGN),
        (signal.SIGINT, print),
    ],
)
def test_a_library_call_leaves_the_programs_handling_alone(number, handler):
    seen, before = set(), signal.signal(number, handler)
    try:
        optroute.route("path:3", [2, 1, 0], progress=lambda _: seen.add(signal.getsignal(number)))
    finally:
        seen.add(signal.signal(number, before))
    assert seen == {handler}


def test_a_call_from_another_thread_needs_no_handler():
    with ThreadPoolExecutor() as pool:
        assert pool.submit(optroute.route, "path:3", [2, 1, 0]).result().value == 3


def test_a_child_leaves_signals_to_its_parent_from_its_start():
    with Child() as child:
        child._start()
        for _ in range(2):
            child._process.send_signal(signal.SIGTERM)
            child._process.send_signal(signal.SIGINT)
            assert child.call(abs, -7, abandon=bool) == 7
