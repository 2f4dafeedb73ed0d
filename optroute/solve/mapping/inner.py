"""Ledgers for runs that know no cap on spare qubits, inside a run that has one."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from optroute._arrays import Ints
from optroute.problems.mapping.regions import gathered, renumbered, restricted, within
from optroute.problems.mapping.skeleton import Plan, Skeleton
from optroute.solve.clock import Clock
from optroute.solve.mapping.ledger import MappingLedger

Run = Callable[[Any], object]
"""A method. It improves a ledger."""


class Inner(MappingLedger):
    """It hands its plans on to the outer ledger, and seeks none that is as dear as the best there.

    So its bound never passes the cost of that plan.
    """

    def __init__(self, instance: Skeleton, outer: MappingLedger) -> None:
        super().__init__(instance, outer.settings.silent())
        self._outer, self._cutoff = outer, outer.upper
        self.has_ended = False
        """Whether its last turn left the method nothing to try."""

    @property
    def upper(self) -> float:
        return min(super().upper, self._cutoff)

    @property
    def provable(self) -> float:
        return min(super().provable, self._outer.provable)

    @property
    def closed(self) -> bool:
        return self.lower == self.upper or self._outer.closed

    @property
    def own_cost(self) -> float:
        return super().upper

    def prove(self, bound: int, method: str) -> None:
        super().prove(int(min(bound, self._cutoff)), method)

    def offer(self, found: Any, method: str) -> None:
        super().offer(found, method)
        if plan := self.for_the_outer(found):
            self._outer.offer(plan, method)

    def for_the_outer(self, plan: Plan) -> Plan | None:
        raise NotImplementedError

    def take_turn(self, run: Run, seconds: float, method: str | None = None) -> None:
        """With a clock of its own, and as if the user had asked for `method`."""
        outer = self._outer.settings
        clock = Clock(max(min(seconds, outer.clock.limit - outer.clock.seconds), 0))
        self.settings = outer.silent(clock=clock, method=method or outer.method)
        self._cutoff = self._outer.upper
        try:
            if not self.bound_method:
                self.prove_first_bounds()
            if not self.closed:
                run(self)
        finally:
            self.has_ended = self.closed or not clock.expired()


class OnWholeDevice(Inner):
    """With no cap. Its bounds hold for the outer ledger, and its plans if they keep to the cap."""

    def __init__(self, outer: MappingLedger) -> None:
        super().__init__(replace(outer.instance, spare=None), outer)

    def prove(self, bound: int, method: str) -> None:
        super().prove(bound, method)
        self._outer.prove(self.lower, self.bound_method)

    def for_the_outer(self, plan: Plan) -> Plan | None:
        plan = gathered(self.instance, plan)
        return plan if len(plan.touched()) <= self._outer.instance.most_touched else None


class OnRegion(Inner):
    """Its plans hold for the outer ledger. Its bounds are for this region alone."""

    def __init__(self, outer: MappingLedger, region: Ints) -> None:
        super().__init__(restricted(outer.instance, region), outer)
        self.region = region

    def prove_first_bounds(self) -> None:
        super().prove_first_bounds()
        self.prove(self._outer.lower, self._outer.bound_method)

    def for_the_outer(self, plan: Plan) -> Plan:
        return renumbered(plan, self.region)

    def take_up_the_best(self) -> None:
        """The outer ledger's plan, if it lies in the region."""
        if (best := self._outer.best) and set(best.touched()) <= set(self.region):
            self.offer(within(best, self.region), self._outer.method)
