"""The search over trajectories as a lane: what it proves, and which plans it offers."""

from dataclasses import replace

import numpy as np
import pytest
from qiskit.synthesis import synth_qft_full

from optroute._api.mapping import mapping_instance
from optroute.solve.mapping.covers import cover_of
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.mapping.trajectories import Tracer, is_layered, is_one_free_layer
from optroute.solve.settings import checked_settings
from tests import mapping_cases
from tests.layered_cases import cubic, drawn, qaoa

RING = [(q, (q + 1) % 8) for q in range(8)]


def skeleton_for(circuit, device, objective="swaps", **options):
    options = {"objective": objective, "commute": True} | options
    return mapping_instance(circuit, device, options)._plain


def traced(skeleton):
    ledger = MappingLedger(skeleton, checked_settings("exact", None, 0))
    (tracer := Tracer(ledger)).run(lambda: False)
    assert tracer.finished
    return ledger, tracer


@pytest.mark.parametrize("device", ["heron156", "nighthawk120", "path:6"])
@pytest.mark.parametrize("objective", ["swaps", "gates"])
def test_one_layer_is_solved_with_no_other_method(device, objective):
    ledger, _ = traced(skeleton_for(qaoa([cubic(6, 1)]), device, objective))
    assert ledger.closed and ledger.method == ledger.bound_method == "trajectories"


def test_the_chip_is_searched_if_the_plan_for_its_torus_does_not_fit():
    """A ladder with a tail on each side needs no SWAP on the lattice, but four rows and columns."""
    ladder = [(q, q + 4) for q in range(4)] + [(q, q + 1) for q in (0, 1, 2, 4, 5, 6)]
    skeleton = skeleton_for(qaoa([[*ladder, (1, 8), (5, 9)]]), "grid:3x5")
    ledger, _ = traced(skeleton)
    assert cover_of(skeleton.graph) and ledger.closed and ledger.lower == 1


@pytest.mark.parametrize(("objective", "commute"), mapping_cases.MODELS)
def test_the_optimum_lies_between_the_bound_and_the_plan(objective, commute):
    for skeleton, best in (mapping_cases.case(seed, objective, commute) for seed in range(12)):
        ledger, _ = traced(skeleton)
        assert ledger.lower <= best <= ledger.upper


def test_a_given_layout_gets_the_bound_and_no_plan():
    case = drawn(0, 1)
    ledger, _ = traced(replace(case.skeleton, layout=np.arange(case.skeleton.qubits)))
    assert (ledger.lower, ledger.best) == (case.optimum, None)


def test_the_cnots_for_the_error_are_the_fewest_gates():
    circuit, device = qaoa([cubic(4, 1)]), {"vertices": 4, "edges": [[0, 1], [1, 2], [2, 3]]}
    fewest = traced(skeleton_for(circuit, device, "gates"))[0]
    errors = {"edge_errors": [0.01, 0.02, 0.03]}
    assert traced(skeleton_for(circuit, device | errors, "error"))[1].cnots == fewest.upper == 15


def test_which_circuits_it_is_for():
    one, two, nine = (skeleton_for(qaoa([RING] * depth), "heron156") for depth in (1, 2, 9))
    in_order = skeleton_for(qaoa([RING]), "heron156", commute=False)
    fourier = skeleton_for(synth_qft_full(8, do_swaps=False), "heron156")
    circuits = (one, two, fourier, nine, in_order)
    assert [is_layered(skeleton) for skeleton in circuits] == [True] * 3 + [False] * 2
    assert [is_one_free_layer(skeleton) for skeleton in circuits] == [True] + [False] * 4


def test_a_circuit_past_the_limits_ends_it_at_once():
    ledger, _ = traced(skeleton_for(qaoa([cubic(100, 1)]), "heron156"))
    assert (ledger.lower, ledger.best) == (0, None)
