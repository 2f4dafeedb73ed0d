"""What `grade` finds."""

import math
from collections.abc import Hashable
from dataclasses import dataclass

from optroute.problems.mapping.instance import MappedCircuit, MappingInstance
from optroute.problems.result import Result


@dataclass(frozen=True, kw_only=True)
class Grade:
    """What another router's circuit costs beside optroute's own mapping, as `grade` finds it.

    Attributes:
        value: The routed circuit's cost under the objective.
        result: optroute's own `Result` for the original circuit.
        checked: How the routed circuit was shown to do what the original does. This is "replay",
            "replay by blocks", "simulation", "simulation from the all-zero state", "MQT QCEC" or
            "simulation by MQT QCEC". It is "not shown" if no check could decide.
        initial_layout: The vertex on which each qubit starts, or None if that is not known.
        final_layout: The vertex on which each qubit ends, or None if that is not known.
        swaps: The number of SWAPs that the router added, with one for each bridge.
        bridges: The number of bridges, which are CNOTs that act across a qubit in between.
        estimated: Whether `swaps` is an estimate, because the SWAPs could not be told from the
            other gates. It is then a third of the added CNOTs, rounded up.
        depth: The two-qubit depth, with a SWAP as 3.
        cnots: The number of native two-qubit gates, as for `MappedCircuit.cnots`.
        cnot_depth: The depth in those gates.
        success: The estimated chance that no such gate and no measurement fails, or None if the
            device has no error rates.
    """

    value: float
    result: Result[MappingInstance, MappedCircuit]
    checked: str
    initial_layout: tuple[Hashable, ...] | None
    final_layout: tuple[Hashable, ...] | None
    swaps: int
    bridges: int
    estimated: bool
    depth: int
    cnots: int
    cnot_depth: int
    success: float | None

    @property
    def ratio(self) -> tuple[float, float]:
        """The ratios of `value` to optroute's own value and to its lower bound.

        The ratio to the optimum lies between the two.
        """
        return ratio_of(self.value, self.result.value), ratio_of(
            self.value, self.result.lower_bound
        )

    @property
    def under_bound(self) -> bool:
        """Whether `value` is under the lower bound, as that of a resynthesized circuit can be."""
        return self.value < self.result.lower_bound - 1e-9

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C or SIGTERM ended optroute's own mapping early."""
        return self.result.interrupted


def ratio_of(value: float, other: float) -> float:
    """It is 1 if both are 0, and infinite if only `other` is."""
    if math.isclose(value, other, abs_tol=1e-9):
        return 1.0
    return value / other if other else math.inf
