import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from pytket import Circuit, OpType, passes
from pytket.architecture import Architecture, FullyConnected, SquareGrid
from pytket.backends.backendinfo import BackendInfo
from pytket.circuit import Bit, CircBox, Conditional, Node, Op, PauliExpBox, Qubit, reg_eq
from pytket.pauli import Pauli
from pytket.predicates import CompilationUnit, ConnectivityPredicate

import optroute
from optroute.tket import mapping_pass

X, Y = sympy.symbols("x y")
LINE = Architecture([(0, 1), (1, 2), (2, 3), (3, 4)])
STAR = Architecture([(0, 1), (0, 2), (0, 3), (0, 4)])
NESTED = Conditional(Conditional(Op.create(OpType.CX), 1, 0), 1, 1)
GATES = [
    lambda c, q: c.H(q[0]),
    lambda c, q: c.Rz(X, q[0]),
    lambda c, q: c.TK1(0.1, 0.2, 0.3, q[0]),
    lambda c, q: c.CX(*q[:2]),
    lambda c, q: c.CX(*q[:2]).Ry(0.3, q[0]).Ry(-0.3, q[0]).Rx(0.4, q[1]).CX(*q[:2]),
    lambda c, q: c.SWAP(*q[:2]),
    lambda c, q: c.CRy(Y, *q[:2]),
    lambda c, q: c.ZZPhase(X, *q[:2]),
    lambda c, q: c.ZZPhase(-X, *q[:2]),
    lambda c, q: c.CCX(*q[:3]),
    lambda c, q: c.add_barrier(q[:3]),
    lambda c, q: c.Phase(0.3),
    lambda c, q: c.add_gate(PauliExpBox([Pauli.X, Pauli.Z], Y), q[:2]),
    lambda c, q: c.add_gate(CircBox(Circuit(3).CX(0, 2).CY(1, 0).add_phase(0.2)), q[:3]),
]
ON_BITS = [
    lambda c, q, b: c.X(q[0]),
    lambda c, q, b: c.CX(*q[:2]),
    lambda c, q, b: c.CX(*q[:2]),
    lambda c, q, b: c.SWAP(*q[:2]),
    lambda c, q, b: c.Reset(q[0]),
    lambda c, q, b: c.Measure(q[0], b[0]),
    lambda c, q, b: c.Measure(q[0], b[0], condition=Bit(b[1])),
    lambda c, q, b: c.X(q[0], condition=Bit(0)),
    lambda c, q, b: c.CX(*q[:2], condition_bits=b, condition_value=1),
    lambda c, q, b: c.SWAP(*q[:2], condition_bits=b[:1], condition_value=0),
    lambda c, q, b: c.add_gate(NESTED, [*map(Bit, b), *map(Qubit, q[:2])]),
    lambda c, q, b: c.add_c_setbits([True], b[:1]),
    lambda c, q, b: c.add_c_copybits(b[:1], b[1:]),
]
ORDERS = st.permutations(range(4))


def compiled(circuit, *steps):
    unit = CompilationUnit(circuit)
    for step in steps:
        step.apply(unit)
    return unit


def assert_same_operator(circuit, unit):
    """Both are put on the maps' qubits, whose permutation is then undone. The phase counts."""
    routed, wanted = unit.circuit, circuit.copy()
    wanted.replace_implicit_wire_swaps()
    wanted.rename_units({qubit: unit.initial_map[qubit] for qubit in wanted.qubits})
    for node in set(routed.qubits) - set(wanted.qubits):
        wanted.add_qubit(node)
    at = {unit.initial_map[q]: end for q, end in unit.final_map.items() if isinstance(q, Qubit)}
    assert sorted(at) == sorted(at.values()) == routed.qubits
    for home in list(at):
        if (place := at[home]) != home:
            routed.SWAP(home, place)
            at = {start: {home: place, place: home}.get(end, end) for start, end in at.items()}
    for own in (routed, wanted):
        own.symbol_substitution({X: 0.37, Y: -1.21})
    np.testing.assert_allclose(routed.get_unitary(), wanted.get_unitary(), atol=1e-7)


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.sampled_from(GATES), ORDERS), max_size=7),
    st.sampled_from(["swaps", "depth", "gates"]),
    st.sampled_from([LINE, STAR]),
    st.booleans(),
)
def test_the_operator_is_kept(gates, objective, architecture, implicit):
    circuit = Circuit(4).add_phase(X)
    for add, qubits in gates:
        add(circuit, list(qubits))
    if implicit:
        circuit.SWAP(0, 1).SWAP(1, 2).replace_SWAPs()
    unit = compiled(circuit, mapping := mapping_pass(architecture, objective=objective, workers=1))
    assert ConnectivityPredicate(architecture).verify(unit.circuit)
    assert not unit.circuit.has_implicit_wireswaps
    assert_same_operator(circuit, unit)
    assert optroute.verify(optroute.to_json(mapping.result)).result.value == mapping.result.value


