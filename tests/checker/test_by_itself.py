"""The checker as a program of its own, and its parts."""

import ast
import random
import re
import shutil
import subprocess
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optroute
from optroute.checker.__main__ import main
from optroute.checker.formulas import Formula
from optroute.checker.reading import Rejected
from optroute.checker.refutations import check_lemmas
from optroute.verify.claims import checker
from tests.claims import accepts, is_satisfiable

CHECKER = Path(optroute.__file__).parent / "checker"
WITHOUT_OPTROUTE = (
    "import runpy, sys; sys.modules.update(dict.fromkeys(['optroute', 'pysat', 'ortools']));"
    "runpy.run_module('checker', run_name='__main__')"
)


def test_it_runs_when_copied_out(tmp_path):
    shutil.copytree(CHECKER, tmp_path / "checker", ignore=shutil.ignore_patterns("__pycache__"))
    optroute.write_proof(optroute.route("path:3", [2, None, None]), tmp_path / "proof")
    command = [sys.executable, "-c", WITHOUT_OPTROUTE, "proof"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Its edges: 0-1, 1-2." in done.stdout and "target: 0 to 2." in done.stdout
    assert done.stdout.endswith("Confirmed: every schedule costs at least 2.\n")


@pytest.mark.parametrize(
    "text", [None, "", "[]", "{}", '{"revision": 2}', '{"revision": 2, "claims": []}', "[" * 10**5]
)
def test_what_is_no_proof_is_rejected(text, tmp_path, capsys):
    if text is not None:
        (tmp_path / "proof.json").write_text(text)
    assert main([str(tmp_path)]) == 1 and capsys.readouterr().out.startswith("rejected: ")
    assert main([]) == 2


def test_it_imports_only_numpy_and_numba_and_has_no_float():
    for file in CHECKER.rglob("*.py"):
        depth = len(file.relative_to(CHECKER).parts)
        for node in ast.walk(ast.parse(file.read_text())):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            if isinstance(node, ast.ImportFrom):
                assert node.level <= depth, file
                names = [node.module] * (not node.level)
            known = {*sys.stdlib_module_names, "numpy", "numba"}
            assert {name.split(".")[0] for name in names} <= known, file
            assert not isinstance(getattr(node, "value", 0), float), file
            if isinstance(getattr(node, "op", None), ast.Div):
                assert "folder" in ast.unparse(node), file


def test_the_pages_have_every_kind_and_file():
    proofs = CHECKER.parent.parent / "docs/proofs"
    rows = re.findall(r"^\| `(\S+)` \|(.*)", (proofs / "certificates.md").read_text(), re.MULTILINE)
    listed = {(problem, kind) for problem, row in rows for kind in re.findall("`(.*?)`", row)}
    kinds = {(problem, kind) for problem, checks in checker().CHECKS.items() for kind in checks}
    assert (kinds | checker().ENCODINGS.keys()) - listed == set()
    pages = "".join(page.read_text() for page in proofs.glob("certificates*.md"))
    files = {file.name for file in CHECKER.rglob("[a-z]*.py")} - {"compiled.py"}
    assert [name for name in files if name not in pages] == []


def refutes(formula, variables, text):
    checker()
    flat = np.array([x for clause in formula for x in (*clause, 0)], dtype=np.int32)
    check_lemmas(flat, variables, text)


@settings(max_examples=300)
@given(st.integers(0, 10**6))
def test_refutations_against_truth_tables(seed):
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
            refutes(formula, n, text)
            assert not satisfiable
        except Rejected:
            assert not must_pass


def test_a_deleted_clause_no_longer_counts():
    formula = [(1, 2), (1, -2), (-1, 2), (-1, -2)]
    refutes(formula, 2, "c a comment\n1 0\nd 2 1 0\n0")
    with pytest.raises(Rejected, match=r"line 2 .* does not follow"):
        refutes(formula, 2, "d 2 1 0\n1 0\n0")


@pytest.mark.parametrize(
    "text", ["3 0\n0", "1 d 0\n0", "1.0 0", "4294967297 0\n0", "- 1 0", "1", ""]
)
def test_a_refutation_that_cannot_be_read(text):
    with pytest.raises(Rejected):
        refutes([(1, 2), (1, -2), (-1, 2), (-1, -2)], 2, text)


@given(st.lists(st.tuples(st.integers(1, 3), st.booleans()), max_size=9), st.integers(-1, 9))
def test_sums_and_at_most_one(terms, most):
    summed, single = Formula(), Formula()
    for formula in (summed, single):
        literals = [formula.new() for _ in terms]
        for literal, (_, true) in zip(literals, terms, strict=True):
            formula.add(literal if true else -literal)
    summed.total([{weight: x} for x, (weight, _) in zip(literals, terms, strict=True)], most)
    single.at_most_one(literals)
    assert is_satisfiable(summed) == (sum(weight * true for weight, true in terms) <= most)
    assert is_satisfiable(single) == (sum(true for _, true in terms) <= 1)


def test_a_readout_is_no_gate_to_the_suffixes(tmp_path):
    nodes = [{"wires": [0], "groups": [g], "durations": [], "reads": True} for g in (0, 1)]
    problem = {"problem": "map", "cost": "swaps", "vertices": 2, "edges": [[0, 1]], "qubits": 1}
    lemmas = {"downsets": [0, 1, 1], "bounds": [9, 9, 9], "states": [[-1, -1], [0, 0], [1, 0]]}
    assert not accepts(problem | {"nodes": nodes}, 9, {"kind": "suffixes"} | lemmas, tmp_path)


def test_each_result_of_a_comparison_is_confirmed(tmp_path, capsys):
    optroute.write_proof(optroute.compare("path:2", [1, 0]), tmp_path)
    assert main([str(tmp_path)]) == 0 and capsys.readouterr().out.count("Confirmed") == 3
