"""The hardest permutation of a graph: by complete search, or else between two bounds."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from optroute._errors import LimitError, NoSolutionError, SolverError
from optroute.encodings import all_permutations
from optroute.encodings.ranking import MAX_VERTICES, ranking
from optroute.heuristics.mapping.placement import maximum_matching
from optroute.heuristics.product_routers import fit_any, fit_hierarchical
from optroute.problems.arrays import Ints
from optroute.problems.graph import Graph
from optroute.problems.result import Result
from optroute.problems.worst_case import WorstCase, WorstCaseInstance
from optroute.solve.clock import Clock
from optroute.solve.ledger import Ledger, Rank
from optroute.solve.registry import Method, method_named
from optroute.solve.routing.ledger import MODELS
from optroute.solve.routing.run import solve_routing
from optroute.solve.settings import GB, Settings
from optroute.verify.worst_case import replay

# Up to here a complete search takes about a minute at most. In the other models it solves each
# orbit by itself, which is out of the question past the second number.
_QUICK_VERTICES = {"swap": 10, "reversal": 6, "teleport": 7}
_MAX_SOLVED_VERTICES = 9
_QUICK_SECONDS = 60.0
_HEURISTIC_TRIES = 30
_SMALL_GRAPH = 300


class WorstCaseLedger(Ledger[WorstCaseInstance, WorstCase]):
    """The cost is minus the ticks that the hardest permutation is known to need."""

    maximizing = True

    @property
    def ticks(self) -> int:
        return MODELS[self.instance.model].ticks

    def _ranked(self, found: WorstCase) -> tuple[WorstCase, Rank]:
        return found, (-round(found.needs * self.ticks), found.distribution is None)

    def _check(self, solution: WorstCase) -> float:
        return replay(self.instance, solution)

    def value(self, cost: float) -> float:
        return -cost if self.ticks == 1 else abs(cost) / self.ticks


def solve_worst_case(
    instance: WorstCaseInstance, method: Method, settings: Settings
) -> Result[WorstCaseInstance, WorstCase]:
    ledger = WorstCaseLedger(instance, settings)

    def work() -> None:
        ledger.prove(-ledger.ticks * _guarantee(instance), "a router's guarantee")
        method._load()(ledger)

    return ledger.run(work)


def _guarantee(instance: WorstCaseInstance) -> int:
    """A layer of swaps is a step in every model."""
    graph = instance.graph
    if graph._n < 2:
        return 0
    depth = int(min(r.worst_depth for r in (fit_any(graph, 0), fit_hierarchical(graph, 0)) if r))
    if instance.objective != "swaps":
        return depth
    if graph._n > _SMALL_GRAPH:
        return min(depth * (graph._n // 2), graph._n * (graph._n - 1) // 2)
    # Fill the vertex that is furthest from the first, which the rest can do without, and repeat.
    order, fetching = np.argsort(graph._distances[0], kind="stable"), 0
    for size in range(2, graph._n + 1):
        fetching += int(graph._induced(order[:size])._distances[-1].max())
    return min(depth * len(maximum_matching(graph)), fetching)


def _routed(
    instance: WorstCaseInstance, goal: Ints, method: str, settings: Settings, seconds: float
) -> Result:
    own = replace(
        settings, method=method, clock=Clock(max(seconds, 0)), progress=lambda _: None, polish=0.0
    )
    problem = instance._routing([instance.graph.vertices[v] for v in goal.tolist()])
    result = solve_routing(problem, method_named(method, instance.model), own)
    if result.interrupted:
        raise KeyboardInterrupt
    return result


def _found(result: Result) -> WorstCase:
    return WorstCase(
        targets=result.instance.targets, needs=result.lower_bound, schedule=result.solution
    )


def _optima(
    instance: WorstCaseInstance, settings: Settings, seen: Callable[[Result], object]
) -> tuple[Ints, list[int]] | None:
    """Each permutation's optimum in ticks, and how many have each. None if time runs out."""
    graph, clock = instance.graph, settings.clock
    if instance.model == "swap":
        return all_permutations.optima(graph, str(instance.objective), clock.expired)
    orbit = all_permutations.orbits(graph)
    firsts = np.unique(orbit, return_index=True)[1]
    optimum = np.zeros(len(firsts), dtype=np.int8)
    for i in np.random.default_rng(settings.seed).permutation(len(firsts)):
        goal, left = ranking(graph._n).rows(firsts[i]), clock.limit - clock.seconds
        try:
            seen(result := _routed(instance, goal, "sat", settings, left))
        except NoSolutionError:
            return None
        if clock.expired():
            return None
        optimum[i] = round(result.value * MODELS[instance.model].ticks)
    return optimum[orbit], np.bincount(optimum[orbit]).tolist()


