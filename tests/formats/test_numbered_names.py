"""Vertices whose names are whole numbers as text, as in Braket's devices."""

import json
import pickle
from pathlib import Path
from types import MappingProxyType, SimpleNamespace

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit

import optroute
from optroute import Graph, InputError, load_graph

RELEASED = Path(__file__).parent.parent / "released" / "text-labels"
ORDER = sorted(map(str, range(12)))
LINE = {q: [str(p) for p in (int(q) - 1, int(q) + 1) if 0 <= p < 12] for q in ORDER}


def capabilities(lists, count, full=False):
    connectivity = {"fullyConnected": full, "connectivityGraph": lists}
    paradigm = {"qubitCount": count, "nativeGateSet": ["cz"], "connectivity": connectivity}
    return {"braketSchemaHeader": {"name": "device", "version": "1"}, "paradigm": paradigm}


def forms(edges, both_ways):
    pairs = sorted([str(u), str(v)] for u, v in edges)
    lists = {}
    for u, v in pairs + [pair[::-1] for pair in pairs] * both_ways:
        lists.setdefault(u, []).append(v)
    device = capabilities(lists, len({end for edge in edges for end in edge}))
    documents = [lists, pairs, {"edges": pairs}, device, device["paradigm"]]
    documents += [device["paradigm"]["connectivity"], {"deviceCapabilities": json.dumps(device)}]
    documents.append(nx.node_link_data(nx.Graph(pairs), edges="links"))
    model = SimpleNamespace(paradigm=None, dict=lambda: device)
    objects = [nx.DiGraph(lists), MappingProxyType(lists), SimpleNamespace(properties=model)]
    return documents, [*objects, {int(q): others for q, others in lists.items()}]


edge = st.tuples(st.integers(0, 23), st.integers(0, 23)).filter(lambda ends: ends[0] != ends[1])


@given(edges=st.sets(edge, min_size=1, max_size=20), both_ways=st.booleans())
def test_every_form_gives_the_numbered_graph(edges, both_ways, tmp_path_factory):
    file, (documents, objects) = tmp_path_factory.mktemp("graphs") / "g", forms(edges, both_ways)
    graphs = list(map(load_graph, documents + objects))
    for document in documents:
        file.write_text(json.dumps(document))
        graphs.append(load_graph(file))
    for graph in graphs:
        assert list(graph.vertices) == sorted({end for ends in edges for end in ends})
        assert set(graph.edges) == {(min(ends), max(ends)) for ends in edges}


def test_a_matrix_with_its_numbers_as_text():
    rows = [["", "0", "10", "2"], ["0", 0, 1, 0], ["10", 1, 0, 1], ["2", 0, 1, 0]]
    assert load_graph(rows).edges == ((0, 10), (2, 10))
    assert optroute.route(rows, ["10", "0", "2"]).solution.layers == ((("0", "10"),),)


def chain(n):
    circuit = QuantumCircuit(n)
    for q in range(n - 1):
        circuit.cx(q, q + 1)
    return circuit


def pairs_in(result):
    circuit = QuantumCircuit.from_qasm_str(result.solution.qasm)
    return [sorted(circuit.find_bit(q).index for q in item.qubits) for item in circuit.data]


@pytest.mark.parametrize("layout", [None, list(range(12)), [str(q) for q in range(12)]])
def test_the_mapped_qubits_are_the_devices(layout, caplog):
    result = optroute.map_circuit(chain(12), LINE, initial_layout=layout)
    assert sorted(pairs_in(result)) == [[q, q + 1] for q in range(11)] and not caplog.messages
    assert layout is None or list(result.solution.initial_layout) == layout
    assert optroute.verify(optroute.to_json(result)).result.instance == result.instance


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ({"1": ["2"], "2": ["3"]}, "q[0] is the device's qubit 1"),
        ({"0": ["1"], "1": ["10"]}, "q[2] is the device's qubit 10"),
        (Graph(["0", "2", "1"], [("0", "1"), ("1", "2")]), "q[1] is the device's qubit 2"),
    ],
)
def test_another_numbering_gets_a_note(source, said, caplog):
    optroute.map_circuit(chain(3), source)
    optroute.to_qasm(optroute.route(source, "reversal"))
    assert caplog.text.count(said) == 2


