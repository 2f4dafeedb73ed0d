"""Layers of commuting gates on small devices, each with its optimum from exhaustive search."""

import random
from functools import cache
from itertools import combinations, count
from typing import NamedTuple

import networkx as nx
import numpy as np
from qiskit import QuantumCircuit

from optroute._arrays import pairs
from optroute.graphs.plain import PlainGraph
from optroute.problems.mapping.skeleton import Node, Skeleton
from tests.exhaustive.layers import fewest_swaps

DEVICES = {
    "path": [(0, 1), (1, 2), (2, 3), (3, 4)],
    "fork": [(0, 1), (1, 2), (2, 3), (2, 4)],
    "star": [(0, 1), (0, 2), (0, 3), (0, 4)],
    "ring": [(v, (v + 1) % 6) for v in range(6)],
    "two forks": [(0, 2), (1, 2), (2, 3), (3, 4), (3, 5)],
    "triangle with tails": [(0, 1), (1, 2), (0, 2), (2, 3), (1, 4)],
    "square with a tail": [(0, 1), (1, 2), (2, 3), (3, 0), (3, 4)],
    "two squares": [(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)],
    "two parts": [(0, 1), (1, 2), (2, 3), (4, 5)],
}


class Layered(NamedTuple):
    edges: list
    layers: list
    optimum: int

    @property
    def skeleton(self):
        return layered(PlainGraph(1 + max(map(max, self.edges)), pairs(self.edges)), self.layers)

    @property
    def symmetries(self):
        graph = nx.Graph(self.edges)
        found = nx.isomorphism.GraphMatcher(graph, graph).isomorphisms_iter()
        return np.array([[image[v] for v in range(len(graph))] for image in found])


def layered(graph, layers):
    nodes = [Node(tuple(g), 1, groups=(k, k)) for k, layer in enumerate(layers, 1) for g in layer]
    return Skeleton(graph, 1 + max(max(node.wires) for node in nodes), tuple(nodes))


def qaoa(layers):
    circuit = QuantumCircuit(1 + max(q for layer in layers for gate in layer for q in gate))
    for number, layer in enumerate(layers):
        for gate in layer:
            circuit.rzz(0.4 + number / 7, *gate)
        circuit.rx(0.3, circuit.qubits)
    return circuit


def cubic(qubits, seed):
    return list(nx.random_regular_graph(3, qubits, seed=seed).edges)


@cache
def drawn(seed, depth):
    """With so many layers. It needs a SWAP."""
    for attempt in count():
        rng = random.Random(f"{seed} {depth} {attempt}")
        edges = rng.choice(list(DEVICES.values()))
        n, qubits = 1 + max(map(max, edges)), rng.choice([4, 5, 5] if depth < 3 else [3, 4])
        every = list(combinations(range(qubits), 2))
        most = min(len(every), 2 + 8 // depth)
        layers = [rng.sample(every, rng.randint(most // 2, most)) for _ in range(depth)]
        if best := fewest_swaps(n, edges, qubits, layers):
            return Layered(edges, layers, best)
    return None
