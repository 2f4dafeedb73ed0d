"""An exact search for the fewest SWAPs, the fewest CNOTs or the least error.

Relaxed decision diagrams go back and forth through the circuit, ever wider. Each gives a lower
bound, and costs to go for the next. Between them a restricted diagram looks for a better plan, or
shows that there is none.
"""

import math
from collections.abc import Callable, Iterator
from itertools import permutations
from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Bools, Ints, pairs
from optroute._errors import InputError, LimitError
from optroute.encodings.mapping.convex_sets import ConvexSet, convex_sets_of
from optroute.problems.mapping.fusing import fused_without_loss
from optroute.problems.mapping.skeleton import Plan, Skeleton
from optroute.search.mapping.diagram import moves, relaxed, restricted, tables
from optroute.search.mapping.diagram.cost_to_go import (
    NEVER,
    CostToGo,
    cost_to_go_bytes,
    improve,
    new_cost_to_go,
)
from optroute.search.mapping.downsets import Lattice, lattice_of
from optroute.search.mapping.params import DIAGRAMS, DiagramParams
from optroute.search.mapping.priced_graph import PricedGraph, priced_graph_of

_MOST_QUBITS, _MOST_NODES, _MOST_DOWNSETS, _MOST_STARTS = 40, 2_000, 300_000, 500_000


class Outcome(NamedTuple):
    """No plan costs less than `bound`."""

    bound: int
    plan: Plan | None = None


class Logged(NamedTuple):
    """A whole diagram's states. Downset s has those from begin[s] to end[s]."""

    diagram: moves.Diagram
    begin: Ints
    end: Ints
    places: Ints
    spent: Ints


class Limits(NamedTuple):
    """`upper` gives the cost of the best plan known. Only cheaper ones are looked for."""

    memory: float
    upper: Callable[[], float]
    stop: Callable[[], bool]


def check_searchable(skeleton: Skeleton) -> None:
    fused = fused_without_loss(skeleton).skeleton
    if skeleton.qubits > _MOST_QUBITS or len(fused.nodes) > _MOST_NODES:
        raise LimitError(
            f"the search takes {_MOST_QUBITS} qubits and {_MOST_NODES:,} gates at most"
        )
    free = skeleton.restore and skeleton.layout is None
    if free and math.perm(skeleton.graph.n, skeleton.qubits) > _MOST_STARTS:
        raise LimitError(f"to restore a free layout, the search tries {_MOST_STARTS:,} at most")


def outcomes(
    skeleton: Skeleton,
    limits: Limits,
    symmetries: Ints | None = None,
    params: DiagramParams = DIAGRAMS,
) -> Iterator[Outcome]:
    """Ever better bounds and plans, until the two meet or memory runs out."""
    check_searchable(skeleton)
    fused = fused_without_loss(skeleton)
    runs, device = convex_sets_of(fused.skeleton), priced_graph_of(skeleton, symmetries)
    most = int(
        min(_MOST_DOWNSETS, limits.memory / 6 / max(cost_to_go_bytes(skeleton.qubits, device), 1))
    )
    if (lattice := lattice_of(fused.skeleton, runs, most, limits.stop)) is None:
        if limits.stop():
            return
        raise LimitError(f"the search takes {most:,} sets of gates done at most")
    search, width = Diagrams(fused.skeleton, lattice, device, limits), params.first_width
    while not limits.stop():
        yield Outcome(search.relaxed(1, width))
        yield Outcome(search.relaxed(-1, width := round(params.growth * width)))
        narrow = width // params.narrower if search.overflowed else width
        bound, plan = search.restricted(narrow, runs)
        if bound >= NEVER // 2:
            raise InputError("no mapping exists: qubits that have been measured block the way")
        yield Outcome(bound, plan and fused.unfused(plan))
        if bound >= search.upper():
            return
        width = round(params.growth * width)