@pytest.mark.parametrize("names", [("0", "01"), ("0", "a"), ("0", "1.0"), ("0", "+1"), ("0", 1)])
def test_other_names_stay_as_they_are(names):
    assert load_graph([names]).vertices == names


@pytest.mark.parametrize(
    "source", [LINE, nx.Graph(LINE), pickle.loads(pickle.dumps(load_graph(LINE)))]
)
def test_targets_as_text_keep_their_meaning_and_get_answers_as_text(source, tmp_path):
    exchange = {"2": "3", "3": "2"}
    listed = [exchange.get(q, q) for q in ORDER]
    (file := tmp_path / "targets.json").write_text(json.dumps(listed))
    for targets in (exchange, listed, file):
        assert list(optroute.route(source, targets).solution.swaps) == [("2", "3")]
    numbers = [0, 1, 3, 2, *range(4, 12)]
    for targets in ({2: 3, 3: 2}, numbers, "2:3,3:2", ",".join(map(str, numbers))):
        assert list(optroute.route(source, targets).solution.swaps) == [(2, 3)]


def test_an_instance_with_lists_of_neighbours_keeps_its_meaning():
    targets = [{"10": "11", "11": "10"}.get(q, q) for q in ORDER]
    result = optroute.route({"graph": LINE, "targets": targets})
    assert list(result.solution.swaps) == [("10", "11")]


@pytest.mark.parametrize("name", ["route", "map"])
def test_a_result_of_the_first_release_keeps_the_order_of_its_vertices(name):
    stored = json.loads((RELEASED / f"{name}.json").read_text())
    result = optroute.verify(RELEASED / f"{name}.json").result
    assert list(result.instance.graph.vertices) == ["0", "10", "2"]
    written = optroute.to_json(result)
    assert all(written[key] == stored[key] for key in ("instance", "solution", "value"))


def test_a_fully_connected_device():
    assert load_graph(capabilities({}, 4, full=True)) == load_graph("complete:4")
    named = load_graph(capabilities({"1": ["2", "3"]}, 3, full=True))
    assert named.edges == ((1, 2), (1, 3), (2, 3))


def test_what_is_not_read_of_a_braket_device_gets_a_note(caplog):
    load_graph(capabilities({"0": ["1"]}, 3) | {"provider": {"specs": {}}})
    assert "errors in Braket's" in caplog.text and "qubitCount is 3, but" in caplog.text


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"fullyConnected": True, "connectivityGraph": {}}, "needs its qubitCount"),
        (capabilities({}, 3), "is empty"),
        (capabilities({"0": ["1"]}, "2"), "qubitCount must be a whole number"),
        (capabilities({"0": ["1"]}, 2, full="no"), "true or false"),
        (capabilities({"0": [None]}, 2), "None in Braket's connectivityGraph is not a qubit"),
        (capabilities({"0": ["7"]}, 3, full=True), "names the qubits"),
        ({"paradigm": {"qubitCount": 34}}, "no connectivity"),
        ({"deviceCapabilities": None}, "must be an object"),
        ({"0": [1, 2], "1": [2, 3]}, "columns of a table"),
        ({"a": ["b"], "b": ["c"]}, "it lacks 'c'"),
    ],
)
def test_a_doubtful_device_is_refused(source, message):
    with pytest.raises(InputError, match=message):
        load_graph(source)


def test_a_null_name_is_no_name():
    assert load_graph({"edges": [[0, 1]], "name": None}).name == ""
    assert load_graph({"coupling_map": [[0, 1]], "backend_name": None}).name == ""


def test_a_target_that_is_nan_is_called_that(tmp_path):
    (file := tmp_path / "targets.json").write_text('{"0": NaN, "1": 3}')
    with pytest.raises(InputError, match="its target nan is not a whole number"):
        optroute.route("path:5", file)
