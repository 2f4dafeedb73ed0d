"""Output that cannot be written costs one line, and leaves nothing half-written."""

import contextlib
import errno
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import optroute

resource = pytest.importorskip("resource")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")

ROUTE = "route --graph path:3 --targets 2,1,0"
RESULT = "library:route/grid:3x3/depth/0"
BATCH = "batch a.json b.json --method odd-even --workers 1 -o runs.jsonl"


def no_space(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")


@contextlib.contextmanager
def room_for(size):
    """A file that grows past this size takes what fits, and then fails as on a full disk."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.fixture
def instances(tmp_path):
    for name, targets in (("a", [2, 1, 0]), ("b", [1, 2, 0])):
        (tmp_path / f"{name}.json").write_text(json.dumps({"graph": "path:3", "targets": targets}))


@pytest.mark.parametrize(
    "line",
    [
        f"{ROUTE} -o out",
        f"{ROUTE} --qasm out",
        f"{ROUTE} --model reversal --pulses out",
        f"{ROUTE} --proof .",
        "certify --graph path:3 --method odd-even --witness out",
        f"draw {RESULT} -o out.html",
        f"draw {RESULT} -o out.svg",
        f"export {RESULT} --value 3 -o out.cnf",
    ],
)
def test_a_file_keeps_its_old_content(run, monkeypatch, line):
    Path("out").write_text("old")
    monkeypatch.setattr(os, "fsync", no_space)
    status, _, complaint = run(line)
    assert status == 2 and complaint.count("\n") == 1 and "no space left" in complaint
    assert os.listdir() == ["out"] and Path("out").read_text() == "old"


def test_the_result_is_printed_though_its_file_fails(run):
    status, printed, complaint = run(f"{ROUTE} --json -o /dev/full")
    assert status == 2 and complaint.count("\n") == 1 and optroute.verify(json.loads(printed))


def test_a_librarys_temporary_file(run, monkeypatch):
    monkeypatch.setattr("optroute._api.drawing.rendered", no_space)
    assert run(f"draw {RESULT} -o out.svg") == (2, "", "optroute: no space left on device\n")


def test_a_batch_drops_the_line_that_did_not_fit_and_resumes(run, instances, monkeypatch):
    # Python would leave a truncated .pyc file behind.
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    assert run(BATCH.replace("b.json ", ""))[0] == 0
    first = Path("runs.jsonl").read_bytes()
    with room_for(len(first) + 100):
        status, _, complaint = run(BATCH)
    assert (status, complaint) == (2, "optroute: cannot write 'runs.jsonl': file too large\n")
    assert Path("runs.jsonl").read_bytes() == first
    assert run(BATCH)[0] == 0 and Path("runs.jsonl").read_text().count("\n") == 2


@pytest.mark.parametrize(("device", "status"), [("/dev/full", 2), ("/dev/null", 0)])
def test_a_batch_writes_to_a_device_without_reading_it(run, instances, device, status):
    assert run(f"batch a.json --method odd-even -o {device}")[0] == status


def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    return open(writing, "w")


def full_device():
    return open("/dev/full", "w")


@pytest.mark.parametrize("stream", [full_device, closed_pipe])
@pytest.mark.parametrize("line", [f"{ROUTE} --json -o r.json", "--help"])
def test_standard_output_fails(tmp_path, stream, line):
    with stream() as output:
        command = [sys.executable, "-m", "optroute", *line.split()]
        done = subprocess.run(command, cwd=tmp_path, stdout=output, stderr=subprocess.PIPE)
    assert done.returncode == 2 and done.stderr.count(b"\n") == 1
    assert (tmp_path / "r.json").exists() == ("-o" in line)


@pytest.mark.parametrize("line", ["methods", "graphs", "library", f"verify {RESULT}", "--version"])
def test_every_listing_reports_it(run, line):
    with full_device() as output, contextlib.redirect_stdout(output):
        status, _, complaint = run(line)
    assert status == 2 and "cannot write standard output" in complaint


def test_a_full_standard_error_leaves_the_status():
    with full_device() as output:
        done = subprocess.run([sys.executable, "-m", "optroute", "route"], stderr=output)
    assert done.returncode == 2


def test_a_proof_that_a_full_disk_cuts_short_is_blamed_on_the_disk(tmp_path):
    result = optroute.transpose("01", "10")
    with room_for(60), pytest.raises(optroute.SolverError, match="no room for the proof"):
        optroute.write_proof(result, tmp_path)