class Diagrams:
    """The diagrams over one lattice. One that is stopped gives the bound 0."""

    def __init__(
        self, skeleton: Skeleton, lattice: Lattice, device: PricedGraph, limits: Limits
    ) -> None:
        self._skeleton, self._lattice, self._device, self._limits = (
            skeleton,
            lattice,
            device,
            limits,
        )
        self._to_go = {step: self._no_costs(known=True) for step in (1, -1)}
        self._measured = np.zeros(lattice.begun.shape[1], dtype=bool)
        self._measured[list(skeleton.measured)] = True
        idle = int((self._measured & ~lattice.waiting[0]).sum())
        self._idle_readout = int(np.sort(device.readout)[:idle].sum())
        self._guided = lattice.waiting & (lattice.begun | (skeleton.layout is not None))
        self._found = NEVER
        self.overflowed = False
        """Whether the last diagram had to give up states for lack of room."""
        self.work = 0
        """In states offered, which is about proportional to the time taken."""
        self.log: list[Logged] | None = None
        """If it is a list, each whole diagram is added to it."""

    def upper(self) -> int:
        return int(min(self._limits.upper(), self._found))

    def _no_costs(self, known: bool) -> CostToGo:
        return new_cost_to_go(
            self._lattice.downsets, self._lattice.begun.shape[1], self._device, known
        )

    def _diagram(self, step: int, width: int, learned: CostToGo) -> moves.Diagram:
        lattice, guided = self._lattice, self._guided
        settled = lattice.begun & ~lattice.waiting & self._measured
        return moves.Diagram(
            device=self._device,
            runs=lattice.runs,
            transitions=lattice.forward if step > 0 else lattice.backward,
            step=step,
            width=width,
            to_go=self._to_go[-step],
            learned=learned,
            tracked=guided,
            guided=guided,
            settled=settled,
            paid=settled,
            frozen=np.zeros_like(guided),
            measured=np.flatnonzero(self._measured),
            returning=np.zeros(0, dtype=np.int64),
            spreads=not len(self._device.turns),
        )

    def relaxed(self, step: int, width: int) -> int:
        """A lower bound. `step` is 1 to go forwards and -1 to go backwards."""
        layout, learned = self._skeleton.layout, self._no_costs(known=False)
        diagram = self._diagram(step, width, learned)
        start = np.full(len(self._measured), FREE) if layout is None or step < 0 else layout
        if (ran := self._run(relaxed.advance, diagram, start[None], self._idle_readout)) is None:
            return 0
        improve(self._to_go[step], learned)
        return int(min(learned.least[-1 if step > 0 else 0], ran[0].cutoff)) + self._idle_readout

    def restricted(self, width: int, runs: list[ConvexSet]) -> Outcome:
        skeleton = self._skeleton
        diagram = self._diagram(1, width, self._to_go[1])._replace(
            paid=np.zeros_like(self._guided),
            spreads=True,
            tracked=self._of_consequence(),
            frozen=self._lattice.frozen,
            returning=skeleton.returning[: skeleton.qubits * skeleton.restore],
        )
        if (ran := self._run(restricted.advance, diagram, _starts(skeleton), 0)) is None:
            return Outcome(0)
        (now, trail), plan = ran, None
        if now.best != FREE and now.written <= len(trail.states.spent):
            plan = self._plan(trail.states, int(now.best), runs)
            self._found = int(now.cutoff)
        return Outcome(int(min(now.cutoff, now.dropped)), plan)

    def _of_consequence(self) -> Bools:
        """Once no qubit is left to place, one that is finished is as good as a vacant vertex."""
        lattice, skeleton = self._lattice, self._skeleton
        needed: Bools = lattice.waiting | lattice.frozen | self._measured | skeleton.restore
        if skeleton.layout is None:
            needed |= (needed & ~lattice.begun).any(axis=1, keepdims=True)
        return needed

    def _run(
        self, advance: Callable[..., bool], diagram: moves.Diagram, starts: Ints, set_aside: int
    ) -> tuple[tables.Cursor, tables.Trail] | None:
        """`set_aside` is a cost that the diagram does not count."""
        traced, now = advance is restricted.advance, tables.new_cursor()
        table, trail = self._room(diagram, starts.shape[1], traced)
        now.downset = 0 if diagram.step > 0 else self._lattice.downsets - 1
        now.cutoff, now.dropped, now.best = NEVER, NEVER, FREE
        starts, over, written = starts.astype(np.int16), False, []
        while not (over or self._limits.stop()):
            now.cutoff, before = min(now.cutoff, self.upper() - set_aside), int(now.written)
            over, starts = advance(diagram, table, trail, now, starts), starts[:0]
            if self.log is not None:
                new = np.arange(before, now.written) % len(trail.states.spent)
                written.append((trail.states.places[new], trail.states.spent[new]))
        self.work, self.overflowed = self.work + int(now.work), bool(now.overflowed)
        if now.lost:
            raise LimitError("the search ran out of memory")
        if over and self.log is not None:
            states = map(np.concatenate, zip(*written, strict=True))
            self.log.append(Logged(diagram, trail.begin, trail.end, *states))
        return (now, trail) if over else None

    def _room(
        self, diagram: moves.Diagram, row: int, traced: bool
    ) -> tuple[tables.Table, tables.Trail]:
        device, downsets, transitions = self._device, self._lattice.downsets, self._lattice.forward
        in_table, in_trail = tables.bytes_per_state(row)
        room = 2 * diagram.width + 2 * len(device.heads) + len(device.hops) + 1
        spare = self._limits.memory - 3 * downsets * cost_to_go_bytes(len(self._measured), device)
        if room * in_table > spare / 2:
            raise LimitError("the search ran out of memory")
        reach = np.repeat(np.arange(downsets), np.diff(transitions.first)) - transitions.source
        kept = downsets if traced else int(reach.max(initial=0)) + 1
        ring = min(6 * kept * room, (spare - room * in_table) / in_trail, 2**31 - 1)
        if self.log is not None:  # It must hold what is written between two looks.
            ring = max(ring, moves.SLICE)
        return tables.new_table(room, row, len(device.hops)), tables.new_trail(
            int(ring), row, downsets
        )

    def _plan(self, states: tables.States, last: int, runs: list[ConvexSet]) -> Plan:
        skeleton, device, path = self._skeleton, self._device, [last]
        while states.parent[path[-1]] != FREE:
            path.append(int(states.parent[path[-1]]))
        start = states.places[path.pop(), : skeleton.qubits]
        layout = (start if skeleton.layout is None else skeleton.layout).astype(np.int32)
        # For each vertex of the state in hand: which it stands for, and where its token began.
        actual, began = np.arange(skeleton.graph.n), np.arange(skeleton.graph.n)
        swaps: list[Ints] = []
        when, rank = np.zeros((2, len(skeleton.nodes)), dtype=np.int64)
        for step, state in enumerate(reversed(path)):
            run, merged, *ends = moves.decoded(int(states.move[state]))
            if run != moves.LONE_SWAP:
                nodes = list(runs[run].nodes)
                when[nodes], rank[nodes] = len(swaps), step
                for q, vertex in zip(skeleton.nodes[nodes[0]].wires, ends, strict=False):
                    if vertex != FREE:
                        layout[q] = began[vertex]
            if merged:
                swaps.append(actual[ends])
                began[ends] = began[ends[::-1]]
            if states.turn[state] != FREE:
                back = np.argsort(device.turns[divmod(states.turn[state], device.turns.shape[1])])
                actual, began = actual[back], began[back]
        vacant = device.by_readout[~np.isin(device.by_readout, states.places[last])]
        idle = np.flatnonzero(self._measured & (layout == FREE))
        layout[idle] = began[vacant[: len(idle)]]
        return Plan(skeleton.completed(layout), pairs(swaps), when, rank)


def _starts(skeleton: Skeleton) -> Ints:
    if skeleton.layout is not None:
        layouts = skeleton.layout[None]
    elif skeleton.restore:
        layouts = np.array(list(permutations(range(skeleton.graph.n), skeleton.qubits)))
    else:
        layouts = np.full((1, skeleton.qubits), FREE)
    return np.tile(layouts, 1 + skeleton.restore)
