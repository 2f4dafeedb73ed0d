"""Child processes: they start from anywhere, and none outlives its call or its parent."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import optroute
from optroute._child import Abandoned, Child

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

HARD = [sys.executable, "-m", "optroute", "route", "--graph", "eagle127", "--targets", "random"]


def state_and_parent(pid):
    try:
        state, parent = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[:2]
    except OSError:
        return "X", 0
    return state, int(parent)


def children(pid):
    pids = [int(entry) for entry in os.listdir("/proc") if entry.isdigit()]
    return [child for child in pids if state_and_parent(child)[1] == pid]


def eventually(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def test_no_child_outlives_a_time_out():
    before = children(os.getpid())
    optroute.route("eagle127", "random", time_limit=1.5)
    assert children(os.getpid()) == before


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_to_the_group_writes_the_best_so_far(tmp_path, number):
    command = [*HARD, "--method", "exact", "--json", "-o", tmp_path / "best.json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, start_new_session=True) as process:
        solvers = eventually(lambda: children(process.pid))
        os.killpg(process.pid, number)
        printed = json.load(process.stdout)
    assert (process.returncode, printed["status"], printed["interrupted"]) == (
        128 + number,
        "feasible",
        True,
    )
    assert optroute.verify(tmp_path / "best.json").result.value == printed["value"]
    assert {state_and_parent(pid)[0] for pid in solvers} == {"X"}


def test_children_die_with_a_killed_parent():
    with subprocess.Popen([*HARD, "--method", "sat"]) as process:
        solvers = eventually(lambda: children(process.pid))
        time.sleep(2)
        process.kill()
    assert eventually(lambda: all(state_and_parent(pid)[0] in "XZ" for pid in solvers))


def test_works_with_no_main_guard_from_a_thread_of_a_daemonic_process(tmp_path):
    (tmp_path / "script.py").write_text(
        "import multiprocessing, threading, optroute\n"
        "def solve():\n"
        "    print(optroute.route('path:3', [2, 1, 0], method='mip').value, flush=True)\n"
        "def in_thread():\n"
        "    thread = threading.Thread(target=solve); thread.start(); thread.join()\n"
        "worker = multiprocessing.get_context('fork').Process(target=in_thread, daemon=True)\n"
        "worker.start(); worker.join()\n"
    )
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout == "3\n"


def test_failures_are_errors_and_never_answers():
    with Child() as child:
        with pytest.raises(optroute.SolverError, match="ValueError"):
            child.call(int, "x", abandon=lambda: False)
        with pytest.raises(optroute.SolverError, match="status 9"):
            child.call(os._exit, 9, abandon=lambda: False)
        with pytest.raises(optroute.SolverError, match="BaseException: panic"):
            child.call(exec, "raise BaseException('panic')", abandon=lambda: False)
        with pytest.raises(Abandoned):
            child.call(time.sleep, 1000, abandon=lambda: True)
        assert child.call(os.write, 1, b"noise", abandon=lambda: False) == 5


def test_a_solver_that_dies_does_not_cost_the_schedule(monkeypatch, caplog, failures):
    monkeypatch.setattr(sys, "executable", "/bin/false")
    result = optroute.route("eagle127", "random", method="exact")
    assert result.status == "feasible" and "status 1" in caplog.text
    with pytest.raises(optroute.SolverError, match="status 1"):
        optroute.route("eagle127", "random", method="sat")


def test_what_python_prints_or_reads_as_it_starts_does_not_matter(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\nos.write(1, b'Welcome' * 50_000)\nprint('hello')\nsys.stdin.read()\n"
        "os.environ['CUSTOMIZED'] = 'yes'\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with Child() as child:
        assert child.call(os.getenv, "CUSTOMIZED", abandon=lambda: False) == "yes"


def test_a_program_without_standard_streams():
    program = (
        "import os; from optroute._child import Child; os.closerange(0, 3); "
        "os._exit(Child().call(abs, -7, abandon=bool))"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 7
