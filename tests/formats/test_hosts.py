"""`map_circuit`, `grade` and files, for the circuits of Cirq and tket."""

import copy
import subprocess
import sys

import cirq
import networkx as nx
import pytest
import pytket
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from pytket.architecture import Architecture
from pytket.circuit import Bit, CircBox, Node
from pytket.circuit.clexpr import wired_clexpr_from_logic_exp
from pytket.passes import DefaultMappingPass, KAKDecomposition
from pytket.predicates import CompilationUnit

import optroute
from optroute.formats.hosts.cirq_circuits import CirqHost
from optroute.formats.hosts.tket_circuits import TketHost
from tests.exhaustive import mapping_models

LINE = A, B, C, D = cirq.LineQubit.range(4)
T = sympy.Symbol("t")
PATH = {"vertices": 4, "edges": [[0, 1], [1, 2], [2, 3]]}
RATED = PATH | {"edge_errors": [0.01, 0.05, 0.02], "readout_errors": [0.1, 0.01, 0.02, 0.2]}
IN_CIRQ = {"cx": cirq.CNOT, "cz": cirq.CZ, "swap": cirq.SWAP, "h": cirq.H, "rzz": cirq.ZZ**0.1}
IN_TKET = {"cx": ("CX",), "cz": ("CZ",), "swap": ("SWAP",), "h": ("H",), "rzz": ("ZZPhase", 0.1)}
TRIANGLE = [("cx", (0, 1)), ("h", (1,)), ("rzz", (1, 2)), ("cz", (2, 0)), ("cx", (0, 1))]


def in_cirq(gates):
    own = (IN_CIRQ[name](*(LINE[q] for q in on)) for name, on in gates)
    return cirq.Circuit(own, cirq.measure(A, B, C, key="m"))


def in_tket(gates):
    circuit = pytket.Circuit(3)
    for name, on in gates:
        getattr(circuit, IN_TKET[name][0])(*IN_TKET[name][1:], *on)
    return circuit.measure_all()


BOTH = pytest.mark.parametrize(
    ("built", "given_back"), [(in_cirq, optroute.to_cirq), (in_tket, optroute.to_tket)]
)
PAIRS = st.permutations(range(3)).map(lambda order: tuple(order[:2]))


@settings(max_examples=12)
@given(st.permutations([(0, 1), (2, 1), (0, 2)]), st.data(), st.booleans(), st.booleans())
def test_the_optimum_is_that_of_exhaustive_search(pairs, data, commute, rated):
    names = st.sampled_from(["cx", "cz", "rzz"])
    gates = [(data.draw(names), pair) for pair in pairs] + [("h", (1,)), ("cx", data.draw(PAIRS))]
    objective, scale = ("error", 10**6) if rated else ("swaps", 1)
    listed = [(*gate, ()) for gate in gates] + [("measure", (q,), (q,)) for q in range(3)]
    best = mapping_models.optimum(RATED, 3, listed, objective, commute)
    for built in (in_cirq, in_tket):
        result = optroute.map_circuit(built(gates), RATED, objective, "search", commute=commute)
        assert (result.status, round(result.value * scale)) == ("optimal", best)


@BOTH
def test_a_result_is_saved_and_gone_on_from(built, given_back, tmp_path):
    grid = (
        nx.path_graph(cirq.GridQubit.rect(1, 3))
        if built is in_cirq
        else Architecture([(4, 2), (2, 7)])
    )
    result = optroute.map_circuit(built(TRIANGLE), grid, "gates", output=tmp_path / "result.json")
    assert given_back(optroute.verify(tmp_path / "result.json").result) == given_back(result)
    again = optroute.map_circuit(tmp_path / "result.json", start=result)
    assert (again.status, again.value) == ("optimal", result.value)
    assert "qasm" not in optroute.to_json(again)["solution"]


def test_a_bound_is_proved(tmp_path):
    circuit = cirq.measure(A, C, key="early") + in_cirq(TRIANGLE)
    optroute.write_proof(result := optroute.map_circuit(circuit, "path:3"), tmp_path / "proof")
    checked = optroute.verify(optroute.to_json(result), proof=tmp_path / "proof")
    assert (checked.checked, result.lower_bound) == ("solution and bound", 1)


