import csv
import json
import os
import signal
import subprocess
import sys
import time

import pytest

import optroute
from optroute.studies.workers import run_tasks
from tests.studies.test_certify import bubble_sort


def routing(count, graph="path:8"):
    return [
        {"name": f"case {seed}", "graph": graph, "targets": optroute.permutation(graph, seed=seed)}
        for seed in range(count)
    ]


def records(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def test_all_problems_a_failure_and_the_summary(tmp_path):
    instances = [
        {"name": '=cmd|"x"', "graph": "path:3", "targets": [2, 1, 0]},
        {"name": "bad", "graph": "path:3", "targets": [0, 0, 0]},
        {"problem": "paths", "rows": 5, "cols": 5, "pairs": [[[1, 1], [3, 3]]]},
        optroute.TransposeInstance(2, [["01", "10"]]),
        {
            "name": "again",
            "graph": {"vertices": 3, "edges": [[2, 1], [0, 1]]},
            "targets": [2, 1, 0],
        },
    ]
    out, summary = tmp_path / "runs.jsonl", tmp_path / "runs.csv"
    rows = optroute.batch(instances, out, ["exact", "odd-even"], summary=summary)
    assert [(row.status, row.value) for row in rows[::2]] == [
        ("optimal", 3), ("failed", None), ("optimal", 1), ("optimal", 3), ("optimal", 3),
    ]  # fmt: skip
    assert "same target" in rows[2].error and "is for route" in rows[5].error
    assert len(records(out)) == 8
    assert all(optroute.verify(r["result"]) for r in records(out) if "result" in r)
    table = list(csv.DictReader(summary.read_text().splitlines()))
    assert (len(table), table[0]["name"], table[0]["value"]) == (10, '\'=cmd|"x"', "3")


@pytest.mark.parametrize("cut", [1, 2, 40, -3])
def test_a_torn_last_line(tmp_path, cut):
    out = tmp_path / "runs.jsonl"
    optroute.batch(routing(3), out, "odd-even")
    *whole, last = out.read_text().splitlines(keepends=True)
    out.write_text("".join(whole) + last[:-cut])
    assert len(optroute.batch(routing(4), out, "odd-even")) == 4
    assert out.read_text().startswith("".join(whole))
    assert len({record["key"] for record in records(out)}) == len(records(out)) == 4


def test_another_file_is_left_alone(tmp_path):
    (tmp_path / "notes").write_text("my notes")
    with pytest.raises(optroute.InputError, match="line 1: not a batch's result"):
        optroute.batch(routing(1), tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "my notes"


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_killed_run_resumes(tmp_path):
    (tmp_path / "cases.jsonl").write_text(
        "\n".join(map(json.dumps, routing(150, "path:9"))) + "\n{"
    )
    out = tmp_path / "runs.jsonl"
    command = [
        sys.executable,
        "-m",
        "optroute",
        "batch",
        tmp_path,
        "-o",
        out,
        "--method",
        "odd-even",
    ]
    with subprocess.Popen(command) as process:
        wait_for(lambda: out.exists() and out.read_text().count("\n") > 5)
        process.kill()
    before = out.read_text().rpartition("\n")[0]
    subprocess.run(command, check=True, capture_output=True)
    assert out.read_text().startswith(before)
    assert len({record["key"] for record in records(out)}) == len(records(out)) == 151


def test_a_task_that_dies_or_runs_out_of_memory_does_not_stop_the_rest():
    tasks = [("__import__('os').kill(__import__('os').getpid(), 9)",), ("bytes(2**62)",), ("7",)]
    outcomes = sorted(run_tasks(eval, tasks, 1, None, lambda: False))
    assert ["out of memory" in str(outcome.error) for outcome in outcomes] == [True, True, False]
    assert outcomes[2].value == 7


def test_a_cluster_that_loses_a_worker(tmp_path):
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, local_directory=str(tmp_path), **options) as cluster:
        address, killed = cluster.scheduler_address, []
        with Client(address, set_as_default=False) as client:
            victim = min(client.run(os.getpid).values())

        def kill_one(done, total):
            if done == 3:
                killed.append(os.kill(victim, signal.SIGKILL))

        out = tmp_path / "runs.jsonl"
        rows = optroute.batch(
            routing(30, "grid:3x3"), out, "exact", scheduler=address, progress=kill_one
        )
        assert killed and [row.status for row in rows] == ["optimal"] * len(records(out))
        assert len(rows) == 30
        found = optroute.certify("cycle:4", bubble_sort, objective="swaps", scheduler=address)
        assert (found.complete, found.worst_ratio) == (True, (5, 5))
