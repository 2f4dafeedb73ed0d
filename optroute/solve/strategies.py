"""`auto` and `exact`: the heuristic, then lanes that work on the gap from both sides."""

from functools import partial

from optroute.encodings import positions, sat
from optroute.encodings.reach import count_arcs
from optroute.solve import provers
from optroute.solve.child import Child
from optroute.solve.improvers import depth_rounds, swap_rounds
from optroute.solve.ledger import Ledger
from optroute.solve.polynomial import try_optimal_routers
from optroute.solve.portfolio import route_heuristically
from optroute.solve.race import Lane, Stop, race

# The rest of the time limit is kept for lowering the swap count of the best schedule.
_DEPTH_SHARE = 0.96
# Up to this size SAT finds shallow schedules sooner than annealing does.
_EASY_ARCS = 100_000
# Past this size the search proves little, so it gets only a share of a limited time.
_SEARCHABLE_VERTICES = 40
_SEARCH_SHARE = 0.1


def auto(ledger: Ledger) -> None:
    try_optimal_routers(ledger)
    _close_gap(ledger)


def exact(ledger: Ledger) -> None:
    """As `auto`, but it refuses an instance that it has no means to prove."""
    try_optimal_routers(ledger)
    prover = provers.SAT if ledger.instance.objective == "depth" else provers.SEARCH
    if ledger.lower and not ledger.closed:
        prover.check_fits(ledger)
    _close_gap(ledger, required=prover)


def _close_gap(ledger: Ledger, required: provers.Prover | None = None) -> None:
    route_heuristically(ledger)
    until, workers = ledger.settings.clock.limit, ledger.settings.workers
    if ledger.instance.objective == "depth":
        until *= _DEPTH_SHARE
        race(ledger, [provers.settle_if_small], until)
        prover, descend = provers.SAT, _descend_in_depth
    else:
        race(
            ledger,
            [
                partial(
                    provers.climb_by_search,
                    nodes=min(20_000, 500_000 // (ledger.instance.graph._n + 1)),
                )
            ],
            until,
        )
        prover, descend = provers.SEARCH, _descend_in_swaps

    def climb(ledger: Ledger, stop: Stop) -> None:
        clock = ledger.settings.clock
        if workers == 1:
            turn = clock.seconds + min(until / 3, ledger.instance.graph._n / 50)
            descend(0, ledger, lambda: stop() or clock.seconds >= turn)
        hopeless = prover is provers.SEARCH and ledger.instance.graph._n > _SEARCHABLE_VERTICES
        turn = clock.seconds + _SEARCH_SHARE * until if hopeless and not required else until
        prover.climb(ledger, lambda: stop() or clock.seconds >= turn)
        if required and not stop():
            required.check_fits(ledger)
        descend(workers, ledger, stop)

    lanes: list[Lane] = [climb, *(partial(descend, lane) for lane in range(1, workers))]
    race(ledger, lanes, until)


def _descend_in_depth(lane: int, ledger: Ledger, stop: Stop) -> None:
    """Anneals. Whenever that stalls and SAT has a chance, SAT gets a turn, longer each time."""
    instance, settings = ledger.instance, ledger.settings
    if stop():
        return
    clock, arcs = settings.clock, count_arcs(instance, ledger.lower)
    patience, best, since, variant = (arcs / _EASY_ARCS) ** 2, ledger.upper, clock.seconds, lane
    turn = 10 * patience + 3
    with Child() as child:
        for _ in depth_rounds(ledger, lane, stop):
            if stop():
                return
            if ledger.upper < best:
                best, since = ledger.upper, clock.seconds
            promising = arcs <= _EASY_ARCS or ledger.upper - ledger.lower <= 2
            if not promising or clock.seconds < since + patience:
                continue
            end = clock.seconds + turn
            while not stop() and clock.seconds < end:
                value = (ledger.lower + ledger.below_upper()) // 2
                if positions.memory_needed(instance, value) * settings.workers > settings.memory:
                    break
                provers.ask(
                    ledger,
                    lambda: stop() or clock.seconds >= end,
                    child,
                    "sat",
                    sat.decide,
                    value,
                    variant,
                )
            patience, turn, since, variant = 2 * patience, 2 * turn, clock.seconds, variant + 2


def _descend_in_swaps(lane: int, ledger: Ledger, stop: Stop) -> None:
    if not stop():
        for _ in swap_rounds(ledger, lane, stop):
            if stop():
                return
