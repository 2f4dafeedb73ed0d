"""An instance as the exact methods see it, with the bounds that need no solver."""

import math
from typing import Any

from optroute._errors import InputError
from optroute.problems.network import Network
from optroute.problems.skeleton import Outline
from optroute.solve.ledger import Ledger
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.paths.ledger import PathsLedger
from optroute.solve.routing.ledger import RoutingLedger
from optroute.solve.routing.polynomial import prove_cut_bounds, prove_quick_bounds
from optroute.solve.settings import checked_settings
from optroute.solve.transposition import TransposeLedger

PROBLEMS = ("route", "map", "paths", "transpose")


def simply_bounded(instance: Any) -> Ledger[Any, Any]:
    """A ledger with no solution. It depends on nothing but the instance."""
    settings = checked_settings("exact", None, 0)
    if instance.problem not in PROBLEMS:
        raise InputError(f"{instance.problem!r} has no exact model; {', '.join(PROBLEMS)} do")
    if instance.problem == "route":
        routing = RoutingLedger(instance, settings)
        prove_quick_bounds(routing)
        prove_cut_bounds(routing)
        return routing
    ledger: MappingLedger | PathsLedger | TransposeLedger
    if instance.problem == "map":
        options = instance.objective, instance._layout, instance.restore_layout
        ledger = MappingLedger(
            Outline(instance._circuit).skeleton(instance.graph, *options), settings
        )
    elif instance.problem == "paths":
        ledger = PathsLedger(Network(instance), settings)
    else:
        ledger = TransposeLedger(instance, settings)
    ledger.prove_simple_bounds()
    return ledger


def cost_of(ledger: Ledger[Any, Any], value: float) -> float:
    """The inverse of `ledger.value`, without the error of floating point."""
    cost = (value - ledger.value(0)) / (ledger.value(1) - ledger.value(0))
    return round(cost) if math.isclose(cost, round(cost), abs_tol=1e-6) else cost
