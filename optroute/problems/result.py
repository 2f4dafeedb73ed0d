"""The one result type."""

from dataclasses import dataclass, field
from typing import NamedTuple

from optroute.problems.routing import RoutingInstance
from optroute.problems.schedule import SwapSchedule


class Progress(NamedTuple):
    """The bounds at one moment of a run. `upper_bound` is None until there is a solution."""

    seconds: float
    lower_bound: float
    upper_bound: float | None


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked solution with a proven bound. `status` is "optimal" when the two meet.

    `method` found the solution and `bound_method` proved the bound. `history` has an entry for
    every change of a bound. `interrupted` says that Ctrl-C ended the run.
    """

    instance: RoutingInstance = field(repr=False)
    status: str
    value: float
    lower_bound: float
    upper_bound: float
    method: str
    seconds: float
    solution: SwapSchedule
    bound_method: str = ""
    history: tuple[Progress, ...] = field(default=(), repr=False)
    interrupted: bool = False
