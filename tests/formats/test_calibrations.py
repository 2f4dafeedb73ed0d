import json
from types import SimpleNamespace

import pytest
from qiskit.circuit import IfElseOp, Measure, Parameter
from qiskit.circuit.library import CCXGate, CXGate, CZGate, ECRGate, RZZGate, SwapGate, XGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import InstructionProperties, Target

import optroute
from optroute import Graph, InputError, load_graph
from optroute.formats.graphs.qiskit_targets import target_graph


@pytest.fixture
def device(caplog):
    """A line of five qubits, whose last qubit and first edge are dead."""
    edges, readout = [(0, 1), (1, 2), (2, 3), (3, 4)], [0.01, 0.02, 0.03, 0.04, 1]
    graph = Graph(5, edges, edge_errors=[1, 0.007, 0.008, 0.009], readout_errors=readout)
    caplog.clear()
    return graph


def target_of(*instructions, qubits=4):
    target = Target(num_qubits=qubits)
    for gate, errors in instructions:
        entries = {on: e and InstructionProperties(error=e) for on, e in errors.items()}
        target.add_instruction(gate, entries)
    target.add_instruction(IfElseOp, name="if_else")
    return target


def test_a_target_gives_each_edge_the_least_error_of_a_cnot():
    graph = load_graph(
        target_of(
            (CXGate(), {(0, 1): 0.03, (1, 0): 0.02, (1, 2): 0.05}),
            (ECRGate(), {(2, 1): 0.04}),
            (RZZGate(Parameter("t")), {(0, 1): 0.001, (2, 3): 0.07}),
            (SwapGate(), {(1, 2): 0.002}),
            (CCXGate(), {(0, 2, 3): 0.003}),
        )
    )
    assert (graph.edges, graph.edge_errors) == (((0, 1), (1, 2), (2, 3)), (0.02, 0.04, 0.07))
    assert graph.readout_errors is None


def test_a_dead_cnot_is_not_revived_by_another_gate():
    target = target_of((CZGate(), {(0, 1): 1.0}), (SwapGate(), {(0, 1): 0.1}), qubits=2)
    assert load_graph(target).dead_edges == ((0, 1),)


def test_a_qubit_with_no_operation_is_dead(caplog):
    target = target_of(
        (CZGate(), {(0, 1): 0.1, (1, 2): None}), (Measure(), {(0,): 0.2, (1,): 0.4, (2,): None})
    )
    graph = target_graph(target, quiet=True)
    assert not caplog.messages and graph == load_graph(target) and len(caplog.messages) == 3
    assert graph.edge_errors == (0.1, 0.1)
    assert graph.readout_errors == pytest.approx((0.2, 0.4, 0.3, 1))


def test_a_target_without_errors_is_not_calibrated(caplog):
    assert load_graph(target_of((CXGate(), {(1, 0): None}))) == Graph(4, [(0, 1)])
    assert load_graph(target_of((CXGate(), {None: None}))) == load_graph("complete:4")
    assert load_graph(target_of((XGate(), {None: None}), qubits=3)) == load_graph("complete:3")
    assert not caplog.messages


def test_global_instructions_hold_for_all_qubits():
    target = target_of((CXGate(), {None: 0.1}), (CZGate(), {(0, 1): 0.05}), qubits=3)
    target.add_instruction(Measure(), {None: InstructionProperties(error=0.2)})
    graph = load_graph(target)
    assert (graph.edge_errors, graph.readout_errors) == ((0.05, 0.1, 0.1), (0.2,) * 3)
    assert not load_graph(target_of((CXGate(), {(0, 1): 0.1}), (XGate(), {None: None}))).dead_qubits


def test_couplings_narrow_a_target():
    local = target_of((CXGate(), {(0, 1): 0.1, (1, 2): 0.2}), qubits=3)
    assert target_graph(local, [(2, 1), (0, 2)]) == Graph(3, [(1, 2)], edge_errors=[0.2])
    unbounded = target_of((CXGate(), {None: None}), qubits=None)
    assert target_graph(unbounded, [(2, 1)]) == Graph(3, [(1, 2)])
    with pytest.raises(InputError, match="no fixed number of qubits"):
        load_graph(unbounded)


