"""`auto` and `exact` for swaps: the heuristic, then lanes that work on the gap from both sides."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from optroute.encodings.catalogue import sat_memory
from optroute.encodings.solvers import sat
from optroute.encodings.swaps.reach import count_arcs
from optroute.solve import provers
from optroute.solve.child import Child
from optroute.solve.lanes import Lane, Stop, close_gap, dispensable, race
from optroute.solve.swaps.belief_propagation import BeliefPropagation
from optroute.solve.swaps.branch_and_bound import BranchAndBound
from optroute.solve.swaps.few_tokens import bound_by_meetings, bound_by_timetables
from optroute.solve.swaps.improvers import can_reinsert, depth_rounds, reinsert, swap_rounds
from optroute.solve.swaps.ledger import SwapLedger
from optroute.solve.swaps.pathfinder import PathFinder
from optroute.solve.swaps.portfolio import route_at_once, route_heuristically, try_optimal_routers
from optroute.solve.swaps.searcher import SEARCH, Searcher

# The rest of the time limit is kept for lowering the swap count of the best schedule.
_DEPTH_SHARE = 0.96
# Up to this size one exact method is usually done before the heuristics would be.
_TINY_VERTICES = 32
_TINY_SEARCH_SECONDS = 0.25
# With up to so many arcs in its formula, SAT gets turns however wide the gap is.
_EASY_ARCS = 100_000
_PATIENCE, _NEGOTIATING_SECONDS = 3.0, 0.1
# In a narrow gap SAT has a chance and annealing has none. In a wider one annealing gets a share.
_NARROW_GAP, _ANNEALING_SHARE = 2, 0.25
# Past this size the search proves little, so `auto` gives it only a share of the time.
_SEARCHABLE_VERTICES = 40
_SEARCH_SHARE = 0.1
# The search settles most small instances within this time, and pair flows take longer to start.
_SEARCH_FIRST_SECONDS = 1.0
# Timetables get only a share where their lane is needed for the search, or for schedules.
_TIMETABLE_SHARE = 0.35
# Dives find schedules only this close to the lower bound.
_DIVE_REACH = 4
# Reinsertion gets so many times the seconds that annealing has had.
_REINSERTING_SHARE = 5


def auto(ledger: SwapLedger) -> None:
    try_optimal_routers(ledger)
    _route_and_prove(ledger, must_prove=False)


def exact(ledger: SwapLedger) -> None:
    """As `auto`, but it refuses an instance that it has no means to prove."""
    try_optimal_routers(ledger)
    if ledger.lower and not ledger.closed:
        _prover(ledger).check_fits(ledger)
    _route_and_prove(ledger, must_prove=True)


def _prover(ledger: SwapLedger) -> provers.Prover:
    return provers.SAT if ledger.instance.objective == "depth" else SEARCH


def _route_and_prove(ledger: SwapLedger, must_prove: bool) -> None:
    clock, n = ledger.settings.clock, ledger.instance.graph.n
    if ledger.closed:
        return
    climb: Lane
    opening: Lane | None = None
    descend: Callable[[int, Stop], None]
    if ledger.instance.objective == "depth":
        until, share = _DEPTH_SHARE * clock.limit, 1.0
        first_try = partial(provers.settle_if_small, ledger)
        climb, descend = partial(provers.SAT.climb, ledger), partial(_descend_in_depth, ledger)
    else:
        until, searcher, brancher = clock.limit, Searcher(ledger), BranchAndBound(ledger)
        share = 1.0 if must_prove or n <= _SEARCHABLE_VERTICES else _SEARCH_SHARE
        first_try = partial(_for_a_while, ledger, searcher.climb, _TINY_SEARCH_SECONDS)
        climb = partial(_climb_in_swaps, ledger, searcher, brancher)
        descend = partial(_descend_in_swaps, ledger, searcher, brancher)
        opening = partial(_bound_few_tokens, ledger)

    if n <= _TINY_VERTICES:
        route_at_once(ledger)
        ledger.prove_later_bounds()
        race(ledger, [first_try], until / 2)
    route_heuristically(ledger)
    if ledger.hurried:
        return
    close_gap(
        ledger,
        climb=partial(_for_a_while, ledger, climb, share * until),
        descend=descend,
        head_start=n / 50,
        check_fits=_prover(ledger).check_fits if must_prove else None,
        opening=opening,
        until=until,
    )


def _bound_few_tokens(ledger: SwapLedger, stop: Stop) -> None:
    bound_by_meetings(ledger, stop)
    needed = ledger.instance.graph.n <= _SEARCHABLE_VERTICES or ledger.settings.workers == 1
    bound_by_timetables(ledger, _TIMETABLE_SHARE if needed else 1.0, stop)


def _for_a_while(ledger: SwapLedger, lane: Lane, seconds: float, stop: Stop) -> None:
    lane(ledger.settings.clock.allowing(seconds, stop))


def _descend_in_depth(ledger: SwapLedger, lane: int, stop: Stop) -> None:
    """Whenever the search for schedules stalls and SAT has a chance, SAT gets a longer turn."""
    if stop():
        return
    clock, arcs = ledger.settings.clock, count_arcs(ledger.instance, ledger.lower)
    patience, variant = _PATIENCE + (arcs / _EASY_ARCS) ** 3, lane
    turn, best, since = 2 * patience, ledger.upper, clock.seconds
    with Child() as child:
        for _ in _turns_at_schedules(ledger, lane, stop):
            if ledger.upper < best:
                best, since = ledger.upper, clock.seconds
            promising = arcs <= _EASY_ARCS or ledger.upper - ledger.lower <= _NARROW_GAP
            if promising and clock.seconds >= since + patience:
                _bisect_by_sat(ledger, child, variant, clock.allowing(turn, stop))
                patience, turn, since, variant = 2 * patience, 2 * turn, clock.seconds, variant + 1


def _turns_at_schedules(ledger: SwapLedger, lane: int, stop: Stop) -> Iterator[None]:
    """Belief propagation is the best for whole permutations, and negotiation with free tokens."""
    clock, annealing = ledger.settings.clock, depth_rounds(ledger, lane, stop)
    believer, negotiator = BeliefPropagation(ledger, lane), PathFinder(ledger, lane)
    while not stop():
        began, believing = clock.seconds, believer.useful
        if not (believing and ledger.instance.total):
            negotiator.take_turn(_NEGOTIATING_SECONDS, stop)
        if believing and not stop():
            believer.take_turn(stop)
        if ledger.upper - ledger.lower > _NARROW_GAP or not believing:
            over = clock.allowing(_ANNEALING_SHARE * (clock.seconds - began), stop)
            if not any(over() for _ in annealing) and not believing:
                return
        yield


def _bisect_by_sat(ledger: SwapLedger, child: Child, variant: int, stop: Stop) -> None:
    decide = partial(sat.decide, solver=sat.SOLVERS[variant % len(sat.SOLVERS)])
    while not stop():
        value = (ledger.lower + ledger.below_upper()) // 2
        if sat_memory(ledger.instance, value) * ledger.settings.workers > ledger.settings.memory:
            return
        provers.ask(ledger, stop, child, "sat", decide, value, variant)


def _climb_in_swaps(
    ledger: SwapLedger, searcher: Searcher, brancher: BranchAndBound, stop: Stop
) -> None:
    """By the search, unless pair flows prove more than it does at first."""
    if brancher.suits:
        _for_a_while(ledger, searcher.climb, _SEARCH_FIRST_SECONDS, stop)
        with dispensable():
            brancher.begin(stop)
            brancher.work(0, stop)
    searcher.climb(stop)


def _descend_in_swaps(
    ledger: SwapLedger, searcher: Searcher, brancher: BranchAndBound, lane: int, stop: Stop
) -> None:
    """Anneals. In between it reinserts tokens, and on a small graph dives near the lower bound.

    Where pair flows are of use, they find better schedules than all of these, so it joins them.
    """
    clock, rng = ledger.settings.clock, np.random.default_rng([ledger.settings.seed, lane])
    if stop():
        return
    since = clock.seconds
    for variant, _ in enumerate(swap_rounds(ledger, lane, stop), 1000 * lane + 1):
        if stop():
            return
        annealing = clock.seconds - since
        if can_reinsert(ledger):
            seconds = min(_REINSERTING_SHARE * annealing, (clock.limit - clock.seconds) / 2)
            reinsert(ledger, seconds, variant, stop)
        if ledger.instance.graph.n <= _SEARCHABLE_VERTICES:
            # Annealing is the only hope while the gap is wide, and little use once it is narrow.
            narrow = ledger.upper - ledger.lower <= _DIVE_REACH
            turn = annealing * (10 if narrow else 0.5)
            value = min(ledger.below_upper(), ledger.lower + int(rng.choice([0, 2, _DIVE_REACH])))
            searcher.dive(value, rng, clock.allowing(turn, lambda: stop() or brancher.useful))
        brancher.work(lane, stop)
        since = clock.seconds
