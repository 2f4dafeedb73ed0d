"""Solving an instance, whatever its problem."""

from typing import Any

import optroute
from optroute.problems.result import Result

_FUNCTIONS = {"map": "map_circuit", "worst-case": "worst_case"}


def solve_instance(instance: Any, **options: Any) -> Result[Any, Any]:
    """`options` are those that all solving functions share."""
    result: Result[Any, Any] = getattr(
        optroute, _FUNCTIONS.get(instance.problem, instance.problem)
    )(instance, **options)
    return result