@BOTH
def test_a_damaged_file_is_rejected(built, given_back):
    stored = optroute.to_json(optroute.map_circuit(built(TRIANGLE), "path:3"))
    other = optroute.to_json(optroute.map_circuit(built([("cz", (0, 1)), *TRIANGLE[1:]]), "path:3"))
    with pytest.raises(optroute.VerificationError, match="not the next operation"):
        optroute.verify(stored | {"solution": other["solution"]})
    damaged = copy.deepcopy(stored)
    damaged["solution"]["circuit"]["order"] = list(range(len(TRIANGLE) + 3 + stored["value"]))[::-1]
    with pytest.raises(optroute.VerificationError, match="stated order"):
        optroute.verify(damaged)
    damaged["instance"]["circuit"]["content"] = {"cirq_type": "Circuit"}
    with pytest.raises(optroute.InputError, match="cannot read the stored circuit"):
        optroute.verify(damaged)


@pytest.mark.parametrize(("built", "host"), [(in_cirq, CirqHost), (in_tket, TketHost)])
def test_a_fault_in_the_writer_is_caught(built, host, monkeypatch):
    original = host.built

    def faulty(self, placed, *rest):
        k = next(k for k, own in enumerate(placed) if len(own.qubits) == 2)
        turned = placed[k]._replace(qubits=placed[k].qubits[::-1])
        return original(self, [*placed[:k], turned, *placed[k + 1 :]], *rest)

    monkeypatch.setattr(host, "built", faulty)
    with pytest.raises(optroute.SolverError, match="did not survive"):
        optroute.map_circuit(built(TRIANGLE), "path:3")


def test_the_result_does_not_change_with_the_callers_circuits():
    result = optroute.map_circuit(circuit := in_tket(TRIANGLE), "path:3")
    before = optroute.to_json(result)
    circuit.X(0)
    optroute.to_tket(result).add_phase(0.5)
    assert optroute.to_json(result) == before
    assert result.instance != optroute.map_circuit(circuit, "path:3").instance


def test_what_cannot_be_done_is_refused():
    result = optroute.map_circuit(circuit := in_cirq(TRIANGLE), "path:3")
    tagged = optroute.map_circuit(cirq.Circuit(cirq.X(A).with_tags(object())), "path:3")
    permuted = pytket.Circuit(2).SWAP(0, 1)
    permuted.replace_SWAPs()
    for call, cause in [
        (lambda: optroute.to_qasm(result), "`to_cirq` gives"),
        (lambda: optroute.to_qiskit(result), "`to_cirq` gives"),
        (lambda: optroute.to_tket(result), "given in tket"),
        (lambda: optroute.to_json(tagged), "Cirq has no JSON"),
        (lambda: optroute.map_circuit(circuit, "path:3", drop_small_rotations=True), "is Cirq's"),
        (lambda: optroute.map_circuit(circuit, "path:3", initial_layout={A: 0}), "no place"),
        (lambda: optroute.map_circuit(permuted, "path:2", restore_layout=True), "implicit"),
        (lambda: optroute.grade(circuit, in_tket(TRIANGLE), "path:3"), "same library"),
    ]:
        with pytest.raises(optroute.InputError, match=cause):
            call()


def turns_in_cirq(angles):
    return cirq.Circuit(cirq.ZZ(A, B) ** angle for angle in angles)


def turns_in_tket(angles):
    circuit = pytket.Circuit(2)
    for angle in angles:
        circuit.ZZPhase(angle, 0, 1)
    return circuit


TURNS = pytest.mark.parametrize("turns", [turns_in_cirq, turns_in_tket])
SCALES = pytest.mark.parametrize("scale", [1e-9, 1e-3, 0.1, 1, 1e3, 1e9])


