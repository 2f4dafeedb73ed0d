import random
from collections import Counter

import numpy as np
import pytest
import stim
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator, random_statevector

import optroute
from optroute.formats.surface.clifford_t import gates_of
from optroute.graphs.shortest.pathfinder import Pathfinder

MATRIX = {
    name: get_standard_gate_name_mapping()[name].to_matrix()
    for name in ["x", "y", "z", "h", "s", "sdg", "t", "tdg", "sx", "sxdg"]
}
MATRIX |= {f"tx{end}": MATRIX["h"] @ MATRIX[f"t{end}"] @ MATRIX["h"] for end in ("", "dg")}
CLIFFORD = ["x", "y", "z", "h", "s", "sdg", "sx", "sxdg"]
IN_STIM = {"sdg": "s_dag", "sx": "sqrt_x", "sxdg": "sqrt_x_dag"}


def layered(qubits, layers, names, seed):
    rng, gates = random.Random(seed), []
    for _ in range(layers):
        order = rng.sample(range(qubits), qubits)
        cut = rng.randint(qubits // 4, qubits // 2) * 2
        gates += [("cx", a, b) for a, b in zip(order[:cut:2], order[1:cut:2], strict=True)]
        gates += [(rng.choice(names), q) for q in order[cut - 2 :] if names]
    return optroute.SurfaceInstance(qubits, gates)


def run(solution, machine):
    """Every operation as physics has it, with random outcomes. Returns where the qubits end."""
    outcomes, at = {}, list(solution.data)
    for kind, _, patches, numbers, _ in solution.operations:
        if kind in ("x", "y", "z"):
            if not numbers or sum(outcomes[n] for n in numbers) % 2:
                machine.gate(kind, patches[0])
        elif kind.startswith(("prepare", "bell_prepare")):
            for patch in patches:
                machine.reset(patch)
            if kind != "prepare_z":
                machine.gate("h", patches[0])
            if kind == "bell_prepare":
                machine.cx(*patches)
        elif kind == "move":
            machine.move(*patches)
            at = [patches[1] if cell == patches[0] else cell for cell in at]
        elif numbers:
            for number, basis in zip(
                numbers, "xz" if kind == "bell_measure" else kind[-1], strict=True
            ):
                outcomes[number] = machine.measure(basis, patches)
            for patch in patches if kind not in ("xx", "zz") else ():
                machine.drop(patch)
        else:
            machine.gate(kind, patches[0])
    return at


class Stabilizers:
    def __init__(self, seed):
        self.state, self.index = stim.TableauSimulator(seed=seed), {}

    def of(self, patch):
        return self.index.setdefault(patch, len(self.index))

    def gate(self, name, patch):
        getattr(self.state, IN_STIM.get(name, name))(self.of(patch))

    def cx(self, a, b):
        self.state.cx(self.of(a), self.of(b))

    def move(self, a, b):
        self.state.swap(self.of(a), self.of(b))

    def reset(self, patch):
        self.state.reset(self.of(patch))

    drop = reset

    def measure(self, basis, patches):
        return self.state.measure_observable(
            stim.PauliString({self.of(p): basis.upper() for p in patches})
        )


@pytest.mark.parametrize(
    ("method", "qubits", "names"),
    [
        ("greedy", 64, []),
        ("iterated-greedy", 50, CLIFFORD),
        ("colouring", 53, CLIFFORD),
        ("negotiation", 56, CLIFFORD),
        ("auto", 60, ["h", "x"]),
        ("edpc", 20, CLIFFORD),
        ("critical-first", 64, []),
        ("space-time", 4, CLIFFORD),
        ("swap", 50, CLIFFORD),
        ("exact", 6, CLIFFORD),
        ("sat", 7, CLIFFORD),
    ],
)
def test_clifford_circuits_with_stim(method, qubits, names):
    instance = layered(qubits, 4, names, qubits)
    solution = optroute.surface(instance, method, 1 if method == "auto" else None).solution
    uses = Counter(
        (op.step // 4, p)
        for op in solution.operations
        if op.kind == "bell_prepare"
        for p in op.patches
    )
    assert names or max(uses.values()) > 1, "some paths cross"
    # Each qubit starts as half of a Bell pair, so that all inputs are tested at once.
    machine = Stabilizers(qubits)
    for q, cell in enumerate(solution.data):
        machine.gate("h", q)
        machine.cx(q, cell)
    at = run(solution, machine)
    for name, *on in reversed(instance.gates):
        if name == "cx":
            machine.cx(*(at[q] for q in on))
        else:
            for _ in range(3):
                machine.gate(name, at[on[0]])
    for q, cell in enumerate(at):
        for basis in "XZ":
            pauli = stim.PauliString({machine.of(q): basis, machine.of(cell): basis})
            assert machine.state.peek_observable_expectation(pauli) == 1


class Amplitudes:
    """A state vector over only the patches that are in use."""

    def __init__(self, state, patches, seed):
        self.state, self.patches = state.reshape([2] * len(patches)), list(patches)
        self.rng = np.random.default_rng(seed)

    def applied(self, matrix, patch, state):
        axis = self.patches.index(patch)
        return np.moveaxis(np.tensordot(matrix, state, (1, axis)), 0, axis)

    def gate(self, name, patch):
        self.state = self.applied(MATRIX[name], patch, self.state)

    def cx(self, a, b):
        on = self.applied(np.diag([0, 1]), a, self.state)
        self.state = self.state - on + self.applied(MATRIX["x"], b, on)

    def move(self, a, b):
        self.patches[self.patches.index(a)] = b

    def reset(self, patch):
        self.state = np.stack([self.state, 0 * self.state], axis=-1)
        self.patches.append(patch)

    def measure(self, basis, patches):
        flipped = self.state
        for patch in patches:
            flipped = self.applied(MATRIX[basis], patch, flipped)
        outcome = self.rng.random() > np.linalg.norm(self.state + flipped) ** 2 / 4
        self.state = self.state + (-1) ** outcome * flipped
        self.state /= np.linalg.norm(self.state)
        return outcome

    def drop(self, patch):
        self.measure("z", [patch])
        halves = np.moveaxis(self.state, self.patches.index(patch), 0)
        self.state = max(halves, key=np.linalg.norm)
        self.patches.remove(patch)


@pytest.mark.parametrize("method", ["auto", "edpc", "swap"])
@pytest.mark.parametrize("seed", range(3))
def test_circuits_with_t_gates_by_state_vector(method, seed):
    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    circuit.rx(np.pi / 4, 0)
    circuit.cz(2, 0)
    circuit.sx(1)
    circuit.swap(0, 1)
    circuit.rz(-3 * np.pi / 4, 2)
    solution, start = optroute.surface(circuit, method).solution, random_statevector(8, seed)
    machine = Amplitudes(start.data, solution.data[::-1], seed)
    at = run(solution, machine)
    found = machine.state.transpose([machine.patches.index(cell) for cell in at[::-1]])
    assert abs(np.vdot(found, start.evolve(circuit).data)) == pytest.approx(1)


def test_angles_and_custom_gates_are_read_as_clifford_t():
    circuit = QuantumCircuit(3)
    circuit.u(np.pi / 4, np.pi / 2, -np.pi / 4, 0)
    circuit.cswap(0, 1, 2)
    circuit.cp(np.pi / 2, 0, 1)
    circuit.ry(np.pi / 2, 1)
    circuit.id(2)
    rebuilt = QuantumCircuit(3)
    for name, *on in gates_of(circuit):
        rebuilt.cx(*on) if name == "cx" else rebuilt.unitary(MATRIX[name], on)
    assert Operator(rebuilt).equiv(Operator(circuit))


@pytest.mark.parametrize(
    ("gates", "message"),
    [
        ("rz(0.3) q[0];", r"'rz\(0.3\)' is not in Clifford\+T"),
        ("cu1(pi/4) q[0],q[1];", r"'cu1\(0.785398\)' is not in Clifford\+T: it needs"),
        ("opaque own a; own q[0];", "'own' is not in"),
        ("if(c==1) x q[0];", "'if_else' is not supported"),
    ],
)
def test_other_gates_are_refused_by_name(gates, message):
    with pytest.raises(optroute.InputError, match=message):
        optroute.surface('OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; creg c[1];' + gates)


@pytest.mark.parametrize(
    ("gates", "steps"),
    [
        ([], 0),
        ([("x", 0), ("measure", 0, 1), ("reset", 0), ("measure", 1, 1)], 0),
        ([("h", 0), ("h", 1)], 3),
        ([("cx", 0, 8)], 2),
        ([("t", 4)], 2),
        ([("cx", 0, 1), ("cx", 1, 2), ("h", 2)], 7),
    ],
)
def test_steps_that_can_be_worked_out(gates, steps):
    result = optroute.surface(optroute.SurfaceInstance(9, gates))
    assert (result.status, result.value) == ("optimal", steps)
    assert result.solution.space_time == steps * (81 if gates == [("t", 4)] else 49)
    assert optroute.verify(optroute.to_json(result)).result == result


def test_each_maximum_flow_fills_the_cut_round_the_qubits_left():
    instance = optroute.SurfaceInstance(100, [("t", q) for q in range(100)])
    steps = Counter(
        op.step for op in optroute.surface(instance, "edpc").solution.operations if op.kind == "t"
    )
    assert list(steps.values()) == [40, 32, 24, 4]


def test_the_cut_bound():
    across = [("cx", 6 * row + k, 6 * row + 5 - k) for row in range(6) for k in range(2)]
    result = optroute.surface(optroute.SurfaceInstance(36, across), "edpc")
    assert (result.lower_bound, result.bound_method, result.value) == (4, "cuts", 4)


@settings(max_examples=300)
@given(st.randoms(use_true_random=False), st.sampled_from(["greedy", "swap"]))
def test_the_verifier_rejects_any_one_change(rng, method):
    data = optroute.to_json(
        optroute.surface(layered(6, 2, ["h", "t", "sx"], rng.randrange(4)), method)
    )
    operations = data["solution"]["operations"]
    operation = rng.choice(operations)
    change = rng.choice(["drop", "patch", "kind", "outcome", "early"])
    # Without its last move, a qubit that is done just ends elsewhere, which is no fault.
    if change == "drop" and (operation["kind"], method) != ("move", "swap"):
        operations.remove(operation)
    elif change in ("drop", "patch"):
        operation["patches"][0][0] += 2
    elif change == "kind":
        other = {"xx": "zz", "zz": "xx", "x": "z", "z": "x", "t": "tdg", "measure_x": "measure_z"}
        operation["kind"] = other.get(operation["kind"], "s")
    elif change == "outcome":
        operation["outcomes"] = [*operation.get("outcomes", []), 0]
    else:
        operation["step"] = -1
    with pytest.raises(optroute.VerificationError):
        optroute.verify(data)


def test_the_verifier_names_a_busy_patch_and_a_wrong_orientation():
    data = optroute.to_json(optroute.surface(optroute.SurfaceInstance(2, [("cx", 0, 1)])))
    joint = next(op for op in data["solution"]["operations"] if op["kind"] == "zz")
    joint["step"] += 1
    with pytest.raises(optroute.VerificationError, match="while it is busy"):
        optroute.verify(data)
    joint["patches"][1] = [1, 0]
    with pytest.raises(optroute.VerificationError, match="ZZ is vertical"):
        optroute.verify(data)


def test_the_bound_allows_for_shared_copies_and_for_paths_through_the_boundary():
    data = optroute.to_json(
        optroute.surface(optroute.SurfaceInstance(1, [("t", 0), ("s", 0)]), "edpc")
    )
    assert (data["lower_bound"], data["value"]) == (2, 4)
    first = [op for op in data["solution"]["operations"] if op["step"] <= 2]
    place = next(i for i, op in enumerate(first) if op["kind"] == "t")
    shared = [*first[: place + 1], first[place] | {"kind": "s"}, *first[place + 1 : place + 3]]
    optroute.verify(data | {"value": 2, "upper_bound": 2, "solution": {"operations": shared}})
    across = [*(("cx", q, q + 10) for q in range(5, 10)), ("cx", 0, 20), ("cx", 1, 21), ("t", 4)]
    assert optroute.surface(optroute.SurfaceInstance(25, across), "greedy").lower_bound == 2


def test_two_measurements_into_one_bit_keep_their_order():
    gates = [("h", 0), ("measure", 0, 0), ("measure", 1, 0)]
    data = optroute.to_json(optroute.surface(optroute.SurfaceInstance(2, gates)))
    data["solution"]["operations"][-1]["step"] = 0
    with pytest.raises(optroute.VerificationError, match="writes bit 0 before"):
        optroute.verify(data)


def test_a_large_circuit_with_no_time(monkeypatch):
    gates = [("cx", q, (q + 7 * layer) % 121) for layer in (1, 2) for q in range(121)]
    instance = optroute.SurfaceInstance(121, [("t", 0), *gates])
    with pytest.raises(optroute.NoSolutionError):
        optroute.surface(instance, "swap", time_limit=0)
    monkeypatch.delattr(Pathfinder, "cheapest")
    for method in ("edpc", "greedy"):
        result = optroute.surface(instance, method, time_limit=0)
        assert result.method == f"{method}+colouring" and optroute.verify(result)
