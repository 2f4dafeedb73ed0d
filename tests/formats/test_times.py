"""Durations, T1 and T2, from each kind of source."""

import pickle

import numpy as np
import pytest

import optroute
from optroute import Graph
from tests.timed_devices import timed_target

TIMES = {
    "edge_durations": (68e-9, 84e-9),
    "gate_durations": (32e-9, 32e-9, 36e-9),
    "readout_durations": (1.5e-6, 1.6e-6, 1.7e-6),
    "t1": (200e-6, None, 150e-6),
    "t2": (100e-6, 90e-6, 80e-6),
}
TABLE = """\
Qubit,T1 (us),T2 (µs),Readout assignment error,Readout length (ns),Single-qubit gate length (ns),\
CZ error,Gate length (ns)
0,200,100,0.01,1500,32,1:0.002,1:68
1,,90,0.01,1600,32,0:0.002;2:0.003,0:68;2:84
2,150,80,0.01,1700,36,1:0.003,1:84
"""


def parameters(**values):
    return [{"name": name, "value": value, "unit": unit} for name, (value, unit) in values.items()]


def gate(name, qubits, length):
    figures = parameters(gate_error=(0.002, ""), gate_length=(length, "ns"))
    return {"gate": name, "qubits": qubits, "parameters": figures}


PROPERTIES = {
    "qubits": [
        parameters(T1=(200, "us"), T2=(100, "µs"), readout_length=(1500, "ns")),
        parameters(T2=(0.09, "ms"), readout_length=(1600, "ns")),
        parameters(T1=(150, "us"), T2=(80, "us"), readout_length=(1.7, "us")),
    ],
    "gates": [
        *(gate("sx", [q], length) for q, length in enumerate((32, 32, 36))),
        *(gate("rz", [q], 0) for q in range(3)),
        *(gate("cz", [2, 1], 84), gate("cz", [1, 2], 90), gate("cz", [0, 1], 68)),
        gate("rzz", [0, 1], 20),
    ],
}


def assert_times(graph, expected):
    assert graph.times.keys() == expected.keys()
    for kind, figures in expected.items():
        found, wanted = (np.array(own, dtype=float) for own in (graph.times[kind], figures))
        assert np.allclose(found, wanted, rtol=1e-12, atol=0, equal_nan=True), kind


def test_ibms_files_and_our_json_give_the_same_times(tmp_path):
    (file := tmp_path / "table.csv").write_text(TABLE, encoding="utf-8")
    own = {"edges": [[2, 1], [0, 1]], **{kind: list(figures) for kind, figures in TIMES.items()}}
    own["edge_durations"].reverse()
    for source in (file, PROPERTIES, own):
        graph = optroute.load_graph(source)
        stored = optroute.load_graph(optroute.to_json(graph))
        for each in (graph, stored, pickle.loads(pickle.dumps(graph))):
            assert_times(each, TIMES)


def test_a_target_gives_its_own():
    graph = optroute.load_graph(target := timed_target("grid:2x3"))
    names = {"gate_durations": "sx", "readout_durations": "measure", "reset_durations": "reset"}
    expected = {kind: [target[n][(q,)].duration for q in range(6)] for kind, n in names.items()}
    expected |= {t: [getattr(own, t) for own in target.qubit_properties] for t in ("t1", "t2")}
    assert_times(
        graph, expected | {"edge_durations": [target["cz"][e].duration for e in graph.edges]}
    )


def test_times_follow_the_live_edges_and_survive_being_stored():
    edges = [(0, 1), (1, 2), (2, 3)]
    graph = Graph(4, edges, edge_errors=[0.1, 1, 0.1], edge_durations=[1e-7, 2e-7, 3e-7])
    assert graph.times == optroute.load_graph(optroute.to_json(graph)).times
    assert graph.times == {"edge_durations": (1e-7, 3e-7)}
    assert graph == Graph(4, edges, edge_errors=[0.1, 1, 0.1])


@pytest.mark.parametrize(
    ("old", "new", "lost"),
    [
        ("T1 (us)", "T1", "t1"),
        ("T1 (us)", "T1 (min)", "t1"),
        ("length (ns)\n", "length\n", "edge_durations"),
    ],
)
def test_a_column_with_no_known_unit_is_not_guessed_at(old, new, lost, tmp_path):
    (file := tmp_path / "table.csv").write_text(TABLE.replace(old, new), encoding="utf-8")
    assert_times(optroute.load_graph(file), {k: v for k, v in TIMES.items() if k != lost})


@pytest.mark.parametrize("cell", ["-5", "soon", "0", "nan", "1e999", "1.500", '"1,500"'])
def test_a_damaged_time_in_a_calibration_is_left_out_with_a_note(cell, tmp_path, caplog):
    (file := tmp_path / "table.csv").write_text(
        TABLE.replace("0,200", f"0,{cell}"), encoding="utf-8"
    )
    assert optroute.load_graph(file).times["t1"] == (None, None, 150e-6)
    assert "cannot be read: t1 of [0]" in caplog.text


@pytest.mark.parametrize(
    ("times", "reason"),
    [
        ({"edge_durations": [68]}, r"edge_durations of \(0, 1\) must be in seconds"),
        ({"t1": [1e-4]}, "t1 has length 1, but the graph lists 2 vertices"),
        ({"t2": [0, 1e-4]}, "t2 of 0 must be in seconds"),
        ({"t2": [float("nan"), 1e-4]}, "t2 of 0 must be in seconds"),
        ({"readout_durations": [True, 0]}, "must be in seconds"),
        ({"gate_durations": 3e-8}, "must be a list of numbers"),
        ({"native": "swap"}, "native gate"),
    ],
)
def test_our_own_form_refuses_what_is_no_time(times, reason):
    with pytest.raises(optroute.InputError, match=reason):
        optroute.load_graph({"vertices": 2, "edges": [[0, 1]]} | times)


@pytest.mark.parametrize("name", ["cz", "ecr"])
def test_a_gate_like_the_cnot_is_told_its_name(name):
    with pytest.raises(optroute.InputError, match="as 'cx', which has the same costs"):
        optroute.Graph([0, 1], [(0, 1)], native=name)
