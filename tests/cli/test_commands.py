import json
import os
import subprocess
import sys

import pytest

import optroute
from optroute.cli.main import main


def test_the_main_job(run):
    status, out, err = run("route --graph falcon27 --targets random")
    assert (status, err) == (0, "")
    assert out.startswith("depth 12: optimal") and "verified" in out and "\n 12: " in out


def test_json_file_and_verify(run, tmp_path):
    status, out, _ = run("route --graph path:3 --targets 2,_,0 --objective swaps --json -o r.json")
    result = json.loads(out)
    assert (status, result["value"], result["instance"]["targets"]) == (0, 3, [2, None, 0])
    assert json.loads((tmp_path / "r.json").read_text()) == result
    assert run("verify r.json")[0] == 0
    result["solution"]["layers"][1] = [[0, 2]]
    (tmp_path / "r.json").write_text(json.dumps(result))
    status, out, _ = run("verify r.json")
    assert status == 1 and "layer 2" in out


def test_options_override_an_instance_file(run, tmp_path):
    (tmp_path / "i.json").write_text(
        '{"problem": "route", "graph": "path:4", "targets": [3,2,1,0]}'
    )
    values = [
        json.loads(run(f"route i.json --json {o}")[1])["value"] for o in ("", "--objective swaps")
    ]
    assert values == [4, 6]


def test_a_limit_on_the_depth(run):
    line = "route --graph path:4 --targets reversal --objective swaps --max-depth"
    assert run(f"{line} 4")[1].startswith("swaps 6 within depth 4: optimal")
    status, _, err = run(f"{line} 3")
    assert status == 2 and "max_depth 3 is too small" in err
    hurried = "route --graph grid:7x7 --targets random --objective swaps --time-limit 0"
    assert run(f"{hurried} --max-depth 12")[0] == 3
    assert "swaps 1: the fewest at this depth" in run("route --graph path:2 --targets 1,0")[1]


def test_a_trade_off(run):
    status, out, _ = run("trade-off --graph path:4 --targets reversal -o t.json")
    assert status == 0 and out.startswith("trade-off: optimal")
    assert json.loads(run("verify t.json --json")[1])["value"] == [[4, 6]]


def test_named_vertices(run, tmp_path):
    (tmp_path / "g.txt").write_text("a b\nb \x1b[2J\n")
    out = run("route --graph g.txt --targets b,a,_")[1]
    assert "1: a-b" in out
    assert "\x1b" not in run("route --graph g.txt --targets reversal")[1]


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("route --graph split.json --targets 1,0,2,3", 2, "different components"),
        ("route --graph path:3 --targets 1,1,0", 2, "same target"),
        ("route --graph path:3 --targets 1,7,0", 2, "out of range"),
        ("route --graph path:3 --targets 1,,0", 2, "empty entry"),
        ("route --graph path:3 --targets 1,0", 2, "length 2"),
        ("route --graph eagle --targets random", 2, "'eagle127'"),
        ("route --graph path:3 --targets random --method exakt", 2, "'exact'"),
        ("route --graph path:4 --targets random --method star", 2, "needs a star"),
        ("route --graph path:3", 2, "--targets"),
        ("route missing.json", 2, "no such file"),
        ("route --graph path:3 --targets random -o nowhere/r.json", 2, "does not exist"),
        ("route --graph path:3 --targets random --seed x", 2, "--seed"),
        ("rout", 2, "rout"),
        ("verify split.json", 2, "unknown key"),
        ("route --graph eagle127 --targets random --method sat --time-limit 0", 3, "no schedule"),
    ],
)
def test_errors_are_one_line(run, tmp_path, line, status, cause):
    (tmp_path / "split.json").write_text('{"vertices": 4, "edges": [[2, 3]]}')
    code, out, err = run(line)
    assert (code, out, err.count("\n")) == (status, "", 1) and cause in err


def test_listings(run):
    for command, listed in (("methods", optroute.methods()), ("graphs", optroute.graphs())):
        names = [entry.name for entry in listed]
        assert all(name in run(command)[1] for name in names)
        assert [entry["name"] for entry in json.loads(run(f"{command} --json")[1])] == names


