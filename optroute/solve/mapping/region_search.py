"""The search by regions, as lanes."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from optroute._errors import InputError, LimitError
from optroute.heuristics.mapping.swap_beam.routes import Route
from optroute.problems.mapping.skeleton import Plan, Skeleton
from optroute.search.mapping.regions.forward import NEVER
from optroute.search.mapping.regions.listing import Allowance, TooMany
from optroute.search.mapping.regions.params import REGIONS, RegionParams
from optroute.search.mapping.regions.search import Circuit, Limits, ShapeSearch, Stopped, suits
from optroute.search.mapping.regions.shapes import shapes_of
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.mapping.params import SPARE
from optroute.solve.mapping.sweeper import offer_finished

METHOD = "regions"
Spend = Callable[[int], bool]
"""Is told the work since its last call, and says whether to stop."""


def prove_for_all_regions(ledger: MappingLedger, least: float) -> None:
    """`least` is the least of the regions' bounds. One in which no plan exists has `NEVER`."""
    if least >= NEVER and math.isinf(ledger.upper):
        raise InputError(
            f"no mapping touches only {ledger.instance.most_touched} vertices; allow more spare "
            "qubits" + ", or choose another initial layout" * (ledger.instance.layout is not None)
        )
    ledger.prove(int(min(least, NEVER)), METHOD)


def helps_with_no_spare(skeleton: Skeleton) -> bool:
    """Whether the best plan with no spare qubit is a quick way to a good one with more."""
    tight = replace(skeleton, spare=0)
    small = skeleton.qubits <= SPARE.helped_qubits and skeleton.qubits < skeleton.most_touched
    return small and suits(tight)


class RegionSearch:
    """Threads may share it, and it can be stopped and run on.

    It searches the plans with so many `spare` qubits. Its bounds reach the ledger only if the
    ledger's instance has that very cap.
    """

    def __init__(
        self, ledger: MappingLedger, spare: int | None, params: RegionParams = REGIONS
    ) -> None:
        self._ledger, self._params = ledger, params
        self._skeleton = replace(ledger.instance, spare=spare)
        self._proves = self._skeleton.most_touched == ledger.instance.most_touched
        self._shapes: list[ShapeSearch] | None = None
        self._taken, self._lock = set[ShapeSearch](), threading.Lock()
        self.limit: LimitError | None = None
        """What it has given up at, if anything."""

    def run(self, memory: float, spend: Spend) -> None:
        """`memory` is for this thread."""
        limits = Limits(memory, self._worth_finding, spend)
        with self._noting_limits(), self._lock:
            if self._shapes is None and self.limit is None:
                self._shapes = self._surveyed(limits)
        if self._shapes is None:
            return
        self._report()
        while not spend(0) and (shape := self._take()):
            with self._noting_limits():
                for plan in shape.plans(limits):
                    if plan:
                        self._offer(plan, spend)
                    self._report()
                self._report()
                self._taken.discard(shape)

    def _worth_finding(self) -> float:
        """The search does not see idling. A plan that is a little dearer may well wait less."""
        ledger = self._ledger
        if self._proves or ledger.provable == ledger.upper:
            return ledger.provable
        return ledger.provable + int(SPARE.of_the_decay * (ledger.upper - ledger.provable))

    def _offer(self, plan: Plan, spend: Spend) -> None:
        """With idling, also in the order of gates that the sweeps would give its SWAPs."""
        ledger, route = self._ledger, Route(plan.layout, plan.swaps)
        ledger.offer(plan, METHOD)
        if ledger.instance.times and not ledger.instance.is_capped:
            spend(SPARE.work_of_a_timetable)
            if ledger.mapper.forward.cost(route) < math.inf:
                offer_finished(ledger, ledger.mapper.plan(route), METHOD)

    @contextmanager
    def _noting_limits(self) -> Iterator[None]:
        try:
            with suppress(Stopped):
                yield
        except LimitError as error:
            self.limit = error

    def _surveyed(self, limits: Limits) -> list[ShapeSearch]:
        most, work = self._params.listed_within(limits.memory), self._params.slice
        try:
            shapes = shapes_of(self._skeleton, Allowance(most, lambda: limits.stop(work)))
        except TooMany:
            raise Stopped if limits.stop(0) else LimitError("there are too many regions") from None
        circuit = Circuit(self._skeleton, limits, self._params)
        searches = [ShapeSearch(circuit, shape) for shape in shapes]
        for search in searches:
            search.survey(limits)
        return searches

    def _take(self) -> ShapeSearch | None:
        """The open shape with the least bound that no thread has. One that met a limit stays."""
        with self._lock:
            upper = self._worth_finding()
            free = (s for s in self._shapes or () if s not in self._taken and s.is_open(upper))
            if shape := min(free, key=lambda shape: shape.bound, default=None):
                self._taken.add(shape)
            return shape

    def _least(self) -> int:
        return min((shape.bound for shape in self._shapes or ()), default=NEVER)

    def _report(self) -> None:
        if self._proves:
            prove_for_all_regions(self._ledger, self._least())
