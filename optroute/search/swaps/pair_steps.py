"""The steps of the solver for `pair_flows`.

A step moves each mass against its cost at the present prices, and then each price by what its
equation lacks when the masses' moves are doubled. It works edge by edge, to stay in the cache.

In a shared scene the move's head is taken by the partner in the swap. The two moves of such a swap
must agree on its mass, and `agreement` is the price of that.
"""

from typing import NamedTuple

import numpy as np

from optroute._arrays import Floats, Ints
from optroute._kernels import inlined, vector_kernel
from optroute.bounds.swaps.potentials import ROW

_ZERO, _HALF, _ONE, _TWO = (np.float32(number) for number in (0, 0.5, 1, 2))
_MASS_FLOOR, _TINY, _BARRED = np.float32(0.1), np.float32(1e-6), np.float32(1e6)
# Smaller masses are dropped, or they would fade into the numbers that processors are slow at.
_NEGLIGIBLE = np.float32(1e-12)
# The equations that a place is in, for a shared scene and for a swap's own.
_SHARED_EQUATIONS, _OWN_EQUATIONS = np.float32(4), np.float32(6)
CONDITION_WEIGHT = np.float32(4)
"""A condition counts as so many equations, so that its price moves faster."""


class Program(NamedTuple):
    """The scenes of an edge are `by_edge[first[edge] : first[edge + 1]]`.

    `equations` has, for each scene, the number that its mass is in.
    """

    ends: Ints
    goal: Ints
    waste: Floats
    weights: Floats
    least: Floats
    tokens: Ints
    equations: Floats
    by_edge: Ints
    first: Ints
    has_scene: Ints
    floors: Floats
    pace: np.float32


class Point(NamedTuple):
    """The first four are by scene, and its `places` by token and vertex. The rest are prices."""

    masses: Floats
    places: Floats
    token_prices: Floats
    vertex_prices: Floats
    heights: Floats
    agreement: Floats
    rewards: Floats


class Steps(NamedTuple):
    """For each price, 1 over the weights of the masses in its equation."""

    token_prices: Floats
    vertex_prices: Floats
    heights: Floats
    agreement: Floats
    rewards: Floats


class _Work(NamedTuple):
    """The first four are for one edge, by side and token. Token n, which is none, costs nothing.

    `rises` and `carried` are then by other token and its vertex, and the next two by partner.
    """

    rises: Floats
    carried: Floats
    own_rises: Floats
    swapped: Floats
    costs: Floats
    usage: Floats
    outflow: Floats
    token_sums: Floats
    vertex_sums: Floats


class _Blend(NamedTuple):
    """The shares of a variable's stepped value, its old one, and that at the last restart."""

    stepped: np.float32
    old: np.float32
    anchor: np.float32


def _zeros(*shapes: tuple[int, ...]) -> list[Floats]:
    return [np.zeros(shape, dtype=np.float32) for shape in shapes]


def origin(n: int, edges: int, scenes: int) -> Point:
    by_scene = _zeros((scenes,), (scenes, n, ROW), (scenes, ROW), (scenes, ROW))
    return Point(*by_scene, *_zeros((n, n, n, ROW), (edges, n, n), (0,)))


def new_steps(point: Point) -> Steps:
    prices = point.token_prices, point.vertex_prices, point.heights, point.agreement, point.rewards
    return Steps(*map(np.zeros_like, prices))


def new_work(program: Program) -> _Work:
    n, edges = len(program.goal), len(program.ends)
    by_place, by_partner, by_move = (2, n + 1, n, ROW), (2, n + 1, n + 1), (edges, 2, n + 1)
    for_an_edge = _zeros(by_place, by_place, by_partner, by_partner)
    return _Work(*for_an_edge, *_zeros(by_move, by_move, (n, n, n, ROW), (ROW,), (ROW,)))


@inlined
def _blended(blend: _Blend, stepped: np.float32, old: np.float32, anchor: np.float32) -> np.float32:
    return blend.stepped * stepped + blend.old * old + blend.anchor * anchor


@inlined
def _price_moves(program: Program, point: Point, work: _Work, edge: int) -> None:
    for side in range(2):
        tail, head = program.ends[edge, side], program.ends[edge, 1 - side]
        for token in range(len(program.goal)):
            work.costs[edge, side, token] = program.waste[edge, side, token]
            for condition in range(len(program.least)):
                reward = point.rewards[condition] * program.weights[condition, edge, side, token]
                work.costs[edge, side, token] -= reward
            rises = work.rises[side, token]
            before, after = point.heights[token, tail], point.heights[token, head]
            for other in range(len(program.goal)):
                for w in range(ROW):
                    rises[other, w] = after[other, w] - before[other, w]
            for other in range(len(program.goal)):
                a, b = (other, token) if side else (token, other)
                own = _HALF * (after[other, tail] - before[other, head])
                agreed = own + point.agreement[edge, a, b] * np.float32(2 * side - 1)
                work.own_rises[side, token, other] = own
                rises[other, head] = _BARRED if program.has_scene[edge, a, b] else agreed
                rises[other, tail] = _BARRED


