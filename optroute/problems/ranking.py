"""What a study of several methods finds: a row for each instance and method."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from optroute._notebook import ShownInNotebooks
from optroute.problems.certificate import Certificate
from optroute.problems.grade import ratio_of


@dataclass(frozen=True, kw_only=True)
class BatchRow:
    """The outcome of one method on one instance, in `batch` or in a `Ranking`.

    The last five attributes are filled in only where methods are compared with the optimum.

    Attributes:
        name: The instance's name.
        problem: The instance's problem, such as "route" or "map".
        objective: The instance's objective.
        method: The method's name.
        status: "optimal", "feasible" or "failed".
        value: The value of the method's solution, or None if it failed.
        lower_bound: A lower bound on the optimum, or None.
        upper_bound: An upper bound on the optimum, or None.
        seconds: The method's run time, without starting processes, importing libraries and loading
            compiled loops.
        error: The cause of the failure, or an empty string.
        key: A hash that identifies the task. `batch` records the task under it.
        optimum_at_least: The best lower bound on the optimum that is known.
        optimum_at_most: The best upper bound on the optimum that is known.
        ratio: The method's ratio to the best known value. Its ratio to the optimum is at least
            this.
        ratio_to_bound: The method's ratio to the proven bound. Its ratio to the optimum is at most
            this.
        checked: For a routed circuit, how it was checked, as in `Grade.checked`.
    """

    name: str
    problem: str
    objective: str
    method: str
    status: str
    value: float | None = None
    lower_bound: float | None = None
    upper_bound: float | None = None
    seconds: float | None = None
    error: str = ""
    key: str
    optimum_at_least: float | None = None
    optimum_at_most: float | None = None
    ratio: float | None = None
    ratio_to_bound: float | None = None
    checked: str = ""

    def _beside(self, lower: float, upper: float, maximizing: bool) -> "BatchRow":
        """With these bounds on the optimum. Another tool's row has no bound but these."""
        row = replace(self, optimum_at_least=lower, optimum_at_most=upper)
        if (value := self.value) is None:
            return row
        best, bound = (lower, upper) if maximizing else (upper, lower)
        ratios = [ratio_of(x, value) if maximizing else ratio_of(value, x) for x in (best, bound)]
        row = replace(row, ratio=ratios[0], ratio_to_bound=ratios[1])
        if self.lower_bound is not None:
            return row
        meets = ratios == [1, 1] and self.checked != "not shown"
        own = (value, upper) if maximizing else (lower, value)
        status = "optimal" if meets else "feasible"
        return replace(row, status=status, lower_bound=own[0], upper_bound=own[1])


@dataclass(frozen=True, kw_only=True)
class Ranking(ShownInNotebooks):
    """Several methods rated on the same instances, as `certify` returns them.

    Attributes:
        certificates: Each method's `Certificate`, by the method's name. The method with the best
            `Certificate.overall_ratio` comes first. A method that failed on every instance has
            none.
        rows: A `BatchRow` for each instance and method.
        seconds: How long the run took.
        interrupted: Whether Ctrl-C or SIGTERM ended the run early.
    """

    certificates: Mapping[str, Certificate] = field(repr=False)
    rows: tuple[BatchRow, ...] = field(repr=False)
    seconds: float = 0.0
    interrupted: bool = False

    def __repr__(self) -> str:
        return f"<Ranking of {', '.join(self.certificates)}: {len(self.rows)} rows>"
