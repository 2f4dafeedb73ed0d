import json

import networkx
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import optroute

FROM_0 = optroute.Graph(4, [(0, 1), (1, 2), (1, 3)])
FROM_1 = optroute.Graph([1, 2, 3, 4], [(1, 2), (2, 3), (2, 4)])
NAMED = optroute.Graph("abcd", [("a", "b"), ("b", "c"), ("b", "d")])
MATRIX = "0 1 0 0\n1 0 1 1\n0 1 0 0\n0 1 0 0\n"


def theirs(graph):
    made = networkx.Graph(name="mine")
    made.add_edges_from(graph.edges, weight=0.5)
    return made


GRAPHS = [
    ("0 1 0.5\n1 2 1e-3\n3 1 7\n", FROM_0),
    ("My device\n\nq1;q2;error\n1;2;0,01\n2;3;0,02\n2;4;0,03\n2;1;0,01\n", FROM_1),
    ("% made by a program\n1\t2\t1\n2\t3\t1\n2\t4\t1\n", FROM_1),
    ("node1,node2\na,b\nb,c\nb,d\n", NAMED),
    ("Lab chip\nQubit A,Qubit B,fidelity\na,b,0.9\nb,c,0.9\nb,d,0.8\n", NAMED),
    ("Couplings of our chip\nsrc dst\na b\nb c\nb d\n", NAMED),
    ("\n".join(networkx.generate_edgelist(theirs(FROM_0))), FROM_0),
    ("0.000e+00 1.000e+00\n1.000e+00 2.000e+00\n1.000e+00 3.000e+00\n", FROM_0),
    ("node1,node2,remark\ra,b,new\rb,c,\rb,d,old\r", NAMED),
    (",0,1\n0,0,1\n1,1,2\n2,1,3\n", FROM_0),
    ("id,qubit1,qubit2\n7,0,1\n8,1,2\n9,1,3\n", FROM_0),
    ("Device 5\n0 1\n1 2\n1 3\n", FROM_0),
    ("4\n1 2\n2 3\n2 4\n", FROM_1),
    ("5\n0-1\n1 -> 2\n1 -- 3;\n", optroute.Graph(5, FROM_0.edges)),
    ("00 01\n01 11\n", optroute.Graph(["00", "01", "11"], [("00", "01"), ("01", "11")])),
    ("[(0, 1), (1, 2), (1, 3)]", FROM_0),
    ("(0, 0) (1, 0) {}\n", optroute.Graph([(0, 0), (1, 0)], [((0, 0), (1, 0))])),
    ("\n".join(networkx.generate_gml(theirs(FROM_1))), FROM_1),
    ("%%MatrixMarket matrix coordinate pattern symmetric\n4 4 3\n2 1\n3 2\n4 2\n", FROM_1),
    (MATRIX, FROM_0),
    ("Adjacency\n" + MATRIX.replace("1", "1.000e+00").replace(" ", ","), FROM_0),
    ("0 1 0 0\n0 0 1 1\n0 0 0 0\n0 0 0 0\n", FROM_0),
    ("0 2.5 0 0\n2.5 0 3 4\n0 3 0 0\n0 4 0 0\n", FROM_0),
    ("0 1 2 3\n" + MATRIX, FROM_0),
    ("a b c d\n" + MATRIX, NAMED),
    (",a,b,c,d\na,0,1,0,0\nb,1,0,1,1\nc,0,1,0,0\nd,0,1,0,0\n", NAMED),
    (",1,2,3,4\n1,0,1,0,0\n2,1,0,1,1\n3,0,1,0,0\n4,0,1,0,0\n", FROM_1),
    ("[[0,1,0,0],[1,0,1,1],[0,1,0,0],[0,1,0,0]]", FROM_0),
    ("[[0,1,0.5],[1,2,0.5],[1,3,0.25]]", FROM_0),
    ('[["a","b"],["c","b"],["b","d"]]', NAMED),
    ('{"edges": [[1,2],[2,3],[2,4]]}', FROM_1),
    ("c a comment\np edge 4 3\ne 1 2\ne 2 3\ne 4 2\n", FROM_1),
    ("p sp 4 4\na 1 2 9\na 2 1 9\na 2 3 1\na 2 4 1\n", FROM_1),
    *(("\n".join(networkx.generate_graphml(theirs(g))), g) for g in (FROM_1, NAMED)),
    *(
        (json.dumps(networkx.node_link_data(theirs(NAMED), edges=k)), NAMED)
        for k in ("edges", "links")
    ),
    (
        '{"n_qubits": 4, "gates": [], "coupling_map": [[0,1],[1,0],[2,1],[1,3]]}',
        FROM_0,
    ),
]