@inlined
def _count_swap(work: _Work, edge: int, a: int, b: int, mass: np.float32) -> None:
    work.swapped[0, a, b] = work.swapped[1, b, a] = mass
    work.usage[edge, 0, a] += mass
    work.usage[edge, 1, b] += mass


@inlined
def _step_mass(
    program: Program, point: Point, anchor: Point, work: _Work, blend: _Blend, edge: int, scene: int
) -> np.float32:
    """Returns the mass with its move doubled."""
    a, b, old = program.tokens[scene, 0], program.tokens[scene, 1], point.masses[scene]
    cost = work.costs[edge, 0, a] + work.costs[edge, 1, b]
    cost += work.own_rises[0, a, b] + work.own_rises[1, b, a]
    for i in range(ROW):
        cost += point.token_prices[scene, i] + point.vertex_prices[scene, i]
    step = program.pace * (anchor.masses[scene] + _MASS_FLOOR) / program.equations[scene]
    stepped = max(old - step * cost, _ZERO)
    point.masses[scene] = _blended(blend, stepped, old, anchor.masses[scene])
    doubled = np.float32(_TWO * stepped - old)
    _count_swap(work, edge, a, b, doubled)
    return doubled


@inlined
def _step_places(
    program: Program, point: Point, anchor: Point, work: _Work, blend: _Blend, scene: int
) -> None:
    n, a, b = len(program.goal), program.tokens[scene, 0], program.tokens[scene, 1]
    pace = program.pace / (_SHARED_EQUATIONS if max(a, b) == n else _OWN_EQUATIONS)
    places, anchored, prices = point.places[scene], anchor.places[scene], point.vertex_prices[scene]
    forth, back = work.rises[0, a], work.rises[1, b]
    carried_forth, carried_back = work.carried[0, a], work.carried[1, b]
    for w in range(ROW):
        work.vertex_sums[w] = _ZERO
    for other in range(n):
        if other in (a, b):
            continue
        price, total = point.token_prices[scene, other], _ZERO
        for w in range(ROW):
            old, first = places[other, w], anchored[other, w]
            cost = forth[other, w] + back[other, w] - price - prices[w]
            stepped = max(old - pace * (first + program.floors[other, w]) * cost, _ZERO)
            kept = _blended(blend, stepped, old, first)
            places[other, w] = kept if abs(kept) > _NEGLIGIBLE else _ZERO
            doubled = _TWO * stepped - old
            total += doubled
            work.vertex_sums[w] += doubled
            carried_forth[other, w] += doubled
            carried_back[other, w] += doubled
        work.token_sums[other] = total


@inlined
def _step_prices(
    prices: Floats, anchored: Floats, steps: Floats, sums: Floats, mass: np.float32, blend: _Blend
) -> None:
    for i in range(ROW):
        prices[i] = _blended(blend, prices[i] + steps[i] * (mass - sums[i]), prices[i], anchored[i])


@inlined
def _step_agreement(
    program: Program, point: Point, anchor: Point, steps: Steps, work: _Work, blend: _Blend,
    edge: int,
) -> None:  # fmt: skip
    u, v = program.ends[edge, 0], program.ends[edge, 1]
    for a in range(len(program.goal)):
        for b in range(len(program.goal)):
            old, lack = point.agreement[edge, a, b], work.carried[1, b, a, u]
            stepped = old + steps.agreement[edge, a, b] * (lack - work.carried[0, a, b, v])
            point.agreement[edge, a, b] = _blended(
                blend, stepped, old, anchor.agreement[edge, a, b]
            )


@inlined
def _pass_on(program: Program, work: _Work, edge: int, arriving: np.float32) -> None:
    """Empties what an edge's moves carry into `outflow`: once at the tail, `arriving` at the head.

    A swap of the pair itself is seen from both tokens, and so counts half.
    """
    n = len(program.goal)
    for side in range(2):
        tail, head = program.ends[edge, side], program.ends[edge, 1 - side]
        for token in range(n):
            carried = work.carried[side, token]
            before, after = work.outflow[token, tail], work.outflow[token, head]
            for other in range(n):
                swapped = _HALF * (carried[other, head] + work.swapped[side, token, other])
                carried[other, head] = work.swapped[side, token, other] = _ZERO
                before[other, head] += swapped
                after[other, tail] += arriving * swapped
            for other in range(n):
                for w in range(ROW):
                    before[other, w] += carried[other, w]
                    after[other, w] += arriving * carried[other, w]
                    carried[other, w] = _ZERO
        work.carried[side, n] = _ZERO


@inlined
def _step_heights(
    program: Program, point: Point, anchor: Point, steps: Steps, work: _Work, blend: _Blend
) -> None:
    n, outflow, heights = len(program.goal), work.outflow, point.heights
    for a in range(n):
        for b in range(a):
            outflow[a, a, b, b] -= _ONE
            outflow[a, program.goal[a], b, program.goal[b]] += _ONE
            for u in range(n):
                for v in range(n):
                    outflow[a, u, b, v] += outflow[b, v, a, u]
        for u in range(n):
            for b in range(a):
                for v in range(ROW):
                    old = heights[a, u, b, v]
                    stepped = old - steps.heights[a, u, b, v] * outflow[a, u, b, v]
                    heights[a, u, b, v] = _blended(blend, stepped, old, anchor.heights[a, u, b, v])
        for b in range(a):
            for v in range(n):
                for u in range(n):
                    heights[b, v, a, u] = heights[a, u, b, v]
    outflow[:] = _ZERO


