"""Successive halving: of the routes from many compact layouts, the better half get more work.

Which part of the device a dense circuit runs on, and in which order its qubits first stand there,
decides more than any one search can mend. So it pays to try many, and to drop most of them early.
"""

from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Ints, steady
from optroute.heuristics.mapping.cost_graph import CostGraph
from optroute.heuristics.mapping.gate_beam import strides, terms
from optroute.heuristics.mapping.gate_beam.layouts import CODE_RANGE
from optroute.heuristics.mapping.layout.placement import compact_layout
from optroute.heuristics.mapping.params import HALVING
from optroute.heuristics.mapping.swap_beam.routes import Route
from optroute.problems.mapping.skeleton import Skeleton

# A state has a bit for each qubit that has gates, in one signed word.
_MOST_QUBITS, _MOST_GATES = 62, 1_000
# The time of a state, in the units of `Direction.work`.
_STATE_WORK = 2


def suits(skeleton: Skeleton) -> bool:
    free = skeleton.layout is None and not skeleton.restore and skeleton.graph.connected
    small = len(skeleton.ends) <= _MOST_GATES and len(np.unique(skeleton.ends)) <= _MOST_QUBITS
    fixed_order = not skeleton.commutes
    return skeleton.model.counts_swaps and free and small and fixed_order and _is_plain(skeleton)


def _is_plain(skeleton: Skeleton) -> bool:
    """Whether only gates tie qubits together, and no barrier or shared bit does."""
    users: dict[int, set[int]] = {}
    for node in skeleton.nodes:
        qubits = {wire for wire in node.wires if wire < skeleton.qubits}
        bits = set(node.wires) - qubits
        if len(qubits) != 1 + bool(node.duration) or node.pinned:
            return False
        if any(users.setdefault(bit, qubits) != qubits for bit in bits):
            return False
    return True


class _Candidate(NamedTuple):
    """`ends` are the layouts of the qubits that have gates, before the SWAPs and after them."""

    ends: Ints
    swaps: Ints


class _Turn(NamedTuple):
    """A candidate in one round: as it is now, the best that it has been, and its searches."""

    round: int
    candidate: _Candidate
    best: _Candidate
    searches: int


class SuccessiveHalving:
    """It has no end. For every two that have played a round, the best one waiting moves up."""

    def __init__(self, skeleton: Skeleton, device: CostGraph, rng: np.random.Generator) -> None:
        self._skeleton, self._device, self._rng = skeleton, device, rng
        self._busy = np.unique(skeleton.ends)
        ends = np.searchsorted(self._busy, skeleton.ends)
        self._tracks = [terms.track_of(ends[::step], len(self._busy)) for step in (1, -1)]
        self._beams: dict[int, strides.Beam] = {}
        # For each round: how many have moved up from it, and those that are still there.
        self._promoted = [0] * HALVING.last_round
        self._waiting: list[list[_Candidate]] = [[] for _ in range(HALVING.last_round + 1)]
        self._turn: _Turn | None = None
        self.work = 0
        """In the units of `Direction.work`."""
        self.shortest = np.inf

    def play(self) -> Route | None:
        """One more search. Returns its route if that is the shortest so far."""
        self._turn = turn = self._played_on(self._turn) if self._turn else self._next()
        if turn.searches >= round(HALVING.searches * HALVING.more**turn.round):
            self._waiting[turn.round].append(turn.best)
            self._turn = None
        if _length(turn.best) >= self.shortest:
            return None
        self.shortest = _length(turn.best)
        return Route(self._whole_layout(turn.best), turn.best.swaps)

    def _whole_layout(self, candidate: _Candidate) -> Ints:
        """Qubits with no gate go where the fewest SWAPs are."""
        spare = np.setdiff1d(np.arange(self._skeleton.graph.n), candidate.ends[0])
        traffic = np.bincount(candidate.swaps.ravel(), minlength=self._skeleton.graph.n)[spare]
        layout = np.full(self._skeleton.qubits, FREE, dtype=np.int32)
        layout[self._busy] = candidate.ends[0]
        idle = len(layout) - len(self._busy)
        layout[layout == FREE] = spare[np.argsort(traffic, kind="stable")[:idle]]
        return layout

    def _played_on(self, turn: _Turn) -> _Turn:
        widest = HALVING.most_states // len(self._skeleton.ends)
        width = min(round(HALVING.width * HALVING.widening**turn.round), widest)
        candidate = self._varied(turn.candidate, width) or turn.candidate
        return _Turn(
            turn.round, candidate, min(candidate, turn.best, key=_length), turn.searches + 1
        )

    def _next(self) -> _Turn:
        """A candidate that moves up, or else a new one."""
        for number in reversed(range(HALVING.last_round)):
            if len(waiting := self._waiting[number]) > self._promoted[number] + 1:
                self._promoted[number] += 1
                waiting.sort(key=_length)
                best = waiting.pop(0)
                return self._played_on(_Turn(number + 1, best, best, 0))
        layout = compact_layout(self._device.hops, len(self._busy), self._rng)
        # No two vertices are further apart than twice the longest way from any one.
        most = len(self._skeleton.ends) * 2 * int(self._device.hops[0].max())
        candidate = self._searched(
            False, layout, np.zeros((most, 2), dtype=np.int32), 0, HALVING.width
        )
        assert candidate is not None
        return _Turn(0, candidate, candidate, 0)

    def _varied(self, candidate: _Candidate, width: int) -> _Candidate | None:
        """Keeps its beginning or its end, or just one of its layouts."""
        rng, length = self._rng, _length(candidate)
        back, kept = rng.random() < 0.5, int(max(rng.uniform(*HALVING.kept), 0) * length)
        swaps = np.zeros((length + int(rng.exponential(HALVING.heat)), 2), dtype=np.int32)
        swaps[:length] = candidate.swaps[::-1] if back else candidate.swaps
        return self._searched(back, candidate.ends[int(back)], swaps, kept, width)

    def _searched(
        self, back: bool, layout: Ints, swaps: Ints, kept: int, width: int
    ) -> _Candidate | None:
        track, rng = self._tracks[back], self._rng
        if width not in self._beams:
            self._beams[width] = strides.new_beam(self._device, track, width, rng)
        ends, by_wait, seed = np.array([layout] * 2), _some_weights(rng), rng.integers(CODE_RANGE)
        length, states = strides.search(
            self._device, track, self._beams[width], ends, swaps, kept, by_wait, int(seed)
        )
        self.work += _STATE_WORK * states
        way = -1 if back else 1
        return None if length == FREE else _Candidate(ends[::way], swaps[:length][::way].copy())


def _some_weights(rng: np.random.Generator) -> Ints:
    pulls = np.exp(rng.normal(0, HALVING.pull_straying)) * HALVING.pulls
    decays = np.exp(rng.normal(0, HALVING.decay_straying, 2)) * HALVING.decays
    weights = steady(pulls * decays ** np.arange(HALVING.gates_ahead)[:, None])
    return (terms.SWAP * weights * (weights > HALVING.least_weight)).astype(np.int64)


def _length(candidate: _Candidate) -> int:
    return len(candidate.swaps)