def saved(folder, text, way="utf-8"):
    if way != "utf-8":
        text = "\r\n" + text.replace("\n", "\r\n\r\n")
    (folder / "file").write_bytes(text.encode(way))
    return folder / "file"


@pytest.mark.parametrize("way", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(("text", "graph"), GRAPHS)
def test_graph_files(tmp_path, text, graph, way):
    assert optroute.load_graph(saved(tmp_path, text, way)) == graph


def test_a_matrix_in_python():
    assert optroute.load_graph(np.loadtxt(MATRIX.splitlines())) == FROM_0


def test_notes(tmp_path, caplog):
    optroute.load_graph(saved(tmp_path, GRAPHS[0][0]))
    assert "weights after the two vertices are ignored" in caplog.text
    assert len(optroute.load_graph(saved(tmp_path, "x y\na b\nb c\n")).edges) == 3
    assert "line 1: read as an edge; if it is a header" in caplog.text


def test_a_file_that_can_be_read_two_ways(tmp_path):
    file = saved(tmp_path, "1 2 3\n2 3 4\n3 4 5\n")
    with pytest.raises(optroute.InputError, match=r"as matrix:.* or as edges:"):
        optroute.load_graph(file)
    assert optroute.load_graph(f"edges:{file}").edges == ((1, 2), (2, 3), (3, 4))
    assert optroute.load_graph(f"matrix:{file}") == optroute.load_graph("complete:3")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"nodes": [], "linsk": []}', "'linsk'; did you mean 'links'"),
        ('{"nodes": [{"id": 0}], "links": [{"source": 0, "traget": 0}]}', "lacks the key 'target'"),
        ("p edge 3 1\ne 1 4\n", "line 2"),
        ("p edge 99999999999 1\n", "the limit is"),
        ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><graphml/>', "entities"),
        ("<graphml><graph><node/></graph></graphml>", "without 'id'"),
        ("<graphml><graph>", "not valid XML"),
        ("n/a" + MATRIX[1:], "line 1"),
        (MATRIX[8:], "3 rows of 4 numbers"),
        ("n/a,2,0.5\n2,3,0.5\n", "line 1"),
        ('a,b\nb,"c\nd,e"\n', "line 2: a quotation mark"),
        ("0 1\n1 2 3\n2 3\n", "line 2: expected two vertices"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(optroute.InputError, match=message):
        optroute.load_graph(saved(tmp_path, text))


@pytest.mark.parametrize("name", ["complete:10000000", "hypercube:60", "grid:99999x99999"])
def test_huge_graphs_are_refused(name):
    with pytest.raises(optroute.LimitError):
        optroute.load_graph(name)


TARGETS = [
    ("2,3,1,4", (2, 3, 1, 4)),
    ("(2, 3, 1, 4)", (2, 3, 1, 4)),
    ("1:2, 3 : 4", (2, None, 4, None)),
    ("4:1", (None, None, None, 1)),
    ("{1: 2, 2: 1}", (2, 1, None, None)),
    ("(1 2 3)", (2, 3, 1, 4)),
    ("(1,2,3)", (2, 3, 1, 4)),
    ("(1 2 3 4)", (2, 3, 4, 1)),
    ("(1,4)(2,3)", (4, 3, 2, 1)),
]
IN_FILES = [
    ("from,to\n1,2\n3,_\n4,1\n", (2, None, None, 1)),
    ("Where they go\nqubit\tgoal\n2\t1\n1\t2\n", (2, 1, None, None)),
    ("target\n2\n_\n1\n4\n", (2, None, 1, 4)),
    ("# pairs\n1:2\n2:1\n", (2, 1, None, None)),
    ("[2, null, 1, 4]", (2, None, 1, 4)),
    ('{"1": 3}', (3, None, None, None)),
    ("target,vertex\n2,1\n3,2\n", (2, 3, None, None)),
    ("[[1, 3], [3, 1]]", (3, None, 1, None)),
    ("[4 3 2 1]", (4, 3, 2, 1)),
    ("3 1\n", (None, None, 1, None)),
]


@pytest.mark.parametrize(("text", "targets"), TARGETS)
def test_targets_as_text(text, targets):
    assert optroute.route(FROM_1, text).instance.targets == targets


@pytest.mark.parametrize("way", ["utf-8", "utf-16"])
@pytest.mark.parametrize(("text", "targets"), TARGETS + IN_FILES)
def test_targets_in_a_file(tmp_path, text, targets, way):
    assert optroute.route(FROM_1, saved(tmp_path, text, way)).instance.targets == targets


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1:2,1:3", "two targets"),
        ("(1 2)(2 3)", "two targets"),
        ("9:1,2:3", "9 is not a vertex"),
        ("sprase:2", "did you mean 'sparse'"),
        ("none.csv", "cannot read"),
    ],
)
def test_bad_targets(text, message):
    with pytest.raises(optroute.InputError, match=message):
        optroute.route(FROM_1, text)