def test_a_backend_is_read_through_its_target():
    backend = GenericBackendV2(3, coupling_map=[[0, 1], [1, 2]], seed=1)
    graph, target = load_graph(backend), backend.target
    assert graph.edge_errors == tuple(target["cx"][edge].error for edge in graph.edges)
    assert graph.readout_errors == tuple(target["measure"][(q,)].error for q in range(3))


@pytest.mark.parametrize("bad", [-0.1, 2.0, float("nan")])
def test_a_bad_error_in_a_target_is_refused(bad):
    with pytest.raises(InputError, match=r"error of edge \(1, 0\) must be"):
        load_graph(target_of((CXGate(), {(0, 1): 0.1, (1, 0): bad})))


def properties():
    def listed(**values):
        return [{"name": name, "unit": "", "value": value} for name, value in values.items()]

    def gate(name, *qubits, **values):
        return {"gate": name, "qubits": list(qubits), "parameters": listed(**values)}

    qubits = [listed(T1=90, readout_error=error) for error in (0.01, 0.02, 0.03, 0.04)]
    return {
        "backend_name": "line",
        "qubits": [*qubits, listed(readout_error=0.05, operational=0)],
        "gates": [
            gate("sx", 0, gate_error=0.0001),
            gate("cz", 0, 1, gate_error=0.006, operational=0),
            gate("cz", 1, 2, gate_error=0.007, operational=1),
            gate("cz", 2, 1, gate_error=0.5),
            gate("rzz", 2, 3, gate_error=0.001),
            gate("cz", 2, 3, gate_error=0.008),
            gate("cz", 3, 4, gate_length=68, gate_error=0.009),
        ],
        "general": [],
    }


def test_ibm_properties(device, tmp_path):
    (tmp_path / "props.json").write_text(json.dumps(properties()))
    an_object = SimpleNamespace(to_dict=properties, faulty_qubits=list)
    for source in (properties(), tmp_path / "props.json", an_object):
        assert load_graph(source) == device and load_graph(source).name == "line"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.02", '"0.02"', "readout error of qubit 1 must be a number"),
        ("0.008", "NaN", r"error of edge \(2, 3\) must be a number"),
        ("[3, 4]", "[3, 5]", "5 is out of range"),
        ("[3, 4]", "[3, [4]]", "qubits are whole numbers"),
        ('"value": 0}', '"value": "no"}', "qubit 4: operational must be 0 or 1"),
        ('"T1"', '"readout_error"', "qubit 0 has two values for readout_error"),
        ('"gates"', '"other"', "lack the key 'gates'"),
        ('"gate": "sx", ', "", "needs the keys 'gate' and 'qubits'"),
    ],
)
def test_damaged_properties_are_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        load_graph(json.loads(json.dumps(properties()).replace(old, new)))


PARTNERS = """\
"Qubit","T1 (us)","Readout assignment error","CZ error","Gate length (ns)","RZZ error","Operational"
"0","90","0.01","1:1","1:68","1:0.002","Yes"
"1","90","0.02","2:0.007;0:1","2:68;0:68","2:0.001;0:0.002","Yes"
"2","90","0.03","1:0.007;3:0.008","1:68;3:68","","Yes"
"3","90","0.04","2:0.008;4:0.009","2:68;4:68","","Yes"
"4","","0.05","3:0.009","3:68","","No"
"""
PAIRS = """\
Qubit,Readout assignment error ,√x (sx) error ,ECR error ,Gate time (ns),Operational
0,0.01,0.0002,,,true
1,0.02,0.0002,1_0:1;1_2:0.007,1_0:660;1_2:660,true
2,0.03,0.0002,,,true
3,0.04,0.0002,3_2:0.008;3_4:0.009,3_2:660;3_4:660,true
4,undefined,0.0002,,,false
"""
EARLY = """\
Qubit,T1 (µs),Readout error,CNOT error rate
,90,1e-2,cx0_1: 1.000e+0
Q1,90,2e-2,"cx1_0: 1.000e+0, cx1_2: 7e-3 "
Q2,90,3e-2,"cx2_1: 7e-3, cx2_3: 8e-3"
Q3,90,4e-2,"cx3_2: 8e-3 , cx3_4: 9e-3"
Q4,90,1,cx4_3: 9e-3
"""
RESAVED = "My device\nsep=;\n" + PARTNERS.replace(",", ";").replace(".", ",") + ";;;\n"


