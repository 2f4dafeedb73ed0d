"""Checks a whole result: its solution, and that its numbers agree with it and with each other."""

from optroute._errors import VerificationError, shown
from optroute.problems.result import Result
from optroute.verify.swaps import replay_swaps


def check_result(result: Result) -> None:
    value = replay_swaps(result.instance, result.solution)
    for field, claimed in (("value", result.value), ("upper_bound", result.upper_bound)):
        if claimed != value:
            raise VerificationError(
                f"{field} is {claimed}, but the solution has {result.instance.objective} {value}"
            )
    if not result.lower_bound <= value:
        raise VerificationError(
            f"lower_bound is {result.lower_bound}, but the solution itself reaches {value}"
        )
    if result.status not in ("optimal", "feasible"):
        raise VerificationError(f"status is {shown(result.status)}, not 'optimal' or 'feasible'")
    if result.status == "optimal" and result.lower_bound != value:
        raise VerificationError(
            f"status is 'optimal', but lower_bound {result.lower_bound} is below the value {value}"
        )
