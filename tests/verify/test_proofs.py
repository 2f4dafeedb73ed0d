import hashlib
import json
import os
import random
from importlib.util import find_spec
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from optroute.verify.refutation import check_refutation
from pysat.formula import CNF
from pysat.solvers import Solver

import optroute

CIRCUIT = "OPENQASM 2.0; qreg q[4];" + "".join(
    f"CX q[{a}],q[{b}];" for a, b in ("01", "23", "02", "13", "03", "12", "01", "23")
)
SOLVED = {
    "depth": lambda: optroute.route("grid:3x3", [2, 1, 0, 7, 8, 5, 4, 6, 3][::-1], method="sat"),
    "swaps": lambda: optroute.route("grid:2x3", "reversal", objective="swaps"),
    "reversal": lambda: optroute.route("path:5", [3, 4, 2, 0, 1], "reversal"),
    "teleport": lambda: optroute.route("path:6", "reversal", "teleport", ancillas=2),
    "map": lambda: optroute.map_circuit(CIRCUIT, "path:4"),
    "map depth": lambda: optroute.map_circuit(CIRCUIT, "star:4", "depth"),
    "transpose": lambda: optroute.transpose("001", "110"),
    "paths": lambda: optroute.paths(9, 9, "random", "max-set", seed=36),
    "prices": lambda: optroute.paths(13, 13, "random", "max-set", seed=4),
    "simple": lambda: optroute.route("path:3", [1, 0, 2]),
}


@pytest.mark.parametrize("name", SOLVED)
def test_each_problem_has_a_proof_and_a_model(name, tmp_path):
    result = SOLVED[name]()
    kind = optroute.write_proof(result, tmp_path)
    assert result.status == "optimal" and (kind == "simple bound") == (name == "simple")
    assert optroute.verify(result, tmp_path).checked == "solution and bound"
    assert "solution only" in optroute.verify(result).detail
    if kind == "refutation":
        formula = CNF(from_string=optroute.to_dimacs(result, result.value))
        assert Solver(bootstrap_with=formula).solve()
        assert not Solver(bootstrap_with=CNF(from_file=tmp_path / "formula.cnf")).solve()


@pytest.fixture
def proven(tmp_path):
    result = optroute.transpose("01", "10")
    assert optroute.write_proof(result, tmp_path) == "refutation"
    return optroute.to_json(result), tmp_path


# drup is built from source, so `make test` goes without it. CI asks for it by this variable.
NEEDS_DRUP = pytest.mark.skipif(
    not (find_spec("drup") or os.environ.get("OPTROUTE_TEST_DRUP")), reason="needs the extra drup"
)


@pytest.mark.parametrize("checker", ["optroute", pytest.param("drup", marks=NEEDS_DRUP)])
@pytest.mark.parametrize(
    ("file", "change"),
    [
        ("refutation.drat", lambda text: text),
        ("refutation.drat", lambda text: "0\n"),
        ("refutation.drat", lambda text: ""),
        ("refutation.drat", lambda text: "-1 0\n0\n"),
        ("refutation.drat", lambda text: "x y z\n" + text),
        ("formula.cnf", lambda text: text + "-1 0\n"),
        ("proof.json", lambda text: text.replace('"bound": 3', '"bound": 4')),
        ("proof.json", lambda text: json.dumps({"kind": "simple bound", "bound": 3})),
    ],
)
def test_tampering_with_the_proof(proven, file, change, checker):
    result, folder = proven
    text = (folder / file).read_text()
    (folder / file).write_text(change(text))
    if change(text) == text:
        assert checker in optroute.verify(result, folder, checker).detail
    else:
        with pytest.raises(optroute.VerificationError):
            optroute.verify(result, folder, checker)


def test_tampering_with_the_result(proven):
    result, folder = proven
    result["solution"]["gates"] += [["x", 0]] * 2
    del result["solution"]["counts"], result["solution"]["lowered_counts"]
    longer = result | {"value": 5, "lower_bound": 5, "upper_bound": 5}
    optroute.verify(longer)
    (folder / "proof.json").write_text('{"kind": "refutation", "bound": 5}')
    with pytest.raises(optroute.VerificationError, match="is not the formula"):
        optroute.verify(longer, folder)
    with pytest.raises(optroute.VerificationError, match="there is a better solution"):
        optroute.write_proof(longer, folder)


