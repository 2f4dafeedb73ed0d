"""Numbers the permutations of up to 12 vertices in lexicographic order, by table look-ups."""

import math
from functools import lru_cache
from itertools import combinations, permutations
from typing import Any, NamedTuple

import numpy as np

from optroute._arrays import Ints

MAX_VERTICES = 12
LOW = 2**32 - 1


class Ranking(NamedTuple):
    """A permutation's code is its dot product with `weights`: one half in each 32 bits.

    Its number is by_head[code & LOW] + by_tail[code >> 32]. Row i of `heads` is the i-th first
    half, followed by the other values in ascending order, and `orders` rearranges those.
    """

    weights: Ints
    by_head: Ints
    by_tail: Ints
    heads: Ints
    orders: Ints

    def numbers(self, rows: Ints) -> Ints:
        code = rows @ self.weights
        return np.asarray(self.by_head[code & LOW] + self.by_tail[code >> 32])

    def rows(self, numbers: Any) -> Ints:
        head, order = np.divmod(numbers, len(self.orders))
        return np.take_along_axis(self.heads[head], self.orders[order], axis=-1).astype(np.int64)


@lru_cache(maxsize=2)
def ranking(n: int) -> Ranking:
    half = n // 2
    firsts = np.array(list(permutations(range(n), half)), dtype=np.int8).reshape(
        math.perm(n, half), half
    )
    unused = np.ones((len(firsts), n), dtype=bool)
    np.put_along_axis(unused, firsts, False, axis=1)
    rests = np.nonzero(unused)[1].reshape(len(firsts), n - half).astype(np.int8)
    orders = np.array(list(permutations(range(n - half))), dtype=np.int64).reshape(
        math.factorial(n - half), n - half
    )
    low, high = n ** np.arange(half), n ** np.arange(n - half)
    sets = np.array(list(combinations(range(n), n - half)), dtype=np.int64)
    by_head, by_tail = np.zeros(n**half, np.int32), np.zeros(n ** (n - half), np.int16)
    by_head[firsts @ low] = np.arange(len(firsts)) * len(orders)
    by_tail[sets.reshape(math.comb(n, half), n - half)[:, orders] @ high] = np.arange(len(orders))
    kept = np.broadcast_to(np.arange(half), (len(orders), half))
    return Ranking(
        np.concatenate([low, high << 32]),
        by_head,
        by_tail,
        np.column_stack([firsts, rests]),
        np.column_stack([kept, orders + half]),
    )
