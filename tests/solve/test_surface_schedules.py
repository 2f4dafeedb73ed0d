"""The list scheduler, the choice of slots and the encoding of whole schedules."""

import hashlib
import random
import re
from dataclasses import replace
from itertools import product

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import optroute
from optroute.bounds.surface import critical_path, rim
from optroute.encodings.solvers import sat
from optroute.heuristics.surface import lines
from optroute.heuristics.surface.plans import written
from optroute.problems.surface import Booking, FloorPlan, Reservations, steps_taken
from optroute.verify.surface.schedules import check_plain
from tests.exhaustive.surface_conflicts import fewest_steps, fewest_steps_on

NAMES = ["cx", "cx", "cx", "cx", "h", "h", "t", "s", "tx", "x", "reset", "measure"]
CROSSING = [("cx", 0, 3), ("cx", 1, 2), ("cx", 3, 0), ("cx", 2, 1)]
# On six qubits this needs a step more than its critical path.
CROWDED = [("h", 1), ("h", 4), ("cx", 2, 3), ("cx", 0, 5), ("h", 5), ("cx", 0, 2), ("cx", 1, 4)]


def random_circuit(qubits, count, seed, names=NAMES, place=False):
    rng, gates = random.Random(seed), []
    for name in rng.choices(names, k=count):
        a, b = rng.sample(range(qubits), 2)
        gates.append({"cx": (name, a, b), "measure": (name, a, b % 2)}.get(name, (name, a)))
    return optroute.SurfaceInstance(qubits, gates, place=place)


def circuits(most_qubits, most_gates):
    return st.builds(
        random_circuit,
        st.integers(2, most_qubits),
        st.integers(1, most_gates),
        st.integers(0, 10**6),
        st.sampled_from([NAMES, NAMES[:6]]),
        st.booleans(),
    )


def given_small_circuits(test):
    """Random ones within reach of exhaustive search, and five that are always tried."""
    for instance in (
        optroute.SurfaceInstance(4, CROSSING),
        optroute.SurfaceInstance(4, CROSSING, place=True),
        optroute.SurfaceInstance(6, CROWDED),
        optroute.SurfaceInstance(2, [("t", 0), ("x", 0), ("t", 0), ("s", 0)]),
        optroute.SurfaceInstance(2, [("h", 0), ("measure", 0, 0), ("measure", 1, 0), ("h", 1)]),
    ):
        test = example(instance)(test)
    return given(circuits(4, 6))(test)


@settings(max_examples=25)
@given_small_circuits
def test_the_encoding_and_the_bounds_against_exhaustive_search(instance):
    optimum = fewest_steps(instance.qubits, instance.gates, instance.place)
    assert not optimum or sat.decide(instance._plain, optimum - 1, 0, 1) is None
    exact, listed = (optroute.surface(instance, name) for name in ("space-time", "critical-first"))
    assert (exact.status, exact.value) == ("optimal", optimum)
    assert listed.lower_bound <= optimum <= listed.value


def on_a_strip(instance):
    """Slots in one row and one boundary patch, where even a few gates are in each other's way."""
    plain, cols = instance._plain, 2 * instance.qubits + 1
    slots = tuple((1, col) for col in range(1, cols, 2))
    patches = frozenset(product(range(3), range(cols)))
    vars(plain)["floor"] = FloorPlan(3, cols, patches, slots, len(slots), frozenset({(0, 0)}))
    return plain, fewest_steps_on(
        (3, cols), slots, {(0, 0)}, plain.qubits, plain.gates, plain.place
    )


@settings(max_examples=60)
@given(st.integers(2, 3), st.integers(0, 10**6), st.booleans())
def test_the_encoding_against_exhaustive_search_where_patches_are_scarce(qubits, seed, place):
    plain, optimum = on_a_strip(random_circuit(qubits, 3, seed, ["cx", "h", "t", "tx"], place))
    assert critical_path(plain) <= optimum
    assert sat.decide(plain, optimum - 1, 0, 1) is None
    data, operations = written(plain, sat.decide(plain, optimum, 0, 1))
    check_plain(plain, operations, data)
    assert steps_taken(operations) == optimum


@settings(max_examples=15)
@given(circuits(5, 8), st.integers(0, 4))
def test_any_model_of_the_encoding_is_a_schedule(instance, slack):
    steps = optroute.surface(instance, "critical-first").value + slack
    data, operations = written(instance._plain, sat.decide(instance._plain, steps, 0, 1))
    check_plain(instance._plain, operations, data)
    assert optroute.SurfaceSchedule(instance, operations, data).steps <= steps


@settings(max_examples=25)
@given(circuits(20, 80), st.sampled_from([None, 0]))
def test_list_schedules_verify_from_their_files(instance, limit):
    result = optroute.surface(instance, "critical-first", limit)
    stored = optroute.verify(optroute.to_json(result)).result
    assert (stored.instance, stored.solution.data) == (instance, result.solution.data)


def test_a_gate_does_not_wait_for_its_layer():
    instance = optroute.SurfaceInstance(4, [("h", 0), ("h", 0), *[("cx", 2, 3)] * 3])
    assert optroute.surface(instance, "critical-first").value == 6
    assert optroute.surface(instance, "edpc").value == 12


def test_revisions_gain_and_are_fixed_by_the_seed():
    instance = random_circuit(25, 150, 1, ["cx"])
    once, again = (optroute.surface(instance, "heuristic", seed=3) for _ in range(2))
    assert once.solution.operations == again.solution.operations
    assert once.value < optroute.surface(instance, "critical-first").value


