"""Gates with free parameters pass each other, merge and cancel only if they do for all values."""

import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap

import optroute
from tests.circuits import assert_equivalent

X, Y = Parameter("x"), Parameter("y")
# Qiskit itself takes a factor under about 1e-15 for 0.
SCALES = [10.0**power for power in (-14, -12, -9, -6, 0, 3, 6, 9, 12, 20, 100)]


def sandwiches(rng, scale):
    """Diagonal gates round one-qubit gates, which commute with them only if their angles cancel."""
    x, y = scale * X, scale * Y
    angles = [x, -x, x + 1, -x + 1, y, x - y, 2 * x, math.pi * x, x + math.pi, x * y, x / 3]
    circuit = QuantumCircuit(3)
    circuit.ry(x + y, 0)
    for _ in range(rng.randint(3, 6)):
        a, b = rng.sample(range(3), 2)
        rng.choice([circuit.cz, lambda *on: circuit.rzz(rng.choice(angles), *on)])(a, b)
        if rng.random() < 0.6:
            circuit.rx(angle := rng.choice(angles), a)
            circuit.rx(rng.choice([-angle, -angle + 1, rng.choice(angles)]), a)
    return circuit


def bound(circuit, rng, scale):
    """With values at which every angle is moderate, and so known to all its digits."""
    return circuit.assign_parameters({X: rng.uniform(1, 3) / scale, Y: rng.uniform(1, 3) / scale})


@settings(max_examples=120)
@given(st.sampled_from(SCALES), st.integers(0, 10**6), st.sampled_from(["swaps", "gates"]))
def test_the_operator_is_kept_at_every_magnitude(scale, seed, objective):
    circuit = sandwiches(random.Random(seed), scale)
    result = optroute.map_circuit(circuit, "path:3", objective, "search", commute=True)
    given_, mapped = (
        bound(c, random.Random(seed), scale) for c in (circuit, optroute.to_qiskit(result))
    )
    assert_equivalent(given_, result, mapped, exactly=True)
    assert optroute.verify(optroute.to_json(result)).result.value == result.value


@pytest.mark.parametrize("scale", [1e-12, 1e9, 1e12])
@pytest.mark.parametrize("seed", range(4))
def test_the_plugins_keep_the_operator(scale, seed):
    circuit = sandwiches(random.Random(seed), scale)
    done = transpile(
        circuit,
        coupling_map=CouplingMap.from_line(3),
        basis_gates=["cz", "rz", "rx", "ry"],
        layout_method="optroute",
        routing_method="optroute",
        optimization_level=1,
        seed_transpiler=0,
    )
    given_, found = (bound(c, random.Random(seed), scale) for c in (circuit, done))
    assert Operator.from_circuit(found).equiv(Operator(given_), atol=1e-7)


def swaps_with(*turns):
    """One SWAP if the turns between two triangles are diagonal as a whole, and else two."""
    circuit = QuantumCircuit(3)
    circuit.cz([0, 1, 0], [1, 2, 2])
    for name, angle in turns:
        getattr(circuit, name)(angle, circuit.qubits)
    circuit.cz([0, 1, 0], [1, 2, 2])
    options = {"commute": True, "initial_layout": [0, 1, 2]}
    return optroute.map_circuit(circuit, "path:3", "swaps", "search", **options).value


@pytest.mark.parametrize("scale", SCALES)
def test_angles_cancel_only_if_they_are_opposite(scale):
    x, y = scale * X, scale * Y
    assert swaps_with(("rx", x), ("rx", -x)) == 1
    assert swaps_with(("rx", x + y), ("rx", -y), ("rx", -x)) == 1
    assert swaps_with(("rx", x)) == 2
    assert swaps_with(("rx", x), ("rx", -y)) == 2
    assert swaps_with(("rx", x), ("rx", 1 - x)) == 2
    assert swaps_with(("rx", x), ("rx", -(1 + 1e-10) * x)) == 2


@pytest.mark.parametrize(
    ("first", "second", "swaps"),
    [
        (X.sin(), (-X).sin(), 1),
        (X.cos(), (-X).cos(), 2),
        (X * (Y + 1), -X - X * Y, 1),
        (X * X, -X, 2),
        (1 / X, -1 / X, 1),
        (X.abs(), -X, 2),
        (1 / -(X * Y), Y / X, 2),
        (1 / -(X * Y), 1 / (X * Y), 1),
        (X / 3, -X / 3 + math.pi, 2),
        (X / 3, -X / 3 + 2 * math.pi, 1),
    ],
    ids=str,
)
def test_expressions_are_related_only_as_they_are_for_all_values(first, second, swaps):
    assert swaps_with(("rx", first), ("rx", second)) == swaps


def test_a_gate_that_is_nearly_diagonal_for_most_values_is_not_diagonal():
    """Each commutator is far nearer to the identity than its two parts, where they are near it."""
    turns = [("rx", X), ("rz", X), ("rx", -X), ("rz", -X)]
    for _ in range(2):
        inverse = [(name, -angle) for name, angle in reversed(turns)]
        turns = [*turns, ("ry", X), *inverse, ("ry", -X)]
    assert swaps_with(*turns) == 2


def test_an_angle_that_has_become_a_constant_is_one():
    assert swaps_with(("rx", 1e-20 * X - 1), ("rx", 1)) == 1


def test_opposite_gates_cancel_with_their_phase():
    circuit = QuantumCircuit(3)
    circuit.cp(1e9 * X, 0, 2)
    circuit.cp(-1e9 * X, 2, 0)
    result = optroute.map_circuit(circuit, "path:3", "gates", initial_layout=[0, 1, 2])
    assert (result.status, result.value) == ("optimal", 0)
    assert np.allclose(Operator(optroute.to_qiskit(result)).data, np.eye(8))
