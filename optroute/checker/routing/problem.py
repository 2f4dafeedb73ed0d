"""The plain problem of routing, and what every bound on its swaps may use."""

from functools import cached_property

import numpy as np

from ..graphs import Graph
from ..reading import NONE, Ints, Part, listed, require

RULES = {
    "depth": "A layer swaps the tokens on disjoint edges. The cost is the number of layers.",
    "swaps": "A layer swaps the tokens on disjoint edges. The cost is the number of swaps.",
    "reversal": "Reversing the tokens on a simple path of k vertices holds them for k + 1 thirds "
    "of a swap's time. The cost is the finishing time, in those thirds.",
    "teleport": "A round permutes the tokens along simple paths, and at most {room} of the paths "
    "enter any vertex. The cost is the number of rounds.",
    "hamiltonian": "Any Hamiltonian with terms of bounded strength on the edges may act. The cost "
    "is the time, in billionths of a swap's.",
}


class Routing:
    """A token is named by its first vertex. `goal` has its target, or NONE if it is free."""

    def __init__(self, part: Part) -> None:
        self.graph, self.cost = Graph(part), part.choice("cost", RULES)
        self.goal = part.array("targets", (self.graph.n,), NONE, self.graph.n - 1)
        self.tokens: list[int] = np.flatnonzero(self.goal != NONE).tolist()
        """Those that have a target."""
        require(len(set(self.goal[self.tokens])) == len(self.tokens), "two tokens share a target")
        self.room = part.whole("ancillas", 2) // 2 if self.cost == "teleport" else 0
        self.max_depth = part.whole("max_depth") if part.has("max_depth") else None

    def words(self, bound: int) -> str:
        moves = listed(f"{token} to {self.goal[token]}" for token in self.tokens)
        limit = "" if self.max_depth is None else f" of at most {self.max_depth} layers"
        return (
            f"{self.graph} Each vertex holds a token. The tokens that have a target: {moves}. "
            f"{RULES[self.cost].format(room=self.room)}\n"
            f"Confirmed: every schedule{limit} costs at least {bound}."
        )

    def counts(self, *costs: str) -> None:
        require(self.cost in costs, f"this kind of certificate does not bound {self.cost!r}")

    @cached_property
    def lengths(self) -> dict[int, int]:
        """How far each token is from its target."""
        return {t: int(self.graph.distances(t)[self.goal[t]]) for t in self.tokens}

    def permutation(self) -> Ints:
        """Every token's target. One free token has no choice."""
        require(len(self.tokens) >= self.graph.n - 1, "two tokens or more are free")
        goal = self.goal.copy()
        goal[goal == NONE] = np.setdiff1d(np.arange(len(goal)), goal)
        return goal

    def cycles(self) -> list[list[int]]:
        """Those that the targets close, with each token that is home as one."""
        onward, found = {token: int(self.goal[token]) for token in self.tokens}, []
        for token in self.tokens:
            chain = [token]
            while chain[-1] in onward:
                chain.append(onward.pop(chain[-1]))
            if len(chain) > 1 and chain[-1] == token:
                found.append(chain[1:])
        return found

    def attainable(self, bound: int) -> int:
        """Every swap changes the sign of the permutation."""
        if self.cost != "swaps" or len(self.tokens) < self.graph.n - 1:
            return bound
        return bound + (len(self.tokens) - len(self.cycles()) - bound) % 2

    def heights(self, certificate: Part) -> Ints:
        heights = certificate.array("heights", (self.graph.n,), -(self.graph.n**2), self.graph.n**2)
        steep = np.abs(heights[self.graph.tails] - heights[self.graph.heads]) > 1
        require(not steep.any(), "the heights of two neighbours differ by more than 1")
        return heights

    def least_moves(self, heights: Ints) -> int:
        """The free tokens descend as far as those with a target climb."""
        climb = heights[self.goal[self.tokens]].sum() - heights[self.tokens].sum()
        return sum(self.lengths.values()) + int(climb)

    def to_go(self, heights: Ints) -> Ints:
        """By token and vertex. A move wastes 1, plus what it adds to this."""
        return np.where(self.goal[:, None] == NONE, heights, self.graph.hops[self.goal])