def outcome(circuit):
    """The value of each qubit and each bit after a circuit that keeps basis states."""
    value = dict.fromkeys([*circuit.qubits, *circuit.bits], 0)
    for command in circuit.get_commands():
        op, on = command.op, command.args
        while op.type == OpType.Conditional:
            if sum(value[bit] << k for k, bit in enumerate(on[: op.width])) != op.value:
                break
            op, on = op.op, on[op.width :]
        a, b = value[on[0]], value[on[-1]]
        after = {"X": [1 - a], "CX": [a, a ^ b], "SWAP": [b, a], "Reset": [0], "SetBits": [1]}
        after |= {"Measure": [a, a], "CopyBits": [a, a]}
        value |= [] if op.type == OpType.Conditional else zip(on, after[op.type.name], strict=True)
    return value


@settings(max_examples=50)
@given(
    st.lists(st.tuples(st.sampled_from(ON_BITS), ORDERS, st.permutations([0, 1])), max_size=12),
    st.sampled_from(["swaps", "depth"]),
    st.booleans(),
)
def test_measurements_and_conditions_are_kept(commands, objective, delays):
    circuit = Circuit(4, 2).X(0).X(2).Measure(0, 0)
    for add, qubits, bits in commands:
        add(circuit, list(qubits), list(bits))
    unit = compiled(circuit, mapping := mapping_pass(LINE, delays, objective=objective, workers=1))
    found = outcome(unit.circuit)
    assert outcome(circuit) == {own: found[unit.final_map[own]] for own in outcome(circuit)}
    assert optroute.to_tket(optroute.load_result(optroute.to_json(mapping.result))) == unit.circuit


def triangle(circuit=None):
    circuit = circuit or Circuit(3)
    a, b, c = circuit.qubits
    return circuit.CX(a, b).H(b).CX(b, c).H(c).CX(c, a)


def test_in_a_sequence_with_tkets_own_passes():
    steps = [
        passes.FullPeepholeOptimise(),
        mapping_pass(LINE),
        passes.DecomposeSwapsToCXs(LINE, respect_direction=True),
        passes.RemoveRedundancies(),
    ]
    circuit = triangle().SWAP(0, 2)
    unit = compiled(circuit, passes.SequencePass(steps))
    assert unit.circuit.valid_connectivity(LINE, directed=True)
    assert_same_operator(circuit, unit)


def test_the_maps_go_on_from_those_of_earlier_passes():
    circuit = Circuit()
    for name in "zyx":
        circuit.add_q_register(name, 1)
    earlier = passes.FlattenRegisters(), passes.DefaultMappingPass(STAR)
    assert_same_operator(circuit, compiled(triangle(circuit), *earlier, mapping_pass(LINE)))


def test_placed_nodes_are_placed_anew_unless_they_are_to_be_kept():
    circuit = Circuit(2).CX(0, 1)
    circuit.rename_units({Qubit(0): Node(0), Qubit(1): Node(3)})
    assert compiled(circuit, mapping_pass(LINE)).circuit.n_gates == 1
    unit = compiled(circuit, mapping_pass(LINE, keep_placement=True))
    assert unit.initial_map[Node(3)] == Node(3) and unit.circuit.n_gates == 3
    assert_same_operator(circuit, unit)
    with pytest.raises(optroute.InputError, match=r"q\[0\] is no node"):
        mapping_pass(LINE, keep_placement=True).apply(Circuit(1))