def test_tampering_with_prices(tmp_path):
    result = SOLVED["prices"]()
    assert optroute.write_proof(result, tmp_path) == "prices"
    proof = json.loads((tmp_path / "proof.json").read_text())
    for prices in ([0] * len(proof["prices"]), [-p for p in proof["prices"]], [], None):
        (tmp_path / "proof.json").write_text(json.dumps(proof | {"prices": prices}))
        with pytest.raises(optroute.VerificationError):
            optroute.verify(result, tmp_path)


@settings(max_examples=300)
@given(st.integers(0, 10**6))
def test_the_checker_against_truth_tables(seed):
    rng, n = random.Random(seed), 5

    def clauses(count, sizes):
        return [
            tuple(rng.choice((-1, 1)) * rng.randint(1, n) for _ in range(rng.choice(sizes)))
            for _ in range(count)
        ]

    formula = clauses(rng.randint(8, 30), (2, 3, 3, 4))
    satisfiable = any(
        all(any(bits[abs(x) - 1] == (x > 0) for x in clause) for clause in formula)
        for bits in product((False, True), repeat=n)
    )
    # Every clause on the first k variables, for k from n down, refutes whatever can be refuted.
    tree = [
        tuple(s * (i + 1) for i, s in enumerate(signs))
        for k in range(n, -1, -1)
        for signs in product((1, -1), repeat=k)
    ]
    for lemmas, must_pass in ((tree, not satisfiable), ([*clauses(4, (1, 2)), ()], False)):
        text = "\n".join(" ".join(map(str, (*clause, 0))) for clause in lemmas)
        try:
            check_refutation(formula, n, text)
            assert not satisfiable
        except optroute.VerificationError:
            assert not must_pass


def test_a_deleted_clause_no_longer_counts():
    formula = [(1, 2), (1, -2), (-1, 2), (-1, -2)]
    check_refutation(formula, 2, "1 0\nd 2 1 0\n0")
    with pytest.raises(optroute.VerificationError, match=r"line 2 .* does not follow"):
        check_refutation(formula, 2, "d 2 1 0\n1 0\n0")


@pytest.mark.parametrize("name", ["swaps", "transpose"])
def test_mps(name):
    from ortools.linear_solver.python import model_builder

    result = (
        optroute.transpose("01", "10")
        if name == "transpose"
        else optroute.route("path:3", "reversal")
    )
    for value, feasible in ((result.value, True), (result.value - 1, False)):
        model = model_builder.Model()
        assert model.import_from_mps_string(optroute.to_mps(result, value))
        assert (
            model_builder.Solver("sat").solve(model) == model_builder.SolveStatus.OPTIMAL
        ) == feasible


def test_formulas_stay_as_stored_proofs_have_them():
    """A change here needs a new encoding number, and the old encoding kept for old proofs."""
    results = [solve() for name, solve in SOLVED.items() if name not in ("prices", "simple")]
    text = "".join(optroute.to_dimacs(result, result.value) for result in results)
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "ac5034d39adbfd7c"


@pytest.mark.parametrize(
    ("result", "digest"),
    [
        (lambda: optroute.map_circuit(CIRCUIT, "path:4", "gates"), "f6ce39dced63378d"),
        (
            lambda: optroute.map_circuit(CIRCUIT, "path:4", "gates", commute=True),
            "ef5347321779ca4c",
        ),
        (
            lambda: optroute.route("grid:2x3", "reversal", objective="swaps", max_depth=3),
            "9434c37137f5ee1f",
        ),
    ],
    ids=["gates", "commuting gates", "max_depth"],
)
def test_so_do_the_formulas_for_gates_and_for_a_limit_on_the_depth(result, digest):
    text = optroute.to_dimacs(solved := result(), solved.value)
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == digest
