"""Russian doll search: a lower bound on SWAPs for every suffix of the circuit, each proven with
those of shorter ones.

An attempt at a downset asks whether the rest can be done within the downset's bound, from any
layout. If not, the bound rises, there and at each downset before. Rounds of attempts go from the
end to the start, each with twice the effort of the last, which goes where the last one had the most
states.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Bools, Ints
from optroute._errors import LimitError
from optroute._kernels import interpreting
from optroute.encodings.mapping.convex_sets import convex_sets_of
from optroute.graphs.plain import PlainGraph
from optroute.problems.mapping.fusing import fused_without_loss
from optroute.problems.mapping.skeleton import Skeleton
from optroute.search.mapping.diagram.search import check_searchable
from optroute.search.mapping.downsets import lattice_of
from optroute.search.mapping.params import DOLLS, DollParams
from optroute.search.mapping.priced_graph import priced_graph_of
from optroute.search.mapping.russian_doll import partial_layouts, transpositions
from optroute.search.mapping.russian_doll.depth_first import descend

_MOST_ROWS = 1 << 24
_SLICE, _INTERPRETED_SLICE = 40_000, 50
# The stack has room for so many states, and then for the successors of one.
_ROOM = 50_000


class Lemmas(NamedTuple):
    """The refuted states, each with a lower bound on the SWAPs that it has to come."""

    done: Bools
    """By downset and node."""
    downsets: Ints
    vertices: Ints
    islands: Ints
    bounds: Ints


class RussianDolls:
    """`graph` has the device as a subgraph. `symmetries` is a group of its own, with no row twice.

    Raises `LimitError` if the circuit is too large, or if it is stopped before it is set up.
    If it `logs`, it keeps what it refutes, and lets no island begin before its gate is next.
    """

    def __init__(
        self, skeleton: Skeleton, graph: PlainGraph, symmetries: Ints, memory: float,
        stop: Callable[[], bool], params: DollParams = DOLLS, logs: bool = False,
    ) -> None:  # fmt: skip
        self._params = params
        unmerged = tuple(node._replace(unitary=None) for node in skeleton.nodes)
        loose = Skeleton(graph, skeleton.qubits, unmerged)
        check_searchable(loose)
        if loose.qubits << (graph.n - 1).bit_length() >= 1 << transpositions.PLACE_BITS:
            raise LimitError("the bound from suffixes takes no more qubits on so large a device")
        loose, self._owner = fused_without_loss(loose)
        lattice = lattice_of(loose, convex_sets_of(loose), transpositions.MOST_DOWNSETS, stop)
        if lattice is None:
            raise LimitError(
                f"the bound from suffixes takes {transpositions.MOST_DOWNSETS:,} downsets at most"
            )
        self._rules = partial_layouts.rules_of(loose, lattice, priced_graph_of(loose, symmetries))
        if logs:
            self._rules.sole[:] = False
        room = _ROOM + partial_layouts.most_successors(self._rules) + 1
        self._stack = partial_layouts.new_stack(self._rules, room)
        self._table, self._memory = (
            transpositions.new_table(lattice.done, loose.qubits, room),
            memory,
        )
        self._visits = np.zeros(lattice.downsets, dtype=np.int64)
        self._open = _downsets_with_only_gates_next(self._rules)
        """Whether an attempt at the downset may raise its bound."""
        self._in_order = _downsets_in_order(self._rules, lattice.backward.run)
        self._start = next((s for s in self._in_order if self._open[s]), 0)
        self._work = 0
        self._log = np.zeros(((room + _SLICE) * logs, self._table.keys.shape[1] + 1), np.int32)
        self._logged = [self._log[:0]]
        self.route: tuple[Ints, Ints] | None = None
        """Once the bound can rise no further, what `partial_layouts.laid_out` makes of the play."""

    @property
    def bound(self) -> int:
        return int(self._rules.bounds[0])

    def bounds(self, stop: Callable[[], bool]) -> Iterator[int]:
        """Each time that the bound rises."""
        params = self._params
        effort, efforts = params.first_effort, np.zeros(len(self._open))
        efforts[self._in_order] = effort
        while self._open[self._start] and self.bound < transpositions.MOST_SWAPS:
            efforts[self._start], self._visits[:] = params.for_the_start * effort, 0
            for downset in np.flatnonzero(efforts)[::-1].tolist():
                before = self.bound
                while self._open[downset] and self._raises(downset, int(efforts[downset]), stop):
                    if self.bound > before:
                        yield (before := self.bound)
                if stop():
                    return
            effort *= 2
            efforts = np.minimum(params.per_visit * self._visits, effort)
            efforts[efforts < params.least_effort] = 0

    def _raises(self, downset: int, effort: int, stop: Callable[[], bool]) -> bool:
        """An attempt. What it has refuted stays in the table, so the next takes up from there."""
        bounds, done = self._rules.bounds, self._table.done
        if (budget := bounds[downset]) >= transpositions.MOST_SWAPS:
            return False
        top = self._descended(downset, budget, effort, stop)
        if top == FREE:
            earlier = ~(done & ~done[downset]).any(axis=1)
            np.maximum(bounds, budget + 1, out=bounds, where=earlier)
        elif self._stack.states[top].downset == len(bounds) - 1:
            self._open &= (done[downset] & ~done).any(axis=1) | (bounds < budget)
            if downset == self._start:
                self.route = partial_layouts.laid_out(self._rules, self._stack, top)
        elif top > _ROOM:
            self._open[downset] = False
        return top == FREE

    def _descended(self, downset: int, budget: int, effort: int, stop: Callable[[], bool]) -> int:
        root, top, until = self._stack.states[0], 0, self._work + effort
        root.downset, root.budget, root.opened, root.parent = downset, budget, False, FREE
        while self._work < until and not stop():
            self._make_room()
            most = min(until - self._work, _INTERPRETED_SLICE if interpreting() else _SLICE)
            top, opened = descend(
                self._rules, self._table, self._stack, top, most, _ROOM, self._visits, self._log
            )
            if len(self._log):
                self._logged.append(self._log[self._log[:, 0] > 0])
                self._log[: len(self._logged[-1])] = 0
            self._work += opened
            if opened < most or top == FREE:
                break
        return top

    @property
    def logged(self) -> int:
        return sum(map(len, self._logged))

    def lemmas(self) -> Lemmas:
        log, qubits = np.concatenate(self._logged), self._stack.places.shape[1]
        done = self._table.done[:, self._owner // 64] >> self._owner % 64 & 1
        places = transpositions.places_of(log[:, 2:], qubits)
        shift, placed = self._rules.shift, places != FREE
        vertices = np.where(placed, places & (1 << shift) - 1, FREE)
        return Lemmas(done == 1, log[:, 1], vertices, places >> shift, log[:, 0])

    def _make_room(self) -> None:
        rows = self._table.rows
        if len(rows) < min(self._work, _MOST_ROWS) and 3 * rows.nbytes < self._memory:
            self._table = transpositions.doubled(self._table)


def _downsets_with_only_gates_next(rules: partial_layouts.Rules) -> Bools:
    transitions = np.diff(rules.first_transition)
    found: Bools = transitions > 0
    found[np.repeat(np.arange(len(transitions)), transitions)[rules.other == FREE]] = False
    return found


def _downsets_in_order(rules: partial_layouts.Rules, runs: Ints) -> list[int]:
    """Those on the way through the circuit that runs all but gates at once, and gates in order."""
    downsets = [0]
    while transitions := range(*rules.first_transition[downsets[-1] : downsets[-1] + 2]):
        transition = min(
            transitions, key=lambda transition: (rules.other[transition] != FREE, runs[transition])
        )
        downsets.append(int(rules.then[transition]))
    return downsets
