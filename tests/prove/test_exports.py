"""Models for other solvers, and their answers."""

import hashlib
import re

import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

import optroute
from tests.prove.test_writing import CIRCUIT, SOLVED


def clauses_of(result):
    return re.sub(r"(?m)^c .*\n", "", optroute.to_dimacs(result, result.value))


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
    """The proofs of earlier releases are checked against these."""
    results = [solve() for name, solve in SOLVED.items() if name not in ("prices", "simple")]
    text = "".join(clauses_of(result) for result in results)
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
    text = clauses_of(result())
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == digest


GATES = [("h", 0), ("cx", 0, 1), ("t", 1)]
CANCELLING = "OPENQASM 2.0; qreg q[3]; CX q[0],q[1]; CX q[0],q[1]; CX q[0],q[2];"
EXPORTED = SOLVED | {
    "gates": lambda: optroute.map_circuit(CIRCUIT, "path:4", "gates"),
    "a form that keeps gates": lambda: optroute.map_circuit(
        CANCELLING, "path:3", "gates", initial_layout=range(3), restore_layout=True, commute=True
    ),
    "surface": lambda: optroute.surface(optroute.SurfaceInstance(2, GATES, place=True)),
}


def model_of(text):
    with Solver(bootstrap_with=CNF(from_string=text)) as solver:
        assert solver.solve()
        return solver.get_model()


@pytest.mark.parametrize("name", sorted(EXPORTED.keys() - {"prices"}))
def test_a_model_is_read_back_as_a_solution(name):
    result = EXPORTED[name]()
    text = optroute.to_dimacs(result, result.value)
    assert re.search(r"(?m)^c \d+ \w+ .*\d", text) and "{" not in text
    found = optroute.from_model(result, result.value, model_of(text))
    assert optroute.verify(optroute.to_json(found)).result.value == result.value
    assert found.lower_bound <= result.value <= found.upper_bound


def test_the_names_are_enough_to_read_a_model():
    result = optroute.route("grid:2x3", [5, None, 3, 2, 1, 0])
    text = optroute.to_dimacs(result, result.value)
    true, at, layers = set(model_of(text)), {}, [[] for _ in range(result.value)]
    for x, step, u, v in re.findall(r"c (\d+) step (\d) swaps on the edge \[(\d), (\d)\]", text):
        layers[int(step)] += [(int(u), int(v))] * (int(x) in true)
    for x, *index in re.findall(r"c (\d+) after (\d) steps token (\d) is on vertex (\d)", text):
        at[tuple(map(int, index))] = int(x) in true
    token_on = list(range(6))
    for step, layer in enumerate(layers, 1):
        for u, v in layer:
            token_on[u], token_on[v] = token_on[v], token_on[u]
        assert all(at[step, token, v] for v, token in enumerate(token_on) if token != 1)
    assert token_on == [5, 4, 3, 2, 1, 0]


@pytest.mark.parametrize("style", ["c a comment\ns SATISFIABLE\nv {}\nv 0\n", "SAT\n{} 0\n"])
def test_a_sat_solvers_file(style, tmp_path):
    result = optroute.transpose("01", "10")
    literals = " ".join(map(str, model_of(optroute.to_dimacs(result, 3))))
    (tmp_path / "answer").write_text(style.format(literals))
    assert optroute.from_model(result, 3, tmp_path / "answer").value == 3


@pytest.mark.parametrize("name", ["swaps", "paths", "transpose"])
def test_a_mip_solvers_file(name, tmp_path):
    from ortools.linear_solver.python import model_builder

    model, solver, result = model_builder.Model(), model_builder.Solver("sat"), SOLVED[name]()
    assert model.import_from_mps_string(text := optroute.to_mps(result, result.value))
    columns = [model.var_from_index(i) for i in range(model.num_variables)]
    assert {*re.findall(r"(?m)^\* (V\d+) \w", text)} & {column.name for column in columns}
    solver.solve(model)
    lines = [f"{column.name}  {solver.value(column)} (obj:0)\n" for column in columns]
    (tmp_path / "answer").write_text("objective value: 0\n" + "".join(lines))
    assert optroute.from_model(result, result.value, tmp_path / "answer").value == result.value


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("s UNSATISFIABLE\n", "says UNSATISFIABLE"),
        ("c UNKNOWN\n", "gave no answer"),
        ("v 1 two 0", "'two'"),
        ("v 1 -1 0", "both true and false"),
        ("v 1 99999 0", "more variables"),
        ("v 1 0", "does not satisfy"),
        ("V00 0.5", "not 0 or 1"),
    ],
)
def test_what_is_no_model_is_refused(text, reason, tmp_path):
    (tmp_path / "answer").write_text(text)
    with pytest.raises(optroute.InputError, match=reason):
        optroute.from_model(optroute.transpose("01", "10"), 3, tmp_path / "answer")


def test_with_control_flow_a_model_may_cost_more_than_was_asked(caplog):
    head = 'OPENQASM 3.0; include "stdgates.inc"; qubit[3] q; bit c; c = measure q[0];'
    text = head + "if (c) { cx q[0], q[1]; cx q[1], q[2]; cx q[0], q[2]; } x q[0];"
    result = optroute.map_circuit(text, "path:3", time_limit=0.5)
    found = optroute.from_model(result, 1, model_of(optroute.to_dimacs(result, 1)))
    assert found.value == 2 and "body of control flow" in caplog.text
