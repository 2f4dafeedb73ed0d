"""The fewest SWAPs for layers of commuting gates, by breadth-first search over all layouts.

Imports nothing from optroute. A gate is a pair of qubits, and waits for the gates of earlier layers
that share a qubit with it.
"""

from itertools import count, permutations


def fewest_swaps(n, edges, qubits, layers):
    """None if there is no mapping."""
    gates = [(number, pair) for number, layer in enumerate(layers) for pair in layer]
    before = [
        sum(1 << j for j, (other, on) in enumerate(gates) if other < number and {*on} & {*pair})
        for number, pair in gates
    ]
    near = {pair for u, v in edges for pair in ((u, v), (v, u))}

    def state(at, done):
        for i, (_, (a, b)) in enumerate(gates):
            if not before[i] & ~done and (at[a], at[b]) in near:
                done |= 1 << i
        return at, done

    level, seen = {state(at, 0) for at in permutations(range(n), qubits)}, set()
    for swaps in count():
        if not level or any(done == (1 << len(gates)) - 1 for _, done in level):
            return swaps if level else None
        seen |= level
        level = {
            state(tuple(v if w == u else u if w == v else w for w in at), done)
            for at, done in level
            for u, v in edges
            if u in at or v in at
        } - seen
    return None
