"""The one result type."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Generic, NamedTuple

from optroute._errors import unknown
from optroute._notebook import ShownInNotebooks
from optroute.problems.hamiltonian import HamiltonianSchedule
from optroute.problems.reversals import ReversalSchedule
from optroute.problems.routing import RoutingInstance
from optroute.problems.swaps import SwapSchedule
from optroute.problems.teleportation import TeleportSchedule

Solution = SwapSchedule | ReversalSchedule | TeleportSchedule | HamiltonianSchedule

# The defaults make a bare `Result` that of `route`. Python itself has them only from 3.13.
if TYPE_CHECKING:
    from typing_extensions import TypeVar

    P = TypeVar("P", default=RoutingInstance)
    S = TypeVar("S", default=Solution)
else:
    from typing import TypeVar

    P = TypeVar("P")
    S = TypeVar("S")


class Progress(NamedTuple):
    """The bounds at one moment of a run. `upper_bound` is None until there is a solution."""

    seconds: float
    lower_bound: float
    upper_bound: float | None


@dataclass(frozen=True, kw_only=True)
class Result(ShownInNotebooks, Generic[P, S]):
    """A checked solution with a proven bound. `status` is "optimal" when the two meet.

    `value` is `upper_bound` when minimizing and `lower_bound` when maximizing.
    `method` found the solution and `bound_method` proved the bound. `history` has an entry for
    every change of a bound. `interrupted` says that Ctrl-C or SIGTERM ended the run.

    `swaps_lower_bound` is for routing by swaps with the objective "depth": no schedule of at most
    `value` layers has fewer swaps. It is None for other results, and if a file does not state it.
    """

    instance: P = field(repr=False)
    status: str
    value: float
    lower_bound: float
    upper_bound: float
    method: str
    seconds: float
    solution: S
    bound_method: str = ""
    history: tuple[Progress, ...] = field(default=(), repr=False)
    interrupted: bool = False
    swaps_lower_bound: int | None = None


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """One permutation's results in each model. That for swaps is for the least depth.

    `hamiltonian` is None unless the graph is a vertex barbell.
    """

    swap: Result
    reversal: Result
    teleport: Result
    hamiltonian: Result | None = None

    @property
    def _results(self) -> dict[str, Result]:
        return {model: result for model, result in vars(self).items() if result is not None}

    @property
    def interrupted(self) -> bool:
        return any(result.interrupted for result in self._results.values())

    def advantage(self, model: str) -> tuple[float, float]:
        """The least and the most that the optimal swap depth over the model's optimum can be.

        They are equal if both optima are proven. With nothing to route, both are 1.
        """
        if model not in self._results:
            raise unknown("model", model, self._results)
        other = self._results[model]
        if not other.lower_bound or other is self.swap:
            return 1.0, 1.0
        # Swaps are allowed in every model, so the ratio is never under 1.
        least = max(self.swap.lower_bound / other.upper_bound, 1.0)
        return least, self.swap.upper_bound / other.lower_bound
