"""The ledger for mapping."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from optroute._compiling.forecasts import Forecast
from optroute.bounds.mapping.simple import fewest_swaps, simple_bounds
from optroute.heuristics.mapping.finishing.ordering import in_given_order
from optroute.heuristics.mapping.finishing.packing import packed
from optroute.heuristics.mapping.layout.placement import homes
from optroute.heuristics.mapping.swap_beam.mapper import Mapper
from optroute.problems.mapping.circuits import SWAP_DURATION
from optroute.problems.mapping.skeleton import Plan, Skeleton
from optroute.solve.ledger import Ledger, Rank
from optroute.solve.mapping.forecasts import for_searches, for_sweeps
from optroute.solve.settings import Settings
from optroute.verify.mapping.plans import replay_with_decay

_FEW_NODES, _FEW_SWAPS = 200, 200


class MappingLedger(Ledger[Skeleton, Plan]):
    seconds_in_process = 0.1  # The beam search competes for the interpreter.

    def __init__(self, instance: Skeleton, settings: Settings) -> None:
        if instance.is_estimate:
            show = settings.progress
            settings = replace(settings, progress=lambda now: show(now._replace(upper_bound=None)))
        super().__init__(instance, settings)
        self._least_without_decay = math.inf

    @property
    def provable(self) -> float:
        """What no bound can pass: the best cost, or with idling the best without the decay."""
        return min(self.upper, self._least_without_decay)

    @cached_property
    def mapper(self) -> Mapper:
        return Mapper(self.instance)

    @cached_property
    def fewest_swaps(self) -> int:
        return max(fewest_swaps(self.instance)).cost

    @cached_property
    def cost_of_a_swap(self) -> float:
        """On a typical edge. For the depth it is a little more than a SWAP takes."""
        skeleton = self.instance
        if skeleton.model.timed:
            return SWAP_DURATION + 1
        return skeleton.model.swap_cost * float(
            np.median([*skeleton.edge_prices, 1, 10**9]).clip(1)
        )

    def forecasts(self, method: str) -> list[Forecast]:
        found = for_searches(self.instance)
        if method in ("auto", "exact", "heuristic"):
            found.append(for_sweeps(self.instance, bounding=method != "heuristic"))
        return found

    def ranked(self, found: Plan) -> tuple[Plan, Rank]:
        """The sweeps pack their own plans, and the other methods' are small or in order."""
        skeleton, plans = self.instance, [found]
        worth_it = found.rank is None or len(skeleton.nodes) <= _FEW_NODES
        if skeleton.commutes and worth_it and not found.gate_by_gate:
            plans.append(packed(skeleton, found))
        # The circuit's own order comes first, to win a tie. With many SWAPs it is slow to replay.
        if skeleton.commutes and skeleton.times and len(found.swaps) <= _FEW_SWAPS:
            plans.insert(0, in_given_order(skeleton, found))
        return min(((plan, self._replayed(plan)) for plan in plans), key=lambda p: p[1])

    def least_reordered(self, plan: Plan) -> Plan:
        """A kept plan in the circuit's order, unless that is dearer or deeper."""
        if not self.instance.commutes or self.instance.times or plan.gate_by_gate:
            return plan
        return min(in_given_order(self.instance, plan), plan, key=self._replayed)

    def _replayed(self, plan: Plan) -> Rank:
        rank, decay = replay_with_decay(self.instance, plan)
        if not decay:
            return rank
        self._least_without_decay = min(self._least_without_decay, rank.cost - decay)
        return rank.cost, 0  # The depth is paid for already.

    def value(self, cost: float) -> float:
        return self.instance.model.value(cost)

    def _check(self, solution: Plan) -> None:
        """Ranking has replayed it."""

    def prove_first_bounds(self) -> None:
        self.prove_all(simple_bounds(self.instance))

    def check_solvable(self, model: str) -> None:
        if self.instance.layout is None:
            homes(self.instance)  # It raises if the circuit cannot fit.
