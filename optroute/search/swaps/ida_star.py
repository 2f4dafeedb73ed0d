"""Fewest swaps by iterative deepening A*.

The search branches on two neighbouring tokens: either they swap now, or they never swap with each
other. That loses nothing. If they swap later in some schedule, do that swap now instead: the two
tokens trade routes in between, and the schedule is as long and ends the same. So once "now" has
failed, no short enough schedule from here swaps the two at all, and the pair is barred. Likewise no
shortest schedule swaps a pair twice, or two free tokens. This one rule breaks the symmetry of
commuting swaps and that of the braid relation.

Costs are in moves, two to a swap. A move towards the target wastes 0, one away from it 2, and one
that does neither 1. The slack is what may still be wasted. Three bounds prune by it:

- Patterns: the waste that the pattern databases foresee.
- Price: a token that is not home must move. If it is barred from its next neighbour, the neighbour
  moves first, and so on to some pair that may swap. These are first moves of distinct tokens.
- Jams: take a set of vertices that its tokens' wasteless moves do not leave, with no wasteless swap
  in it. The first swap that touches it wastes a move of one of its tokens. Disjoint jams add up.
"""

from functools import partial

import numpy as np

from optroute._arrays import FREE, Ints, pairs
from optroute.bounds.swaps.patterns import Patterns
from optroute.bounds.swaps.simple import free_potential
from optroute.problems.routing import PlainRouting
from optroute.search.swaps import ida_star_steps as steps


def memory_needed(instance: PlainRouting, value: int) -> int:
    """Bytes, without the pattern databases. Choosing their groups takes the most."""
    return 80 * instance.graph.n**2 + 16 * value


class SwapSearch:
    """Looks for a schedule of at most `swaps` swaps. A token is named by its first vertex."""

    def __init__(self, instance: PlainRouting, swaps: int) -> None:
        graph, goal = instance.graph, instance.goal
        vertices, free, height = (
            np.arange(graph.n, dtype=np.int32),
            goal == FREE,
            free_potential(instance),
        )
        to_go = np.where(free[:, None], height, graph.distances[goal]).astype(np.int32)
        # A move wastes 1 only along an edge whose ends are level, which takes an odd cycle or
        # a free token.
        levels = [graph.distances[graph.component, vertices], *[height] * int(free.any())]
        least_waste = 2 if np.diff(np.array(levels)[:, graph.ends]).all() else 1
        self._board = steps.Board(
            graph.ends.copy(), vertices, *graph.adjacency, goal, to_go, least_waste
        )
        # The free tokens end on all vertices but the targets.
        descent = int(height[goal[~free]].sum() - height[~free].sum())
        slack = 2 * swaps - int(instance.lengths.sum()) - descent
        self._graph, self._root = graph, partial(steps.new_node, free, swaps, slack)
        self._node = self._root()
        self._status = steps.PAUSED if slack >= 0 else steps.REFUTED

    def restart(self, rng: np.random.Generator) -> None:
        """Start again and try swaps in another order, outwards from a random vertex."""
        graph, ends = self._graph, rng.permutation(self._board.ends)
        nearness = graph.distances[rng.integers(graph.n)] + rng.random(graph.n)
        self._board = self._board._replace(ends=ends, order=np.argsort(nearness).astype(np.int32))
        self._node = self._root()

    def run(self, nodes: int, patterns: Patterns, log: Ints | None = None) -> bool:
        """Go on for at most `nodes` nodes, noting each in `log`. True once that has settled it."""
        if self._status == steps.PAUSED:
            index = patterns.index(self._node.token)
            databases = steps.Databases(patterns.table, patterns.group, patterns.weight, index)
            self._status = steps.search(self._board, databases, self._node, nodes, log)
        return self._status != steps.PAUSED

    def schedule(self) -> Ints | None:
        """Once settled: the swaps, or None if there is no such schedule."""
        made = self._node.stack[: self._node.now[0].level]
        return pairs(np.stack([made.u, made.v], axis=1)) if self._status == steps.FOUND else None
