"""What holds of every model: commuting only helps, the input is a mapping, the operator is kept."""

import math
import random

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

import optroute
from optroute.bounds.mapping.forms import gates_alone, most_gained
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.mapping.methods import METHODS
from optroute.solve.runner import run_method
from optroute.solve.settings import checked_settings
from tests.circuits import assert_equivalent
from tests.exhaustive.mapping_models import GATES, fewest_cnots, optimum
from tests.solve.mapping.test_models import built, calibrated

OBJECTIVES = ["swaps", "depth", "gates", "error"]
HEAD = 'OPENQASM 2.0; include "qelib1.inc";'
BULL = [(0, 1), (1, 2), (0, 2), (0, 3), (1, 4)]
# Few kinds of gate, so that they often cancel, form blocks or make a SWAP.
KINDS = [
    ["cx"] * 4 + ["t"],
    ["cx", "cz", "cz", "h"],
    ["cz", "rzz", "unrzz", "cx"],
    ["cx", "cx", "zz", "t", "sx"],
    ["cx", "dcx", "swap", "cy", "cz"],
]
CLASSICAL = ["measure", "measure", "if cx", "swap", "barrier", "reset"]
seeds = st.integers(0, 10**6)


def repetitive(rng, qubits, size, pairs=None, classical=False):
    kinds, operations = rng.choice(KINDS), []
    pairs = pairs or [(a, b) for a in range(qubits) for b in range(a)]
    for _ in range(size):
        name = rng.choice(CLASSICAL if classical and rng.random() < 0.45 else kinds)
        on = rng.sample(rng.choice(pairs), 2 - (name in ("t", "h", "sx", "measure", "reset")))
        fresh = name, on, [rng.randrange(2)] * (name in ("measure", "if cx"))
        operations.append(
            rng.choice(operations[-3:]) if operations and rng.random() < 0.3 else fresh
        )
    return operations


def options_for(rng, device, qubits):
    layout = rng.sample(range(device["vertices"]), qubits) if rng.random() < 0.5 else None
    return {"initial_layout": layout, "restore_layout": rng.random() < 0.3}


def solved(circuit, device, objective, **options):
    method = "sat" if objective == "depth" else "search"
    result = optroute.map_circuit(circuit, device, objective, method, **options)
    assert result.status == "optimal"
    return result


def millionths(result):
    return round(result.value * (10**6 if result.instance.objective == "error" else 1))


@pytest.mark.parametrize("objective", OBJECTIVES)
@given(seed=seeds)
def test_commuting_never_raises_an_optimum(objective, seed):
    rng = random.Random(seed)
    device = calibrated(rng.choice(["path:3", "path:4", "star:4", BULL]), rng)
    qubits = rng.randint(
        3, device["vertices"] if objective == "depth" else min(device["vertices"], 4)
    )
    circuit = built(qubits, repetitive(rng, qubits, rng.randint(3, 7)))
    options = options_for(rng, device, qubits)
    in_order = solved(circuit, device, objective, **options)
    commuting = solved(circuit, device, objective, commute=True, **options)
    assert commuting.value <= in_order.value
    for result in (in_order, commuting):
        assert_equivalent(circuit, result, exactly=True)
    relabelled = optroute.to_json(in_order) | {
        "status": "feasible",
        "lower_bound": 0,
        "history": [],
    }
    relabelled["instance"]["commute"] = True
    assert optroute.verify(relabelled).result.value == in_order.value


def own_cost(operations, device, objective):
    """Of the operations as they stand, with each qubit on the vertex of its number."""
    if objective == "swaps":
        return 0
    if objective == "depth":
        flat = built(device["vertices"], operations).decompose("swap")
        return flat.depth(lambda item: len(item.qubits) == 2 and item.name != "barrier")
    runs, open_on = [], {}
    for name, on, _ in operations:
        run = open_on.get(on[0]) if name in GATES else None
        if run is None or run is not open_on.get(on[-1]):
            run = (sorted(on), QuantumCircuit(2)) if len(on) == 2 and name != "barrier" else None
            runs += [run] * bool(run)
            open_on |= dict.fromkeys(on, run if name in GATES else None)
        if run:
            run[1].append(GATES[name.removeprefix("if ")], [run[0].index(q) for q in on])
    cnots = [(pair, fewest_cnots(Operator(gates).data)) for pair, gates in runs]
    if objective == "gates":
        return sum(count for _, count in cnots)
    errors = [(device["edge_errors"][device["edges"].index(pair)], k) for pair, k in cnots]
    errors += [(device["readout_errors"][on[0]], 1) for n, on, _ in operations if n == "measure"]
    return sum(k * round(-1e6 * math.log1p(-error)) for error, k in errors)


