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
    """The fewest swaps at every depth, from the least on. The arguments are `route`'s.

    `method` is "auto", "heuristic" or "exact". `time_limit` is for all depths together. Ctrl-C
    returns what is known so far, with `interrupted` set.

    >>> found = trade_off("cycle:4", [1, 2, 3, 0])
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
