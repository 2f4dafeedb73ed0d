import json

import pytest

TRIANGLE = "cz q[0],q[1]; cz q[1],q[2]; cz q[2],q[0]; cz q[0],q[1]; measure q -> c;"
DEVICE = {
    "vertices": 4,
    "edges": [[0, 1], [1, 2], [2, 3], [0, 2]],
    "edge_errors": [0.01, 0.02, 0.2, 1],
    "readout_errors": [0.01, 0.01, 0.01, 0.01],
}


@pytest.fixture
def mapping(run, tmp_path):
    head = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[3]; creg c[3];'
    (tmp_path / "c.qasm").write_text(head + TRIANGLE)
    (tmp_path / "device.json").write_text(json.dumps(DEVICE))
    return lambda options: run(f"map c.qasm --graph device.json {options}")


def test_the_summary_gives_gates_depth_and_success(mapping):
    status, out, _ = mapping("--commute --objective error")
    assert status == 0 and ": optimal" in out
    assert f"2 two-qubit gates, depth 2, estimated success {0.99**4 * 0.98:.4g}" in out


def test_the_result_records_its_model(mapping):
    fixed, free = (
        json.loads(mapping(f"--objective gates --json {o}")[1]) for o in ("", "--commute")
    )
    assert "commute" not in fixed["instance"] and free["instance"]["commute"]
    assert free["value"] == 2 < fixed["value"]


@pytest.mark.parametrize("objective", ["swaps", "depth", "gates"])
def test_a_proof_with_commuting_gates(mapping, run, objective):
    assert mapping(f"--commute --objective {objective} -o out.json --proof proof")[0] == 0
    assert run("verify out.json --proof proof")[0] == 0


def test_the_objective_error_has_a_proof_and_no_formula(mapping, run):
    assert mapping("--objective error -o out.json --proof proof")[0] == 0
    assert run("verify out.json --proof proof")[0] == 0
    status, out, err = run("export out.json --value 1 -o out.cnf")
    assert (status, out) == (2, "") and "'error'" in err
