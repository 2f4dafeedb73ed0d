"""Checks a whole result: its solution, and that its numbers agree with it and with each other."""

from optroute._errors import VerificationError, shown
from optroute.problems.result import Result, Solution
from optroute.problems.reversals import ReversalSchedule
from optroute.problems.routing import RoutingInstance
from optroute.problems.schedule import SwapSchedule
from optroute.problems.teleportation import TeleportSchedule
from optroute.verify.reversals import TOLERANCE, replay_reversals
from optroute.verify.swaps import replay_swaps
from optroute.verify.teleportation import replay_teleportation


def replay(instance: RoutingInstance, solution: Solution) -> float:
    """The solution's value. Raises at a wrong step."""
    if instance.model == "swap" and isinstance(solution, SwapSchedule):
        return replay_swaps(instance, solution)
    if instance.model == "reversal" and isinstance(solution, ReversalSchedule):
        return replay_reversals(instance, solution)
    if instance.model == "teleport" and isinstance(solution, TeleportSchedule):
        return replay_teleportation(instance, solution)
    raise VerificationError(f"{shown(solution)} is no solution in the {instance.model} model")


def check_result(result: Result) -> None:
    value = replay(result.instance, result.solution)
    for field, claimed in (("value", result.value), ("upper_bound", result.upper_bound)):
        if not value - TOLERANCE <= claimed <= value + TOLERANCE:
            raise VerificationError(
                f"{field} is {claimed}, but the solution has {result.instance.objective} {value}"
            )
    if not result.lower_bound <= value + TOLERANCE:
        raise VerificationError(
            f"lower_bound is {result.lower_bound}, but the solution itself reaches {value}"
        )
    if result.status not in ("optimal", "feasible"):
        raise VerificationError(f"status is {shown(result.status)}, not 'optimal' or 'feasible'")
    if result.status == "optimal" and result.lower_bound < value - TOLERANCE:
        raise VerificationError(
            f"status is 'optimal', but lower_bound {result.lower_bound} is below the value {value}"
        )
