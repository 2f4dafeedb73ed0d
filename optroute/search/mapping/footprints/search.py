"""Raises the bound of the weakest case, time after time, until all have reached the best plan."""

import math
from collections.abc import Iterator

import numpy as np

from optroute._arrays import Ints
from optroute.encodings.mapping.convex_sets import ConvexSet
from optroute.problems.mapping.skeleton import Plan, Skeleton
from optroute.search.mapping.diagram.search import Limits, Outcome
from optroute.search.mapping.footprints.cases import LARGE, Cases
from optroute.search.mapping.footprints.circuit import LooseCircuit
from optroute.search.mapping.footprints.endings import NEVER
from optroute.search.mapping.footprints.searches import Searches, Stop, searches_for
from optroute.search.mapping.params import FOOTPRINTS, FootprintParams
from optroute.search.mapping.trajectories.shares import shares_of


class Footprints:
    """It solves `loosened(skeleton)`, so its bounds hold, but its plans may not be valid.

    The skeleton `has_one_footprint`. `symmetries` is a whole group, for a device with no prices of
    its own. With no `searches`, the gates' `shares` count their CNOTs.
    """

    def __init__(
        self, skeleton: Skeleton, runs: list[ConvexSet], limits: Limits,
        symmetries: Ints | None = None, params: FootprintParams = FOOTPRINTS,
    ) -> None:  # fmt: skip
        self._limits, self._params, self._found = limits, params, math.inf
        self._circuit = circuit = LooseCircuit(skeleton, runs)
        self.searches = searches_for(circuit, limits.memory, params, limits.stop)
        if self.searches:
            demands = self.searches.demands()
        else:
            self.shares = shares_of(skeleton, runs)
            demands = circuit.demands(self.shares.cnots)
        self.cases = Cases(circuit.skeleton, demands, params.most_vacant, symmetries)
        self._searchable = (self.cases.shape != LARGE) & bool(self.searches)
        prices = skeleton.edge_prices[skeleton.edge_prices > 0]
        self._least_step = round(params.step * np.median(prices if len(prices) else 0)) + 1
        self._steps = np.full(len(self.cases.bounds), self._least_step)

    @property
    def bound(self) -> int:
        return int(min(self.cases.bounds.min(), self._upper())) + self._circuit.other_readouts

    def _upper(self) -> float:
        """Like the cases' bounds, it leaves out the other readouts."""
        return min(self._limits.upper() - self._circuit.other_readouts, self._found)

    @property
    def has_found_a_plan(self) -> bool:
        return self._found < math.inf

    @property
    def is_blocked(self) -> bool:
        """Whether the weakest case cannot be searched, so that only a count can raise the bound."""
        case = int(self.cases.bounds.argmin())
        return bool(self.cases.refined[case] and not self._searchable[case])

    def outcomes(self, stop: Stop, searches: bool = True) -> Iterator[Outcome]:
        """It goes on past a case that cannot be searched, since the others may have better plans.

        It can be called again, and then goes on. Raises `LimitError` if memory runs out.
        """
        cases = self.cases
        yield Outcome(self.bound)
        while not stop():
            ended = cases.refined & ~self._searchable & searches
            case, plan = int(np.where(ended, NEVER, cases.bounds).argmin()), None
            if ended[case] or cases.bounds[case] >= self._upper():
                return
            if not cases.refined[case]:
                cases.refine(case)
            elif not (searches and self.searches):
                return
            elif self.searches.contacts_are_due:
                cases.given_cnots(self.searches.add_contacts(stop))
            else:
                plan = self._step(self.searches, case, stop)
            yield Outcome(self.bound, plan)

    def _step(self, searches: Searches, case: int, stop: Stop) -> Plan | None:
        bound, step = int(self.cases.bounds[case]), self._steps[case]
        cutoff = int(min(bound + step, self._upper()))
        found = searches.search(self.cases, case, bound - self._least_step, cutoff, stop)
        quick = found.whole and found.work < self._params.quick
        self._steps[case] = 2 * step if quick else self._least_step
        if found.whole:
            self.cases.searched_up_to(case, found.cutoff)
        if found.plan:
            self._found = min(self._found, found.cutoff)
        return found.plan
