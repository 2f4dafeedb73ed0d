"""Whole runs on a chip of 27 qubits with error rates, and their proofs."""

import random
from itertools import combinations

import networkx as nx
import pytest
from qiskit import QuantumCircuit

import optroute
from optroute.bounds.mapping.simple import simple_bounds
from optroute.checker.reading import Rejected
from optroute.search.mapping.footprints import search
from optroute.search.mapping.params import FootprintParams
from optroute.solve.mapping import footprints
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.settings import checked_settings
from tests.claims import job_for, problem_of, written


def chip(seed=0):
    rng, edges = random.Random(seed), optroute.load_graph("falcon27").edges
    return {
        "vertices": 27,
        "edges": list(map(list, edges)),
        "edge_errors": [rng.uniform(0.002, 0.006) for _ in edges],
        "readout_errors": [rng.uniform(0.004, 0.03) for _ in range(27)],
    }


def layer(qubits, pairs):
    circuit = QuantumCircuit(qubits)
    for pair in pairs:
        circuit.rzz(0.4, *pair)
    circuit.measure_all()
    return circuit


def test_the_least_error_is_proven_and_the_proof_is_checked(tmp_path):
    circuit = layer(5, combinations(range(5), 2))
    result = optroute.map_circuit(circuit, chip(), "error", "exact", commute=True)
    assert (result.status, result.bound_method) == ("optimal", "footprints")
    assert optroute.write_proof(result, tmp_path / "proof") == "footprints"
    assert optroute.verify(result, tmp_path / "proof").checked == "solution and bound"


@pytest.mark.parametrize("measured", [[0, 1, 2, 3, 4], [1, 4], []])
def test_the_diagrams_agree_where_some_qubits_are_idle_or_unmeasured(measured):
    circuit = QuantumCircuit(5, 5)
    for pair in [(0, 1), (1, 2), (0, 2), (2, 3), (0, 3)]:
        circuit.cx(*pair)
    for qubit in measured:
        circuit.measure(qubit, qubit)
    ours, theirs = (optroute.map_circuit(circuit, chip(1), "error", m) for m in ("exact", "search"))
    assert ours.status == "optimal" and ours.value == theirs.value


def test_a_circuit_that_is_too_large_to_search_still_gains_and_has_a_proof():
    circuit = layer(14, nx.random_regular_graph(3, 14, seed=0).edges)
    found = optroute.map_circuit(circuit, chip(), "error", "heuristic", commute=True)
    skeleton = found.instance._plain
    ledger = MappingLedger(skeleton, checked_settings("auto", None, 0, 1, None))
    (lane := footprints.FootprintSearch(ledger)).set_up(lambda: False)
    assert lane.footprints.searches is None
    assert 1.2 * max(simple_bounds(skeleton)).cost < ledger.lower < found.value * 10**6
    with job_for(problem_of(found.instance), ledger.lower) as job:
        assert job.proven(written(job, "footprints")) == ledger.lower


def test_a_proof_certifies_the_count_of_cnots_that_it_rests_on(monkeypatch):
    monkeypatch.setattr(
        search.Footprints.__init__, "__defaults__", (None, FootprintParams(most_loads=0))
    )
    circuit = layer(5, combinations(range(5), 2))
    instance = optroute.map_circuit(circuit, chip(), "error", "heuristic", commute=True).instance
    ledger = MappingLedger(instance._plain, checked_settings("auto", None, 0, 1, None))
    (lane := footprints.FootprintSearch(ledger)).set_up(lambda: False)
    before = ledger.lower
    lane.footprints.cases.given_cnots(optroute.map_circuit(instance, None, "gates").value)
    lane.run(lambda: False)
    assert ledger.lower > before
    with job_for(problem_of(instance), ledger.lower) as job:
        certificate = written(job, "footprints")
        assert job.proven(certificate) == ledger.lower
        with pytest.raises(Rejected, match="may be cheaper"):
            job.proven(certificate | {"cnots": None})
