"""tket's architectures and backend information, as objects."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

from optroute._errors import InputError
from optroute._limits import check_graph_size
from optroute.formats.graphs.devices import rounded
from optroute.formats.graphs.objects import labelled
from optroute.problems.graph import Graph
from optroute.problems.mapping.natives import CNOT

# In the order in which a `Target` chooses.
_NATIVES = {"rzz": ("ZZPhase",), "cx": ("CX", "CZ", "ECR", "ZZMax"), "iswap": ("ISWAPMax",)}


def is_architecture(source: Any) -> bool:
    is_complete = type(source).__name__ == "FullyConnected"
    return hasattr(source, "nodes") and (is_complete or hasattr(source, "coupling"))


def architecture_graph(architecture: Any) -> Graph:
    return labelled(list(architecture.nodes), _couplings(architecture))


def _couplings(architecture: Any) -> list[Any]:
    if hasattr(architecture, "coupling"):
        return list(architecture.coupling)
    count = len(architecture.nodes)
    check_graph_size(count, count * (count - 1) // 2)
    return list(combinations(architecture.nodes, 2))


def backend_graph(info: Any) -> Graph:
    """With the errors of the native gate and of the readouts, or else with the averaged ones."""
    if info.architecture is None:
        raise InputError(f"the backend {info.name!r} has no architecture to map to")
    nodes, pairs = list(info.architecture.nodes), _couplings(info.architecture)
    names = {kind.name for kind in info.gate_set}
    native = next((n for n, own in _NATIVES.items() if names.intersection(own)), CNOT.name)
    on_edges = [_edge_error(info, pair, _NATIVES[native]) for pair in pairs]
    readouts = [_readout_error(info, node) for node in nodes]
    return Graph(
        nodes,
        pairs,
        info.device_name or "",
        edge_errors=_if_any(on_edges),
        readout_errors=_if_any(readouts),
        native=native,
    )


def _edge_error(info: Any, pair: tuple[Any, Any], gates: Sequence[str]) -> Any:
    """An edge with two directions has the lesser error."""
    arcs = [tuple(pair), tuple(pair)[::-1]]
    by_gate: Mapping[Any, Any] = info.all_edge_gate_errors or {}
    errors = [e for arc in arcs for gate, e in by_gate.get(arc, {}).items() if gate.name in gates]
    averaged = [(info.averaged_edge_gate_errors or {}).get(arc) for arc in arcs]
    return min(errors or [e for e in averaged if e is not None], default=None)


def _readout_error(info: Any, node: Any) -> Any:
    """The mean over the two states, from the matrix of readout probabilities."""
    if (averaged := (info.averaged_readout_errors or {}).get(node)) is not None:
        return averaged
    matrix = (info.all_readout_errors or {}).get(node)
    return None if matrix is None else (matrix[0][1] + matrix[1][0]) / 2


def _if_any(errors: Sequence[Any]) -> list[Any] | None:
    return None if all(error is None for error in errors) else list(map(rounded, errors))
