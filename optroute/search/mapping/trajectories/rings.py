"""Splits a search by the cycle lemma, so that it begins with qubits that hardly move.

k SWAPs make at most 2k moves. Put the qubits on a ring, and give them quotas that add up to
2k + 1. Then from some start, each stretch of the ring makes fewer moves than its quotas come to.
Any ring will do, but some are searched a hundred times sooner than others.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optroute._arrays import Floats, Ints, steady
from optroute._kernels import advance, below, inlined, lean_kernel, uniform
from optroute.search.mapping.trajectories.params import TRAJECTORIES

_HOTTEST, _COLDEST = 2.0, 0.2


class Ring(NamedTuple):
    order: Ints
    quotas: Ints
    """For each position."""

    def starts(self) -> Iterator[tuple[Ints, Ints]]:
        """For each start, the order of the qubits and the caps on their moves."""
        for start in np.flatnonzero(self.quotas).tolist():
            yield np.roll(self.order, -start), np.cumsum(np.roll(self.quotas, -start)) - 1

    def for_swaps(self, swaps: int) -> "Ring":
        """With quotas for so many SWAPs, spread much as these are."""
        spread = np.cumsum(self.quotas + (self.quotas.sum() + 1) / len(self.quotas))
        totals = np.ceil((2 * swaps + 1) * (spread / spread[-1])).astype(np.int64)
        return self._replace(quotas=np.diff(totals, prepend=0))


def new_ring(pairs: Ints, swaps: int, rng: np.random.Generator) -> Ring:
    """One on which the qubits of each pair are close, so that short stretches hold many cycles."""
    qubits = int(pairs.max()) + 1
    position, gaps = rng.permutation(qubits), np.arange(qubits)
    lengths = steady(np.sqrt(np.minimum(gaps, qubits - gaps)))
    steps = TRAJECTORIES.annealing_steps * qubits * qubits // max(len(pairs), qubits)
    _anneal(pairs, lengths, position, position.copy(), steps, int(rng.integers(2**40)))
    return Ring(np.argsort(position), np.zeros(qubits, dtype=np.int64)).for_swaps(swaps)


def varied(ring: Ring, works: list[int], pairs: Ints, rng: np.random.Generator) -> Ring:
    """A ring that differs soon after a start, which is drawn by its work."""
    order, quotas, size = ring.order.copy(), ring.quotas.copy(), len(ring.order)
    weights = np.array(works, dtype=float) + 1
    start = rng.choice(np.flatnonzero(quotas), p=weights / weights.sum())
    here = int(start + rng.integers(size // 2 + 1)) % size
    if rng.random() >= TRAJECTORIES.reordering_share:
        while not quotas[here]:
            here = (here - 1) % size
        there = here + rng.choice([-2, -1, 1, 2, *rng.integers(size, size=2).tolist()])
        quotas[here] -= 1
        quotas[there % size] += 1
    elif rng.random() < 0.5:
        return new_ring(pairs, int(quotas.sum()) // 2, rng)
    else:
        stretch = (here + np.arange(min(int(rng.integers(2, 6)), size))) % size
        order[stretch] = np.roll(order[stretch], rng.choice([-1, 1]))
    return Ring(order, quotas)


@inlined
def _length(pairs: Ints, lengths: Floats, position: Ints) -> float:
    total = 0.0
    for k in range(len(pairs)):
        total += lengths[abs(position[pairs[k, 0]] - position[pairs[k, 1]])]
    return total


@inlined
def _mirror(position: Ints, changed: Ints, low: int, high: int, only_ends: bool) -> None:
    """Reverses a stretch of the ring, or exchanges its ends."""
    for q in range(len(position)):
        moves = position[q] in (low, high) if only_ends else low <= position[q] <= high
        changed[q] = low + high - position[q] if moves else position[q]


@lean_kernel
def _anneal(
    pairs: Ints, lengths: Floats, position: Ints, changed: Ints, steps: int, random: int
) -> None:
    length = _length(pairs, lengths, position)
    for step in range(steps):
        one, other = below(random, len(position)), below(advance(random), len(position))
        chance = advance(advance(random))
        random = advance(chance)
        _mirror(position, changed, min(one, other), max(one, other), step % 2 == 0)
        heat = _HOTTEST + (_COLDEST - _HOTTEST) * step / steps
        new = _length(pairs, lengths, changed)
        if new <= length + heat * uniform(chance):
            length = new
            for q in range(len(position)):
                position[q] = changed[q]
