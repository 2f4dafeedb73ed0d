"""`heuristic`, `auto` and `exact` for mapping."""

from functools import partial

from optroute._deadline import abandoned_once
from optroute._errors import LimitError
from optroute.encodings.catalogue import has_sat_encoding
from optroute.heuristics.mapping.finishing.endings import finished
from optroute.heuristics.mapping.layout.starts import is_tight
from optroute.heuristics.mapping.swap_beam.mapper import one_sweep
from optroute.heuristics.mapping.swap_beam.sweeps import Sweeps
from optroute.solve import provers
from optroute.solve.child import Crashed
from optroute.solve.lanes import Stop, close_gap, dispensable, race
from optroute.solve.mapping import sabre, searcher
from optroute.solve.mapping.embedder import embed_by_sat
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.mapping.sweeper import Sweeper, offer_a_line, offer_finished
from optroute.solve.settings import AUTO_SECONDS

# In the units of `Sweeps.work`.
_FIRST_WORK, _HEURISTIC_WORK, _PATIENT_WORK = 100_000, 10_000_000, 3_000_000
_FOR_A_JIGSAW = 8
# With a gap of more SWAPs than this no proof will close it, so `auto` gives proofs only a share.
_CLOSABLE_SWAPS = 10
_PROOF_SHARE = 0.3
_HOPELESS_GAPS = 5
# A gap of more SWAPs than this goes to suffixes or windows, for a share of the time or so long.
_WIDE_GAP, _BOUNDING_SECONDS = 8, 20
# Up to this degree the beam finds a layout that needs no SWAP much sooner than SAT does.
_THIN_DEGREE = 3
# To finish the sweep in hand, and to write and verify the answer.
_SECONDS_PER_SWAP = 3e-5
# The most seconds that a lone worker gives the search before SAT.
_LONE_TURN = 60
# On a device up to this size, SAT may show at once that the first answers are the best.
_SMALL_DEVICE, _SHOT_SECONDS = 24, 0.6


def _start(ledger: MappingLedger, sweeper: Sweeper, work: float) -> None:
    """Leaves a plan, whatever the time."""
    skeleton = ledger.instance
    if skeleton.layout is None and not ledger.fewest_swaps:
        with dispensable():
            offer_finished(ledger, sabre.without_swaps(skeleton), "vf2")
    if ledger.closed:
        return
    sweeper.run(ledger.settled, lambda sweeps: sweeps.work > work or _stalled(sweeps))
    with abandoned_once(ledger.settled, needed=False):
        offer_a_line(ledger)
    if ledger.best is None and ledger.settings.method != "heuristic":
        patience = min(ledger.settings.clock.limit, ledger.settings.clock.seconds + AUTO_SECONDS)
        race(ledger, [partial(_prover(ledger).climb, ledger)], patience)
    if ledger.best is None:  # This raises the reason, unless it finds a way after all.
        ledger.offer(finished(skeleton, one_sweep(skeleton), one_sweep), "beam")


def _prover(ledger: MappingLedger) -> provers.Prover:
    """The exact method that reaches furthest in size."""
    return provers.SAT if has_sat_encoding(ledger.instance) else searcher.SEARCH


def _stalled(sweeps: Sweeps) -> bool:
    return sweeps.work > 4 * sweeps.work_at_best + _PATIENT_WORK and not sweeps.has_a_jigsaw


def heuristic(ledger: MappingLedger) -> None:
    sweeper = Sweeper(ledger, 0)
    _start(ledger, sweeper, _HEURISTIC_WORK * (_FOR_A_JIGSAW if is_tight(ledger.instance) else 1))