@TURNS
@SCALES
@pytest.mark.parametrize(("last", "gates"), [(-41, 0), (-40.999, 2), (-40, 2)])
def test_symbols_cancel_at_every_scale(turns, scale, last, gates):
    circuit = turns([factor * scale * T for factor in (1, 40, last)])
    result = optroute.map_circuit(circuit, "path:2", "gates")
    assert (result.status, result.value) == ("optimal", gates)
    optroute.verify(optroute.to_json(result))


@TURNS
@SCALES
def test_grading_follows_a_split_angle_at_every_scale(turns, scale):
    circuit, angle = turns([scale * T]), scale * T

    def graded(*shares):
        routed = turns([share * angle for share in shares])
        if turns is turns_in_tket:
            routed.rename_units(dict(zip(routed.qubits, map(Node, range(2)), strict=True)))
        return optroute.grade(circuit, routed, "path:2", "gates")

    assert graded(0.25, 0.75).checked != "not shown"
    with pytest.raises(optroute.VerificationError):
        graded(0.25, 0.7499)


@TURNS
def test_coefficients_that_are_far_apart_are_not_taken_for_zero(turns):
    circuit = turns([1e6 * T, 1e-12 * T, -1e6 * T])
    assert optroute.map_circuit(circuit, "path:2", "gates").value == 2


def test_grading_cirqs_router():
    circuit, graph = in_cirq(TRIANGLE), nx.path_graph(cirq.GridQubit.rect(1, 4))
    routed, initial_map, _ = cirq.RouteCQC(graph).route_circuit(circuit)
    swaps = sum(operation.gate == cirq.SWAP for operation in routed.all_operations())
    grade = optroute.grade(circuit, routed, graph, initial_layout=initial_map)
    assert (grade.checked, grade.value) == ("replay", swaps)
    assert optroute.to_cirq(grade.result).all_qubits() <= set(graph)
    merged = cirq.optimize_for_target_gateset(routed, gateset=cirq.CZTargetGateset())
    grade = optroute.grade(circuit, merged, graph, "gates")
    assert grade.checked == "replay by blocks"
    assert grade.value == sum(len(operation.qubits) == 2 for operation in merged.all_operations())
    with pytest.raises(optroute.VerificationError, match="does not do what the original does"):
        optroute.grade(circuit, cirq.X(initial_map[A]) + merged, graph)
    with pytest.raises(optroute.VerificationError, match="key 'other'"):
        optroute.grade(circuit, cirq.with_measurement_key_mapping(routed, {"m": "other"}), graph)
    with pytest.raises(optroute.VerificationError, match="device does not have"):
        optroute.grade(circuit, circuit, graph)


@pytest.mark.parametrize(
    "changed",
    [
        [cirq.measure(A, key="m", invert_mask=(True,)), cirq.X(B).with_classical_controls("m")],
        [cirq.measure(A, key="m"), cirq.X(B).with_classical_controls(sympy.Symbol("m") < 1)],
    ],
)
def test_another_mask_or_condition_is_not_passed_as_the_same(changed):
    circuit = cirq.Circuit(cirq.measure(A, key="m"), cirq.X(B).with_classical_controls("m"))
    assert optroute.grade(circuit, cirq.Circuit(changed), "path:2").checked == "not shown"


def test_grading_tkets_router():
    line, circuit = Architecture(PATH["edges"]), in_tket(TRIANGLE)
    DefaultMappingPass(line).apply(unit := CompilationUnit(circuit))
    routed, layouts = unit.circuit, {"initial_layout": unit.initial_map}
    grade = optroute.grade(circuit, routed, line, **layouts, final_layout=unit.final_map)
    added = sum(map(routed.n_gates_of_type, [pytket.OpType.SWAP, pytket.OpType.BRIDGE]))
    assert grade.checked != "not shown" and grade.value == added >= grade.result.value == 1
    assert optroute.to_tket(grade.result).valid_connectivity(line, directed=False)