@pytest.mark.parametrize("delays", [False, True])
def test_delay_measures(delays):
    circuit = Circuit(2, 1).Measure(0, 0).CZ(0, 1)
    mapping_pass(LINE, delay_measures=delays).apply(circuit)
    assert (circuit.get_commands()[-1].op.type == OpType.Measure) == delays


def test_a_measurement_is_not_delayed_past_a_gate_that_reads_it():
    circuit = Circuit(3, 2).X(0).Measure(0, 0).Reset(1)
    circuit.CX(0, 2, condition_bits=[0, 1], condition_value=1)
    unit = compiled(circuit, mapping_pass(LINE))
    assert outcome(unit.circuit)[unit.final_map[Qubit(2)]] == 1


def test_all_else_about_a_circuit_is_kept():
    circuit = triangle(Circuit(3, name="mine")).CZ(0, 1, opgroup="g").CZ(0, 1, opgroup="g")
    flags, seed = circuit.add_c_register("flags", 2), circuit.add_c_register("seed", 64)
    circuit.add_c_register("unused", 1)
    circuit.Measure(Qubit(0), flags[0]).X(Qubit(1), condition=reg_eq(flags, 1))
    circuit.CCX(0, 1, 2, condition=flags[0] ^ flags[1]).Phase(0.5, condition=flags[0])
    circuit.add_barrier([Qubit(0), Qubit(2), flags[0]], "note").set_rng_seed(seed)
    circuit.add_conditional_barrier(circuit.qubits, [flags[0]], 1)
    circuit.qubit_create(Qubit(0))
    circuit.qubit_discard(Qubit(1))
    unit = compiled(circuit, mapping_pass(SquareGrid(2, 2)))
    routed = unit.circuit
    assert (routed.name, routed.bits, routed.opgroups) == ("mine", circuit.bits, {"g"})
    assert routed.created_qubits == [unit.initial_map[Qubit(0)]]
    assert routed.discarded_qubits == [unit.final_map[Qubit(1)]]
    for kind in (OpType.RangePredicate, OpType.ClExpr, OpType.RNGSeed, OpType.Barrier, OpType.CZ):
        assert routed.ops_of_type(kind) == circuit.ops_of_type(kind) != []
    conditioned = [op.op.type for op in routed.ops_of_type(OpType.Conditional)]
    assert conditioned.count(OpType.CX) == 6 and {OpType.Barrier, OpType.Phase} < set(conditioned)


def backend(**errors):
    return BackendInfo("backend", "chip", "1", STAR, {OpType.ZZPhase, OpType.CX}, **errors)


def test_the_backends_errors_and_native_gate_are_used():
    rates = {
        (Node(k), Node(0)): {OpType.ZZPhase: 0.001 if k == 3 else 0.1, OpType.CX: 0.0001}
        for k in range(1, 5)
    }
    readouts = {Node(k): [[0.99, 0.01], [0.03, 0.97]] for k in range(5)}
    mapping = mapping_pass(backend(all_edge_gate_errors=rates, all_readout_errors=readouts))
    mapping.apply(circuit := Circuit(2).ZZPhase(0.3, 0, 1).measure_all())
    assert circuit.qubits == [Node(0), Node(3)]
    assert mapping.result.solution.success == pytest.approx(0.999 * 0.98**2, abs=1e-5)


def test_load_graph_takes_tkets_devices():
    rates = {(Node(0), Node(k)): k / 4 for k in range(1, 5)}
    graph = optroute.load_graph(backend(averaged_edge_gate_errors=rates))
    assert (graph.edge_errors, graph.dead_edges) == ((0.25, 0.5, 0.75), ((Node(0), Node(4)),))
    assert len(optroute.load_graph(FullyConnected(4)).edges) == 6
    with pytest.raises(optroute.InputError, match="no architecture"):
        optroute.load_graph(BackendInfo("simulator", None, "1", None, set()))


@pytest.mark.parametrize(
    ("circuit", "options", "cause"),
    [
        (Circuit(6), {}, "has 6 qubits"),
        (Circuit(3).CCX(0, 1, 2, opgroup="g"), {}, "opgroup 'g'"),
        (Circuit(2).CX(0, 1), {"objective": "error"}, "error"),
    ],
)
def test_refusals(circuit, options, cause):
    with pytest.raises(optroute.InputError, match=cause):
        mapping_pass(LINE, **options).apply(circuit)
