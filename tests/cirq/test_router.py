import cirq
import networkx as nx
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import optroute
from optroute.cirq import Router, directions

X, Y = sympy.symbols("x y")
LINE = cirq.LineQubit.range(5)
NAMED = A, B, C, D = cirq.NamedQubit.range(4, prefix="n")
ON_ONE = [cirq.H, cirq.T, cirq.X**0.3, cirq.rz(X), cirq.Y**Y, cirq.MatrixGate(cirq.unitary(cirq.S))]
ON_TWO = [
    *(cirq.CNOT, cirq.CNOT, cirq.CZ, cirq.SWAP, cirq.ISWAP, cirq.ZZ**X, cirq.ZZ**-X),
    *(cirq.FSimGate(0.4, Y), cirq.CNOT ** (X * Y), cirq.ry(0.7).controlled()),
]


def path(count, kind=nx.Graph):
    return nx.path_graph(LINE[:count], kind)


def fixed(qubits, places=LINE):
    return cirq.HardCodedInitialMapper(dict(zip(qubits, places, strict=False)))


def placed(gates):
    return st.builds(
        lambda gate, order: gate.on(*order[: cirq.num_qubits(gate)]),
        st.sampled_from(gates),
        st.permutations(NAMED),
    )


def assert_fits(routed, graph):
    for operation in routed.all_operations():
        assert set(operation.qubits) <= set(graph)
        if len(operation.qubits) > 1 and not cirq.is_measurement(operation):
            assert graph.has_edge(*operation.qubits), operation


def assert_same_operator(circuit, routed, initial_map, swap_map, values=None):
    """With the global phase. Spare qubits may be in any state."""
    values, order = values or {X: 0.37, Y: -1.21}, sorted(swap_map)
    assert sorted(swap_map.values()) == order and routed.all_qubits() <= set(order)
    moved = circuit.transform_qubits(lambda qubit: initial_map[qubit])
    permutation = [order.index(swap_map[qubit]) for qubit in order]
    moved.append(cirq.QubitPermutationGate(permutation).on(*order) if order else [])
    ours, theirs = (cirq.resolve_parameters(c, values).unitary(order) for c in (routed, moved))
    np.testing.assert_allclose(ours, theirs, atol=1e-7)


@settings(max_examples=30)
@given(
    st.lists(placed([*ON_ONE, *ON_TWO, cirq.CCZ]), max_size=8),
    st.sampled_from(["swaps", "depth", "gates"]),
    st.sampled_from([path(5), nx.star_graph(LINE), path(4, nx.DiGraph)]),
    st.booleans(),
    st.sampled_from([0, None]),
)
def test_the_operator_is_kept(operations, objective, graph, commute, spare):
    circuit = cirq.Circuit(operations, cirq.global_phase_operation(1j))
    router = Router(graph, objective=objective, commute=commute, spare_qubits=spare, workers=1)
    routed, initial_map, swap_map = router.route_circuit(circuit)
    assert_fits(routed, graph)
    assert initial_map.keys() == circuit.all_qubits()
    assert_same_operator(circuit, routed, initial_map, swap_map)


@st.composite
def circuits_on_bits(draw):
    """They keep basis states, so one run shows all that they do."""
    circuit, keys = cirq.Circuit(cirq.X(A), cirq.I.on_each(B, C, D)), {}
    for operation in draw(st.lists(placed([cirq.X, cirq.CNOT, cirq.SWAP]), max_size=9)):
        kind = draw(st.sampled_from(["gate", "gate", "measure", "reset", "condition", "condition"]))
        if kind == "measure":
            on = draw(st.permutations(NAMED))[: draw(st.integers(1, 3))]
            keys[key := f"k{len(on)}"] = None
            operation = cirq.measure(on, key=key, invert_mask=(draw(st.booleans()),))
        elif kind == "reset":
            operation = cirq.reset(operation.qubits[0])
        elif kind == "condition" and keys:
            key = draw(st.sampled_from(list(keys)))
            tests = [key, sympy.Eq(sympy.Symbol(key), 1), cirq.BitMaskKeyCondition(key, bitmask=2)]
            operation = operation.with_classical_controls(draw(st.sampled_from(tests)))
        circuit.append(operation)
    return circuit + cirq.Circuit(cirq.measure(draw(st.permutations(NAMED)), key="all"))


def records(circuit):
    return {key: bits.tolist() for key, bits in cirq.Simulator().run(circuit).records.items()}


@settings(max_examples=40)
@given(circuits_on_bits(), st.sampled_from(["swaps", "depth", "gates"]))
def test_measurements_and_conditions_are_kept(circuit, objective):
    router = Router(path(4), objective=objective, workers=1)
    routed = router(circuit)
    assert_fits(routed, path(4))
    assert records(routed) == records(circuit)
    ((last, _),) = routed.findall_operations(lambda op: "all" in cirq.measurement_key_names(op))
    assert routed.next_moment_operating_on(LINE, last + 1) is None
    stored = optroute.load_result(optroute.to_json(router.result))
    assert optroute.to_cirq(stored) == routed


