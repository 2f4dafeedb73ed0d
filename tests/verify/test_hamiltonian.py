"""The verifier accepts an evolution only where its effect is exact."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optroute
from optroute.problems.hamiltonian import duration_of
from optroute.verify.hamiltonian import replay_hamiltonian
from tests.exhaustive.hamiltonian import evolved, permuted

HIDE = ("local_swap", 0, 1, 2, 3, 4, 5, 6)
SPREAD = [HIDE, ("local_swap", 0), ("spread", 0, 1, 2)]


def replay(steps):
    instance = optroute.RoutingInstance(optroute.load_graph("barbell:3"), range(7), "hamiltonian")
    timed = [(kind, on, t, duration_of(kind, len(on))) for t, (kind, *on) in enumerate(steps)]
    return replay_hamiltonian(instance, optroute.HamiltonianSchedule(timed))


def test_a_token_may_return_to_its_vertex():
    assert replay([*SPREAD, ("gather", 0, 2, 1), ("local_swap", 0), HIDE]) == 5


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([("spread", 0, 1, 2)], "operation 1 .* vertex 1 is not empty"),
        ([HIDE, ("spread", 0, 1)], "vertex 0 has no token to spread"),
        ([*SPREAD, ("spread", 1, 0)], "vertex 1 has no token to spread"),
        ([*SPREAD, ("gather", 3, 1)], "vertex 2 is part of the W state, but left out"),
        ([*SPREAD, ("gather", 3, 0, 1, 2)], "vertex 0 is not part of a W state"),
        ([*SPREAD, ("local_swap", 3), ("gather", 3, 1, 2)], "vertex 3 is not empty"),
        ([*SPREAD, ("gather", 4, 1, 2)], "no edge from 4 to 1"),
        ([*SPREAD, ("local_swap", 4), ("spread", 4, 5), ("gather", 3, 1, 2, 5)], "another W"),
        ([*SPREAD, ("swap", 1, 3)], "vertex 1 is part of a W state"),
        ([*SPREAD, ("local_swap", 2)], "vertex 2 is part of a W state"),
        (SPREAD, "vertex 1 ends as part of a W state"),
        ([HIDE], "vertex 0 ends with no token"),
        ([("swap", 0, 1)], "the token from 0 is on 1"),
        ([("local_swap", 1, 1)], "listed twice"),
        ([("swap", 0, 7)], "7 is out of range"),
        ([("swap", 0, 10**30)], "out of range"),
        ([("swap", 0, 1.0)], "not a whole number"),
    ],
)
def test_wrong_steps(steps, message):
    with pytest.raises(optroute.VerificationError, match=message):
        replay(steps)


def stored():
    result = optroute.route("barbell:2", [3, 2, 4, 1, 0], "hamiltonian", method="pipelined")
    return optroute.to_json(result)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"duration": 0.5}, optroute.VerificationError, "must last 0.666"),
        ({"start": 0.6}, optroute.VerificationError, "is held until 0.666"),
        ({"start": -1}, optroute.VerificationError, "before time 0"),
        ({"start": "soon"}, optroute.InputError, "operation 4: a time must be a number"),
        ({"kind": "teleport"}, optroute.InputError, "its kind is 'teleport'"),
        ({"vertices": [2]}, optroute.InputError, "a gather cannot be on"),
        ({"vertices": 2}, optroute.InputError, "not a list of vertices"),
    ],
)
def test_a_changed_file(change, error, message):
    data = stored()
    data["solution"]["operations"][3] |= change
    with pytest.raises(error, match=message):
        optroute.verify(data)


@settings(max_examples=50)
@given(st.integers(0, 999), st.sampled_from(["drop", "kind", "vertex", "start"]), st.integers(0, 4))
def test_whatever_is_accepted_is_right_in_a_simulation(place, change, value):
    data = stored()
    operations = data["solution"]["operations"]
    step = operations[place % len(operations)]
    if change == "drop":
        operations.remove(step)
    elif change == "kind":
        step["kind"] = {"spread": "gather", "gather": "spread"}.get(step["kind"], step["kind"])
    elif change == "vertex":
        step["vertices"][-1] = value
    else:
        step["start"] += (value - 2) / 4
    try:
        optroute.verify(data)
    except optroute.VerificationError:
        assert data["solution"] != stored()["solution"]
    else:
        state = np.exp(1j * np.arange(32) ** 3) / 32**0.5
        overlap = np.vdot(permuted([3, 2, 4, 1, 0], state), evolved(5, operations, state))
        assert abs(overlap) == pytest.approx(1)
