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
    """The bounds on the optimum at one moment of a run.

    This is a named tuple. The `progress` function gets one whenever a bound changes, and
    `Result.history` keeps them.

    Attributes:
        seconds: The time since the run began.
        lower_bound: The lower bound at that time.
        upper_bound: The upper bound at that time. When minimizing, it is None until there is a
            solution.
    """

    seconds: float
    lower_bound: float
    upper_bound: float | None


@dataclass(frozen=True, kw_only=True)
class Result(ShownInNotebooks, Generic[P, S]):
    """A checked solution with a proven bound, as every solving function returns it.

    The optimum lies between `lower_bound` and `upper_bound`. docs/reference/results.md says what a
    result promises.

    Attributes:
        instance: The problem that was solved, such as a `RoutingInstance` or a `MappingInstance`.
        status: "optimal" if the two bounds meet, and else "feasible".
        value: The solution's value under the objective. It equals `upper_bound` when minimizing,
            and `lower_bound` when maximizing.
        lower_bound: The optimum is at least this.
        upper_bound: The optimum is at most this.
        method: The method that found the solution.
        seconds: How long the run took.
        solution: The schedule or the circuit, such as a `SwapSchedule` or a `MappedCircuit`.
        bound_method: The argument or the solver that proved the bound.
        history: A `Progress` for every change of a bound.
        interrupted: Whether Ctrl-C or SIGTERM ended the run early.
        swaps_lower_bound: For routing by swaps with the objective "depth", a lower bound on the
            swaps of any schedule with at most `value` layers. It is None for other results, and if
            a stored result does not state it.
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
    """One permutation's results in each model of routing, as `compare` returns them.

    Attributes:
        swap: The `Result` for swaps, with the objective "depth".
        reversal: The `Result` for reversals.
        teleport: The `Result` for teleportation.
        hamiltonian: The `Result` for Hamiltonian routing, or None unless the graph is a vertex
            barbell.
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
        """Whether Ctrl-C or SIGTERM ended the run for any model early."""
        return any(result.interrupted for result in self._results.values())

    def advantage(self, model: str) -> tuple[float, float]:
        """Say how many times faster a model routes this permutation than swaps do.

        Args:
            model: "swap", "reversal", "teleport" or "hamiltonian".

        Returns:
            The least and the most that the optimal swap depth, divided by the model's optimum, can
            be. The two are equal if both optima are proven. With nothing to route, both are 1.

        Raises:
            InputError: The comparison has no result for this model.
        """
        if model not in self._results:
            raise unknown("model", model, self._results)
        other = self._results[model]
        if not other.lower_bound or other is self.swap:
            return 1.0, 1.0
        # Swaps are allowed in every model, so the ratio is never under 1.
        least = max(self.swap.lower_bound / other.upper_bound, 1.0)
        return least, self.swap.upper_bound / other.lower_bound
