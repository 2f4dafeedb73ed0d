"""`heuristic`, `auto` and `exact` for operator paths, and the iterated maximum set."""

from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from optroute.bounds.paths import FlowRelaxation
from optroute.encodings.catalogue import sat_memory
from optroute.heuristics.paths.colouring import colour_classes
from optroute.heuristics.paths.greedy import Routes, as_paths, greedy_routes
from optroute.heuristics.paths.negotiation import improvements
from optroute.problems.paths.network import Rounds
from optroute.search import paths as branching
from optroute.solve import provers
from optroute.solve.lanes import Stop, close_gap
from optroute.solve.paths.ledger import PathsLedger

_BRANCHING = provers.in_child(
    "branch and price", branching.decide, sat_memory, "ortools.linear_solver.pywraplp"
)

# Past this many pairs one linear program takes seconds.
_RELAXABLE_PAIRS = 130
# Up to this many pairs, greedy takes a few hundredths of a second, and runs whatever the time.
_FEW_PAIRS = 200


def colouring(ledger: PathsLedger) -> None:
    ledger.offer(colour_classes(ledger.instance), "colouring")


def greedy(ledger: PathsLedger, name: str = "greedy") -> list[Routes] | None:
    """Offers and returns the greedy rounds. If time runs out, colouring takes the pairs left."""
    network, clock = ledger.instance, ledger.settings.clock
    stop = clock.expired if network.size > _FEW_PAIRS else lambda: False
    routes, complete = ([], False) if stop() else greedy_routes(network, stop)
    if complete:
        ledger.offer(as_paths(network, routes), name)
        return routes
    if routes or ledger.best is None:
        left = set(range(network.size)).difference(*routes)
        found = [*as_paths(network, routes), *colour_classes(network, left)]
        ledger.offer(found, f"{name}+colouring" if any(routes) else "colouring")
    return None


def _negotiate(
    ledger: PathsLedger, start: list[Routes], lane: int, effort: float, stop: Stop
) -> None:
    rng = np.random.default_rng([ledger.settings.seed, lane])
    for rounds in improvements(ledger.instance, start, rng, effort, lambda: ledger.lower, stop):
        ledger.offer(rounds, "negotiation")


def negotiation(ledger: PathsLedger, effort: float = 1) -> list[Routes] | None:
    """Returns the greedy rounds that it started from, if there was time for them."""
    if (start := greedy(ledger)) is not None:
        _negotiate(ledger, start, 0, effort, ledger.settled)
    return start


def heuristic(ledger: PathsLedger, effort: float = 1) -> list[Routes] | None:
    """As `negotiation`, or colouring if that is better. A large grid gets that at once."""
    clock, large = ledger.settings.clock, ledger.instance.size > _FEW_PAIRS
    if large:
        began = clock.seconds
        colouring(ledger)
        # The last solution is completed and checked in the same way.
        clock.reserve(clock.seconds - began)
    start = None if ledger.closed else negotiation(ledger, effort)
    if not large and not ledger.closed:
        colouring(ledger)
    return start


def auto(ledger: PathsLedger, must_prove: bool = False) -> None:
    settings, small = ledger.settings, ledger.instance.size <= _RELAXABLE_PAIRS
    if (start := heuristic(ledger, 0.3 if small else 1)) is None:
        return
    if must_prove and not ledger.closed:
        _BRANCHING.check_fits(ledger)

    def from_above(lane: int, stop: Stop) -> None:
        for attempt in count():
            if stop():
                return
            variant = lane + (attempt + 1) * settings.workers
            _negotiate(ledger, start, variant, 2 ** min(attempt, 6), stop)

    def relax(stop: Stop) -> None:
        for bound in FlowRelaxation(ledger.instance).bounds():
            ledger.prove(bound, "flow relaxation")
            if stop():
                return

    provable = must_prove or small
    close_gap(
        ledger,
        opening=relax if provable else None,
        climb=partial(_BRANCHING.climb, ledger) if provable else lambda stop: None,
        descend=from_above,
        head_start=2,
        check_fits=_BRANCHING.check_fits if must_prove else None,
    )


def exact(ledger: PathsLedger) -> None:
    auto(ledger, must_prove=True)


def iterated_maximum(ledger: PathsLedger) -> None:
    """Theorem 6.4: each round is a largest set of the pairs left, as far as time allows."""
    waiting, rounds = ledger.instance.instance.pairs, Rounds()
    while waiting and not (ledger.maximizing and rounds):
        rest = replace(ledger.instance.instance, pairs=waiting)
        if len(waiting) > _FEW_PAIRS and ledger.settings.clock.expired():
            coloured = colour_classes(replace(ledger.instance, instance=rest))
            ledger.offer([*rounds, *coloured], "iterated-maximum+colouring")
            return
        rest = replace(rest, objective="max-set")
        inner = PathsLedger(replace(ledger.instance, instance=rest), ledger.settings.silent())
        inner.prove_first_bounds()
        exact(inner)
        assert inner.best is not None
        rounds.append([path for paths in inner.best.rounds for path in paths])
        joined = {(path[0], path[-1]) for path in rounds[-1]}
        waiting = tuple(pair for pair in waiting if pair not in joined)
    ledger.offer(rounds, "iterated-maximum")
