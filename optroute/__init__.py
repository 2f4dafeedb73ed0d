"""Exact qubit routing: every answer is a checked solution with a proven bound.

The names in `__all__` are the public interface. Every submodule is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING
from typing import Any as _Any

if TYPE_CHECKING:
    from optroute._api import (
        Verification,
        bounds,
        cartesian_product,
        hierarchical_product,
        load_graph,
        load_instance,
        load_result,
        permutation,
        route,
        save,
        to_json,
        verify,
    )
    from optroute._errors import (
        InputError,
        LimitError,
        NoSolutionError,
        NotApplicableError,
        OptrouteError,
        SolverError,
        VerificationError,
    )
    from optroute.bounds.report import Expansion, GraphBounds, WorstCaseBound
    from optroute.problems.catalogue import NamedGraph, graphs
    from optroute.problems.graph import Graph
    from optroute.problems.result import Progress, Result
    from optroute.problems.routing import RoutingInstance
    from optroute.problems.schedule import SwapSchedule
    from optroute.solve.registry import Method, methods

__version__ = "0.1.0"

__all__ = [
    "Expansion",
    "Graph",
    "GraphBounds",
    "InputError",
    "LimitError",
    "Method",
    "NamedGraph",
    "NoSolutionError",
    "NotApplicableError",
    "OptrouteError",
    "Progress",
    "Result",
    "RoutingInstance",
    "SolverError",
    "SwapSchedule",
    "Verification",
    "VerificationError",
    "WorstCaseBound",
    "bounds",
    "cartesian_product",
    "graphs",
    "hierarchical_product",
    "load_graph",
    "load_instance",
    "load_result",
    "methods",
    "permutation",
    "route",
    "save",
    "to_json",
    "verify",
]

# Names are imported on first use, from the first of these that has them, so that `--help` and
# the solvers' child processes start quickly.
_HOMES = (
    "_errors",
    "solve.registry",
    "problems.catalogue",
    "problems.result",
    "bounds.report",
    "_api",
)

if not TYPE_CHECKING:
    # Python binds a subpackage to its parent when it is first imported. Doing that now, and
    # undoing it, keeps these two names for the functions.
    for _name in ("bounds", "verify"):
        _import_module(f"{__name__}.{_name}")
        del globals()[_name]

    def __getattr__(name: str) -> _Any:
        for home in _HOMES if name in __all__ else ():
            if hasattr(module := _import_module(f"{__name__}.{home}"), name):
                globals()[name] = getattr(module, name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
