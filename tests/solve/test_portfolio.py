"""The scheduler runs a table as it reads, and the log says what each step did."""

import math

import pytest

import optroute
from optroute._arrays import pairs
from optroute._step_log import logging_steps
from optroute.solve.clock import WorkClock
from optroute.solve.portfolio import Group, Scheduler, SideBySide, Step
from tests.solve.test_lanes import Panic, open_ledger, raising


def noting(seen, name, work=0, **options):
    """A step that spends work until its turn ends, or so much."""

    def run(lane, stop):
        for _ in range(work):
            if not stop():
                lane.clock.spend(1)
        seen.append((name, lane.number, lane.clock.seconds))

    return Step(name, run, **options)


def by_work(*table, workers=2):
    Scheduler(open_ledger(workers), new_clock=WorkClock).run(table)


def test_a_step_runs_if_it_applies_and_for_its_share():
    seen = []
    by_work(
        noting(seen, "short", 99, share=lambda _: 5),
        noting(seen, "never", applies=lambda _: False),
        Group(
            (noting(seen, "a", 2), noting(seen, "b", 99), noting(seen, "too late")),
            share=lambda _: 10,
        ),
        noting(seen, "last"),
    )
    assert seen == [("short", 0, 5), ("a", 0, 7), ("b", 0, 15), ("last", 0, 15)]


def test_a_group_repeats_while_it_applies_and_some_step_does():
    seen = []
    by_work(
        Group((noting(seen, "a", 1),), applies=lambda lane: lane.rounds < 2, repeats=True),
        Group((noting(seen, "b", 1, applies=lambda lane: lane.clock.seconds < 5),), repeats=True),
    )
    assert [name for name, *_ in seen] == list("aabbb")


def test_each_lane_has_its_own_work_clock_and_the_bounding_one_improves_afterwards():
    seen = []
    lanes = SideBySide(
        bounding=(noting(seen, "bound", 7),), improving=(noting(seen, "improve", 3),)
    )
    by_work(lanes, workers=3)
    assert sorted(seen) == [("bound", 0, 7), *(("improve", lane, 3) for lane in (1, 2, 3))]


def test_nothing_runs_once_the_gap_is_closed_or_the_lane_has_finished():
    def close(lane, _):
        lane.ledger.prove(3, "given")
        lane.ledger.offer(pairs([(0, 1), (1, 2), (0, 1)]), "given")

    for end in (close, lambda lane, _: setattr(lane, "finished", True)):
        seen = []
        by_work(Step("end", end), noting(seen, "after"))
        assert not seen


def test_only_an_optional_step_may_crash(caplog, failures):
    seen = []
    by_work(Step("a", raising(Panic()), optional=True), noting(seen, "after"))
    with pytest.raises(Panic):
        by_work(Step("a", raising(Panic())), noting(seen, "never"))
    assert [name for name, *_ in seen] == ["after"]


@pytest.mark.parametrize(
    "solve",
    [
        lambda: optroute.route("grid:4x4", "random"),
        lambda: optroute.route("grid:3x4", "random", objective="swaps"),
        lambda: optroute.route("grid:3x3", "random", objective="swaps", max_depth=7),
        lambda: optroute.route("path:6", "random", "teleport"),
        lambda: optroute.map_circuit("OPENQASM 2.0; qreg q[4]; c3x q[0],q[1],q[2],q[3];", "path:4"),
        lambda: optroute.paths(11, 11, "random", "max-set"),
        lambda: optroute.worst_case("cycle:5"),
    ],
)
def test_the_steps_gains_add_up_to_the_result(solve):
    with logging_steps() as log:
        result = solve()
    steps = log.figures.values()
    assert "other" not in log.figures
    assert math.isclose(sum(step.raised for step in steps), result.lower_bound)
    assert sum((step.first or 0) - step.lowered for step in steps) == result.upper_bound


def test_a_step_that_is_left_out_does_not_run():
    def steps_run(*left_out):
        with logging_steps(left_out) as log:
            optroute.route("falcon27", "random", method="heuristic")
        return set(log.figures)

    assert steps_run() - steps_run("planned routes") == {"planned routes"}
