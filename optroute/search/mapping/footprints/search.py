"""Raises the bound of the weakest case, time after time, until all have reached the best plan."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import combinations

import numpy as np

from optroute._arrays import FREE, Bools, Ints
from optroute._errors import LimitError
from optroute.encodings.mapping.convex_sets import ConvexSet
from optroute.problems.mapping.skeleton import Plan, Skeleton
from optroute.search.mapping.contacts.tables import contact_tables, size_of_tables
from optroute.search.mapping.diagram.search import Limits, Outcome
from optroute.search.mapping.footprints import backward
from optroute.search.mapping.footprints.cases import LARGE, Cases
from optroute.search.mapping.footprints.circuit import LooseCircuit
from optroute.search.mapping.footprints.endings import NEVER, cheaper_than
from optroute.search.mapping.footprints.estimate import new_marks
from optroute.search.mapping.footprints.moves import Drafts, last_states, rules_of
from optroute.search.mapping.footprints.zones import Zone
from optroute.search.mapping.params import FOOTPRINTS, FootprintParams


class Footprints:
    """It solves `loosened(skeleton)`, so its bounds hold, but its plans may not be valid.

    The skeleton `has_one_footprint`. `symmetries` is a whole group, for a device with no prices of
    its own. Raises `LimitError` as `LooseCircuit` does.
    """

    def __init__(
        self, skeleton: Skeleton, runs: list[ConvexSet], limits: Limits,
        symmetries: Ints | None = None, params: FootprintParams = FOOTPRINTS,
    ) -> None:  # fmt: skip
        self._limits, self._params = limits, params
        self._circuit = circuit = LooseCircuit(skeleton, runs, params.most_loads, limits.stop)
        self._past, self._rules = circuit.past, rules_of(circuit.lattice, circuit.measured)
        self.cases = Cases(circuit.skeleton, circuit.demands(), params.most_vacant, symmetries)
        self._least_step = round(params.step * np.median(skeleton.edge_prices)) + 1
        self._steps = np.full(len(self.cases.bounds), self._least_step)
        self._found, self._room, self._work = math.inf, params.first_room, 0
        self.has_contacts, self.has_loads = False, bool(circuit.past.loads.size)
        self._searchable = (self.cases.shape != LARGE) & self.has_loads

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

    def outcomes(self, stop: Callable[[], bool], searches: bool = True) -> Iterator[Outcome]:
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
            elif not searches:
                return
            elif self._contacts_are_due():
                self._add_contacts(stop)
            else:
                plan = self._search(case, stop)
            yield Outcome(self.bound, plan)

    @property
    def may_get_contacts(self) -> bool:
        return self.has_loads and self._price_of_contacts < math.inf

    @cached_property
    def _price_of_contacts(self) -> float:
        """The work after which the contact tables are made."""
        lattice, params = self._circuit.lattice, self._params
        entries, graphs = size_of_tables(self._circuit.skeleton.graph, lattice.begun)
        if entries > min(params.most_contacts, self._limits.memory / 2):
            return math.inf
        return (entries + params.entries_per_graph * graphs) / params.entries_per_work

    def _contacts_are_due(self) -> bool:
        waited = not self.has_contacts and self._work >= self._params.least_work
        return waited and self._work >= self._price_of_contacts

    def _add_contacts(self, stop: Callable[[], bool]) -> None:
        lattice = self._circuit.lattice
        if tables := contact_tables(self._circuit.skeleton.graph, lattice, lattice.begun, stop):
            self._past, self.has_contacts = self._past._replace(contacts=tables), True
            self.cases.given_cnots(int(tables.least[-1]))

    def _search(self, case: int, stop: Callable[[], bool]) -> Plan | None:
        """Raises the case's bound by a step, unless it is stopped or needs more room."""
        qubits, floor = len(self._circuit.measured), int(self.cases.bounds[case])
        spare = self._limits.memory - self._past.contacts.above.nbytes
        if self._room * backward.bytes_per_state(qubits) > spare:
            raise LimitError("the search ran out of memory")
        cutoff = int(min(floor + self._steps[case], self._upper()))
        now, step = backward.new_cursor(floor - self._least_step, cutoff), self._steps[case]
        self._steps[case] = self._least_step
        if (start := self._start(case, cutoff)) is None:
            self._work, self._room = self._work + self._room, 4 * self._room
            return None
        (zone, drafts), states, over = start, backward.new_states(qubits, self._room), False
        marks = new_marks(zone, qubits)
        while not (over or stop()):
            over = backward.advance(zone, self._rules, self._past, marks, drafts, states, now)
        self._work += int(now.work)
        if now.overflowed:
            self._room *= 4
        elif over:
            self.cases.searched_up_to(case, int(now.cutoff))
            self._steps[case] = 2 * step if now.work < self._params.quick else self._least_step
        if now.best == FREE:
            return None
        self._found = min(self._found, int(now.cutoff))
        return self._circuit.plan(backward.moves_from(states, int(now.best)))

    def _start(self, case: int, cutoff: int) -> tuple[Zone, Drafts] | None:
        """Each ending, with each choice of the nodes that are read out. None if room is short."""
        endings, measured = self.cases.endings(case), self._circuit.measured
        most = self._room // math.comb(len(measured), int(measured.sum()))
        if (found := cheaper_than(endings, self.cases.by_size(case), cutoff, most)) is None:
            return None
        zone, skeleton = endings.zone, self._circuit.skeleton
        found = found[np.diff(np.sort(zone.vertex[found], axis=1)).all(axis=1)]
        rows = found.take(_assignments(measured), axis=1).reshape(-1, len(measured))
        readouts = skeleton.readout_prices[zone.vertex[rows]] @ measured
        return zone, last_states(zone, self._rules, rows, readouts, skeleton.graph.n)


def _assignments(measured: Bools) -> Ints:
    """A row for each set of an ending's nodes that the measured qubits can take."""
    places = range(len(measured))
    chosen = combinations(places, int(measured.sum()))
    orders = np.array([[*own, *sorted(set(places) - set(own))] for own in chosen])
    return orders[:, np.argsort(np.argsort(~measured, kind="stable"))]
