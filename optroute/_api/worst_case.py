"""A graph's hardest permutation."""

from collections.abc import Callable
from typing import Any

from optroute._api.files import instance_of
from optroute.formats.graphs import as_graph
from optroute.problems.result import Progress, Result
from optroute.problems.worst_case import WorstCase, WorstCaseInstance
from optroute.solve.registry import method_for
from optroute.solve.settings import checked_settings
from optroute.solve.worst_case import solve_worst_case


def worst_case(
    graph: Any,
    model: str | None = None,
    objective: str | None = None,
    method: str | None = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    ancillas: int | None = None,
    workers: int | None = None,
    memory_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result[WorstCaseInstance, WorstCase]:
    """The largest optimum over all permutations: the routing number, or for "swaps" the size.

    The arguments are those of `route`. This maximizes, so `value` is `lower_bound`. Where a
    complete search is quick, the default time limit is 60 seconds.

    >>> result = worst_case("cycle:5")
    >>> result.status, result.value, result.solution.distribution
    ('optimal', 4, ((0, 1), (1, 10), (2, 40), (3, 67), (4, 2)))
    """
    settings = checked_settings(method, time_limit, seed, workers, memory_limit, progress)
    if isinstance(graph, WorstCaseInstance | Result):
        instance = instance_of(WorstCaseInstance, graph)
    else:
        instance = WorstCaseInstance(
            as_graph(graph), "swap" if model is None else model, objective, ancillas
        )
    return solve_worst_case(instance, method_for("worst-case", settings.method), settings)
