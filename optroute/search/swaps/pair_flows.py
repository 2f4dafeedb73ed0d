"""A linear program for the fewest swaps, whose dual is a potential on pairs of tokens.

Each swap has a *mass*, how often it is made, and a *scene*: how that mass is spread over the places
of the other tokens at the time. In a scene every token is somewhere and every vertex is taken.
Each two tokens carry one unit of flow through their joint places, from start to goal, and a swap
moves as much of it as its scene says.

There are too many swaps to give each a scene. So the swaps that make one move share a scene, which
is weaker, and a swap gets its own once it has some mass.

The solver is the primal-dual hybrid gradient method, with restarts and Halpern's reflection (Lu and
Yang, 2024). Its answers are rough, and prove nothing until `least_swaps` has checked them.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from optroute._arrays import Floats, Ints
from optroute.bounds.swaps import potentials
from optroute.bounds.swaps.potentials import ROW, Conditions, Moves, Potential
from optroute.search.swaps import pair_steps
from optroute.search.swaps.pair_steps import Point, Program

_STEPS_A_CALL = 10
_STEPS_A_RUN = 4 * _STEPS_A_CALL
_MASS_FOR_A_SCENE = 0.01
# A variable's step is in proportion to its value plus a floor. That of a token's place in a scene
# falls with each swap that the place is out of its way, up to three.
_PLACE_FLOOR, _FALL, _FARTHEST = 0.01, 0.3, 3


def memory_needed(moves: Moves) -> int:
    """Bytes for one `PairFlows`. Seldom do more swaps get a scene than twice the moves."""
    n = len(moves.goal)
    return 4 * ROW * n * (3 * moves.waste.size + n * n)


@dataclass(frozen=True, eq=False)
class PairFlows:
    """The program under some conditions, with the solution so far. Nothing changes it."""

    moves: Moves
    conditions: Conditions
    scenes: Ints
    """The edge of each, and the token on each side. A shared scene has n for one of them."""
    point: Point

    @classmethod
    def of(cls, moves: Moves) -> "PairFlows":
        n, edges = len(moves.goal), len(moves.ends)
        on_the_way = np.ones((edges, 2, n + 1), dtype=bool)
        on_the_way[..., :n] = (moves.waste == 0) & (moves.detours[moves.ends] == 0)
        wanted = on_the_way[:, 0, :, None] & on_the_way[:, 1, None, :]
        wanted[:, n, :] = wanted[:, :, n] = True
        scenes = np.argwhere(wanted & ~np.eye(n + 1, dtype=bool))
        none = Conditions(np.zeros((0, edges, 2, n), dtype=np.int64), np.zeros(0, dtype=np.int64))
        return cls(moves, none, scenes, pair_steps.origin(n, edges, len(scenes)))

    def given(self, weights: Ints, least: int) -> "PairFlows":
        """With one more condition."""
        conditions = Conditions(
            np.concatenate([self.conditions.weights, weights[None]]),
            np.append(self.conditions.least, least),
        )
        point = self.point._replace(rewards=np.append(self.point.rewards, np.float32(0)))
        return replace(self, conditions=conditions, point=point)

    def improved(self, pace: float, stop: Callable[[], bool]) -> "PairFlows":
        """After one run. A higher `pace` moves masses more and prices less, for a safer bound."""
        if stop():
            return self
        program, anchor = self._program(pace), self.point
        point = Point(*(part.copy() for part in anchor))
        work = pair_steps.new_work(program)
        steps = pair_steps.new_steps(anchor)
        pair_steps.choose_steps(program, anchor, steps, work)
        for done in range(0, _STEPS_A_RUN, _STEPS_A_CALL):
            if stop():
                return self
            pair_steps.take_steps(
                program, point, anchor, steps, work, done, done + _STEPS_A_CALL, _STEPS_A_RUN
            )
        return self._with_more_scenes(point)

    @property
    def estimate(self) -> float:
        """Of the program's value. It is no bound."""
        heights, goal = self.point.heights, self.moves.goal
        start, end = (potentials.twice_the_height(heights, x) for x in (np.arange(len(goal)), goal))
        rewards = float(self.point.rewards @ self.conditions.least)
        return (self.moves.distance + start - end) / 2 + rewards

    def bound(self, most: int) -> float:
        """Proven for the schedules that meet the conditions and have at most `most` swaps."""
        return potentials.least_swaps(self.moves, self.potential, self.conditions, most)

    @property
    def potential(self) -> Potential:
        n, (edge, a, b) = len(self.moves.goal), self.scenes.T
        prices = np.zeros((len(self.moves.ends), n + 1, n + 1, ROW), dtype=np.float32)
        prices[edge, a, b] = self.point.vertex_prices
        shared = prices[:, :n, n:] + prices[:, n:, :n]
        hints = np.where(self._has_scene()[:, :n, :n, None], prices[:, :n, :n], shared)
        return Potential(self.point.heights, hints, self.point.rewards)

    @property
    def usage(self) -> Floats:
        """How often each move is made."""
        n, (edge, a, b) = len(self.moves.goal), self.scenes.T
        usage = np.zeros((len(self.moves.ends), 2, n + 1))
        np.add.at(usage, (edge, 0, a), self.point.masses)
        np.add.at(usage, (edge, 1, b), self.point.masses)
        return usage[..., :n]

    def _has_scene(self) -> Ints:
        n = len(self.moves.goal)
        has = np.zeros((len(self.moves.ends), n + 1, n + 1), dtype=bool)
        has[tuple(self.scenes.T)] = True
        return has

    def _program(self, pace: float) -> Program:
        moves, n = self.moves, len(self.moves.goal)
        floors = np.zeros((n, ROW))
        floors[:, :n] = _PLACE_FLOOR * _FALL ** np.minimum(moves.detours.T / 2, _FARTHEST)
        counted = np.pad(np.abs(self.conditions.weights).sum(axis=0), [(0, 0), (0, 0), (0, 1)])
        edge, a, b = self.scenes.T
        conditions = counted[edge, 0, a] + counted[edge, 1, b]
        return Program(
            ends=moves.ends,
            goal=moves.goal,
            waste=_single(moves.waste),
            weights=_single(self.conditions.weights),
            least=_single(self.conditions.least),
            tokens=np.ascontiguousarray(self.scenes[:, 1:]),
            equations=_single(2 * n + pair_steps.CONDITION_WEIGHT * conditions),
            by_edge=np.argsort(edge, kind="stable"),
            first=np.append(0, np.cumsum(np.bincount(edge))),
            has_scene=self._has_scene(),
            floors=_single(floors),
            pace=np.float32(pace),
        )

    def _with_more_scenes(self, point: Point) -> "PairFlows":
        """At `point`, which it changes, with a scene for each swap that has some mass."""
        n = len(self.moves.goal)
        forth, back = (np.flatnonzero(self.scenes[:, side] == n).reshape(-1, n) for side in (2, 1))
        mass = point.places[forth, :, self.moves.ends[:, 1:]]
        edge, a, b = np.nonzero((mass > _MASS_FOR_A_SCENE) & ~self._has_scene()[:, :n, :n])
        if not len(edge):
            return replace(self, point=point)
        return self._with_scenes(point, np.column_stack([edge, a, b]), forth, back)

    def _with_scenes(self, point: Point, added: Ints, forth: Ints, back: Ints) -> "PairFlows":
        """Each begins as its part of two shared ones, which `forth` and `back` list by move."""
        n, (edge, a, b), (tails, heads) = len(self.moves.goal), added.T, self.moves.ends.T
        own, new = pair_steps.origin(n, 0, len(edge)), np.arange(len(edge))
        for shared, partner, head in ((forth[edge, a], b, heads), (back[edge, b], a, tails)):
            mass = point.places[shared, partner, head[edge]]
            share = np.minimum(mass / np.maximum(point.masses[shared], 1e-6), 1)
            part = share[:, None, None] * point.places[shared]
            own.places[:] += part / 2
            own.masses[:] += mass / 2
            own.token_prices[:] += point.token_prices[shared]
            own.vertex_prices[:] += point.vertex_prices[shared]
            np.subtract.at(point.places, shared, part)
            np.subtract.at(point.masses, shared, mass)
        for token, vertex in ((a, tails[edge]), (b, heads[edge])):
            own.places[new, token] = own.places[new, :, vertex] = 0
            own.token_prices[new, token] = own.vertex_prices[new, vertex] = 0
        grown = {
            name: np.concatenate([getattr(point, name), getattr(own, name)])
            for name in ("masses", "places", "token_prices", "vertex_prices")
        }
        for name in ("masses", "places"):
            np.maximum(grown[name], 0, out=grown[name])
        scenes = np.concatenate([self.scenes, added])
        return replace(self, scenes=scenes, point=point._replace(**grown))


def _single(numbers: Floats | Ints) -> Floats:
    return numbers.astype(np.float32)
