"""The trade-off between the depth and the swaps of one permutation."""

from dataclasses import dataclass, field
from typing import cast

from optroute._errors import InputError, shown
from optroute._notebook import ShownInNotebooks
from optroute.problems.graph import is_integer
from optroute.problems.result import Result
from optroute.problems.swaps import SwapSchedule


@dataclass(frozen=True, kw_only=True)
class TradeOff(ShownInNotebooks):
    """The fewest swaps at every depth for one permutation, as `trade_off` returns them.

    Attributes:
        least_depth: The `Result` for the objective "depth".
        fewest_swaps: The `Result` for the objective "swaps", with no limit on the depth.
        points: A `Result` for the fewest swaps under each of ever larger values of `max_depth`. A
            depth is left out if its schedule is that of the point before, and its bound that of the
            point after.
        seconds: How long the run took.
        interrupted: Whether Ctrl-C or SIGTERM ended the run early.
    """

    least_depth: Result
    fewest_swaps: Result
    points: tuple[Result, ...] = field(repr=False)
    seconds: float = 0.0
    interrupted: bool = False

    @property
    def _results(self) -> dict[str, Result]:
        points = {f"point {number}": point for number, point in enumerate(self.points, 1)}
        return {"least_depth": self.least_depth, "fewest_swaps": self.fewest_swaps} | points

    @property
    def _schedules(self) -> list[SwapSchedule]:
        return [cast(SwapSchedule, result.solution) for result in self._results.values()]

    @property
    def front(self) -> tuple[tuple[int, int], ...]:
        """The pairs (depth, swaps) of the schedules that no other beats, shallowest first."""
        front: list[tuple[int, int]] = []
        for depth, swaps in sorted((found.depth, found.size) for found in self._schedules):
            if not front or swaps < front[-1][1]:
                front.append((depth, swaps))
        return tuple(front)

    @property
    def status(self) -> str:
        """The word "optimal" if `front` is proven to be the whole trade-off, else "feasible"."""
        front = self.front
        # A schedule's swaps must be needed at every depth up to that of the next schedule.
        proven = [self._swaps_needed(depth - 1) for depth, _ in front[1:]]
        settled = [*proven, self.fewest_swaps.lower_bound] == [swaps for _, swaps in front]
        return "optimal" if settled and self.least_depth.lower_bound == front[0][0] else "feasible"

    def swaps_within(self, depth: int) -> tuple[int, int | None]:
        """Say how many swaps the permutation needs within a given depth.

        Args:
            depth: The most layers that a schedule may have.

        Returns:
            A lower bound on the swaps, and the fewest swaps that were found. The second is None if
            no schedule that was found is so shallow.

        Raises:
            InputError: The depth is not a whole number, 0 or more.
        """
        if not is_integer(depth) or depth < 0:
            raise InputError(f"the depth must be a whole number, 0 or more, not {shown(depth)}")
        found = [swaps for layers, swaps in self.front if layers <= depth]
        return self._swaps_needed(depth), min(found, default=None)

    def _swaps_needed(self, depth: int) -> int:
        """A bound holds under every tighter limit too."""
        looser = [point for point in self.points if depth <= (point.instance.max_depth or 0)]
        return int(max(result.lower_bound for result in (self.fewest_swaps, *looser)))