@pytest.mark.parametrize(("qubits", "gates"), [(5, 1500), (100, 400)])
def test_a_hasty_schedule_is_not_much_longer(qubits, gates):
    instance = random_circuit(qubits, gates, 0)
    hasty, calm = (optroute.surface(instance, "critical-first", limit) for limit in (0, None))
    assert hasty.value <= 2 * calm.value


def test_a_schedule_longer_than_the_calendar():
    result = optroute.surface(random_circuit(5, 1500, 0), "critical-first")
    assert lines.HORIZON < result.lower_bound <= result.value < 1.05 * result.lower_bound


def test_placing_beats_the_bound_of_the_fixed_slots():
    across = [("cx", 6 * row + k, 6 * row + 5 - k) for row in range(6) for k in range(2)]
    fixed, placed = (
        optroute.surface(optroute.SurfaceInstance(36, across), "heuristic", place=place)
        for place in (False, True)
    )
    assert (fixed.lower_bound, placed.lower_bound, placed.value) == (4, 2, 2)


@pytest.mark.parametrize(("rotated", "bound"), [(36, 0), (72, 2), (73, 4), (100, 4)])
def test_the_rim_bound_leaves_the_idle_qubits_within(rotated, bound):
    """Of 100 slots 36 are outermost, with 36 free patches between them."""
    instance = optroute.SurfaceInstance(100, [("t", q) for q in range(rotated)], place=True)
    assert rim(instance._plain) == bound <= optroute.surface(instance, "critical-first").value


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_strategies_prove_more_than_the_critical_path(method):
    result = optroute.surface(optroute.SurfaceInstance(6, CROWDED), method, 60, workers=1)
    assert (result.status, result.bound_method) == ("optimal", "space-time")


def test_the_formula_stays_as_stored_proofs_have_it():
    gates = [("h", 0), ("cx", 0, 1), ("t", 1), ("tx", 2), ("measure", 2, 0)]
    text = optroute.to_dimacs(optroute.SurfaceInstance(3, gates, place=True), 8)
    clauses = re.sub(r"(?m)^c .*\n", "", text)
    assert hashlib.sha256(clauses.encode()).hexdigest()[:16] == "20ec5bdc46a8e296"


def test_certify_does_not_take_the_problem_for_routing():
    with pytest.raises(optroute.InputError, match="no family of circuits"):
        optroute.certify("path:3", "edpc", problem="surface")


def test_a_refutation_is_stored_and_checked(tmp_path):
    result = optroute.surface(optroute.SurfaceInstance(6, CROWDED), "space-time")
    optroute.write_proof(result, tmp_path)
    assert (tmp_path / "refutation.drat").exists()
    assert optroute.verify(result, tmp_path).checked == "solution and bound"


@pytest.mark.parametrize("method", ["auto", "heuristic", "space-time", "critical-first"])
@pytest.mark.parametrize("qubits", [0, 1])
def test_no_gates(method, qubits):
    result = optroute.surface(optroute.SurfaceInstance(qubits, []), method, place=True)
    assert (result.status, result.value, len(result.solution.data)) == ("optimal", 0, qubits)


@pytest.mark.parametrize(
    "data", [[[1, 1], [1, 1]], [[1, 1]], [[1, 1], [0, 0]], [[1, 1], [1, 3]] * 2]
)
def test_the_verifier_wants_a_slot_for_each_qubit(data):
    stored = optroute.to_json(optroute.surface(optroute.SurfaceInstance(2, []), place=True))
    stored["solution"]["data"] = data
    with pytest.raises(optroute.VerificationError, match="its own slot"):
        optroute.verify(stored)


def test_the_verifier_wants_fixed_slots_kept():
    result = optroute.surface(optroute.SurfaceInstance(2, []))
    moved = optroute.SurfaceSchedule(result.instance, [], result.solution.data[::-1])
    with pytest.raises(optroute.VerificationError, match="row by row"):
        optroute.verify(replace(result, solution=moved))


def test_the_order_of_the_list_does_not_let_a_cnot_start_early():
    """The first line's last operation is in step 2, but it is listed before one of step 1."""
    instance = optroute.SurfaceInstance(2, [("cx", 0, 1)] * 2)._plain
    above = Booking([(1, 1), (0, 1), (0, 2), (1, 2), (1, 3)], [2, 0, 1, 0])
    below = Booking([(1, 1), (2, 1), (2, 2), (2, 3), (2, 4), (1, 4), (1, 3)], [3, 2, 3, 2, 4, 3])
    data, operations = written(instance, Reservations(instance.row_by_row, [above, below]))
    late = next(op for op in operations if op.kind == "bell_measure")
    operations.remove(late)
    operations.insert(next(i for i, op in enumerate(operations) if op.kind == "z"), late)
    with pytest.raises(optroute.VerificationError, match="before earlier gates were complete"):
        check_plain(instance, operations, data)


@pytest.mark.parametrize(
    ("layout", "method", "place", "message"),
    [
        ("sparse", "edpc", True, "does not choose slots"),
        ("sparse", "swap", True, "does not choose slots"),
        ("sparse", "auto", "yes", "true or false"),
        ("dense", "auto", True, "needs the sparse layout"),
        ("dense", "space-time", False, "needs the sparse layout"),
    ],
)
def test_refusals(layout, method, place, message):
    with pytest.raises(optroute.OptrouteError, match=message):
        optroute.surface(optroute.SurfaceInstance(2, [], layout), method, place=place)
