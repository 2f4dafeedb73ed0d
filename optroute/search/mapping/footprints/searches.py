"""The searches of single cases, with the tables that all of them share."""

import math
from collections.abc import Callable
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Bools, Ints
from optroute._errors import LimitError
from optroute.problems.mapping.skeleton import Plan
from optroute.search.mapping.contacts.tables import contact_tables, size_of_tables
from optroute.search.mapping.downsets import Lattice
from optroute.search.mapping.footprints import backward
from optroute.search.mapping.footprints.cases import Cases, Demands
from optroute.search.mapping.footprints.circuit import LooseCircuit
from optroute.search.mapping.footprints.endings import cheaper_than
from optroute.search.mapping.footprints.estimate import Past, new_marks
from optroute.search.mapping.footprints.loads import loads_of
from optroute.search.mapping.footprints.moves import Drafts, last_states, rules_of
from optroute.search.mapping.footprints.zones import Zone
from optroute.search.mapping.params import FootprintParams

Stop = Callable[[], bool]


class Searched(NamedTuple):
    """If it is `whole`, the case has nothing under `cutoff`. That is the cost of `plan`, if any."""

    whole: bool
    cutoff: int
    plan: Plan | None
    work: int


def searches_for(
    circuit: LooseCircuit, memory: float, params: FootprintParams, stop: Stop
) -> "Searches | None":
    """None if the tables would be too large, or if it is stopped."""
    most = min(params.most_downsets, params.most_loads >> circuit.qubits)
    if (lattice := circuit.lattice(most, stop)) is None:
        return None
    graph = circuit.skeleton.graph
    alone = contact_tables(graph, lattice, np.zeros_like(lattice.begun), stop)
    if alone is None or (loads := loads_of(lattice, stop)) is None:
        return None
    past = Past(alone.least, alone, loads, circuit.lightest, graph.distances)
    return Searches(circuit, lattice, past, memory, params)


class Searches:
    def __init__(
        self, circuit: LooseCircuit, lattice: Lattice, past: Past, memory: float,
        params: FootprintParams,
    ) -> None:  # fmt: skip
        self._circuit, self._lattice, self._past = circuit, lattice, past
        self._memory, self._params = memory, params
        self._rules, self._room, self._work = (
            rules_of(lattice, circuit.measured),
            params.first_room,
            0,
        )
        self.has_contacts = False

    def demands(self) -> Demands:
        last, qubits = self._past.loads[-1], self._circuit.qubits
        sizes = np.array([side.bit_count() for side in range(len(last))])
        loads = np.array([last[sizes == size].min() for size in range(qubits + 1)])
        return self._circuit.demands(int(self._past.gates[-1]))._replace(loads=loads)

    @cached_property
    def price_of_contacts(self) -> float:
        """The work after which the contact tables are made. It is endless if they are too large."""
        params = self._params
        entries, graphs = size_of_tables(self._circuit.skeleton.graph, self._lattice.begun)
        if entries > min(params.most_contacts, self._memory / 2):
            return math.inf
        return (entries + params.entries_per_graph * graphs) / params.entries_per_work

    @property
    def contacts_are_due(self) -> bool:
        waited = not self.has_contacts and self._work >= self._params.least_work
        return waited and self._work >= self.price_of_contacts

    def add_contacts(self, stop: Stop) -> int:
        """Returns how many CNOTs they count, or 0 if it is stopped."""
        graph, lattice = self._circuit.skeleton.graph, self._lattice
        if (tables := contact_tables(graph, lattice, lattice.begun, stop)) is None:
            return 0
        self._past, self.has_contacts = self._past._replace(contacts=tables), True
        return int(tables.least[-1])

    def search(self, cases: Cases, case: int, floor: int, cutoff: int, stop: Stop) -> Searched:
        """If it needs more room it ends early, and the next has that. Buckets begin at `floor`."""
        qubits, now = self._circuit.qubits, backward.new_cursor(floor, cutoff)
        spare = self._memory - self._past.contacts.above.nbytes
        if self._room * backward.bytes_per_state(qubits) > spare:
            raise LimitError("the search ran out of memory")
        if (start := self._start(cases, case, cutoff)) is None:
            self._work, self._room = self._work + self._room, 4 * self._room
            return Searched(False, cutoff, None, 0)
        (zone, drafts), states, over = start, backward.new_states(qubits, self._room), False
        marks = new_marks(zone, qubits)
        while not (over or stop()):
            over = backward.advance(zone, self._rules, self._past, marks, drafts, states, now)
        self._work, self._room = (
            self._work + int(now.work),
            self._room * (4 if now.overflowed else 1),
        )
        moves = None if now.best == FREE else backward.moves_from(states, int(now.best))
        plan = self._circuit.plan(moves) if moves else None
        return Searched(over and not now.overflowed, int(now.cutoff), plan, int(now.work))

    def _start(self, cases: Cases, case: int, cutoff: int) -> tuple[Zone, Drafts] | None:
        """Each ending, with each choice of the nodes that are read out. None if room is short."""
        endings, measured = cases.endings(case), self._circuit.measured
        most = self._room // math.comb(len(measured), int(measured.sum()))
        if (found := cheaper_than(endings, cases.by_size(case), cutoff, most)) is None:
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