def test_a_bridge_counts_as_one_swap():
    routed = pytket.Circuit(3).add_gate(pytket.OpType.BRIDGE, [0, 1, 2])
    routed.rename_units({qubit: pytket.circuit.Node(qubit.index[0]) for qubit in routed.qubits})
    grade = optroute.grade(pytket.Circuit(3).CX(0, 2), routed, "path:3")
    assert (grade.value, grade.bridges) == (1, 1) and grade.checked != "not shown"


@pytest.mark.parametrize("merges", [False, True])
def test_grading_follows_an_implicit_permutation(merges):
    circuit = pytket.Circuit(3).CX(0, 1).T(1).SWAP(0, 1).SWAP(1, 2).CY(0, 1).CZ(1, 2).CH(0, 2)
    circuit.replace_SWAPs()
    result = optroute.map_circuit(circuit, "path:3")
    routed, final = optroute.to_tket(result), result.solution.final_layout
    if merges:
        pytket.passes.DecomposeMultiQubitsCX().apply(routed)
        KAKDecomposition(allow_swaps=False).apply(routed)
    assert optroute.grade(circuit, routed, "path:3").final_layout == final
    assert optroute.grade(circuit, routed, "path:3", final_layout=final).checked != "not shown"


def checked(original, routed):
    return optroute.grade(original, routed, "path:3", method="heuristic", workers=1).checked


@pytest.mark.parametrize("before", [[], [cirq.H(A), cirq.measure(A, B, key="k")]])
def test_grading_does_not_take_a_key_for_zero(before):
    right, wrong = (
        cirq.Circuit(before, gate(B).with_classical_controls("k")) for gate in (cirq.X, cirq.H)
    )
    assert (checked(right, right), checked(right, wrong)) == ("replay", "not shown")


def test_grading_tells_the_keys_of_joint_measurements_apart():
    right, wrong = (
        cirq.Circuit([cirq.measure(A, B, key=key), cirq.X(A)] for key in keys)
        for keys in ("kl", "lk")
    )
    assert (checked(right, right), checked(right, wrong)) == ("replay", "not shown")


@pytest.mark.parametrize("boxed", [False, True])
@pytest.mark.parametrize("options", [{}, {"condition": Bit(0)}])
def test_grading_tells_classical_expressions_apart(boxed, options):
    def built(expression):
        circuit = pytket.Circuit(1, 3).H(0).Measure(0, 0)
        circuit.add_clexpr(*wired_clexpr_from_logic_exp(expression, [Bit(2)]), **options)
        if boxed:
            circuit = pytket.Circuit(1, 3).add_gate(CircBox(circuit), circuit.qubits + circuit.bits)
        circuit.rename_units({circuit.qubits[0]: Node(0)})
        return circuit

    right = built(Bit(0) ^ Bit(1))
    assert checked(right, built(Bit(0) ^ Bit(1))) == "replay"
    assert checked(right, built(Bit(0) & Bit(1))) == "not shown"


WITHOUT_QISKIT = """
import sys
sys.modules.update(qiskit=None, openqasm3=None)
import cirq, optroute, pytket
a, b, c = cirq.LineQubit.range(3)
circuit = cirq.Circuit(cirq.CZ(a, b), cirq.CZ(b, c), cirq.CZ(c, a))
router, mapping = optroute.cirq.Router("path:3"), optroute.tket.mapping_pass("path:3")
print(optroute.grade(circuit, router(circuit), "path:3").checked)
mapping.apply(pytket.Circuit(3).CCX(0, 1, 2))
print(optroute.map_circuit(optroute.to_json(mapping.result), objective="swaps").status)
for call in (
    lambda: optroute.certify(method="tket", instances=[mapping.result.instance]),
    lambda: optroute.map_circuit(circuit, "path:3", method="sabre"),
):
    try:
        call()
    except optroute.InputError as error:
        print(error)
"""


def test_nothing_needs_qiskit_but_the_rival_routers():
    command = [sys.executable, "-c", WITHOUT_QISKIT]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    graded, mapped, *refusals = done.stdout.splitlines()
    assert (graded, mapped) == ("replay by blocks", "optimal")
    assert ["optroute[qiskit]" in refusal for refusal in refusals] == [True, True]
