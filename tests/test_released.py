"""Programs and files of earlier releases keep working."""

import json
import shutil
from pathlib import Path

import pytest

import optroute
from tests.interface import described

RELEASED = Path(__file__).with_name("released")


def test_every_released_name_argument_and_flag_is_there():
    now = described()
    for name, arguments in json.loads((RELEASED / "interface.json").read_text()).items():
        assert arguments.items() <= now[name].items(), name
        assert all(now[name][new][1] != "required" for new in now[name].keys() - arguments), name


@pytest.mark.parametrize("folder", sorted((RELEASED / "proofs").iterdir()), ids=lambda f: f.name)
def test_a_stored_proof_holds(folder):
    assert optroute.verify(folder / "result.json", folder).checked == "solution and bound"


def test_stored_prices_hold_and_no_others(tmp_path):
    folder = Path(shutil.copytree(RELEASED / "prices", tmp_path / "proof"))
    assert "prices" in optroute.verify(folder / "result.json", folder).detail
    proof = json.loads((folder / "proof.json").read_text())
    for prices in ([0] * len(proof["prices"]), [-p for p in proof["prices"]], [], None):
        (folder / "proof.json").write_text(json.dumps(proof | {"prices": prices}))
        with pytest.raises(optroute.VerificationError):
            optroute.verify(folder / "result.json", folder)


@pytest.mark.parametrize(
    ("file", "text"),
    [("refutation.drat", "0\n"), ("formula.cnf", "p cnf 1 2\n1 0\n-1 0\n"), ("formula.cnf", None)],
)
def test_a_stored_refutation_that_is_damaged(file, text, tmp_path):
    folder = Path(shutil.copytree(RELEASED / "proofs" / "transposition", tmp_path / "proof"))
    (folder / file).write_text(text) if text else (folder / file).unlink()
    with pytest.raises(optroute.VerificationError):
        optroute.verify(folder / "result.json", folder)


def test_a_stored_batch_resumes_with_nothing_left_to_do(tmp_path):
    stored = Path(shutil.copy(RELEASED / "batch.jsonl", tmp_path))
    before = stored.read_bytes()
    rows = optroute.batch(sorted((RELEASED / "proofs").glob("*/result.json")), stored, "heuristic")
    assert len(rows) == len(before.splitlines()) and stored.read_bytes() == before


@pytest.mark.parametrize(
    ("name", "stored", "today"),
    [
        ("gates-that-cancel/result", 3, 2),
        ("whole-blocks/result", 6, 5),
        ("opposite-angles", 2, 0),
        ("swap-after-measurement", 0.115411, 0.05025),
        ("loop-and-bits", 2, 2),
    ],
)
def test_a_stored_mapping_keeps_its_meaning_and_is_solved_anew_by_todays_rules(name, stored, today):
    file = RELEASED / "mappings" / f"{name}.json"
    verified = optroute.verify(file, file.parent if "/" in name else None)
    assert verified.result.value == stored
    assert optroute.to_json(verified.result) == json.loads(file.read_text())
    assert optroute.map_circuit(verified.result.instance, time_limit=1).value == today


@pytest.mark.parametrize(
    ("name", "misread"),
    [("misread-arguments", True), ("misread-range", True), ("opposite-angles", False)],
)
def test_verify_says_if_a_stored_mapping_rests_on_a_misreading(name, misread):
    verified = optroute.verify(RELEASED / "mappings" / f"{name}.json")
    assert any("map it again" in claim for claim in verified.unchecked) == misread


@pytest.mark.parametrize("name", ["power-of-a-counter", "tiny-term"])
def test_a_stored_mapping_opens_although_its_text_is_now_unrolled_or_refused(name):
    file = RELEASED / "mappings" / f"{name}.json"
    assert optroute.to_json(optroute.verify(file).result) == json.loads(file.read_text())


def test_a_result_cannot_pass_for_one_of_another_revision():
    text = "OPENQASM 2.0; qreg q[3]; CX q[0],q[1]; CX q[1],q[2]; CX q[0],q[2]; CX q[0],q[2];"
    stored = optroute.to_json(optroute.map_circuit(text, "path:3", "gates"))
    stored["solution"]["revision"] = 3
    with pytest.raises(optroute.InputError, match="revision 3"):
        optroute.verify(stored)
    del stored["solution"]["revision"]
    with pytest.raises(optroute.VerificationError, match="no gates may be left out"):
        optroute.verify(stored)


def test_a_cirq_device_still_counts_cnots_for_openqasm():
    cirq = pytest.importorskip("cirq")
    pair = cirq.GridQubit.rect(1, 2)
    device = cirq.GridDeviceMetadata([pair], cirq.Gateset(cirq.ISWAP))
    text = "OPENQASM 2.0; qreg q[2]; CX q[0],q[1];"
    assert optroute.map_circuit(text, device).instance.native == "cx"
    assert optroute.map_circuit(cirq.Circuit(cirq.CNOT(*pair)), device).instance.native == "iswap"