def _complete(ledger: WorstCaseLedger) -> None:
    instance, settings = ledger.instance, ledger.settings
    ledger.offer(
        _found(_routed(instance, np.arange(instance.graph._n)[::-1], "heuristic", settings, 1)),
        "search",
    )
    table = _optima(instance, settings, lambda result: ledger.offer(_found(result), "search"))
    if table is None:
        return
    optimum, counts = table
    # A second method routes the hardest permutation, and has to agree.
    hardest = _routed(
        instance, ranking(instance.graph._n).rows(optimum.argmax()), "exact", settings, math.inf
    )
    if round(hardest.value * ledger.ticks) != len(counts) - 1:
        raise SolverError(f"two methods disagree on {hardest.instance.targets}; please report this")
    distribution = tuple(
        (ledger.value(-ticks), number) for ticks, number in enumerate(counts) if number
    )
    ledger.offer(replace(_found(hardest), distribution=distribution), "complete search")
    ledger.method = "complete search"
    ledger.prove(int(ledger.upper), ledger.method)


def _obstacle(ledger: WorstCaseLedger) -> str | None:
    n, memory = ledger.instance.graph._n, ledger.settings.memory
    most = MAX_VERTICES if ledger.instance.model == "swap" else _MAX_SOLVED_VERTICES
    if n > most:
        return f"a complete search takes {most} vertices at most, and the graph has {n}"
    if math.factorial(n) > memory:
        return f"a complete search takes {math.factorial(n) / GB:.2g} GB, over the memory limit"
    return None


def _candidates(graph: Graph, ledger: WorstCaseLedger, rng: np.random.Generator) -> Iterator[Ints]:
    from scipy.optimize import linear_sum_assignment

    n = graph._n
    yield np.arange(n)[::-1]
    yield np.roll(np.arange(n), 1)
    yield np.minimum(((np.arange(n) - 1) ^ 1) + 1, n - 1).clip(0) if n % 2 else np.arange(n) ^ 1
    for number in count():
        if number % 3 == 0 and n <= 10 * _SMALL_GRAPH:
            far = graph._distances.astype(np.float64) ** rng.uniform(1, 3) + rng.random((n, n))
            yield linear_sum_assignment(far, maximize=True)[1]
        assert ledger.best is not None
        goal = np.array([graph._index[label] for label in ledger.best.targets])
        some = rng.choice(n, min(n, int(rng.integers(2, 5))), replace=False)
        goal[some] = goal[np.roll(some, 1)]
        yield goal if number % 2 else rng.permutation(n)


def _search(ledger: WorstCaseLedger, method: str, tries: float) -> None:
    settings, clock = ledger.settings, ledger.settings.clock
    rng = np.random.default_rng(settings.seed)
    for number, goal in enumerate(_candidates(ledger.instance.graph, ledger, rng), 1):
        seconds = min(clock.limit / 15, clock.limit - clock.seconds)
        ledger.offer(_found(_routed(ledger.instance, goal, method, settings, seconds)), "search")
        if ledger.settled() or number >= tries:
            return


def heuristic(ledger: WorstCaseLedger) -> None:
    _search(ledger, "heuristic", _HEURISTIC_TRIES)


def exact(ledger: WorstCaseLedger) -> None:
    if reason := _obstacle(ledger):
        raise LimitError(f"{reason}; method 'auto' gives an interval")
    _complete(ledger)


def auto(ledger: WorstCaseLedger) -> None:
    """Each vertex past the quick sizes makes a complete search take about five times as long."""
    clock, beyond = (
        ledger.settings.clock,
        ledger.instance.graph._n - _QUICK_VERTICES[ledger.instance.model],
    )
    if beyond <= 0 and not ledger.settings.limit_given:
        clock.limit = _QUICK_SECONDS
    if not _obstacle(ledger) and (beyond <= 0 or clock.limit >= _QUICK_SECONDS * 5 ** (beyond - 1)):
        _complete(ledger)
    else:
        _search(ledger, "auto", math.inf)