def test_it_passes_the_checks_that_cirq_has_for_its_own_router():
    device = cirq.testing.construct_grid_device(3, 3)
    circuit = cirq.testing.random_circuit(5, 8, 0.8, random_state=4)
    routed, initial_map, swap_map = Router(device).route_circuit(circuit.freeze())
    device.validate_circuit(routed)
    cirq.testing.assert_circuits_have_same_unitary_given_final_permutation(
        routed, circuit.transform_qubits(initial_map), swap_map
    )


def test_tags_stay_and_added_swaps_get_theirs():
    own = [cirq.SWAP(A, B).with_tags("own"), *[cirq.CZ(A, C).with_tags("echo")] * 2]
    circuit = cirq.Circuit(own, cirq.CZ(C, B), cirq.CZ(B, A), cirq.CZ(A, C), tags=["whole"])
    routed, *maps = Router(path(3)).route_circuit(circuit, tag_inserted_swaps=True)
    tags = [tag for operation in routed.all_operations() for tag in operation.tags]
    assert (tags.count("own"), tags.count("echo"), routed.tags) == (1, 2, ("whole",))
    assert tags.count(cirq.RoutingSwapTag()) == len(list(routed.all_operations())) - 6 > 0
    assert_same_operator(circuit, routed, *maps)


def test_gates_cancel_if_no_tag_goes_with_them():
    circuit = cirq.Circuit([cirq.CZ(A, B)] * 2, cirq.CZ(B, C).with_tags("kept"))
    routed = Router(path(3))(circuit)
    assert [op.tags for op in routed.all_operations() if len(op.qubits) == 2] == [("kept",)]


def test_a_qubit_whose_gates_cancel_stays_in_the_circuit():
    routed, initial_map, _ = Router(path(3)).route_circuit(cirq.Circuit([cirq.CZ(A, B)] * 2))
    assert list(routed.all_operations()) == cirq.I.on_each(sorted(initial_map.values()))


def test_an_empty_circuit():
    assert Router(path(2)).route_circuit(cirq.Circuit()) == (cirq.Circuit(), {}, {})


def test_the_initial_mapper_may_place_qubits_that_the_circuit_lacks():
    circuit, router = cirq.Circuit(cirq.CNOT(A, C)), Router(path(5))
    routed, initial_map, swap_map = router.route_circuit(circuit, initial_mapper=fixed([A, B, C]))
    assert initial_map == dict(zip([A, B, C], LINE, strict=False))
    assert_same_operator(circuit, routed, initial_map, swap_map)
    assert optroute.verify(optroute.to_json(router.result)).result.value == router.result.value


def test_cirqs_own_initial_mapper():
    circuit, mapper = cirq.Circuit(cirq.CCZ(A, B, C)), cirq.LineInitialMapper(path(5))
    found = Router(path(5)).route_circuit(circuit, initial_mapper=mapper, lookahead_radius=3)
    assert found[1] == mapper.initial_mapping(circuit)
    assert_same_operator(circuit, *found)


def test_a_cnot_against_its_edge_needs_no_swap():
    routed = Router(path(2, nx.DiGraph))(
        cirq.Circuit(cirq.CNOT(B, A)), initial_mapper=fixed([A, B])
    )
    assert [op for op in routed.all_operations() if len(op.qubits) == 2] == [cirq.CNOT(*LINE[:2])]


AGAINST_THE_EDGE = [
    cirq.CNOT(B, A) ** X,
    cirq.CNOT(B, A).with_classical_controls("m"),
    cirq.ry(0.7).controlled()(B, A).with_classical_controls("m"),
    cirq.asymmetric_depolarize(error_probabilities={"XI": 0.25, "II": 0.75})(B, A),
    cirq.CircuitOperation(cirq.FrozenCircuit(cirq.CZ(A, B), cirq.measure(A, key="k"))).with_qubits(
        B, A
    ),
    cirq.SWAP(B, A),
]


@pytest.mark.parametrize("operation", AGAINST_THE_EDGE)
@pytest.mark.parametrize(
    "fault", [lambda parts: parts[1:], lambda parts: [cirq.Z(LINE[0]), *parts[1:]]]
)
def test_a_fault_in_turning_a_gate_is_caught(operation, fault, monkeypatch):
    circuit = cirq.Circuit(cirq.measure(A, key="m"), operation)
    router, turned = Router(path(2, nx.DiGraph), objective="swaps"), directions._turned
    routed = router(circuit, initial_mapper=fixed([A, B]))
    assert {op.qubits for op in routed.all_operations() if op.qubits[1:]} == {tuple(LINE[:2])}
    monkeypatch.setattr(directions, "_turned", lambda *given: fault(turned(*given)))
    with pytest.raises(optroute.SolverError, match="follow its edge"):
        router(circuit, initial_mapper=fixed([A, B]))


