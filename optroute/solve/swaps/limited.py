"""The fewest swaps under a limit on the depth: first any schedule that fits, then fewer swaps.

A bound without the limit holds under it, and a schedule found without it counts if it fits.
"""

from collections.abc import Callable, Iterator
from functools import partial

from optroute._arrays import Ints
from optroute._errors import InputError
from optroute.encodings.solvers import sat
from optroute.encodings.swaps.reach import count_arcs
from optroute.heuristics.sequences import depth_of
from optroute.problems.swaps import PlainLayers
from optroute.solve import provers
from optroute.solve.child import Child
from optroute.solve.lanes import Stop, close_gap
from optroute.solve.ledger import Rank
from optroute.solve.swaps import portfolio, strategies
from optroute.solve.swaps.counter import COUNTING, Counter, try_in_process
from optroute.solve.swaps.few_tokens import bound_by_meetings
from optroute.solve.swaps.improvers import anneal_briefly, swap_rounds
from optroute.solve.swaps.ledger import LimitedLedger, SwapLedger
from optroute.solve.swaps.searcher import Searcher

_OPENING_SECONDS = 0.02
_FIRST_TURN_SECONDS = 0.1
# Up to this size SAT finds fewer swaps than annealing does, and gets so many times as long.
_EASY_ARCS, _SAT_TURNS = 100_000, 8


class _AnyThatFits(SwapLedger):
    """A ledger for the depth that is closed once it is known whether the limit can be kept.

    All depths up to `_floor` count as that, so that no method tries for less. Its `lower` is
    therefore a true bound only once it is past the limit.
    """

    def __init__(self, outer: LimitedLedger) -> None:
        super().__init__(outer.instance.asking("depth"), outer.settings.silent())
        self._limit, self._floor = outer.limit, 0
        self.prove_first_bounds()
        self.prove_later_bounds()
        # A very loose limit must not make a very large model.
        self._floor = min(outer.limit, 2 * self.lower)
        self.prove(self._floor, "the limit")

    def ranked(self, found: Ints) -> tuple[PlainLayers, Rank]:
        layers, (depth, size) = super().ranked(found)
        return layers, (max(depth, self._floor), size)

    @property
    def closed(self) -> bool:
        return not self.lower <= self._limit < self.upper


def _find_any(ledger: LimitedLedger, steps: Callable[[SwapLedger], None]) -> None:
    """`steps` is a method for the depth. Raises if the limit is proven too small."""
    if ledger.best is not None:
        return
    inner = _AnyThatFits(ledger)
    if not inner.closed:
        steps(inner)
    if inner.lower > ledger.limit:
        raise InputError(
            f"max_depth {ledger.limit} is too small: every schedule has depth {inner.lower} "
            f"or more (bound by {inner.bound_method})"
        )
    if inner.best is not None:
        ledger.offer(inner.swaps, inner.method)


def _thin_heuristically(ledger: LimitedLedger) -> None:
    """Anneals what fits, and squeezes what the heuristic finds without the limit."""
    ledger.prove_later_bounds()
    if ledger.best is not None and not ledger.settled():
        anneal_briefly(ledger, ledger.swaps, ledger.method, ledger.settled)
    if ledger.settled():
        return
    free = SwapLedger(ledger.instance.asking("swaps"), ledger.settings.silent())
    free.prove_first_bounds()
    portfolio.heuristic(free)
    ledger.prove(free.lower, free.bound_method)
    ledger.offer(free.swaps, free.method)
    if ledger.upper > free.upper:
        anneal_briefly(ledger, free.swaps, free.method, ledger.settled)


def heuristic(ledger: LimitedLedger) -> None:
    _find_any(ledger, portfolio.heuristic)
    _thin_heuristically(ledger)


def auto(ledger: LimitedLedger) -> None:
    _find_any(ledger, strategies.auto)
    _thin_heuristically(ledger)
    narrow(ledger)


def exact(ledger: LimitedLedger) -> None:
    """As `auto`, but it refuses an instance that it has no means to prove."""
    _find_any(ledger, strategies.exact)
    _thin_heuristically(ledger)
    if not ledger.closed:
        provers.SAT.check_fits(ledger)
    narrow(ledger, must_prove=True)


def settle(ledger: LimitedLedger, prover: provers.Prover) -> None:
    """One solver by itself."""
    _find_any(ledger, prover.settle)
    ledger.prove_later_bounds()
    if ledger.best is not None and not ledger.settled():
        (COUNTING if prover is provers.SAT else prover).settle(ledger)


def narrow(ledger: LimitedLedger, must_prove: bool = False) -> None:
    """Works on the gap from both sides, if there is a schedule to start from."""
    if ledger.best is None or ledger.settled():
        return
    searcher, clock = Searcher(ledger), ledger.settings.clock

    def opening(stop: Stop) -> None:
        searcher.climb(clock.allowing(_OPENING_SECONDS, stop))
        bound_by_meetings(ledger, stop)

    close_gap(
        ledger,
        opening=opening,
        climb=partial(_climb, ledger, searcher),
        descend=partial(_descend, ledger),
        head_start=(ledger.instance.graph.n / 50) ** 2,
        check_fits=provers.SAT.check_fits if must_prove else None,
    )


def _turns() -> Iterator[float]:
    """Seconds. They grow, since the search starts its question afresh in each turn."""
    seconds = _FIRST_TURN_SECONDS
    while True:
        yield seconds
        seconds *= 2


def _climb(ledger: LimitedLedger, searcher: Searcher, stop: Stop) -> None:
    """SAT, in turns with the search whenever the best schedule has layers to spare."""
    settings, clock = ledger.settings, ledger.settings.clock
    with Child(sat.__name__, "pysat.solvers") as child:
        counter = Counter(ledger, child, settings.seed, settings.memory)
        for number, seconds in enumerate(_turns()):
            if stop() or not counter.fits(ledger.lower):
                return
            if depth_of(ledger.instance.goal, ledger.swaps) < ledger.limit:
                searcher.climb(clock.allowing(2 * seconds, stop))
            if number:
                counter.ask(lambda: ledger.lower, clock.allowing(seconds, stop), stop)
            else:
                try_in_process(ledger, stop)


def _descend(ledger: LimitedLedger, lane: int, stop: Stop) -> None:
    """Annealing, in turns with asking SAT for fewer swaps."""
    settings, clock = ledger.settings, ledger.settings.clock
    coolings = swap_rounds(ledger, lane, stop)
    with Child(sat.__name__, "pysat.solvers") as child:
        counter = Counter(ledger, child, settings.seed + lane, settings.memory / settings.workers)
        for seconds in _turns():
            began, over = clock.seconds, clock.allowing(seconds, stop)
            cooled = not stop() and any(over() for _ in coolings)
            value = ledger.below_upper()
            if stop() or not (cooled or counter.fits(value)):
                return
            if not cooled or count_arcs(ledger.instance, value) <= _EASY_ARCS:
                turn = _SAT_TURNS * max(clock.seconds - began, seconds)
                counter.ask(ledger.below_upper, clock.allowing(turn, stop), stop)
