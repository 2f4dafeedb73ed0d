"""A search whose effort is counted in work, so that one seed gives one answer on any machine."""

import contextlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from itertools import count

import numpy as np

from optroute._errors import LimitError
from optroute.heuristics.mapping.layout.starts import density
from optroute.heuristics.mapping.swap_beam.mapper import Mapper
from optroute.heuristics.mapping.swap_beam.sweeps import Found, Sweeps
from optroute.problems.mapping.skeleton import Plan, Skeleton
from optroute.solve.mapping import searcher
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.mapping.sweeper import offer_a_line, offer_finished
from optroute.solve.settings import checked_settings

# For each level: the work of each lane for each gate, in the units of `Sweeps.work`.
_WORK = (400, 1_000, 10_000, 56_000)
_LEAST_GATES, _MOST_GATES = 60, 3_000
# How each lane's weights differs from the usual one. The beams here are narrow, so it pulls harder.
_LANES = ({"gate": 0.9, "pull": 3.5, "bend": 0.02}, {"gate": 0.55, "pull": 2.2, "bend": 0.03})
# A lane has stalled once it has done so many times the work that led to its best, and this more.
_PATIENCE, _LEAST_WORK = 6, 3_000_000
# The exact search is for so many qubits at most, and gets a slice for so many gates.
_SEARCHED_QUBITS, _GATES_PER_SLICE = 8, 2
_GIGABYTES = 1.0


def counted_ledger(skeleton: Skeleton, seed: int) -> MappingLedger:
    """Nothing in its settings depends on the machine, as the exact search's room otherwise does."""
    settings = checked_settings("heuristic", None, seed, len(_LANES), _GIGABYTES)
    return MappingLedger(skeleton, settings)


def plans_by_level(ledger: MappingLedger, last: int) -> Iterator[tuple[int, Plan, float]]:
    """Each level of effort up to this one that finds a better plan, with the plan and its cost.

    A level goes on from where the one before stopped, so it is never worse.
    """
    ledger.prove_first_bounds()
    ledger.check_solvable("")
    gates = int(np.clip(ledger.instance.durations.sum(), _LEAST_GATES, _MOST_GATES))
    lanes, found = _Lanes(ledger), None
    for level, work in enumerate(_WORK[: last + 1]):
        known = ledger.best
        if not ledger.closed:
            before, found = found, lanes.run(work * gates)
            if before is None or found.cost < before.cost:
                offer_finished(ledger, ledger.mapper.plan(found.route), found.method)
        if level == 0 and not ledger.closed:
            offer_a_line(ledger)
        if level == len(_WORK) - 1 and not ledger.closed:
            _search(ledger, gates // _GATES_PER_SLICE)
        if ledger.best is not None and ledger.best is not known:
            yield level, ledger.best, ledger.upper


class _Lanes:
    """They share nothing while they run, so the order of their threads does not matter."""

    def __init__(self, ledger: MappingLedger) -> None:
        self._workers, self._halted = ledger.settings.workers, False
        self._lanes = [
            Sweeps(
                _with_weights(ledger.mapper, changes),
                np.random.default_rng([ledger.settings.seed, k]),
                lambda: self._halted,
                ledger.fewest_swaps,
                stretches=density(ledger.instance) <= 1,
            )
            for k, changes in enumerate(_LANES)
        ]

    def run(self, work: int) -> Found:
        def sweep(lane: Sweeps) -> None:
            while not (self._halted or lane.work >= work or _has_stalled(lane)):
                lane.sweep()

        with ThreadPoolExecutor(self._workers, thread_name_prefix="optroute") as pool:
            try:
                list(pool.map(sweep, self._lanes))
            except BaseException:
                self._halted = True
                raise
        found = min((lane.pool[0] for lane in self._lanes), key=lambda known: known.cost)
        for lane in self._lanes:
            if found.cost < lane.pool[0].cost:
                lane.adopt(found.route, found.method, found.weights)
        return found


def _with_weights(mapper: Mapper, changes: dict[str, float]) -> Mapper:
    mapper = copy(mapper)
    mapper.weights = mapper.weights._replace(**changes)
    return mapper


def _has_stalled(lane: Sweeps) -> bool:
    return lane.work > _PATIENCE * lane.work_at_best + _LEAST_WORK


def _search(ledger: MappingLedger, slices: int) -> None:
    if ledger.instance.qubits <= _SEARCHED_QUBITS:
        asked = count()
        with contextlib.suppress(LimitError):
            searcher.search(ledger, lambda: ledger.closed or next(asked) > slices)
