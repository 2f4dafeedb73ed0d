"""A method's ratio to the optimum on one instance after another."""

import contextlib
import math
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from optroute._api.solving import solve_instance
from optroute._arrays import Ints
from optroute._errors import NoSolutionError, NotApplicableError
from optroute.bounds import reversals, teleportation
from optroute.bounds.swaps.simple import quick_bounds
from optroute.graphs.plain import PlainGraph
from optroute.problems.reversals import TICKS
from optroute.problems.routing import PlainRouting
from optroute.search.worst_case import reversal_times
from optroute.search.worst_case.all_permutations import optima
from optroute.search.worst_case.ranking import ranking
from optroute.studies.contenders import Answer, answer, keeps_guarantee
from optroute.studies.families import Code, Family

# Up to here the optima of all permutations take about a second.
_TABLE_VERTICES = 9


class Rating(NamedTuple):
    """The ratio lies from `least` to `most`. `optimum` is the best value known."""

    least: float
    most: float
    value: float
    optimum: float
    guarantee: str


@dataclass(frozen=True)
class Judge:
    """`seconds` is the time for each optimum, and `claimed` a ratio that the user promises."""

    family: Family
    method: Any
    seed: int
    seconds: float
    claimed: float | None

    def rate(self, code: Code) -> Rating:
        return self._settled(*self._at_first_sight(code))

    def rate_if_it_may_reach(self, code: Code, ratio: float) -> Rating | None:
        """None, with no proof, if a quick bound shows a lesser ratio and no broken guarantee."""
        instance, found, rough = self._at_first_sight(code)
        if rough and rough.least < rough.most < ratio and rough.guarantee in ("none", "held"):
            return None
        return self._settled(instance, found, rough)

    def _at_first_sight(self, code: Code) -> tuple[Any, Answer, Rating | None]:
        instance = self.family.instance(code)
        found = answer(self.method, instance, self.seed, self.seconds)
        if instance.problem != "route":
            return instance, found, None
        return instance, found, self._rating(instance, found, *_at_once(instance._plain))

    def _settled(self, instance: Any, found: Answer, rough: Rating | None) -> Rating:
        if rough and rough.least == rough.most:
            return rough
        return self._rating(instance, found, *self._optimum(instance))

    def _rating(self, instance: Any, found: Answer, lower: float, upper: float) -> Rating:
        if instance._maximizing:
            best, bound = max(lower, found.value), upper
            least, most = _ratio(best, found.value), _ratio(bound, found.value)
        else:
            best, bound = min(upper, found.value), lower
            least, most = _ratio(found.value, best), _ratio(found.value, bound)
        if self.claimed is None:
            may, must = (keeps_guarantee(found, instance, optimum) for optimum in (best, bound))
        else:
            may, must = (ratio <= self.claimed + 1e-9 for ratio in (least, most))
        verdict = "none" if may is None else "held" if must else "undecided" if may else "broken"
        return Rating(least, most, found.value, best, verdict)

    def _optimum(self, instance: Any) -> tuple[float, float]:
        solve = partial(solve_instance, instance, seed=self.seed, workers=1)
        result = None
        if hasattr(instance, "graph") and instance.graph._plain.n <= _TABLE_VERTICES:
            # There SAT alone is done before the heuristics would be.
            with contextlib.suppress(NoSolutionError, NotApplicableError):
                result = solve(method="sat", time_limit=self.seconds / 10)
        small = instance.problem == "transpose" and instance.qubits <= _TABLE_VERTICES
        result = result or solve(method="exact" if small else "auto", time_limit=self.seconds)
        if result.interrupted:
            raise KeyboardInterrupt
        return result.lower_bound, result.upper_bound


def _ratio(larger: float, smaller: float) -> float:
    if math.isclose(larger, smaller, abs_tol=1e-9):
        return 1.0
    return larger / smaller if smaller else math.inf


def _at_once(instance: PlainRouting) -> tuple[float, float]:
    """Bounds on the optimum that take no solver."""
    if (value := _from_a_table(instance)) is not None:
        return value, value
    if instance.model == "swap":
        return max(quick_bounds(instance)).cost, math.inf
    if instance.model == "reversal":
        return reversals.distance(instance) / TICKS, math.inf
    if instance.model == "teleport" and teleportation.any_move(instance):
        return max(teleportation.cuts(instance), 1), math.inf
    return 0, math.inf


def _from_a_table(instance: PlainRouting) -> float | None:
    graph = instance.graph
    if not (len(instance.sources) == graph.n <= _TABLE_VERTICES and graph.connected):
        return None
    if (table := _table(graph, instance.model, instance.objective)) is None:
        return None
    cost = int(table[ranking(graph.n).numbers(instance.goal)])
    return cost / TICKS if instance.model == "reversal" else cost


@lru_cache(maxsize=2)
def _table(graph: PlainGraph, model: str, objective: str) -> Ints | None:
    if model == "reversal" and reversal_times.has_table(graph):
        return reversal_times.least_ticks(graph)
    found = optima(graph, objective, lambda: False) if model == "swap" else None
    return None if found is None else np.asarray(found[0])
