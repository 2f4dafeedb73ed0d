"""Qiskit's SABRE, as at optimization level 3, and its search for a perfect layout."""

from typing import Any

import numpy as np

from optroute._arrays import FREE, pairs
from optroute._extras import required_qiskit
from optroute.graphs.plain import PlainGraph
from optroute.heuristics.mapping.thesis.front import followed
from optroute.problems.mapping.skeleton import Plan, Skeleton

_TRIALS, _ITERATIONS = 20, 4
# VF2 cannot be stopped, and a call's time grows with the sum of the device's squared degrees.
_VF2_CALLS, _VF2_WORK = 50_000, 2_000_000_000


def transform(skeleton: Skeleton, seed: int) -> Plan | None:
    """None if SABRE cannot handle the device's components."""
    required_qiskit("the method 'sabre'")
    from qiskit.transpiler import CouplingMap, PassManager, TranspilerError
    from qiskit.transpiler.passes import SabreLayout, SabreSwap

    graph, layout = skeleton.graph, skeleton.layout
    if not graph.connected and (plan := _on_largest_part(skeleton, seed)):
        return plan
    coupling = CouplingMap()
    coupling.graph.add_nodes_from(range(graph.n))
    coupling.graph.add_edges_from_no_data(
        list(zip(graph.tails.tolist(), graph.adjacency[1].tolist(), strict=True))
    )
    seed %= 2**63
    if layout is None:
        step = SabreLayout(
            coupling, None, seed, _ITERATIONS, swap_trials=_TRIALS, layout_trials=_TRIALS
        )
    else:
        step = SabreSwap(coupling, "decay", seed, trials=_TRIALS)
    try:
        routed = PassManager([step]).run(_stand_in(skeleton))
    except TranspilerError:
        return None
    if layout is None:
        layout = np.array(routed.layout.initial_index_layout(True)[: skeleton.qubits], np.int32)
    index = {qubit: v for v, qubit in enumerate(routed.qubits)}
    swaps = [[index[q] for q in item.qubits] for item in routed.data if item.name == "swap"]
    return followed(skeleton, layout, pairs(swaps))


def _on_largest_part(skeleton: Skeleton, seed: int) -> Plan | None:
    """SABRE panics on some disconnected devices. Idle qubits take the vertices that are left."""
    graph, busy = skeleton.graph, np.unique(skeleton.ends)
    part = np.flatnonzero(graph.component == np.bincount(graph.component).argmax())
    layout = None if skeleton.layout is None else skeleton.layout[busy]
    if len(busy) > len(part) or not (layout is None or np.isin(layout, part).all()):
        return None
    number = np.argsort([*busy, *np.setdiff1d(np.arange(skeleton.wire_count), busy)])
    nodes = tuple(
        node._replace(wires=tuple(number[list(node.wires)].tolist())) for node in skeleton.nodes
    )
    given = None if layout is None else np.searchsorted(part, layout)
    if not (plan := transform(Skeleton(graph.induced(part), len(busy), nodes, layout=given), seed)):
        return None
    whole = np.full(skeleton.qubits, FREE) if skeleton.layout is None else skeleton.layout.copy()
    whole[busy] = part[plan.layout]
    return plan._replace(layout=skeleton.completed(whole), swaps=pairs(part[plan.swaps]))


def _stand_in(skeleton: Skeleton) -> Any:
    """A circuit with the skeleton's order and no SWAP, on the device if the layout is given."""
    from qiskit import QuantumCircuit
    from qiskit.circuit import Barrier, Instruction
    from qiskit.circuit.library import CXGate

    n, given = skeleton.qubits, skeleton.layout
    circuit = QuantumCircuit(n if given is None else skeleton.graph.n, skeleton.wire_count - n)
    qubits = list(circuit.qubits) if given is None else [circuit.qubits[v] for v in given]
    for wires, duration, *_ in skeleton.nodes:
        on, bits = (
            [qubits[w] for w in wires if w < n],
            [circuit.clbits[w - n] for w in wires if w >= n],
        )
        if bits:
            operation = Instruction("classical", len(on), len(bits), [])
        else:
            operation = CXGate() if duration else Barrier(len(on))
        circuit.append(operation, on, bits, copy=False)
    return circuit


def without_swaps(skeleton: Skeleton) -> Plan | None:
    """A layout that puts every gate on an edge, if VF2 soon finds one."""
    import rustworkx

    def converted(graph: PlainGraph) -> Any:
        theirs = rustworkx.PyGraph()
        theirs.add_nodes_from(range(graph.n))
        theirs.add_edges_from_no_data(list(map(tuple, graph.ends.tolist())))
        return theirs

    busy = np.flatnonzero(skeleton.interactions.degrees)
    device, wanted = converted(skeleton.graph), converted(skeleton.interactions.induced(busy))
    corners = int((skeleton.graph.degrees.astype(np.int64) ** 2).sum())
    calls = min(_VF2_CALLS, len(busy) + _VF2_WORK // (corners + 1))
    for found in rustworkx.vf2_mapping(
        device, wanted, subgraph=True, induced=False, id_order=False, call_limit=calls
    ):
        layout = np.full(skeleton.qubits, FREE)
        for vertex, qubit in found.items():
            layout[busy[qubit]] = vertex
        return Plan(skeleton.completed(layout), pairs([]), np.zeros(len(skeleton.nodes), np.int64))
    return None