def table(text, folder):
    (folder / "device.csv").write_text(text, "utf-8")
    return load_graph(folder / "device.csv")


@pytest.mark.parametrize("text", [PARTNERS, PAIRS, EARLY, RESAVED])
def test_ibm_calibration_tables(text, device, tmp_path, caplog):
    assert table(text, tmp_path) == device
    assert caplog.messages == ["optroute: left out: dead qubit 4; dead edges (0, 1), (3, 4)"]


@pytest.mark.parametrize("entry", ["3_2:;", "3_2:undefined;"])
def test_a_blank_error_in_an_older_table_takes_the_median(entry, tmp_path, caplog):
    assert table(PAIRS.replace("3_2:0.008;", entry), tmp_path).edge_errors == (0.007, 0.007)
    assert "no error for edge (2, 3): taking the median, 0.007" in caplog.text


def test_a_duration_that_became_a_time_adds_no_edge(device, tmp_path):
    assert table(PARTNERS.replace('"1:68"', '"2:08"'), tmp_path) == device


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"0.02"', '"1.5"', "line 3: the readout error of qubit 1 must be a number from 0 to 1"),
        ('"0.02"', '"NaN"', "line 3: the readout error of qubit 1 must be a number"),
        ("3:0.008", "3:-0.008", r"line 4: the error of edge \(2, 3\) must be a number"),
        ('"3:0.009"', '"03:00.0"', "line 6: expected entries such as"),
        ('"3:0.009"', '"0:03"', "line 6: expected entries such as"),
        ('"3:0.009"', '"0.009"', "line 6: expected entries such as"),
        ('"3:0.009"', '"5:0.009"', "line 6: '5:0.009' names qubit 5, which has no row"),
        ('"3:0.009"', '"1_2:0.009"', "line 6: '1_2:0.009' does not join qubit 4 to another"),
        ('"No"', '"Maybe"', "line 6: Operational must be yes or no"),
        (',"No"', "", "line 6 has 6 cells, but the header has 7"),
        ('"No"', '"No', "line 6: a quotation mark is not closed"),
        ('"4",', '"3",', "line 6: qubit 3 has a row already"),
        ('"4",', '"mean",', "line 6: 'mean' is not the number of a qubit"),
        ('"2",', '"7",', "no row for qubit 2"),
        ("RZZ", "CZ", "line 1: two columns are 'cz error'"),
        ("Z error", "Z", "line 1: the calibration has no column 'CNOT error'"),
    ],
)
def test_a_damaged_table_is_refused(old, new, message, tmp_path):
    with pytest.raises(InputError, match=message):
        table(PARTNERS.replace(old, new), tmp_path)


def test_an_edge_list_with_such_headings_is_still_an_edge_list(tmp_path):
    assert table("qubit,target,CZ error\n0,1,0.1\n1,2,0.1\n", tmp_path) == load_graph("path:3")


def test_our_json_may_have_either_list():
    edges = [[1, 0], [1, 3], [0, 1]]
    assert load_graph({"edges": edges, "edge_errors": [0.2, 0.3, 0.1]}).edge_errors == (0.1, 0.3)
    graph = load_graph({"edges": edges, "readout_errors": [0.1, 0.1, 0.1, 1]})
    assert (graph.edges, graph.dead_qubits, graph.edge_errors) == (((0, 1),), (3,), None)
    assert load_graph(optroute.to_json(graph)) == graph


def test_a_stored_result_keeps_the_calibration_and_gives_no_note_again(device, tmp_path, caplog):
    optroute.save(optroute.route(device, {1: 3}, method="heuristic"), file := tmp_path / "r.json")
    optroute.verify(file)
    assert optroute.load_result(file).instance.graph == device and "dead" not in caplog.text
    assert optroute.load_instance(file).graph == device and caplog.text.count("left out") == 1
