"""How IBM and Qiskit's targets mark a coupler or a qubit that does not work."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit.library import CZGate, IGate, Measure, Reset, SXGate, XGate

import optroute
from optroute import InputError, load_graph
from tests.formats.test_calibrations import PAIRS, table, target_of

RING = [(0, 1), (1, 2), (2, 3), (3, 4), (0, 4)]
ARCS = RING + [edge[::-1] for edge in RING]
HEADER = (
    "Qubit,Readout assignment error,ID error,Single-qubit gate length (ns),RX error,"
    "Z-axis rotation (rz) error,√x (sx) error,Pauli-X error,CZ error,Gate length (ns),RZZ error,"
    "MEASURE error,Operational"
)


def as_table(cz, rzz, qubits, mark=""):
    """`cz` and `rzz` are the arcs that work, `qubits` are broken, and `mark` is their error."""

    def entries(q, working, value, broken):
        own = [(v, value if (u, v) in working else broken) for u, v in ARCS if u == q]
        return ";".join(f"{v}:{x}" for v, x in own if x)

    rows = [HEADER.split(",")]
    for q in range(5):
        e = mark if q in qubits else "0.0002"
        pairs = entries(q, cz, 0.004, mark), entries(q, ARCS, 68, ""), entries(q, rzz, 0.003, mark)
        rows.append([q, 0.01, e, 32, e, 0, e, e, *pairs, 0.01, "Yes"])
    return "\n".join(",".join(f'"{cell}"' for cell in row) for row in rows)


def as_properties(cz, rzz, qubits, mark=None):
    def gate(name, on, error):
        values = {"gate_length": 68} | ({} if error is None else {"gate_error": error})
        parameters = [{"name": key, "value": value} for key, value in values.items()]
        return {"gate": name, "qubits": list(on), "parameters": parameters}

    gates = [gate("cz", on, 0.004 if on in cz else mark) for on in ARCS]
    gates += [gate("rzz", on, 0.003 if on in rzz else mark) for on in ARCS]
    for q in range(5):
        gates += [gate(name, [q], mark if q in qubits else 0.0002) for name in ("id", "sx", "x")]
        gates += [gate("rz", [q], 0), gate("reset", [q], None)]
    return {"qubits": [[{"name": "readout_error", "value": 0.01}]] * 5, "gates": gates}


arcs = st.sets(st.sampled_from(ARCS), min_size=1)


@given(cz=arcs, rzz=arcs | st.just(set()), qubits=st.sets(st.integers(0, 4), max_size=2))
def test_every_source_shows_the_same_broken_parts(cz, rzz, qubits, tmp_path_factory):
    live = {(u, v) for u, v in RING if {(u, v), (v, u)} & cz and not {u, v} & qubits}
    folder = tmp_path_factory.mktemp("tables")
    target = target_of(
        (CZGate(), {on: 0.004 if on in cz else 1.0 for on in ARCS}),
        (SXGate(), {(q,): 1.0 if q in qubits else 0.0002 for q in range(5)}),
        (Measure(), {(q,): 0.01 for q in range(5)}),
        qubits=5,
    )
    graphs = [table(as_table(cz, rzz, qubits, mark), folder) for mark in ("", "1", "undefined")]
    graphs += [load_graph(as_properties(cz, rzz, qubits, mark)) for mark in (None, 1)]
    for graph in [*graphs, load_graph(target)]:
        assert (set(graph.edges), set(graph.dead_edges)) == (live, set(RING) - live)
        assert set(graph.dead_qubits) == qubits and set(graph.edge_errors) <= {0.004}


@pytest.mark.parametrize(
    "name", ["Gate length\uff08ns\uff09", "2Q gate length [ns]", "gate_length"]
)
def test_other_headings_for_the_lengths(name, tmp_path):
    text = as_table(ARCS[1:5], (), ()).replace("Gate length (ns)", name)
    assert table(text, tmp_path).dead_edges == ((0, 1),)


def test_tokens_and_gates_go_round_the_broken_parts(tmp_path):
    (file := tmp_path / "device.csv").write_text(as_table(ARCS[1:5], ARCS, ()), "utf-8")
    assert optroute.route(file, {0: 1}).value == 4
    file.write_text(as_table(ARCS, ARCS, {1}), "utf-8")
    assert optroute.route(file, {0: 2}).value == 3
    circuit = QuantumCircuit(4)
    circuit.h(range(4))
    assert set(optroute.map_circuit(circuit, file).solution.initial_layout) == {0, 2, 3, 4}


def test_an_older_table_may_leave_a_coupler_out_too(tmp_path):
    assert table(PAIRS.replace("3_2:0.008;", ""), tmp_path).edges == ((1, 2),)


@pytest.mark.parametrize(
    "name", ["√x (sx) error ", "Single-qubit Pauli-X error", "Single-qubit U2 error rate"]
)
def test_an_older_table_has_other_names_for_its_one_qubit_gates(name, tmp_path):
    text = PAIRS.replace("√x (sx) error ", name).replace("2,0.03,0.0002", "2,0.03,1")
    assert table(text, tmp_path).dead_qubits == (2, 4)


def test_an_empty_column_marks_nothing(tmp_path, caplog):
    graph = table(as_table((), (), range(5)), tmp_path)
    assert set(graph.edges) == set(RING) and graph.edge_errors is None and not graph.dead_qubits
    assert "does not show which are broken" in caplog.text
    assert load_graph(as_properties((), (), range(5))) == graph
    assert table(as_table((), RING[:2], ()), tmp_path).edge_errors == (0.003, 0.003)


@pytest.mark.parametrize(
    ("gate", "error", "dead"),
    [
        (SXGate(), 1.0, True),
        (XGate(), 1 + 1e-12, True),
        (SXGate(), math.inf, True),
        (SXGate(), math.nan, False),
        (SXGate(), 0.99, False),
        (IGate(), 1.0, False),
        (Reset(), 1.0, False),
    ],
)
def test_only_a_gate_that_always_fails_kills_its_qubit(gate, error, dead):
    target = target_of((CZGate(), {(0, 1): 0.1}), (gate, {(0,): 0.1, (1,): error}), qubits=2)
    assert load_graph(target).dead_qubits == (1,) * dead


def test_a_rounding_error_in_a_target_is_rounded():
    target = target_of(
        (CZGate(), {(0, 1): -2e-16, (1, 2): 1 + 2e-16}),
        (Measure(), {(0,): -1e-12, (1,): 0.1, (2,): 0.2}),
        qubits=3,
    )
    graph = load_graph(target)
    assert (graph.edge_errors, graph.dead_edges) == ((0.0,), ((1, 2),))
    assert graph.readout_errors == (0.0, 0.1, 0.2)


def test_a_one_qubit_error_that_is_no_number_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 3: the sx error of qubit 1 must be a number"):
        table(as_table(ARCS, ARCS, {1}, "bad").replace(":bad", ":1"), tmp_path)
    with pytest.raises(InputError, match=r"on \[1\]: its error must be a number, not '1'"):
        load_graph(as_properties(ARCS, ARCS, {1}, "1"))
