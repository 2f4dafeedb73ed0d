"""The plugins' levels of effort. By their work clock, one seed gives one answer anywhere."""

import contextlib
import math
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import partial

import numpy as np

from optroute._compiling.forecasts import Forecast, expecting
from optroute._errors import LimitError
from optroute.heuristics.mapping.layout.starts import density
from optroute.heuristics.mapping.swap_beam.sweeps import Sweeps
from optroute.problems.mapping.skeleton import Plan, Skeleton
from optroute.search.mapping.regions.params import REGIONS
from optroute.solve.clock import WorkClock
from optroute.solve.lanes import Stop
from optroute.solve.mapping import searcher
from optroute.solve.mapping.forecasts import for_searches, for_sweeps
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.mapping.params import LEVELS, SWEEPING
from optroute.solve.mapping.region_search import RegionSearch, helps_with_no_spare
from optroute.solve.mapping.sweeper import offer_a_line, offer_finished
from optroute.solve.portfolio import Lane, Scheduler, SideBySide, Step, Table, by_itself
from optroute.solve.settings import checked_settings


def counted_ledger(skeleton: Skeleton, seed: int) -> MappingLedger:
    """Nothing in its settings depends on the machine, as the exact search's room otherwise does."""
    settings = checked_settings("heuristic", None, seed, len(LEVELS.lanes), LEVELS.gigabytes)
    return MappingLedger(skeleton, settings)


def plans_by_level(
    ledger: MappingLedger, last: int, effort: float = 1.0
) -> Iterator[tuple[int, Plan, float]]:
    """Each level of effort up to this one that finds a better plan, with the plan and its cost.

    A level goes on from where the one before stopped, so it is never worse.
    """

    def forecasts() -> list[Forecast]:
        sweeps = for_sweeps(ledger.instance, at_length=_sweeps_at_length(ledger, last))
        return [sweeps, *for_searches(ledger.instance)]

    with expecting(forecasts):
        ledger.prove_first_bounds()
        ledger.check_solvable("")
    gates = int(np.clip(ledger.instance.durations.sum(), LEVELS.least_gates, LEVELS.most_gates))
    scheduler = Scheduler(ledger, new_clock=WorkClock)
    for level in range(min(last + 1, len(LEVELS.work_per_gate))):
        known = ledger.best
        with expecting(forecasts):
            scheduler.run(_table(level, math.ceil(effort * gates), effort))
        if ledger.best is not None and ledger.best is not known:
            yield level, ledger.best, ledger.upper


def _sweeps_at_length(ledger: MappingLedger, level: int) -> bool:
    """Whether the sweeps get the last level's work.

    Two qubits do without it, since the search by regions then tries every edge.
    """
    return level >= len(LEVELS.work_per_gate) - 1 and ledger.instance.qubits > 2


def _table(level: int, gates: int, effort: float) -> Table:
    work, is_last = LEVELS.work_per_gate[level] * gates, level == len(LEVELS.work_per_gate) - 1
    sweep = partial(_sweep, effort)
    return (
        SideBySide(
            improving=(
                Step(
                    "sweeps",
                    sweep,
                    applies=lambda lane: not is_last or _sweeps_at_length(lane.ledger, level),
                    share=lambda lane: work - lane.clock.seconds,
                ),
            )
        ),
        Step("best route", lambda lane, _: lane.shared(_Lanes).share_the_best()),
        by_itself("swap network in parts", offer_a_line, applies=lambda _: level == 0),
        Step(
            "no spare qubit",
            _no_spare,
            applies=lambda lane: is_last and helps_with_no_spare(lane.ledger.instance),
            share=lambda _: effort * LEVELS.region_work,
        ),
        Step(
            "decision diagrams",
            _search,
            applies=lambda lane: is_last and lane.ledger.instance.qubits <= LEVELS.searched_qubits,
            share=lambda _: gates // LEVELS.gates_per_slice + 1,
        ),
    )


class _Lanes:
    """They share nothing while they run, so the order of their threads does not matter."""

    def __init__(self, ledger: MappingLedger) -> None:
        self._ledger, self._sweeps, self._offered = ledger, dict[int, Sweeps](), np.inf

    def sweeps_of(self, lane: Lane) -> Sweeps:
        if lane.number not in self._sweeps:
            ledger, mapper = self._ledger, copy(self._ledger.mapper)
            mapper.weights = mapper.weights._replace(**LEVELS.lanes[lane.number])
            self._sweeps[lane.number] = Sweeps(
                mapper,
                np.random.default_rng([ledger.settings.seed, lane.number]),
                lambda: lane.stop(),
                ledger.fewest_swaps,
                slices=density(ledger.instance) <= 1,
                steps=ledger.settings.steps,
            )
        return self._sweeps[lane.number]

    def share_the_best(self) -> None:
        """With the other lanes, and with the ledger. A lane that has crashed may have no route."""
        lanes = [self._sweeps[k] for k in sorted(self._sweeps) if self._sweeps[k].pool]
        best = min((sweeps.pool[0] for sweeps in lanes), key=lambda found: found.cost, default=None)
        for sweeps in lanes:
            if best and best.cost < sweeps.pool[0].cost:
                sweeps.adopt(best.route, best.method, best.weights)
        if best and best.cost < self._offered:
            self._offered = best.cost
            offer_finished(self._ledger, self._ledger.mapper.plan(best.route), best.method)


def _sweep(effort: float, lane: Lane, stop: Stop) -> None:
    """The clock moves only between two sweeps, so none is cut short."""
    sweeps = lane.shared(_Lanes).sweeps_of(lane)
    lane.clock.spend(sweeps.work - lane.clock.seconds)
    while not (stop() or sweeps.has_stalled(LEVELS.patience, effort * SWEEPING.least_work)):
        sweeps.sweep()
        lane.clock.spend(sweeps.work - lane.clock.seconds)


def _no_spare(lane: Lane, stop: Stop) -> None:
    def spend(work: int) -> bool:
        lane.clock.spend(work)
        return stop()

    params = replace(REGIONS, most_listed=LEVELS.most_listed)
    RegionSearch(lane.ledger, 0, params).run(lane.ledger.settings.memory, spend)


def _search(lane: Lane, stop: Stop) -> None:
    """Its work is in slices, after each of which it looks at the clock."""

    def after_a_slice() -> bool:
        over = stop()
        lane.clock.spend(1)
        return over

    with contextlib.suppress(LimitError):
        searcher.search(lane.ledger, after_a_slice)
