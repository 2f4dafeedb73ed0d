"""Operator paths."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from optroute._api.files import instance_of
from optroute._api.solving import solved
from optroute._errors import InputError
from optroute.formats.text import FilePath
from optroute.problems.paths.instance import PathSchedule, PathsInstance, random_pairs
from optroute.problems.result import Progress, Result
from optroute.solve.settings import checked_settings


def paths(
    rows: Any,
    cols: int | None = None,
    pairs: Any = None,
    objective: str | None = None,
    method: str | None = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    vertex_disjoint: bool | None = None,
    workers: int | None = None,
    memory_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    start: Any = None,
    output: FilePath | None = None,
) -> Result[PathsInstance, PathSchedule]:
    """Join pairs of surface code patches by disjoint paths, as long-range CNOTs need.

    The patches form a grid. A cell is (row, col), counted from 0, and data patches have an odd row
    and an odd column. docs/guides/surface-code.md explains the problem. For the arguments that all
    solving functions share, see docs/reference/results.md.

    Args:
        rows: The grid's height in patches. Without `cols` and `pairs`, this is a `PathsInstance` or
            its file.
        cols: The grid's width in patches.
        pairs: The pairs of data patches to join, each as (control, target). "random" pairs up all
            data patches.
        objective: "rounds" (the default) joins all pairs in the fewest rounds. "max-set" joins the
            most pairs in one round.
        method: "auto", "heuristic", "exact" or another name that `methods` lists for this problem.
        time_limit: Seconds of wall-clock time. The default is 10 for "auto", and no limit for other
            methods.
        seed: The seed for random choices, and for the pairs if they are "random".
        vertex_disjoint: Whether the paths of a round must share no patch. By default they only must
            share no edge.
        workers: The number of cores to use. The default is two, if there are two.
        memory_limit: The gigabytes that exact models may take. The default is 2 at most.
        progress: A function that is called with a `Progress` whenever a bound changes.
        start: An earlier result or solution to go on from, or its JSON form or file.
        output: A file for the result, which is kept up to date during the run.

    Returns:
        A `Result` whose `solution` is a `PathSchedule`. Its `value` is the number of rounds, or for
        "max-set" the number of pairs.

    Raises:
        InputError: An argument is malformed, a cell is no data patch, or two pairs share a patch.
        NotApplicableError: The named method does not fit this instance.
        LimitError: The input, or the exact model that the method needs, is too large.
        NoSolutionError: The named method found no solution within the time limit.
        SolverError: A solver failed before there was any solution, or optroute has a bug.

    Example:
        >>> import optroute
        >>> optroute.paths(5, 5, [((1, 1), (3, 3)), ((3, 1), (1, 3))]).value
        1
    """
    settings = checked_settings(method, time_limit, seed, workers, memory_limit, progress)
    if cols is None and pairs is None:
        instance = instance_of(PathsInstance, rows)
    elif cols is None or pairs is None:
        raise InputError("give an instance, or all of rows, cols and pairs")
    else:
        at_random = isinstance(pairs, str) and pairs == "random"
        instance = PathsInstance(
            rows, cols, random_pairs(rows, cols, settings.seed) if at_random else pairs
        )
    options: dict[str, Any] = {"objective": objective, "vertex_disjoint": vertex_disjoint}
    instance = replace(instance, **{k: v for k, v in options.items() if v is not None})
    return solved(instance, settings, start, output)