class _Race:
    """The search raises the bound. The sweeps look for plans, and give way to SAT if they stall."""

    def __init__(self, ledger: MappingLedger, first: Sweeper, must_prove: bool) -> None:
        self._ledger, self._must_prove = ledger, must_prove
        self._sweepers = {1: first}
        self._searching = not ledger.instance.model.timed
        self._has_sat, self._given_up = has_sat_encoding(ledger.instance), False

    def _gap(self) -> float:
        """In SWAPs."""
        return (self._ledger.upper - self._ledger.lower) / self._ledger.cost_of_a_swap

    def _gaps(self) -> float:
        """The gap, in those that can be closed."""
        return 0 if self._must_prove else self._gap() / _CLOSABLE_SWAPS

    def _or_hopeless(self, stop: Stop) -> Stop:
        clock = self._ledger.settings.clock
        patience = clock.allowing(_PROOF_SHARE * clock.limit, stop)
        return lambda: stop() or self._gaps() > _HOPELESS_GAPS or (self._gaps() > 1 and patience())

    def _bound_the_swaps(self, stop: Stop) -> None:
        """Suffixes that could close the gap go on while that is in reach, and leave none to try."""
        ledger, clock = self._ledger, self._ledger.settings.clock
        model = ledger.instance.model
        share = 0.03 if model.calibrated else 0.06 if model.priced else 0.25
        seconds = min(share * clock.limit, _BOUNDING_SECONDS)
        turn = clock.allowing(seconds, stop)

        def enough() -> bool:
            return turn() or self._gap() <= _WIDE_GAP

        def out_of_reach() -> bool:
            return stop() or (turn() and self._gaps() > 1)

        closing = model.counts_swaps and searcher.is_like_a_torus(ledger.instance)
        until = out_of_reach if closing else enough
        if not until() and searcher.bound_by_suffixes(ledger, until):
            self._given_up = closing and out_of_reach()
            return
        turn = clock.allowing(seconds, stop)
        if not enough():
            searcher.pack_windows(ledger, enough)

    def _join_the_jigsaw(self, stop: Stop) -> None:
        """The bound is likely to be right there, and the answer far off."""
        ledger, clock = self._ledger, self._ledger.settings.clock
        turn = clock.allowing(0.7 * clock.limit, stop)
        if ledger.fewest_swaps or ledger.instance.graph.degrees.max() <= _THIN_DEGREE:
            self._sweepers[0] = Sweeper(ledger, 0)
            self._sweepers[0].run(turn, lambda sweeps: not sweeps.has_a_jigsaw)
        elif ledger.settings.workers > 1:
            with dispensable():
                embed_by_sat(ledger, lambda: turn() or not (ledger.best and len(ledger.best.swaps)))

    def _ask_for_better(self, stop: Stop) -> None:
        ledger, clock = self._ledger, self._ledger.settings.clock
        if ledger.instance.model.counts_swaps and ledger.instance.graph.n <= _SMALL_DEVICE:
            turn = clock.allowing(min(clock.limit / 10, _SHOT_SECONDS), stop)
            with dispensable():
                while (value := ledger.below_upper()) >= ledger.lower and not turn():
                    closable = self._gap() <= _CLOSABLE_SWAPS
                    if not (closable and provers.ask_in_process(ledger, value, turn)):
                        return

    def climb(self, stop: Stop) -> None:
        if self._sweepers[1].sweeps.has_a_jigsaw and not self._must_prove:
            self._join_the_jigsaw(stop)
        self._ask_for_better(stop)
        if not self._ledger.instance.model.timed:
            with dispensable():
                self._bound_the_swaps(stop)
        if self._given_up:
            return
        settings, give_up = self._ledger.settings, self._or_hopeless(stop)
        if self._searching:
            turn = settings.clock.allowing(min(settings.clock.limit / 2, _LONE_TURN), give_up)
            try:
                searcher.search(
                    self._ledger, turn if self._has_sat and settings.workers == 1 else give_up
                )
            except LimitError as error:
                if self._must_prove and not self._has_sat:
                    raise Crashed(str(error)) from None
            self._searching = False
        if self._has_sat:
            provers.SAT.climb(self._ledger, give_up)

    def descend(self, lane: int, stop: Stop) -> None:
        if lane not in self._sweepers:
            self._sweepers[lane] = Sweeper(self._ledger, lane)
        sweeper = self._sweepers[lane]
        if lane == 1 and self._ledger.settings.workers > 1 and self._has_sat:
            sweeper.run(stop, lambda s: self._searching and _stalled(s) and self._gaps() < 0.6)
            provers.SAT.climb(self._ledger, lambda: stop() or not self._searching)
        sweeper.run(stop)


def auto(ledger: MappingLedger, must_prove: bool = False) -> None:
    _start(ledger, sweeper := Sweeper(ledger, 1), _FIRST_WORK)
    assert ledger.best is not None
    ledger.settings.clock.reserve(_SECONDS_PER_SWAP * len(ledger.best.swaps))
    if must_prove and not ledger.closed:
        _prover(ledger).check_fits(ledger)
    lanes = _Race(ledger, sweeper, must_prove)
    close_gap(
        ledger,
        climb=lanes.climb,
        descend=lanes.descend,
        head_start=1,
        check_fits=_prover(ledger).check_fits if must_prove else None,
    )


def exact(ledger: MappingLedger) -> None:
    auto(ledger, must_prove=True)