@inlined
def _weighed_usage(program: Program, work: _Work, condition: int, signed: bool) -> np.float32:
    total = _ZERO
    for edge in range(len(program.ends)):
        for side in range(2):
            for token in range(len(program.goal)):
                weight = program.weights[condition, edge, side, token]
                total += work.usage[edge, side, token] * (weight if signed else abs(weight))
    return total


@inlined
def _step_rewards(
    program: Program, point: Point, anchor: Point, steps: Steps, work: _Work, blend: _Blend
) -> None:
    for condition in range(len(program.least)):
        old = point.rewards[condition]
        lack = program.least[condition] - _weighed_usage(program, work, condition, True)
        stepped = max(old + steps.rewards[condition] * lack, _ZERO)
        point.rewards[condition] = _blended(blend, stepped, old, anchor.rewards[condition])


@vector_kernel
def take_steps(
    program: Program, point: Point, anchor: Point, steps: Steps, work: _Work, done: int, until: int,
    last: int,
) -> None:  # fmt: skip
    """Each step is reflected and drawn towards `anchor`, but for the `last` of a run."""
    for count in range(done + 1, until + 1):
        pull = _ONE / np.float32(count + 1)
        reflected = _Blend(_TWO * (_ONE - pull), pull - _ONE, pull)
        blend = _Blend(_ONE, _ZERO, _ZERO) if count == last else reflected
        work.usage[:] = _ZERO
        for edge in range(len(program.ends)):
            _price_moves(program, point, work, edge)
            for i in range(program.first[edge], program.first[edge + 1]):
                s = program.by_edge[i]
                mass = _step_mass(program, point, anchor, work, blend, edge, s)
                _step_places(program, point, anchor, work, blend, s)
                prices, anchored = point.token_prices[s], anchor.token_prices[s]
                _step_prices(prices, anchored, steps.token_prices[s], work.token_sums, mass, blend)
                prices, anchored = point.vertex_prices[s], anchor.vertex_prices[s]
                _step_prices(
                    prices, anchored, steps.vertex_prices[s], work.vertex_sums, mass, blend
                )
            _step_agreement(program, point, anchor, steps, work, blend, edge)
            _pass_on(program, work, edge, -_ONE)
        _step_heights(program, point, anchor, steps, work, blend)
        _step_rewards(program, point, anchor, steps, work, blend)


@inlined
def _weigh_scene(
    program: Program, anchor: Point, steps: Steps, work: _Work, edge: int, scene: int
) -> None:
    n, a, b = len(program.goal), program.tokens[scene, 0], program.tokens[scene, 1]
    mass, takeable = anchor.masses[scene] + _MASS_FLOOR, work.token_sums
    _count_swap(work, edge, a, b, mass)
    for w in range(ROW):
        left = (a < n and w == program.ends[edge, 0]) or (b < n and w == program.ends[edge, 1])
        takeable[w], work.vertex_sums[w] = _ZERO if left or w >= n else _ONE, mass
    for other in range(n):
        if other not in (a, b):
            total = mass
            for w in range(ROW):
                weight = takeable[w] * (anchor.places[scene, other, w] + program.floors[other, w])
                total += weight
                work.vertex_sums[w] += weight
                work.carried[0, a, other, w] += weight
                work.carried[1, b, other, w] += weight
            steps.token_prices[scene, other] = _ONE / (program.pace * total)
    for w in range(ROW):
        steps.vertex_prices[scene, w] = takeable[w] / (program.pace * work.vertex_sums[w])


@vector_kernel
def choose_steps(program: Program, anchor: Point, steps: Steps, work: _Work) -> None:
    """Steps that are short enough to converge (Pock and Chambolle, 2011). All begin as 0."""
    n, pace = len(program.goal), program.pace
    for edge in range(len(program.ends)):
        u, v = program.ends[edge, 0], program.ends[edge, 1]
        for i in range(program.first[edge], program.first[edge + 1]):
            _weigh_scene(program, anchor, steps, work, edge, program.by_edge[i])
        for a in range(n):
            for b in range(n):
                weight = work.carried[0, a, b, v] + work.carried[1, b, a, u] + _TINY
                steps.agreement[edge, a, b] = _ONE / (pace * weight)
        _pass_on(program, work, edge, _ONE)
    for a in range(n):
        for b in range(a):
            for u in range(n):
                for v in range(n):
                    weight = work.outflow[a, u, b, v] + work.outflow[b, v, a, u] + _TINY
                    steps.heights[a, u, b, v] = _ONE / (pace * weight)
    work.outflow[:] = _ZERO
    for condition in range(len(program.least)):
        weight = _weighed_usage(program, work, condition, False)
        steps.rewards[condition] = CONDITION_WEIGHT / (pace * weight)
