import pytest
from hypothesis import given
from hypothesis import strategies as st

import optroute
from tests.cases import small_cases
from tests.exhaustive import routes

GOOD = [[[0, 1], [2, 3]], [[1, 2]]]


def document(layers=GOOD, **changes):
    return {
        "instance": {"graph": "path:4", "targets": [2, 0, 3, None]},
        "status": "optimal",
        "value": 2,
        "lower_bound": 2,
        "upper_bound": 2,
        "method": "mine",
        "seconds": 0,
        "solution": {"layers": layers},
    } | changes


def test_accepts():
    assert optroute.verify(document()).checked == "solution"


@pytest.mark.parametrize(
    ("result", "message"),
    [
        (document([GOOD[0], [[1, 3]]]), r"layer 2, swap 1 \(1, 3\): the graph has no such edge"),
        (document([GOOD[0], [[1, 1]]]), "layer 2, swap 1 .* no such edge"),
        (document([[[0, 1], [2, 1]], []]), "layer 1, swap 2 .* vertex 1 is used twice"),
        (document([[[0, 1], [0, 1]], [[0, 3]]]), "layer 1, swap 2 .* used twice"),
        (document([[[0, 1], [3, 4]], []]), "layer 1, swap 2 .* 4 is out of range"),
        (document([[[0, 1], [2, -1]], [[1, 2]]]), "layer 1, swap 2 .* -1 is out of range"),
        (document([GOOD[0], [[True, 2]]]), "layer 2, swap 1 .* True is not a whole number"),
        (document([GOOD[0], []]), "the token from 0 is on 1, not on its target 2"),
        (document([*GOOD, []]), "value is 2, but the solution has depth 3"),
        (document(upper_bound=3), "upper_bound is 3"),
        (document(lower_bound=3), "lower_bound is 3"),
        (document(lower_bound=1), "status is 'optimal', but"),
        (document(status="great"), "status is 'great'"),
    ],
)
def test_rejects_and_says_why(result, message):
    with pytest.raises(optroute.VerificationError, match=message):
        optroute.verify(result)


@given(small_cases(), st.data())
def test_agrees_with_a_plain_replay_on_damaged_schedules(case, data):
    result = optroute.to_json(optroute.route(*case, method="greedy"))
    layers, vertex = result["solution"]["layers"], st.sampled_from(case[0].vertices)
    for layer in layers:
        change = data.draw(st.integers(0, 7))
        layer += [[data.draw(vertex), data.draw(vertex)]] * (change == 0)
        del layer[: change == 1]
    disjoint = all(len({v for swap in layer for v in swap}) == 2 * len(layer) for layer in layers)
    if disjoint and routes(*case, [swap for layer in layers for swap in layer]):
        assert optroute.verify(result)
    else:
        with pytest.raises(optroute.VerificationError):
            optroute.verify(result)
