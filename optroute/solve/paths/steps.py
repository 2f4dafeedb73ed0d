"""`heuristic`, `auto` and `exact` for operator paths, and the iterated maximum set."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from optroute.bounds.paths import FlowRelaxation
from optroute.encodings.catalogue import sat_memory
from optroute.heuristics.paths.colouring import colour_classes
from optroute.heuristics.paths.greedy import Routes, as_paths, greedy_routes
from optroute.heuristics.paths.negotiation import improvements
from optroute.problems.paths.network import Rounds
from optroute.search import paths as branching
from optroute.solve import provers
from optroute.solve.lanes import Stop
from optroute.solve.paths.ledger import PathsLedger
from optroute.solve.portfolio import (
    Group,
    Lane,
    Portfolio,
    SideBySide,
    Step,
    Table,
    by_itself,
    if_it_must_prove,
    refusal,
)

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


class _Start:
    """The greedy rounds that negotiation starts from, if there was time for them."""

    def __init__(self, ledger: PathsLedger) -> None:
        self.rounds: list[Routes] | None = None


def _colour_at_once(ledger: PathsLedger) -> None:
    """The last solution is completed and checked in the same way, so it keeps that time back."""
    clock = ledger.settings.clock
    began = clock.seconds
    colouring(ledger)
    clock.reserve(clock.seconds - began)


def _greedy(lane: Lane, _: Stop) -> None:
    lane.shared(_Start).rounds = greedy(lane.ledger)


def _has_a_start(lane: Lane) -> bool:
    return lane.shared(_Start).rounds is not None


def _is_large(lane: Lane) -> bool:
    return bool(lane.ledger.instance.size > _FEW_PAIRS)


def _is_relaxable(lane: Lane) -> bool:
    return bool(lane.ledger.instance.size <= _RELAXABLE_PAIRS)


def _negotiate_once(effort: Callable[[Lane], float]) -> Step:
    def run(lane: Lane, stop: Stop) -> None:
        _negotiate(lane.ledger, lane.shared(_Start).rounds or [], 0, effort(lane), stop)

    return Step("negotiation", run, applies=_has_a_start)


def _negotiate_again(lane: Lane, stop: Stop) -> None:
    variant = lane.number + (lane.rounds + 1) * lane.ledger.settings.workers
    _negotiate(
        lane.ledger, lane.shared(_Start).rounds or [], variant, 2 ** min(lane.rounds, 6), stop
    )


def _relax(lane: Lane, stop: Stop) -> None:
    for bound in FlowRelaxation(lane.ledger.instance).bounds():
        lane.ledger.prove(bound, "flow relaxation")
        if stop():
            return


def _heuristics(effort: Callable[[Lane], float]) -> Table:
    """Negotiation, or colouring if that is better. A large grid gets that at once."""
    return (
        by_itself("colouring", _colour_at_once, applies=_is_large),
        Step("greedy", _greedy),
        _negotiate_once(effort),
        by_itself("colouring", colouring, applies=lambda lane: not _is_large(lane)),
    )


def _is_provable(lane: Lane) -> bool:
    return lane.must_prove or _is_relaxable(lane)


_LANES = SideBySide(
    opening=(Step("flow relaxation", _relax, applies=_is_provable),),
    bounding=(
        Step(
            "branch and price",
            lambda lane, stop: _BRANCHING.climb(lane.ledger, stop),
            applies=_is_provable,
        ),
    ),
    improving=(Group((Step("negotiation", _negotiate_again),), repeats=True),),
    head_start=lambda _: 2,
    prover=if_it_must_prove(_BRANCHING),
)
_AUTO = (
    *_heuristics(lambda lane: 0.3 if _is_relaxable(lane) else 1),
    Group((refusal(_LANES.prover), _LANES), applies=_has_a_start),
)
NEGOTIATION = Portfolio((Step("greedy", _greedy), _negotiate_once(lambda _: 1)))
HEURISTIC = Portfolio(_heuristics(lambda _: 1))
AUTO, EXACT = Portfolio(_AUTO), Portfolio(_AUTO, must_prove=True)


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
        EXACT(inner)
        assert inner.best is not None
        rounds.append([path for paths in inner.best.rounds for path in paths])
        joined = {(path[0], path[-1]) for path in rounds[-1]}
        waiting = tuple(pair for pair in waiting if pair not in joined)
    ledger.offer(rounds, "iterated-maximum")