def test_bounds(run):
    assert "worst-case" in run("bounds --graph star:6")[1]
    report = json.loads(run("bounds --graph star:6 --json")[1])
    assert (report["diameter"], report["vertex_expansion"]["upper"]) == (2, 1 / 3)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_the_gap_shows_on_a_terminal_and_stays_out_of_the_json():
    reader, terminal = os.openpty()
    line = "-m optroute route --graph eagle127 --targets random --objective swaps"
    line += " --time-limit 1 --json"
    with subprocess.Popen(
        [sys.executable, *line.split()],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
    ) as process:
        os.close(terminal)
        shown = b""
        while b"gap" not in shown:
            shown += os.read(reader, 4096)
        assert json.load(process.stdout)["status"] == "feasible"
    os.close(reader)
    assert b"swaps >= " in shown


def test_the_other_models_from_one_instance_file(run, tmp_path):
    (tmp_path / "i.json").write_text(
        '{"graph": "path:5", "targets": [4,3,2,1,0], "objective": "swaps"}'
    )
    out = run("route i.json --model reversal -o r.json --qasm r.qasm --pulses p.json")[1]
    assert out.startswith("time 2: optimal") and "1.972 by the tighter cost" in out
    assert run("verify r.json")[0] == 0 and (tmp_path / "r.qasm").read_text().count("cz") == 24
    assert len(json.loads((tmp_path / "p.json").read_text())["pulses"][0]["couplings"]) == 6
    result = json.loads(run("route i.json --model teleport --ancillas 4 --json")[1])
    assert (result["value"], result["instance"]["ancillas"]) == (2, 4)


def test_compare(run):
    line = "compare --graph path:5 --targets reversal"
    assert json.loads(run(f"{line} --json")[1])["advantage"]["reversal"] == [2.5, 2.5]
    assert [row.split()[0] for row in run(line)[1].splitlines()[1:]] == [
        "swap",
        "reversal",
        "teleport",
    ]


@pytest.fixture
def circuit(tmp_path):
    gates = "CX q[0],q[1]; CX q[1],q[2]; CX q[2],q[0];"
    (tmp_path / "c.qasm").write_text(f"OPENQASM 2.0; qreg q[3]; {gates}")


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("map c.qasm --graph path:3", 1),
        ("paths --random 2x2 --objective max-set", 2),
        ("surface c.qasm", 6),
        ("surface c.qasm --place", 6),
        ("transpose 000 111 --method exact", 7),
        ("worst-case --graph star:5", 6),
    ],
)
def test_each_solving_command_prints_what_it_writes_and_verifies(
    run, circuit, tmp_path, line, value
):
    status, out, _ = run(f"{line} --json -o r.json --seed 1 --workers 1 --time-limit 60")
    assert (status, json.loads(out)["status"], json.loads(out)["value"]) == (0, "optimal", value)
    assert (tmp_path / "r.json").read_text() == out
    status, out, _ = run("verify r.json")
    assert status == 0 and "solution only" in out


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("map c.qasm --graph path:2", 2, "3 qubits, but path:2 has only 2"),
        ("map c.qasm --graph path:3 -o same --qasm same", 2, "the same file"),
        ("map c.qasm --graph path:3 --method sat --time-limit 0", 3, "found no schedule"),
        ("transpose 0000 0001 --method exact", 2, "the permutation is odd"),
        ("transpose --cycles missing.txt", 2, "cannot read"),
        ("paths library:route/path:7/depth/0", 2, "is for 'route', not for 'paths'"),
        ("library nothing", 2, "no name in the library"),
        ("certify --graph cycle:4 --method token-swapping --guarantee 1", 1, ""),
    ],
)
def test_exit_statuses_of_the_other_commands(run, circuit, line, status, cause):
    found, _, err = run(line)
    assert found == status and cause in err and err.count("\n") == bool(cause)


def test_bounds_defines_the_symbols_that_it_prints(capsys):
    with pytest.raises(SystemExit):
        main(["bounds", "--graph", "modular:3x3", "--time-limit", "0"])
    defined = {line.split()[0] for line in capsys.readouterr().out.split("\n\n")[-1].splitlines()}
    assert {"ham", "rt1", "rt2", "n2", "d*"} <= defined


def test_map_suggests_qasm_only_if_it_is_not_given(run, tmp_path):
    (tmp_path / "c.qasm").write_text("OPENQASM 2.0; qreg q[2]; CX q[0],q[1];")
    assert "--qasm" in run("map c.qasm --graph path:2")[1]
    assert "--qasm" not in run("map c.qasm --graph path:2 --qasm out.qasm")[1]
