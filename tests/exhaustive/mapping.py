"""Optimal mappings by trying every order of operations and SWAPs. Imports nothing from optroute.

An operation is (name, qubits, classical bits).
"""

import heapq
import math
from itertools import count, permutations, product


def optimum(n, edges, qubits, operations, objective, layout=None, restore=False, most=40):
    joined = {frozenset(edge) for edge in edges}
    wires = [{*on, *(f"c{bit}" for bit in bits)} for _, on, bits in operations]
    before = [{j for j in range(i) if wires[j] & wires[i]} for i in range(len(operations))]
    last = {q: i for i, (name, on, _) in enumerate(operations) if name != "barrier" for q in on}
    final = {i: q for q, i in last.items() if operations[i][0] == "measure"}
    timed, tie = objective == "depth", count()
    starts = [tuple(layout)] if layout is not None else permutations(range(n), qubits)
    heap = [(0, next(tie), s if restore else None, s, frozenset(), (0,) * (n + 2)) for s in starts]
    seen = set()

    def step(level, places, duration):
        end = max(level[p] for p in places) + duration
        return tuple(end if timed and p in places else old for p, old in enumerate(level))

    while heap:
        cost, _, home, at, done, level = heapq.heappop(heap)
        if cost > most:
            break
        if (state := (home, at, done, level)) in seen:
            continue
        seen.add(state)
        if len(done) == len(operations) and home in (None, at):
            return cost
        for i, (name, on, bits) in enumerate(operations):
            gate = len(on) == 2 and name != "barrier"
            places = [at[q] for q in on]
            if i not in done and before[i] <= done and (not gate or frozenset(places) in joined):
                after = step(
                    level, places + [n + b for b in bits], gate * (3 if name == "swap" else 1)
                )
                heapq.heappush(heap, (max(cost, *after), next(tie), home, at, done | {i}, after))
        frozen = {at[q] for i, q in final.items() if i in done}
        for u, v in edges:
            if not frozen & {u, v}:
                moved, after = tuple({u: v, v: u}.get(w, w) for w in at), step(level, [u, v], 3)
                price = max(after) if timed else cost + 1
                heapq.heappush(heap, (price, next(tie), home, moved, done, after))
    return None


def least_moves(n, edges, gates, ordered):
    """The fewest moves that qubits make between their first gate and their last, by any SWAPs.

    A gate is a pair of qubits. Unless they are `ordered`, all gates commute.
    """
    qubits = sorted({q for gate in gates for q in gate})
    own = [{i for i, gate in enumerate(gates) if q in gate} for q in qubits]
    before = [
        {j for j in range(i) if ordered and set(gates[j]) & set(gate)}
        for i, gate in enumerate(gates)
    ]
    joined, tie, seen = {frozenset(edge) for edge in edges}, count(), set()
    heap = [(0, next(tie), at, frozenset()) for at in permutations(range(n), len(qubits))]
    while heap:
        cost, _, at, done = heapq.heappop(heap)
        if len(done) == len(gates):
            return cost
        if (at, done) in seen:
            continue
        seen.add((at, done))
        for i, gate in enumerate(gates):
            if before[i] <= done and frozenset(at[qubits.index(q)] for q in gate) in joined:
                heapq.heappush(heap, (cost, next(tie), at, done | {i}))
        under_way = [v for v, its in zip(at, own, strict=True) if its & done and its - done]
        for u, v in edges:
            moved = tuple({u: v, v: u}.get(w, w) for w in at)
            price = cost + (u in under_way) + (v in under_way)
            heapq.heappush(heap, (price, next(tie), moved, done))
    return None


def optimum_with_bodies(n, edges, steps):
    """The fewest SWAPs for three qubits, whose gates can have one order only.

    A step is a pair of qubits, or a list of bodies, each of which ends in the layout it began with.
    """
    layouts = list(permutations(range(n), 3))
    joined = {frozenset(edge) for edge in edges}

    def after_swaps(costs):
        before = None
        while costs != before:
            before = dict(costs)
            for at, (u, v) in product(layouts, edges):
                moved = tuple({u: v, v: u}.get(w, w) for w in at)
                costs[moved] = min(costs[moved], costs[at] + 1)
        return costs

    def price(step, at):
        if isinstance(step, tuple):
            return 0 if frozenset(at[q] for q in step) in joined else math.inf
        return sum(after(body, dict.fromkeys(layouts, math.inf) | {at: 0})[at] for body in step)

    def after(steps, costs):
        for step in steps:
            costs = {at: cost + price(step, at) for at, cost in after_swaps(costs).items()}
        return after_swaps(costs)

    return min(after(steps, dict.fromkeys(layouts, 0)).values())


def fewest_swaps_in_order(n, edges, qubits, gates):
    """For pairs of qubits in order, by breadth-first search. It is quick enough for 7 qubits.

    A state is each qubit's vertex and the gates that are done, and every gate runs once it can.
    """
    before = [sum(1 << j for j in range(i) if {*gates[j]} & {*g}) for i, g in enumerate(gates)]
    near = {pair for u, v in edges for pair in ((u, v), (v, u))}

    def state(at, done):
        for i, (a, b) in enumerate(gates):
            if before[i] & ~done == 0 and (at[a], at[b]) in near:
                done |= 1 << i
        return at, done

    level = {state(at, 0) for at in permutations(range(n), qubits)}
    seen = set(level)
    for swaps in count():
        if any(done == (1 << len(gates)) - 1 for _, done in level):
            return swaps
        level = {
            state(tuple(v if w == u else u if w == v else w for w in at), done)
            for at, done in level
            for u, v in edges
        } - seen
        seen |= level
    return None
