"""The search by footprints as a lane, with the count of CNOTs that its bounds start from."""

import math
from dataclasses import replace
from functools import cached_property

from optroute._errors import LimitError
from optroute.encodings.mapping.convex_sets import convex_sets_of
from optroute.problems.mapping.cost_model import GATES
from optroute.problems.mapping.fusing import fused_without_loss
from optroute.problems.mapping.skeleton import Plan, Skeleton
from optroute.search.mapping.contacts.graphs import MOST_QUBITS
from optroute.search.mapping.diagram.search import Limits, check_searchable
from optroute.search.mapping.footprints.circuit import has_one_footprint, loosened
from optroute.search.mapping.footprints.search import Footprints
from optroute.solve.lanes import Stop
from optroute.solve.mapping.covers import Cover, cover_of
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.mapping.searcher import lane_memory
from optroute.solve.mapping.sweeper import offer_finished
from optroute.solve.portfolio import Scheduler, Table

METHOD = "footprints"


def suits_footprints(skeleton: Skeleton) -> bool:
    """With one price for all edges they need a torus, and gain only by their contact tables."""
    free = skeleton.layout is None and not skeleton.restore
    if not (free and skeleton.model.priced and has_one_footprint(skeleton)):
        return False
    if skeleton.model.calibrated:
        return bool(skeleton.edge_prices.any())
    few = (skeleton.interactions.degrees > 0).sum() <= MOST_QUBITS
    return bool(few and cover_of(skeleton.graph))


class FootprintSearch:
    """It can be stopped and run on. A circuit that is too large for it leaves it nothing to do."""

    def __init__(self, ledger: MappingLedger) -> None:
        self._ledger = ledger
        self._cover: Cover | None = None
        self.footprints: Footprints | None = None

    def set_up(self, stop: Stop) -> None:
        ledger, symmetries = self._ledger, None
        skeleton = fused_without_loss(ledger.instance).skeleton
        self._cover = None if skeleton.model.calibrated else cover_of(skeleton.graph)
        if self._cover:
            graph, symmetries = self._cover.torus
            skeleton = replace(skeleton, graph=graph)
        try:
            check_searchable(skeleton)
            limits = Limits(lane_memory(ledger), lambda: ledger.provable, stop)
            self.footprints = Footprints(skeleton, convex_sets_of(skeleton), limits, symmetries)
        except LimitError:
            return
        self.run(stop, searches=False)

    def run(self, stop: Stop, searches: bool = True) -> None:
        try:
            for bound, plan in self.footprints.outcomes(stop, searches) if self.footprints else ():
                if plan:
                    self._offer(plan)
                self._ledger.prove(bound, METHOD)
        except LimitError:  # Its memory is used up, and its bounds stand.
            return

    def _offer(self, plan: Plan) -> None:
        ledger = self._ledger
        plan = fused_without_loss(ledger.instance).unfused(plan)
        on_device = self._cover.on_device(ledger.instance, plan) if self._cover else plan
        offer_finished(ledger, on_device, METHOD)

    @property
    def is_blocked(self) -> bool:
        return self.footprints is None or self.footprints.is_blocked

    @property
    def may_count(self) -> bool:
        """Whether the circuit is small enough for contact tables."""
        searches = self.footprints and self.footprints.searches
        return bool(searches and searches.price_of_contacts < math.inf)

    @property
    def needs_a_count(self) -> bool:
        """Whether other methods may still find more CNOTs than the search itself can count."""
        return not (self.may_count or self._counting.ledger.closed)

    @cached_property
    def _counting(self) -> Scheduler:
        """For the fewest CNOTs of the loose problem."""
        ledger = self._ledger
        skeleton = replace(loosened(ledger.instance), model=GATES.counting(ledger.instance.gate))
        counting = MappingLedger(skeleton, ledger.settings.silent())
        counting.prove_first_bounds()
        return Scheduler(counting)

    def count(self, table: Table, stop: Stop) -> None:
        """Runs these steps for the objective `gates`. Each of their bounds raises the cases'."""
        assert self.footprints is not None
        counting, cases = self._counting.ledger, self.footprints.cases

        def passing_on() -> bool:
            if counting.lower > cases.cnots:
                cases.given_cnots(counting.lower)
                self.run(self._ledger.settled, searches=False)
            return stop()

        counting.offer(self._ledger.best, self._ledger.method)
        counting.prove(cases.cnots, METHOD)
        self._counting.run_until(table, passing_on)
        passing_on()
