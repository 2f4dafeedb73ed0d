"""The hardest permutation of a graph: by complete search, or else between two bounds."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import Any

import numpy as np

from optroute._arrays import Ints
from optroute._errors import LimitError, NoSolutionError, SolverError
from optroute.graphs.plain import PlainGraph
from optroute.problems.result import Result
from optroute.problems.routing import PlainRouting
from optroute.problems.worst_case.instance import Hardest
from optroute.search.worst_case import all_permutations
from optroute.search.worst_case.ranking import MAX_VERTICES, ranking
from optroute.solve.clock import Clock
from optroute.solve.portfolio import (
    Group,
    Lane,
    Portfolio,
    by_itself,
)
from optroute.solve.settings import GB
from optroute.solve.worst_case.ledger import SMALL_GRAPH, WorstCaseLedger

# Up to here a complete search takes about a minute at most. In the other models it solves each
# orbit by itself, which is out of the question past the second number.
_QUICK_VERTICES = {"swap": 10, "reversal": 6, "teleport": 7}
_MAX_SOLVED_VERTICES = 9
_QUICK_SECONDS = 60.0
_HEURISTIC_TRIES = 30
# An assignment of n tokens can take so long, times the cube of n.
_SECONDS_PER_CUBE = 2e-9


def _found(result: Result[PlainRouting, Any]) -> Hardest:
    return Hardest(result.instance.goal, result.lower_bound, result.solution)


def _optima(ledger: WorstCaseLedger) -> tuple[Ints, list[int]] | None:
    """Each permutation's optimum in ticks, and how many have each. None if time runs out."""
    instance, settings = ledger.instance, ledger.settings
    graph, clock = instance.graph, settings.clock
    if instance.model == "swap":
        return all_permutations.optima(graph, instance.objective, clock.expired)
    orbit = all_permutations.orbits(graph)
    firsts = np.unique(orbit, return_index=True)[1]
    optimum = np.zeros(len(firsts), dtype=np.int8)
    for i in np.random.default_rng(settings.seed).permutation(len(firsts)):
        goal, left = ranking(graph.n).rows(firsts[i]), clock.limit - clock.seconds
        try:
            ledger.offer(_found(result := ledger.routed(goal, "sat", left)), "search")
        except NoSolutionError:
            return None
        if clock.expired():
            return None
        optimum[i] = round(result.value * ledger.ticks)
    return optimum[orbit], np.bincount(optimum[orbit]).tolist()


def _complete(ledger: WorstCaseLedger) -> None:
    instance = ledger.instance
    backwards = np.arange(instance.graph.n)[::-1]
    ledger.offer(_found(ledger.routed(backwards, "heuristic", 1)), "search")
    table = _optima(ledger)
    if table is None:
        return
    optimum, counts = table
    # A second method routes the hardest permutation, and has to agree.
    hardest = ledger.routed(ranking(instance.graph.n).rows(optimum.argmax()), "exact", math.inf)
    if round(hardest.value * ledger.ticks) != len(counts) - 1:
        goal = hardest.instance.goal.tolist()
        raise SolverError(f"two methods disagree on {goal}; please report this")
    distribution = tuple(
        (ledger.value(-ticks), number) for ticks, number in enumerate(counts) if number
    )
    ledger.offer(_found(hardest)._replace(distribution=distribution), "complete search")
    ledger.method = "complete search"
    ledger.prove(int(ledger.upper), ledger.method)


def _obstacle(ledger: WorstCaseLedger) -> str | None:
    n, memory = ledger.instance.graph.n, ledger.settings.memory
    most = MAX_VERTICES if ledger.instance.model == "swap" else _MAX_SOLVED_VERTICES
    if n > most:
        return f"a complete search takes {most} vertices at most, and the graph has {n}"
    if math.factorial(n) > memory:
        return f"a complete search takes {math.factorial(n) / GB:.2g} GB, over the memory limit"
    return None


def _affords_an_assignment(n: int, clock: Clock) -> bool:
    """The assignment solver cannot be stopped."""
    in_time = _SECONDS_PER_CUBE * n**3 < clock.limit - clock.seconds
    return n <= SMALL_GRAPH or (n <= 10 * SMALL_GRAPH and in_time)


def _candidates(
    graph: PlainGraph, ledger: WorstCaseLedger, rng: np.random.Generator
) -> Iterator[Ints]:
    from scipy.optimize import linear_sum_assignment

    n = graph.n
    yield np.arange(n)[::-1]
    yield np.roll(np.arange(n), 1)
    yield np.minimum(((np.arange(n) - 1) ^ 1) + 1, n - 1).clip(0) if n % 2 else np.arange(n) ^ 1
    for number in count():
        if number % 3 == 0 and _affords_an_assignment(n, ledger.settings.clock):
            far = graph.distances.astype(np.float64) ** rng.uniform(1, 3) + rng.random((n, n))
            yield linear_sum_assignment(far, maximize=True)[1]
        assert ledger.best is not None
        goal = ledger.best.goal.copy()
        some = rng.choice(n, min(n, int(rng.integers(2, 5))), replace=False)
        goal[some] = goal[np.roll(some, 1)]
        yield goal if number % 2 else rng.permutation(n)


def _search(ledger: WorstCaseLedger, method: str, tries: float) -> None:
    settings, clock = ledger.settings, ledger.settings.clock
    rng = np.random.default_rng(settings.seed)
    for number, goal in enumerate(_candidates(ledger.instance.graph, ledger, rng), 1):
        seconds = min(clock.limit / 15, clock.limit - clock.seconds)
        ledger.offer(_found(ledger.routed(goal, method, seconds)), "search")
        if ledger.settled() or number >= tries:
            return


def _refuse(ledger: WorstCaseLedger) -> None:
    if reason := _obstacle(ledger):
        raise LimitError(f"{reason}; method 'auto' gives an interval")


def _beyond(ledger: WorstCaseLedger) -> int:
    """Each vertex past the quick sizes makes a complete search take about five times as long."""
    return ledger.instance.graph.n - _QUICK_VERTICES[ledger.instance.model]


def _allow_a_minute(ledger: WorstCaseLedger) -> None:
    if _beyond(ledger) <= 0 and not ledger.settings.limit_given:
        ledger.settings.clock.limit = _QUICK_SECONDS


def _can_complete(lane: Lane) -> bool:
    if _obstacle(lane.ledger):
        return False
    beyond = _beyond(lane.ledger)
    return bool(beyond <= 0 or lane.clock.limit >= _QUICK_SECONDS * 5 ** (beyond - 1))


_COMPLETE = by_itself("complete search", _complete)
_AUTO = (
    by_itself("time limit", _allow_a_minute),
    Group((_COMPLETE,), applies=_can_complete),
    by_itself(
        "hard permutations",
        partial(_search, method="auto", tries=math.inf),
        applies=lambda lane: not _can_complete(lane),
    ),
)
AUTO, EXACT = Portfolio(_AUTO), Portfolio((by_itself("memory check", _refuse), _COMPLETE))
HEURISTIC = Portfolio(
    (by_itself("hard permutations", partial(_search, method="heuristic", tries=_HEURISTIC_TRIES)),)
)
