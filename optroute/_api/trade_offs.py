"""The trade-off between depth and swaps."""

from dataclasses import replace
from typing import Any

from optroute._api.routing import unlimited_instance
from optroute._api.solving import for_the_user
from optroute._errors import InputError
from optroute._interrupts import keeping, take_signal
from optroute.columns.lookup import column_of, method_of
from optroute.formats.text import FilePath
from optroute.problems.routing import RoutingInstance, Targets, wrapped_routing
from optroute.problems.trade_off import TradeOff
from optroute.solve.settings import Settings, checked_settings
from optroute.solve.swaps.trade_off import Sweep


def trade_off(
    graph: Any,
    targets: Targets | FilePath | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    workers: int | None = None,
    memory_limit: float | None = None,
) -> TradeOff:
    """Find the fewest swaps that route a permutation at every depth.

    The depths run from the least possible one to where more layers save no swap. Ctrl-C returns
    what is known so far. For the arguments that all solving functions share, see
    docs/reference/results.md.

    Args:
        graph: The coupling graph, as anything that `load_graph` takes.
        targets: Where each token must end, as for `route`. Leave it out if `graph` is a
            `RoutingInstance` or its file.
        method: "auto", "heuristic" or "exact".
        time_limit: Seconds of wall-clock time for all depths together. The default is 10 for
            "auto", and no limit for other methods.
        seed: The seed for random choices, and for the permutation if `targets` names a kind.
        workers: The number of cores to use. The default is two, if there are two.
        memory_limit: The gigabytes that exact models may take. The default is 2 at most.

    Returns:
        A `TradeOff`. Its `front` lists the best pairs of a depth and a number of swaps.

    Raises:
        InputError: An argument is malformed, a token cannot reach its target, or the instance is
            not in the swap model.
        NotApplicableError: The method is not one of those three, or the instance has a `max_depth`.
        LimitError: The input, or the exact model that the method needs, is too large.
        SolverError: A solver failed before there was any solution, or optroute has a bug.

    Example:
        >>> import optroute
        >>> found = optroute.trade_off("cycle:4", [1, 2, 3, 0])
        >>> found.status, found.front
        ('optimal', ((3, 3),))
    """
    settings = checked_settings(method, time_limit, seed, workers, memory_limit)
    instance = unlimited_instance(graph, targets, settings.seed, "a trade-off")
    if instance.model != "swap":
        raise InputError(f"a trade-off is for the swap model, not the {instance.model} model")
    sweep = Sweep(instance._plain, settings, method_of(column_of(instance), settings.method))
    with keeping():
        sweep.run()
        return _gathered(sweep, instance, settings)


def _gathered(sweep: Sweep, instance: RoutingInstance, settings: Settings) -> TradeOff:
    least_depth, fewest_swaps, *points = (
        for_the_user(wrapped_routing(found.instance, instance.graph), found)
        for found in sweep.results()
    )
    return TradeOff(
        least_depth=replace(least_depth, swaps_lower_bound=int(points[0].lower_bound)),
        fewest_swaps=fewest_swaps,
        points=tuple(points),
        seconds=settings.clock.seconds,
        interrupted=take_signal() or sweep.interrupted,
    )
