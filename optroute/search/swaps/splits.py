"""Splits the schedules in two, such that a fractional solution is in neither half.

A split counts how often one token makes a move, or crosses an edge one way less the other. Every
schedule has a whole count, and so one that is at most some number or at least the next.
"""

import math

import numpy as np

from optroute._arrays import Floats, Ints

# For each kind of count: its weights on the two sides of an edge, and the swaps that it is likely
# to gain, for the square of how far it is moved. Another way round a cycle changes more than a step
# aside does.
_WEIGHTS = np.array([[1, 0], [0, 1], [1, -1]])
_GAINS = np.array([[0.8], [0.8], [2.2]])
# A tree grows e-fold with so many swaps that it has yet to gain.
_GROWTH = 0.2
_NEARLY_WHOLE = 0.03


def halves(usage: Floats, to_gain: float) -> list[tuple[Ints, int]]:
    """The split with the smallest tree in prospect, as two conditions. The nearer one is last.

    There is none if `usage`, which is by edge, side and token, has only whole numbers.
    """
    counts = _WEIGHTS @ usage
    part = counts % 1
    fractional = np.minimum(part, 1 - part) >= _NEARLY_WHOLE
    if not fractional.any():
        return []
    left = to_gain - _GAINS * np.array([part, 1 - part]) ** 2
    sizes = np.where(fractional, np.exp(left.clip(0, 100) / _GROWTH).sum(axis=0), np.inf)
    best = edge, kind, token = np.unravel_index(sizes.argmin(), sizes.shape)
    weights, below = np.zeros(usage.shape, dtype=np.int64), math.floor(counts[best])
    weights[edge, :, token] = _WEIGHTS[kind]
    both = [(weights, below + 1), (-weights, -below)]
    return both if part[best] < 0.5 else both[::-1]
