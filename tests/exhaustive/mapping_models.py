"""Optimal mappings with commuting gates and merged SWAPs, by Dijkstra's algorithm over single
operations. Imports nothing from optroute: matrices and their decompositions come from Qiskit.

An operation is (name, qubits, classical bits). "zz" stands for cx, rz, cx, which move as one,
though a SWAP may come between them.
"""

import heapq
import math
from functools import cache, partial
from itertools import combinations, count, permutations

import numpy as np
from qiskit.circuit import library
from qiskit.quantum_info import Operator, Pauli, random_unitary

from tests.exhaustive.native_gates import fewest

GATES = {
    "cx": library.CXGate(),
    "cz": library.CZGate(),
    "cy": library.CYGate(),
    "dcx": library.DCXGate(),
    "rzz": library.RZZGate(0.3),
    "zz": library.RZZGate(0.7),
    "unrzz": library.RZZGate(-0.3),
    "rxx": library.RXXGate(0.4),
    "any": library.UnitaryGate(random_unitary(4, 1)),
    "swap": library.SwapGate(),
    "h": library.HGate(),
    "t": library.TGate(),
    "sx": library.SXGate(),
}


def fewest_cnots(matrix):
    return fewest(matrix, "cx")


@cache
def _needed(native, run):
    """Of gates on the places 0 and 1."""
    product = Operator(np.eye(4))
    for name, places in run:
        product = product.compose(GATES[name], list(places))
    return fewest(product.data, native)


@cache
def _paulis(name, place):
    if name not in GATES:
        return set()
    gate = Operator(GATES[name])
    alone = Operator(np.eye(gate.dim[0]))
    paulis = {p: alone.compose(Pauli(p), [place]) for p in "XYZ"}
    return {p for p, pauli in paulis.items() if pauli @ gate == gate @ pauli}


def _must_wait(first, second, commute):
    (name, on, bits), (other, other_on, other_bits) = first, second
    return bool(set(bits) & set(other_bits)) or any(
        not (commute and _paulis(name, on.index(q)) & _paulis(other, other_on.index(q)))
        for q in set(on) & set(other_on)
    )


def _without_swaps(qubits, operations):
    """Also gives the operations' new indices."""
    wire, left, index = list(range(qubits)), [], {}
    for i, (name, on, bits) in enumerate(operations):
        if name == "swap":
            wire[on[0]], wire[on[1]] = wire[on[1]], wire[on[0]]
        else:
            index[i] = len(left)
            left.append((name, [wire[q] for q in on], bits))
    return left, wire, index


def _millionths(error):
    return round(-1e6 * math.log(1 - error))


def optimum(
    device,
    qubits,
    operations,
    objective,
    commute,
    layout=None,
    restore=False,
    most=math.inf,
    native="cx",
    spare=None,
):
    """`device` is a graph's JSON form. The error is in millionths. None if it is over `most`.

    With `spare`, a state also has the vertices that have been touched.
    """
    n, ending, _cnots = device["vertices"], list(range(qubits)), partial(_needed, native)
    last = {q: i for i, (name, on, _) in enumerate(operations) if name != "barrier" for q in on}
    ends = [i for i in last.values() if operations[i][0] == "measure"]
    if objective in ("gates", "error"):
        operations, ending, index = _without_swaps(qubits, operations)
        ends = [index[i] for i in ends]
    price = {tuple(sorted(edge)): 1 for edge in device["edges"]}
    readout = [0] * n
    if objective == "error":
        price = dict(zip(price, map(_millionths, device["edge_errors"]), strict=True))
        readout = list(map(_millionths, device["readout_errors"]))
    before = [
        {j for j in range(i) if _must_wait(operations[j], operation, commute)}
        for i, operation in enumerate(operations)
    ]
    final = {i: operations[i][1][0] for i in ends}

    @cache
    def ready(done):
        """For the depth, ~i is in `done` while the "zz" with index i is half done."""
        halves = {q: ~i for i in done if i < 0 for q in operations[~i][1]}
        return [
            i
            for i, (_, on, _) in enumerate(operations)
            if i not in done and before[i] <= done and all(halves.get(q, i) == i for q in on)
        ]

    def runs(pair, done, run):
        """Each way to go on with plain gates on these two qubits alone."""
        yield done, run
        for i in ready(done):
            name, on, _ = operations[i]
            if name in GATES and set(on) <= set(pair) and (run or len(on) == 2):
                step = name, tuple(map(pair.index, on))
                yield from runs(pair, done | {i}, (*run, step))

    @cache
    def counted_runs(pair, done):
        """What is done after each, and its CNOTs without a SWAP and with one."""
        found = runs(pair, done, ())
        return [(after, _cnots(run), _cnots((*run, ("swap", (0, 1))))) for after, run in found]

    def moves(at, done, level):
        """The cost, the layout, what is done, and the places that are busy and for how long."""
        merging = objective in ("gates", "error")
        for i in ready(done):
            name, on, bits = operations[i]
            places, gate = [at[q] for q in on], len(on) == 2 and name != "barrier"
            if not gate or tuple(sorted(places)) in price:
                cost = readout[places[0]] * (name == "measure")
                if gate and merging:
                    cost = (
                        _cnots(((name.removeprefix("if "), (0, 1)),)) * price[tuple(sorted(places))]
                    )
                after = done ^ {~i} if name == "zz" and objective == "depth" else done
                after |= {i} if ~i not in after else set()
                yield cost, at, after, places + [n + b for b in bits], gate + 2 * (name == "swap")
        for a, b in combinations(range(qubits), 2) if merging else ():
            free = (after for after, cnots, _ in counted_runs((a, b), done)[1:] if not cnots)
            yield from ((0, at, after, (at[a], at[b]), 0) for after in free)
        frozen = {at[q] for i, q in final.items() if i in done}
        qubit_on = {w: q for q, w in enumerate(at)}
        for edge in filter(frozen.isdisjoint, price):
            u, v = edge
            moved = tuple([v if w == u else u if w == v else w for w in at])
            if not merging:
                yield int(objective == "swaps"), moved, done, edge, 3
            pair = qubit_on.get(u), qubit_on.get(v)
            for after, cnots, with_swap in counted_runs(pair, done) if merging else ():
                yield cnots * price[edge], at, after, edge, 0
                yield with_swap * price[edge], moved, after, edge, 0

    def touching(touched, vertices):
        return frozenset(() if spare is None else (*touched, *vertices))

    tie, seen, cheapest = count(), set(), {}
    starts = [tuple(layout)] if layout is not None else permutations(range(n), qubits)
    heap = [
        (0, next(tie), s if restore else None, s, frozenset(), (0,) * (n + 2), touching((), s))
        for s in starts
    ]
    while heap and heap[0][0] <= most:
        cost, _, home, at, done, level, touched = heapq.heappop(heap)
        if (state := (home, at, done, level, touched)) in seen:
            continue
        seen.add(state)
        if done >= {*range(len(operations))} and home in (None, tuple(at[w] for w in ending)):
            return cost
        for more, moved, after, places, length in moves(at, done, level):
            later = level
            if objective == "depth":
                end = max(level[p] for p in places) + length
                later = tuple(end if p in places else old for p, old in enumerate(level))
            used = touched if spare is None else touching(touched, [p for p in places if p < n])
            state, total = (home, moved, after, later, used), max(cost + more, *later)
            if total < cheapest.get(state, math.inf) and len(used) <= qubits + (spare or 0):
                cheapest[state] = total
                heapq.heappush(heap, (total, next(tie), *state))
    return None
