"""Calibrated devices with room to spare, and circuits whose gates link their qubits."""

import random
from functools import cache
from itertools import count, pairwise

import networkx as nx

from optroute._api.mapping import mapping_instance
from tests.exhaustive.mapping_models import optimum
from tests.mapping_cases import KINDS
from tests.solve.mapping.test_models import built, is_plain


def _ring(n):
    return [(v, (v + 1) % n) for v in range(n)]


DEVICES = {
    "spider": [(0, 1), (1, 2), (0, 3), (3, 4), (0, 5), (5, 6)],
    "path": list(pairwise(range(7))),
    "pentagon with tails": [*_ring(5), (0, 5), (2, 6)],
    "hexagon with a tail": [*_ring(6), (0, 6)],
    "square with a tail": [*_ring(4), (0, 4), (4, 5), (4, 6)],
    "triangle with tails": [*_ring(3), (0, 3), (1, 4), (4, 5)],
    "theta": [*_ring(6), (0, 6), (6, 3)],
    "ladder": [*_ring(6), (0, 3)],
    "two parts": [*_ring(4), (4, 5), (5, 6), (6, 7)],
}


def device_of(edges, rng):
    """Its errors lie close together or far apart, and some are equal."""
    n, spread = 1 + max(map(max, edges)), rng.choice([1.5, 4, 30])
    return {
        "vertices": n,
        "edges": [list(edge) for edge in edges],
        "edge_errors": [0.002 * spread ** (rng.randrange(6) / 5) for _ in edges],
        "readout_errors": [rng.choice([0.002, 0.01, 0.1]) * rng.uniform(1, 2) for _ in range(n)],
    }


def operations_of(rng, qubits, gates):
    """None unless the gates link all qubits. One more qubit may be measured and have no gate."""
    kind = rng.choice(KINDS)
    operations = [(rng.choice(kind), rng.sample(range(qubits), 2), []) for _ in range(gates)]
    linked = nx.Graph(on for name, on, _ in operations if name != "swap")
    if len(linked) < qubits or not nx.is_connected(linked):
        return None
    for name in rng.choices(["h", "barrier", "reset"], k=rng.choice([0, 0, 2])):
        on = rng.sample(range(qubits), 2 if name == "barrier" else 1)
        operations.insert(rng.randrange(gates), (name, on, []))
    share = rng.choice([0, 0.6, 1, 1])
    return operations + [("measure", [q], [q % 2]) for q in range(qubits) if rng.random() < share]


def drawn(seed, edges, qubits, gates, objective="error"):
    """An instance with one form and one footprint, its device, and its operations."""
    for rng in (random.Random(f"{seed} {k}") for k in count()):
        device, operations = device_of(edges, rng), operations_of(rng, qubits, gates)
        if operations is None:
            continue
        options = {"objective": objective, "commute": rng.random() < 0.7}
        instance = mapping_instance(built(qubits, operations), device, options)
        wanted = instance._plain.interactions
        linked = wanted.degrees.all() and len(set(wanted.component)) == 1
        if linked and is_plain(instance, operations) and not instance._plain.pins:
            return instance, device, operations
    raise AssertionError


@cache
def posed(seed, name):
    """An instance for `error`, and its optimum by exhaustive search."""
    qubits = 3 + seed % 2
    instance, device, operations = drawn(f"{seed} {name}", DEVICES[name], qubits, 8 - qubits)
    return instance, optimum(device, qubits, operations, "error", instance.commute)
