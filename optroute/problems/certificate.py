"""What `certify` finds."""

from dataclasses import dataclass, field
from typing import Any

from optroute._notebook import ShownInNotebooks
from optroute.problems.grade import ratio_of


@dataclass(frozen=True, kw_only=True)
class Certificate(ShownInNotebooks):
    """How far one method is from the optimum on a set of instances, as `certify` finds it.

    A ratio is 1 for an optimal answer and larger for a worse one, whether the problem minimizes or
    maximizes. It is infinite where the optimum is 0 and the method's value is not. Only a
    resynthesized circuit can have a ratio under 1. Each ratio is given as an interval, whose ends
    meet unless some optima are unproven.

    Attributes:
        method: The method's name.
        family: The set of instances, in words.
        complete: Whether every instance of the family was rated. If not, the figures are for a
            sample, and certify nothing about other instances.
        instances: The number of instances that were rated.
        searched: The number of further instances that were tried near the worst one. The means and
            `distribution` leave them out.
        unproven: The number of instances whose optimum was not proven.
        worst_ratio: The largest ratio, as an interval.
        mean_ratio: The mean ratio, as an interval.
        mean_value: The mean of the method's values.
        mean_optimum: The mean of the optima, with the best known value where one is unproven.
        distribution: Each ratio with its number of instances. An interval counts by its lower end.
        witness: The instance with the worst ratio.
        witness_value: The method's value on the witness.
        witness_optimum: The optimum of the witness, or its best known value.
        guarantee: Whether the method kept its guarantee. This is "held", "broken", "undecided" for
            want of a proven optimum, or "none" if there is nothing to check.
        counterexample: An instance on which the guarantee is broken, or else one on which the
            method failed, or None.
        seconds: How long the run took.
        interrupted: Whether Ctrl-C or SIGTERM ended the run early.
        failures: Each instance that the method failed on, by its name and with the cause. The
            figures leave these out.
        unchecked: The number of routed circuits that were not shown to do what their originals do.
    """

    method: str
    family: str
    complete: bool
    instances: int
    searched: int
    unproven: int
    worst_ratio: tuple[float, float]
    mean_ratio: tuple[float, float]
    mean_value: float
    mean_optimum: float
    distribution: tuple[tuple[float, int], ...] = field(repr=False)
    witness: Any
    witness_value: float
    witness_optimum: float
    guarantee: str
    counterexample: Any = None
    seconds: float = 0.0
    interrupted: bool = False
    failures: tuple[str, ...] = field(default=(), repr=False)
    unchecked: int = 0

    @property
    def overall_ratio(self) -> float:
        """The ratio of the mean value to the mean optimum, or the inverse when maximizing.

        Unlike `mean_ratio`, it stays finite if one instance has an optimum of 0.
        """
        ends = self.mean_value, self.mean_optimum
        return ratio_of(*ends[:: -1 if self.witness._maximizing else 1])
