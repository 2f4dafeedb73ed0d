"""What the stand-ins for other libraries' routers share."""

import inspect
from collections.abc import Mapping
from typing import Any, NamedTuple

from optroute._api.mapping import map_circuit
from optroute._errors import unknown
from optroute.formats.graphs.sources import as_hosts_graph
from optroute.formats.hosts.host import Host
from optroute.formats.mapping.writing import ends_of_tokens
from optroute.problems.mapping.cost_model import is_calibrated
from optroute.problems.mapping.instance import MappedCircuit, MappingInstance
from optroute.problems.result import Result

_OPTIONS = [
    name
    for name in inspect.signature(map_circuit).parameters
    if name not in ("circuit", "graph", "drop_small_rotations")
]


class Routing(NamedTuple):
    """A verified result in the host's terms."""

    result: Result[MappingInstance, MappedCircuit]
    circuit: Any
    initial: dict[Any, Any]
    """The device's qubit on which each of the original's begins."""
    moves: dict[Any, Any]
    """For each of the device's qubits that is touched, where the state that begins on it ends."""


class FrontEnd:
    """A device, and options of `map_circuit` with the defaults that suit hardware."""

    def __init__(self, device: Any, options: Mapping[str, Any]) -> None:
        for name in (name for name in options if name not in _OPTIONS):
            raise unknown("option", name, _OPTIONS)
        self.graph = as_hosts_graph(device)
        defaults: dict[str, Any] = {
            "objective": "error" if is_calibrated(self.graph._plain) else "gates",
            "commute": True,
            "method": "heuristic" if options.get("time_limit") is None else "auto",
        }
        self.options = dict(options) | {k: v for k, v in defaults.items() if options.get(k) is None}

    def route(self, host: Host, **options: Any) -> Routing:
        result = map_circuit(host, self.graph, **self.options | options)
        solution, qubits = result.solution, host.device_qubits(self.graph)
        first, last = map(self.graph._numbers, (solution.initial_layout, solution.final_layout))
        swaps = (op for op in solution._circuit.operations if op.name == "swap")
        touched = {*first, *(vertex for swap in swaps for vertex in swap.qubits)}
        ends = ends_of_tokens(solution._circuit) | dict(zip(first, last, strict=True))
        initial = [qubits[vertex] for vertex in first]
        return Routing(
            result,
            host.handed_back(solution._hosted.circuit, initial),
            dict(zip(host.qubits, initial, strict=True)),
            {qubits[vertex]: qubits[ends[vertex]] for vertex in sorted(touched)},
        )
