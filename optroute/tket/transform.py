"""The step of the pass that maps a circuit, and the maps that it reports."""

from contextvars import ContextVar
from itertools import count
from typing import Any, NamedTuple

from pytket.circuit import Qubit
from pytket.passes import DelayMeasures
from pytket.predicates import CommutableMeasuresPredicate

from optroute._api.mapping.front_ends import FrontEnd, Routing
from optroute._errors import InputError
from optroute.formats.hosts.tket_circuits import TketHost
from optroute.problems.mapping.instance import MappedCircuit, MappingInstance
from optroute.problems.result import Result

# As tket's own routing names the nodes that it only passes through.
_ANCILLAS = "tk_ROUTING_ANCILLA_REG"


class Maps(NamedTuple):
    """Those of a `CompilationUnit`, from the user's units to the present circuit's."""

    initial: dict[Any, Any]
    final: dict[Any, Any]


EARLIER = ContextVar[Maps | None]("maps", default=None)
"""tket replaces a unit's maps by those that a custom pass gives, and does not show it the old."""


class Transform:
    """It holds no reference to its pass, since Python cannot collect a cycle through tket."""

    def __init__(self, front_end: FrontEnd, delays: bool, keeps_placement: bool) -> None:
        self._front_end, self._delays, self._keeps_placement = front_end, delays, keeps_placement
        self.result: Result[MappingInstance, MappedCircuit] | None = None

    def __call__(self, circuit: Any) -> tuple[Any, tuple[Any, Any]]:
        self.result = None
        host = TketHost(_with_late_measurements(circuit) if self._delays else circuit)
        layout = {"initial_layout": self._placement(host)} if self._keeps_placement else {}
        found = self._front_end.route(host, **layout)
        self.result = found.result
        same = {unit: unit for unit in (*circuit.qubits, *circuit.bits)}
        initial, final = _maps_after(EARLIER.get() or Maps(same, same), found)
        return found.circuit, (initial, final)

    def _placement(self, host: TketHost) -> list[Any]:
        nodes = set(host.device_qubits(self._front_end.graph))
        for qubit in (qubit for qubit in host.qubits if qubit not in nodes):
            raise InputError(
                f"the placement cannot be kept, since {qubit} is no node of the device"
            )
        return list(host.qubits)


def _with_late_measurements(circuit: Any) -> Any:
    """All move or none does. A partial delay can take one past a gate that reads its bit."""
    if CommutableMeasuresPredicate().verify(delayed := circuit.copy()):
        DelayMeasures(allow_partial=False).apply(delayed)
    return delayed


def _maps_after(earlier: Maps, found: Routing) -> Maps:
    """A node that only SWAPs touch gets an entry too, since later passes look every node up."""
    last = {qubit: found.moves[node] for qubit, node in found.initial.items()}
    initial = {unit: found.initial.get(at, at) for unit, at in earlier.initial.items()}
    final = {unit: last.get(at, at) for unit, at in earlier.final.items()}
    names = (name for k in count() if (name := Qubit(_ANCILLAS, k)) not in earlier.initial)
    spare = sorted(found.moves.keys() - set(found.initial.values()))
    for node, name in zip(spare, names, strict=False):
        initial[name], final[name] = node, found.moves[node]
    return Maps(initial, final)
