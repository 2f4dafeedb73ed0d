"""`heuristic`, `auto` and `exact` for mapping."""

import contextlib
import math
from functools import partial

import numpy as np

from optroute._errors import NotApplicableError
from optroute.bounds.mapping import fewest_swaps
from optroute.heuristics.mapping.endings import finished
from optroute.heuristics.mapping.front import followed
from optroute.heuristics.mapping.sweeps import one_sweep, sweeps
from optroute.problems.arrays import pairs
from optroute.problems.skeleton import Plan
from optroute.solve import provers
from optroute.solve.child import Abandoned, Child, Crashed
from optroute.solve.mapping import sabre
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.race import Stop, race

# Work is counted in states of the beam times qubits.
_FIRST_WORK, _HEURISTIC_WORK = 10_000, 3_000_000
_VF2_CALLS = 50_000
# Past this many gates times vertices, SABRE takes so long that it has to be stoppable.
_QUICK_SABRE = 30_000
# With a wider gap than this SAT will not close it, so `auto` gives it only a share of the time.
_CLOSABLE_GAP = {"swaps": 10, "depth": 40}
_SAT_SHARE = 0.15


def _offer(ledger: MappingLedger, plan: Plan | None, method: str) -> None:
    if plan:
        with contextlib.suppress(NotApplicableError):
            ledger.offer(finished(ledger.instance, plan, one_sweep), method)


def _start(ledger: MappingLedger, work: float) -> None:
    """Leaves a plan, whatever the time."""
    skeleton = ledger.instance
    if not max(fewest_swaps(skeleton))[0]:
        if skeleton.layout is None:
            _offer(ledger, sabre.without_swaps(skeleton, _VF2_CALLS), "vf2")
        else:
            _offer(ledger, followed(skeleton, skeleton.layout, pairs([])), "given layout")
    if not ledger.closed:
        _offer(ledger, first := one_sweep(skeleton, ledger.settings.seed % 2**48, 2), "beam")
        _sweep(ledger, 0, ledger.settled, work)
        if ledger.best is None:
            finished(skeleton, first, one_sweep)  # It raises the reason.


def _sweep(ledger: MappingLedger, lane: int, stop: Stop, work: float = math.inf) -> None:
    skeleton, rng = ledger.instance, np.random.default_rng([ledger.settings.seed, lane])
    for plan, states, from_best in sweeps(skeleton, rng, lambda: ledger.best, stop):
        after_sabre = from_best and ledger.method.startswith("sabre")
        _offer(ledger, plan, "sabre+beam" if after_sabre else "beam")
        if (work := work - states * skeleton.qubits) <= 0:
            return


def _try_sabre(ledger: MappingLedger, stop: Stop) -> None:
    skeleton, seed = ledger.instance, ledger.settings.seed
    if len(skeleton.nodes) * skeleton.graph._n <= _QUICK_SABRE:
        _offer(ledger, sabre.transform(skeleton, seed), "sabre")
        return
    with Child() as child, contextlib.suppress(Abandoned, Crashed):
        _offer(ledger, child.call(sabre.transform, skeleton, seed, abandon=stop), "sabre")


def heuristic(ledger: MappingLedger) -> None:
    _start(ledger, _HEURISTIC_WORK)


def auto(ledger: MappingLedger, must_prove: bool = False) -> None:
    _start(ledger, _FIRST_WORK)
    clock, workers = ledger.settings.clock, ledger.settings.workers
    if must_prove and not ledger.closed:
        provers.SAT.check_fits(ledger)

    def from_above(lane: int, stop: Stop) -> None:
        # A small instance is settled before SABRE would be done.
        _sweep(ledger, lane, clock.allowing(0.1, stop))
        if lane == 1 and not stop():
            _try_sabre(ledger, stop)
        _sweep(ledger, workers + lane, stop)

    def from_below(stop: Stop) -> None:
        if workers == 1:
            _try_sabre(ledger, stop)
            _sweep(ledger, 1, clock.allowing(min(clock.limit / 3, 1), stop))
        patience = clock.allowing(_SAT_SHARE * clock.limit, stop)
        gap = _CLOSABLE_GAP[ledger.instance.objective]

        def give_up() -> bool:
            return stop() or (not must_prove and ledger.upper - ledger.lower > gap and patience())

        provers.SAT.climb(ledger, give_up)
        if must_prove and not stop():
            provers.SAT.check_fits(ledger, midway=True)
        _sweep(ledger, 2 * workers, stop)

    lanes = [partial(from_above, lane) for lane in range(1, workers)]
    race(ledger, [from_below, *lanes], clock.limit)


def exact(ledger: MappingLedger) -> None:
    auto(ledger, must_prove=True)
