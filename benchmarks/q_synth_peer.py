"""Maps the instance on standard input with Q-Synth, in that peer's environment."""

import json
import sys
import time

from qiskit import QuantumCircuit
from qsynth import get_coupling_graph, layout_synthesis

problem = json.load(sys.stdin)
circuit = QuantumCircuit.from_qasm_str(problem["qasm"])
edges = get_coupling_graph(coupling_graph=problem["graph"]["edges"])
started = time.perf_counter()
mapped = layout_synthesis(circuit, edges, metric="cx-count", verbose=-1).circuit
seconds = time.perf_counter() - started
print(json.dumps([seconds, mapped.count_ops().get("swap", 0)]))