@pytest.mark.parametrize("commute", [False, True])
@pytest.mark.parametrize("objective", OBJECTIVES)
@given(seed=seeds)
def test_no_bound_is_over_the_cost_of_an_input_that_fits(objective, commute, seed):
    rng = random.Random(seed)
    device = calibrated(rng.choice(["path:3", "path:4", "star:4"]), rng)
    qubits = device["vertices"]
    operations = repetitive(rng, qubits, rng.randint(2, 8), device["edges"], classical=True)
    options = {"initial_layout": range(qubits), "restore_layout": rng.random() < 0.5}
    result = solved(built(qubits, operations), device, objective, commute=commute, **options)
    assert millionths(result) <= own_cost(operations, device, objective)


@pytest.mark.parametrize("commute", [False, True])
@pytest.mark.parametrize("objective", ["gates", "error"])
@given(seed=seeds)
def test_runs_that_cancel_against_exhaustive_search(objective, commute, seed):
    """The search does not join runs across one that cancels, nor find a SWAP written as gates."""
    rng = random.Random(seed)
    device, qubits = calibrated(rng.choice(["path:3", "path:4", "star:4"]), rng), 3
    operations = repetitive(rng, qubits, rng.randint(3, 7), classical=seed % 4 == 0)
    options = options_for(rng, device, qubits)
    best = optimum(device, qubits, operations, objective, commute, *options.values())
    assume(best is not None)
    result = solved(built(qubits, operations), device, objective, commute=commute, **options)
    forms, names = result.instance._reduction.forms, [name for name, _, _ in operations]
    blocks = [b.members for b in result.instance._reduction.outline._blocks if len(b.paulis) == 2]
    assume(all(len(members) == 1 for members in blocks) or set(names) <= {"zz", "cz"})
    assert millionths(result) <= best
    if len(forms.first.source.operations) == len(names) and not forms.first.cancelled:
        assert millionths(result) == best


@settings(max_examples=60)
@given(seed=seeds, objective=st.sampled_from(["gates", "error"]))
def test_the_first_form_bounds_all_forms(seed, objective):
    rng = random.Random(seed)
    device = calibrated(rng.choice(["path:3", "path:4"]), rng)
    circuit, options = built(3, repetitive(rng, 3, 9)), options_for(rng, device, 3)
    result = optroute.map_circuit(circuit, device, objective, "search", commute=True, **options)
    instance = result.instance
    assume(instance._reduction.forms.choices)
    first, *others = (
        run_method(MappingLedger(skeleton, checked_settings("search", None, 0)), METHODS["search"])
        for skeleton in (
            instance._plain,
            *map(instance._reduction.skeleton_of, instance._reduction.forms.others()),
        )
    )
    assert result.value == min(found.value for found in (first, *others))
    assert millionths(first) - most_gained(instance._plain) <= millionths(result)
    assert gates_alone(instance._plain).cost <= millionths(result)


def test_a_swap_may_come_between_the_gates_of_a_block():
    text = HEAD + "qreg q[5]; cx q[0],q[3]; cx q[1],q[2]; rz(0.3) q[2]; cx q[1],q[2]; cx q[4],q[0];"
    device = {"vertices": 5, "edges": BULL}
    result = optroute.map_circuit(text, device, "depth", initial_layout=range(5), commute=True)
    assert (result.status, result.value) == ("optimal", 5)
    operations = [("cx", [0, 3], []), ("zz", [1, 2], []), ("cx", [4, 0], [])]
    assert optimum(device, 5, operations, "depth", True, range(5)) == 5


@pytest.mark.parametrize("swap", ["swap q[0],q[1];", "cx q[0],q[1]; cx q[1],q[0]; cx q[0],q[1];"])
@pytest.mark.parametrize("restore", [False, True])
def test_taking_out_a_swap_makes_no_measurement_final(swap, restore):
    text = HEAD + f"qreg q[3]; creg c[1]; measure q[1] -> c[0]; {swap} if(c==1) cx q[1],q[2];"
    device = {"vertices": 3, "edges": [[0, 1], [1, 2]]}
    device |= {"edge_errors": [0.01, 0.01], "readout_errors": [0.1, 0.01, 0.1]}
    result = optroute.map_circuit(text, device, "error", restore_layout=restore)
    assert (result.status, result.value) == ("optimal", 0.05025)


def gates(text, qubits=3):
    return f"{HEAD} qreg q[{qubits}];" + "".join(
        f"{word.rstrip('0123') or 'cx'} {','.join(f'q[{q}]' for q in word if q.isdigit())};"
        for word in text.split()
    )


