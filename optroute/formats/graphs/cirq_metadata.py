"""The metadata of a Cirq device, as an object."""

from typing import Any

from optroute.problems.graph import Graph
from optroute.problems.mapping.natives import CNOT

# No gate set has this power of CZ unless it has them all.
_ANY_EXPONENT = 0.371


def with_native_gate(graph: Graph, metadata: Any) -> Graph:
    """Cirq's metadata has a gate set, and no errors. Anything else leaves the graph as it is."""
    if not hasattr(metadata, "nx_graph"):
        return graph
    if (native := _native(getattr(metadata, "gateset", None))) == CNOT.name:
        return graph
    return Graph(graph.vertices, graph.edges, native=native)


def _native(gateset: Any) -> str:
    """The first that the gate set has, in the order in which a `Target` chooses."""
    if gateset is None:
        return CNOT.name
    import cirq

    gates = {
        "rzz": [cirq.CZ**_ANY_EXPONENT, cirq.ZZ**_ANY_EXPONENT],
        "cx": [cirq.CZ, cirq.CNOT],
        "iswap": [cirq.ISWAP, cirq.ISWAP_INV],
        "sqrt-iswap": [cirq.SQRT_ISWAP, cirq.SQRT_ISWAP_INV],
    }
    found = (name for name, own in gates.items() if any(gate in gateset for gate in own))
    return next(found, CNOT.name)