@pytest.mark.parametrize("deep", [False, True])
def test_subcircuits(deep):
    narrow = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.H(C), cirq.CNOT(C, A) ** X)).repeat(2)
    wide = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.CZ(A, B), cirq.CZ(B, C), narrow))
    circuit = cirq.Circuit(wide.with_tags("outer"), narrow.with_tags("<mapped_circuit_op>"))
    context = cirq.TransformerContext(deep=deep)
    routed, *maps = Router(path(3)).route_circuit(circuit, context=context)
    whole = [op for op in routed.all_operations() if isinstance(op.untagged, cirq.CircuitOperation)]
    assert len(whole) == 2 - deep
    assert sum("outer" in op.tags for op in routed.all_operations()) == 3
    assert_same_operator(circuit, routed, *maps)


def test_the_parts_of_a_wide_gate_keep_its_tags_and_its_condition():
    toffoli = cirq.ClassicallyControlledOperation(cirq.CCX(A, B, C).with_tags("inner"), ["m"])
    routed = Router(nx.complete_graph(LINE))(cirq.Circuit(cirq.measure(D, key="m"), toffoli))
    _, *parts = routed.all_operations()
    assert {(op.tags, op.classical_controls) for op in parts} == {
        (("inner",), toffoli.classical_controls)
    }


def test_it_is_a_transformer_that_logs():
    logger, circuit = cirq.TransformerLogger(), cirq.Circuit(cirq.CZ(A, B))
    routed = Router(path(2))(circuit, context=cirq.TransformerContext(logger=logger))
    (entry,) = logger._logs
    assert (entry.initial_circuit, entry.final_circuit) == (circuit, routed)


def test_noise_and_waiting_stay():
    wait = cirq.wait(A, B, C, nanos=5)
    noise = [cirq.depolarize(0.1, 2)(A, C), cirq.bit_flip(0.2)(B), cirq.bit_flip(0.3)(B)]
    routed = Router(path(3))(cirq.Circuit(noise, wait), initial_mapper=fixed([A, B, C]))
    gates = [op.gate for op in routed.all_operations()]
    assert sorted(map(str, gates)) == sorted(str(op.gate) for op in [*noise, wait, cirq.SWAP(A, B)])


def test_a_tiny_coefficient_is_not_taken_for_zero():
    circuit = cirq.Circuit(cirq.ZZ(A, B) ** (1e-13 * X), cirq.CZ(A, C) ** (X * (Y + 1)))
    circuit.append(cirq.CZ(A, C) ** (-X * Y - X))
    found = (router := Router(path(3))).route_circuit(circuit)
    assert router.result.value == 2
    assert_same_operator(circuit, *found, values={X: 3e12, Y: -1})


class Wide(cirq.testing.ThreeQubitGate):
    pass


@pytest.mark.parametrize(
    ("operation", "cause"),
    [
        (cirq.IdentityGate(qid_shape=(3,))(cirq.LineQid(0, 3)), "qudit"),
        (Wide()(A, B, C), "a Wide is on the 3 qubits .* no decomposition"),
        (cirq.CCZ(A, B, C).with_tags("leave"), "ignore"),
        (cirq.measure(*NAMED), "has 4 qubits"),
    ],
)
def test_refusals(operation, cause):
    with pytest.raises(optroute.InputError, match=cause):
        Router(path(3))(
            cirq.Circuit(operation), context=cirq.TransformerContext(tags_to_ignore=("leave",))
        )


def test_an_unknown_option_is_refused_at_once():
    with pytest.raises(optroute.InputError, match="did you mean 'objective'"):
        Router(path(3), objectiv="gates")


def test_equality():
    assert Router(path(3)) == Router(path(3)) != Router(path(3), seed=1)
    assert Router(path(3)) != Router(path(3, nx.DiGraph))


@pytest.mark.parametrize(
    ("gate", "native", "value"),
    [
        (cirq.CZ, "cx", 3),
        (cirq.CZPowGate, "rzz", 2),
        (cirq.ISWAP, "iswap", 4),
        (cirq.SQRT_ISWAP, "sqrt-iswap", 4),
    ],
)
def test_the_devices_native_gate_is_counted(gate, native, value):
    grid = cirq.GridQubit.rect(1, 3)
    metadata = cirq.GridDeviceMetadata([grid[:2], grid[1:]], cirq.Gateset(gate, cirq.PhasedXZGate))
    routed = (router := Router(metadata))(cirq.Circuit(cirq.CZ(A, B), cirq.ZZ(B, C) ** 0.2))
    assert (router.result.instance.native, router.result.value) == (native, value)
    assert routed.all_qubits() == set(grid)
    router(cirq.Circuit(cirq.ZZ(A, B) ** X))
    assert router.result.instance.native == native.replace("sqrt-iswap", "cx")


def test_errors_steer_the_placement():
    graph = optroute.Graph(LINE[:3], path(3).edges, edge_errors=[0.2, 0.01])
    assert Router(graph)(cirq.Circuit(cirq.CZ(A, B))).all_qubits() == set(LINE[1:3])