@pytest.mark.parametrize(
    ("text", "in_order", "commuting"),
    [
        ("01 12 02 02", 2, 2),
        ("01 12 02 x0 02", 2, 2),
        ("01 12 cz02 h2 02", 2, 2),
        ("02 12 01 t0 01 12 02", 0, 0),
        ("01 12 02 01 02", 7, 3),
        ("20 21 h0 cz02", 6, 1),
        ("01 12 h2 cz02 h2 h0 cz02 h0 h2 cz02", 2, 2),
    ],
)
@pytest.mark.parametrize("method", ["auto", "sat", "search"])
def test_a_run_that_needs_no_gate_needs_no_edge(text, in_order, commuting, method):
    for commute, value in ((False, in_order), (True, commuting)):
        options = {"initial_layout": range(3), "commute": commute}
        result = optroute.map_circuit(gates(text), "path:3", "gates", method, **options)
        assert (result.status, result.value) == ("optimal", value)
        assert_equivalent(QuantumCircuit.from_qasm_str(gates(text)), result, exactly=True)
        assert optroute.verify(optroute.to_json(result)).result == result


@pytest.mark.parametrize(
    ("text", "commute", "cancelled"),
    [
        ("01 02 cz02", True, [[1, 2]]),
        ("01 02 12 02", False, [[1, 3]]),
        ("01 02 10 02", True, [[1, 3]]),
        ("01 02 h2 02", True, [[1, 3]]),
        ("01 02 02", True, [[1, 2], [1, 2]]),
        ("01 02 02", True, [[2, 1]]),
        ("01 02 02", True, [[-2, -1]]),
        ("01 02 02", True, [[2, 3]]),
        ("01 02 02", True, [[]]),
    ],
)
def test_a_solution_may_leave_out_only_what_cancels(text, commute, cancelled):
    stored = optroute.to_json(optroute.map_circuit(gates(text), "path:3", "gates", commute=commute))
    stored["solution"]["cancelled"] = cancelled
    with pytest.raises(optroute.VerificationError, match="do not cancel"):
        optroute.verify(stored)


def test_only_the_models_runs_may_be_left_out():
    """These five gates cancel, but are part of a longer run. The bound knows nothing of that."""
    head = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[3];'
    text = head + "cx q[0],q[2];" + "cu3(2*pi/5,0.7,-0.7) q[1],q[0];" * 5 + "cx q[0],q[1];"
    result = optroute.map_circuit(text, "path:3", "gates", initial_layout=range(3), commute=True)
    stored = optroute.to_json(result) | {"status": "feasible", "lower_bound": 0, "history": []}
    stored["solution"] = {
        "initial_layout": [0, 1, 2],
        "final_layout": [1, 0, 2],
        "qasm": head + "u3(0,0,pi) q[1]; cx q[0],q[1]; swap q[0],q[1]; cx q[1],q[2];",
        "revision": stored["solution"]["revision"],
        "cancelled": [[1, 2, 3, 4, 5]],
    }
    assert result.lower_bound > 3
    with pytest.raises(optroute.VerificationError, match="the model lets no run"):
        optroute.verify(stored | {"value": 3, "upper_bound": 3})


def test_nothing_may_be_left_out_when_swaps_are_counted():
    stored = optroute.to_json(optroute.map_circuit(gates("01 12 02 02"), "path:3", "gates"))
    stored["instance"]["objective"] = "swaps"
    with pytest.raises(optroute.VerificationError, match="no gates may be left out"):
        optroute.verify(stored)


@pytest.mark.parametrize("method", ["auto", "exact", "sat", "search"])
def test_gates_that_cancel_are_kept_where_they_make_swaps_cheaper(method, tmp_path):
    options = {"initial_layout": range(3), "restore_layout": True, "commute": True}
    result = optroute.map_circuit(gates("01 01 02"), "path:3", "gates", method, **options)
    assert (result.status, result.value) == ("optimal", 5)
    assert optroute.write_proof(result, tmp_path) == "decision diagrams"
    assert optroute.verify(optroute.to_json(result), tmp_path).checked == "solution and bound"
    too_good = optroute.to_json(result)
    too_good["solution"]["cancelled"] = [[0, 1]]
    with pytest.raises(optroute.VerificationError):
        optroute.verify(too_good)


def test_with_too_many_forms_the_bound_allows_for_all(caplog):
    text = gates(" ".join(["01 01 02 h0"] * 9))
    options = {"initial_layout": range(3), "restore_layout": True, "commute": True}
    result = optroute.map_circuit(text, "path:3", "gates", "search", **options)
    assert result.status == "feasible" and result.lower_bound < result.value
    assert "left open whether keeping some" in caplog.text
