"""Solves the instance on standard input with qiskit-sat-synthesis, in that peer's environment."""

import json
import sys
import time

import numpy as np
from qiskit_sat_synthesis.synthesize_permutation import (
    synthesize_permutation_count,
    synthesize_permutation_depth,
)

problem = json.load(sys.stdin)
matrix = np.eye(len(problem["targets"]), dtype=int)[:, problem["targets"]]
edges = [tuple(edge) for edge in problem["graph"]["edges"]]
for_depth = problem["objective"] == "depth"
synthesize = synthesize_permutation_depth if for_depth else synthesize_permutation_count
started = time.perf_counter()
circuit = synthesize(matrix, coupling_map=edges, print_solutions=False, verbosity=0).circuit
seconds = time.perf_counter() - started
print(json.dumps([seconds, circuit.depth() if for_depth else circuit.size()]))