QASM = [
    'OPENQASM 2.0;\ninclude "qelib1.inc";\n// pair\nqreg q[3];\nh q[0];\ncx q[0],q[2];\n',
    'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q;\nh q[0];\ncx q[0],q[2];\n',
]


@pytest.mark.parametrize("way", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", QASM)
def test_circuits_as_windows_saves_them(tmp_path, text, way):
    result = optroute.map_circuit(saved(tmp_path, text, way), "path:3")
    assert result.solution == optroute.map_circuit(text, "path:3").solution


@st.composite
def damaged(draw, texts):
    text = draw(st.sampled_from(texts))
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(text)))
        new = draw(st.text('0123 ,;:\t\n"()[]{}<>/_-.#eap', max_size=3) | st.text(max_size=2))
        text = text[:start] + new + text[start + draw(st.integers(0, 4)) :]
    return text


READERS = {
    "graph": ([text for text, _ in GRAPHS], lambda file: optroute.load_graph(file).edges),
    "other graphs": (
        [
            "(0, 0) (1, 0) (0, 1)\n(1, 0)\n(0, 1)\n",
            "0 1\n1 {}\n1 0\n",
            "0: 1, 2\n1: [2]\n",
            "3 2\n0-1, 1-2\n",
            'Creator "x" graph [ node [ id 1 label "a" ] edge [ source 1 target 1 ] ]',
            ">>sparse6<<:Cdv",
            '{"links": [{"link": [["n", [0]], ["n", [1]]]}], "nodes": [["n", [0]], ["n", [1]]]}',
            "{0: [1], 1: [0]}",
        ],
        lambda file: optroute.load_graph(file).edges,
    ),
    "targets": (
        [t for t, _ in TARGETS + IN_FILES],
        lambda f: optroute.route(FROM_1, f, method="greedy"),
    ),
    "map": (QASM, lambda file: optroute.map_circuit(file, "grid:2x2", method="greedy-swap")),
    "surface": (QASM, lambda file: optroute.surface(file, "greedy")),
    "cycles": (
        ["(00 01)(10 11)"],
        lambda file: optroute.transpose(cycles=file.read_text(), method="heuristic"),
    ),
    "table": (
        ["00:01 01:00", "1,0,2,3", "in,out\n0,1\n1,0", ".i 1\n.o 1\n0 1\n.e"],
        lambda file: optroute.transpose(table=file.read_text(), method="heuristic"),
    ),
}


@pytest.mark.parametrize("reader", READERS)
@settings(max_examples=200, suppress_health_check=list(HealthCheck))
@given(data=st.data())
def test_damaged_text_gives_a_result_or_a_clear_error(tmp_path, reader, data):
    texts, read = READERS[reader]
    try:
        assert read(saved(tmp_path, data.draw(damaged(texts)))) is not None
    except optroute.InputError as error:
        assert str(error) and "\n" not in str(error)


VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-2, 9)
    | st.just(10**30)
    | st.floats()
    | st.text("01xh", max_size=3),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text("ab", max_size=1), inner, max_size=1)
    ),
    max_leaves=4,
)


def changed(document, draw):
    if not isinstance(document, dict | list) or not document or draw(st.integers(0, 7)) == 0:
        return draw(VALUES)
    copy = document.copy()
    keys = (
        range(len(copy))
        if isinstance(copy, list)
        else [*copy, *({"solution", "instance"} & {*copy})]
    )
    key = draw(st.sampled_from(sorted(keys)))
    if draw(st.integers(0, 9)) == 0:
        del copy[key]
    else:
        copy[key] = changed(copy[key], draw)
    return copy


@pytest.mark.parametrize(
    "name",
    [
        "route/path:5/time",
        "map/falcon5",
        "paths/3x3",
        "surface/4",
        "transpose/4",
        "worst-case/path:4",
    ],
)
@settings(max_examples=150)
@given(data=st.data())
def test_a_damaged_result_is_verified_or_refused(name, data):
    document = changed(optroute.to_json(optroute.load_result(optroute.library(name)[0])), data.draw)
    try:
        assert optroute.verify(document).detail
    except optroute.OptrouteError as error:
        assert str(error) and "\n" not in str(error)
