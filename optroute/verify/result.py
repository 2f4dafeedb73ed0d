"""Checks a whole result: its solution, and that its numbers agree with it and with each other."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, Protocol

from optroute._errors import VerificationError, shown
from optroute.problems.result import Comparison, Result
from optroute.problems.swaps import SwapSchedule
from optroute.verify.reversals import TOLERANCE

# The keys of a solution's steps, which are replayed and not compared.
_STEPS = ("layers", "reversals", "rounds", "operations", "gates", "cancelled")
# A clock that stands still for compilation is read in two steps, and times may be rounded.
_CLOCK_SLACK = 0.01


class Verifier(Protocol):
    """Each problem's module in this layer is one."""

    def replay(self, instance: Any, solution: Any, /) -> float:
        """The solution's value. Raises at a wrong step."""

    def describe(self, instance: Any, /) -> str:
        """What has been checked once `replay` returns."""


def check_result(result: Result[Any, Any], verifier: Verifier) -> None:
    value = verifier.replay(result.instance, result.solution)
    # Errors are whole millionths, and one more or less must show.
    tolerance = TOLERANCE / 10 if result.instance.objective == "error" else TOLERANCE
    maximizing = result.instance._maximizing
    reached, proven = ("lower_bound", "upper_bound")[:: 1 if maximizing else -1]
    for field in ("value", reached):
        if not value - tolerance <= (claimed := getattr(result, field)) <= value + tolerance:
            raise VerificationError(
                f"{field} is {claimed}, but the solution has {result.instance.objective} {value}"
            )
    bound = getattr(result, proven)
    least, most = (value, bound) if maximizing else (bound, value)
    if not least <= most + tolerance:
        raise VerificationError(f"{proven} is {bound}, but the solution itself reaches {value}")
    if result.status not in ("optimal", "feasible"):
        raise VerificationError(f"status is {shown(result.status)}, not 'optimal' or 'feasible'")
    if result.status == "optimal" and least < most - tolerance:
        raise VerificationError(
            f"status is 'optimal', but {proven} {bound} is "
            f"{'above' if maximizing else 'below'} the value {value}"
        )
    if result.swaps_lower_bound is not None:
        _check_swaps_bound(result, result.swaps_lower_bound)


def _check_swaps_bound(result: Result[Any, Any], bound: int) -> None:
    if not isinstance(result.solution, SwapSchedule) or result.instance.objective != "depth":
        raise VerificationError(
            "swaps_lower_bound is for routing by swaps with the objective depth"
        )
    if bound > result.solution.size:
        raise VerificationError(
            f"swaps_lower_bound is {bound}, but the solution itself has {result.solution.size}"
        )


def check_history(result: Result[Any, Any]) -> None:
    """What is known of any run: time goes on, the gap only shrinks, and no bound is beaten."""
    if result.seconds < 0:
        raise VerificationError(f"seconds is {result.seconds}")
    maximizing = result.instance._maximizing
    entries = [(t, low, math.inf if up is None else up) for t, low, up in result.history]
    for number, (before, (seconds, lower, upper)) in enumerate(
        pairwise([(0, -math.inf, math.inf), *entries]), 1
    ):
        if not before[0] - _CLOCK_SLACK <= seconds <= result.seconds + _CLOCK_SLACK:
            raise VerificationError(f"history, entry {number}: the time {seconds} is out of order")
        if lower < before[1] - TOLERANCE or upper > before[2] + TOLERANCE:
            raise VerificationError(f"history, entry {number}: the gap grows")
        beaten = (
            result.value > upper + TOLERANCE if maximizing else result.value < lower - TOLERANCE
        )
        if beaten or lower > upper + TOLERANCE:
            raise VerificationError(f"history, entry {number}: a solution beats its bound")


def check_comparison(comparison: Comparison) -> None:
    """That results which hold by themselves are for one permutation, and agree."""
    swap = comparison.swap
    for model, result in comparison._results.items():
        instance = result.instance
        if instance.problem != "route" or instance.model != model or instance.objective == "swaps":
            raise VerificationError(f"the result under {model!r} is for another model or objective")
        if (instance.graph, instance.targets) != (swap.instance.graph, swap.instance.targets):
            raise VerificationError(f"the result under {model!r} is for another graph or targets")
        if result.lower_bound > swap.value + TOLERANCE:
            raise VerificationError(
                f"{model}: lower_bound is {result.lower_bound}, but swaps alone reach {swap.value}"
            )


def check_figures(stated: Any, derived: Any, name: str) -> None:
    """Compares what a file states with the same in the JSON form of what has been replayed.

    A file may leave figures out.
    """
    if isinstance(stated, Mapping) and isinstance(derived, Mapping):
        for key, figure in stated.items():
            if key not in derived:
                raise VerificationError(f"{name} has no figure {shown(key)}")
            if not (key in _STEPS and isinstance(figure, list | tuple)):
                check_figures(figure, derived[key], f"{name}.{key}")
    elif not _same(stated, derived):
        raise VerificationError(f"{name} is {shown(stated)}, but works out as {shown(derived)}")


def _same(stated: Any, derived: Any) -> bool:
    if isinstance(derived, list | tuple):
        fits = isinstance(stated, list | tuple) and len(stated) == len(derived)
        return fits and all(map(_same, stated, derived))
    if isinstance(stated, bool) != isinstance(derived, bool):
        return False
    if isinstance(derived, float) and isinstance(stated, int | float):
        slack = TOLERANCE * abs(derived)
        return bool(stated == derived or derived - slack <= stated <= derived + slack)
    return bool(stated == derived)
