"""Large and awkward instances, made from fixed seeds, on which a time limit is hard to keep."""

import random
from collections.abc import Callable
from itertools import combinations

Edges = list[tuple[int, int]]

_QASM_2 = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[{0}]; creg c[{0}];\n'
_QASM_3 = 'OPENQASM 3.0; include "stdgates.inc"; qubit[{0}] q; bit[8] c; c[0] = measure q[0];\n'
_NESTED_QUBITS = 6


def dense_graph(vertices: int) -> Edges:
    """Each pair is an edge with the chance of a half."""
    rng = random.Random(0)
    return [pair for pair in combinations(range(vertices), 2) if rng.random() < 0.5]


def random_tree(vertices: int) -> Edges:
    rng = random.Random(0)
    return [(rng.randrange(v), v) for v in range(1, vertices)]


def calibrated(vertices: int, edges: Edges) -> dict[str, object]:
    rng = random.Random(0)
    return {
        "vertices": vertices,
        "edges": edges,
        "edge_errors": [rng.uniform(0.002, 0.03) for _ in edges],
        "readout_errors": [rng.uniform(0.005, 0.08) for _ in range(vertices)],
    }


def _cnot(rng: random.Random, qubits: int) -> str:
    return "cx q[{}], q[{}];".format(*rng.sample(range(qubits), 2))


def cnots(qubits: int, gates: int, after_each: Callable[[int], str] = lambda _: "") -> str:
    """Random CNOTs in OpenQASM 2. `after_each` gets a random qubit, and returns statements."""
    rng = random.Random(0)
    steps = (_cnot(rng, qubits) + after_each(rng.randrange(qubits)) for _ in range(gates))
    return _QASM_2.format(qubits) + "\n".join(steps)


def with_early_readouts(qubits: int, gates: int) -> str:
    """One qubit after another is measured for the last time, and the others wait for that."""
    rng, steps = random.Random(0), []
    for left in range(qubits, 2, -1):
        steps += [_cnot(rng, left) for _ in range(gates // qubits)]
        steps.append(f"measure q[{left - 1}] -> c[{left - 1}]; barrier q;")
    return _QASM_2.format(qubits) + "\n".join(steps)


def all_pairs(qubits: int) -> str:
    """A QFT's gates, with angles that stay large."""
    steps = (
        f"h q[{a}];" + "".join(f"cu1(0.7) q[{b}], q[{a}];" for b in range(a + 1, qubits))
        for a in range(qubits)
    )
    return _QASM_2.format(qubits) + "\n".join(steps)


def fan_out(qubits: int, rounds: int) -> str:
    """One qubit controls all others, again and again."""
    steps = "".join(f"cx q[0], q[{q}]; t q[{q}];" for q in range(1, qubits))
    return _QASM_2.format(qubits) + steps * rounds


def in_qasm_3(qubits: int, gates: int) -> str:
    """Every other gate is a CNOT, and the rest are rotations."""
    rng = random.Random(0)
    steps = (
        f"{_cnot(rng, qubits)} rz({rng.random():.6f}) q[{rng.randrange(qubits)}];"
        for _ in range(gates // 2)
    )
    return _QASM_3.format(qubits) + "\n".join(steps)


def else_if_chain(branches: int) -> str:
    rng = random.Random(0)
    steps = (f"if (c == {k}) {{ {_cnot(rng, _NESTED_QUBITS)} }}" for k in range(branches))
    return _QASM_3.format(_NESTED_QUBITS) + " else ".join(steps)


NESTINGS = {
    "ifs": "if (c[0]) {{ {0} {1} }}",
    "loops": "while (c[0]) {{ {0} if (c[1]) {{ break; }} {1} c[0] = measure q[0]; }}",
    "switches": "switch (uint[8](c)) {{ case 0 {{ {0} }} default {{ {1} }} }}",
}


def nested(kind: str, depth: int) -> str:
    """Each level has a CNOT, and then the next level."""
    rng = random.Random(0)
    text = _cnot(rng, _NESTED_QUBITS)
    for _ in range(depth):
        text = NESTINGS[kind].format(_cnot(rng, _NESTED_QUBITS), text)
    return _QASM_3.format(_NESTED_QUBITS) + text


def ifs_in_a_row(qubits: int, count: int) -> str:
    rng = random.Random(0)
    steps = (f"if (c[0]) {{ {_cnot(rng, qubits)} {_cnot(rng, qubits)} }}" for _ in range(count))
    return _QASM_3.format(qubits) + "\n".join(steps)


def shuffled(size: int) -> list[int]:
    return random.Random(0).sample(range(size), size)
