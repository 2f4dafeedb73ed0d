"""Checks a routed circuit against the device and the original, and works out what it costs."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from optroute._errors import VerificationError, shown
from optroute.formats.mapping.routed import Routed, read_routed
from optroute.grading.equivalence import REPLAY, Comparison, Finding
from optroute.grading.solutions import solution_from
from optroute.problems.grade import Grade
from optroute.problems.graph import Graph
from optroute.problems.mapping import support
from optroute.problems.mapping.circuits import Circuit
from optroute.problems.mapping.costs import Costs
from optroute.problems.mapping.flow import inlined
from optroute.problems.mapping.instance import MappedCircuit, MappingInstance, positions
from optroute.problems.mapping.own_swaps import without_own_swaps
from optroute.problems.mapping.unitaries import SWAP_CNOTS
from optroute.problems.result import Result
from optroute.solve.settings import AUTO_SECONDS
from optroute.verify.mapping.circuits import objective_of, replay
from optroute.verify.tokens import is_dead_edge

_NEED_NO_QUBIT = ("barrier", "delay", "id")


class Assessment(NamedTuple):
    """A grade without our result. `solution` is the circuit, if it is one in our model."""

    value: float
    finding: Finding
    figures: dict[str, Any]
    solution: MappedCircuit | None

    def beside(self, result: Result[MappingInstance, MappedCircuit]) -> Grade:
        return Grade(value=self.value, result=result, checked=self.finding.checked, **self.figures)


def assessed(instance: MappingInstance, routed: Routed, seconds: float, seed: int) -> Assessment:
    """Raises `VerificationError` if it does not fit the device or differs from the original."""
    _check_fits(routed, instance.graph)
    finding = _compared(instance, routed, seconds, seed)
    priced = MappedCircuit(
        initial_layout=(), final_layout=_labelled(finding.final, instance.graph) or (), qasm="",
        swaps=0, _circuit=routed.circuit, _original=routed.circuit, **instance._pricing(),
    )  # fmt: skip
    figures = {name: getattr(priced, name) for name in ("depth", "cnots", "cnot_depth", "success")}
    figures |= _swaps(instance, routed, finding) | {
        "initial_layout": _labelled(finding.initial, instance.graph),
        "final_layout": _labelled(finding.final, instance.graph),
    }
    value = objective_of(instance).value(priced, figures["swaps"])
    return Assessment(value, finding, figures, _as_solution(instance, routed, finding))


def _compared(instance: MappingInstance, routed: Routed, seconds: float, seed: int) -> Finding:
    """The comparison follows wires, and a circuit of tket may end by renaming them."""
    if not (ending := instance._circuit.ending):
        return Comparison(instance, routed, seconds, seed).finding()
    wires = replace(instance._circuit, ending=())
    claimed = routed.final and [routed.final[ending.index(wire)] for wire in range(wires.qubits)]
    by_wires = replace(instance, _circuit=wires, _original=wires), routed._replace(final=claimed)
    found = Comparison(*by_wires, seconds, seed).finding()
    return found._replace(final=found.final and [found.final[wire] for wire in ending])


def assessed_as_an_answer(
    instance: MappingInstance, given: Any, layout: list[int] | None
) -> Assessment:
    """`given` is a routed circuit, or a pair of one and its initial layout.

    The circuit has to keep to the layouts that the instance prescribes.
    """
    if isinstance(given, tuple) and len(given) == 2:
        given, labels = given
        layout = positions(instance.graph, labels, instance._circuit.qubits, "initial").tolist()
    routed, fixed = read_routed(given, instance), instance._layout
    if layout is not None or (routed.initial is None and fixed is not None):
        routed = routed.stating(layout if fixed is None else layout or fixed.tolist())
    found = assessed(instance, routed, AUTO_SECONDS, 0)
    first, last = found.figures["initial_layout"], found.figures["final_layout"]
    if instance.initial_layout not in (None, first):
        raise VerificationError("the initial layout is not the one that the instance gives")
    if instance.restore_layout and (last is None or first != last):
        raise VerificationError("the final layout is not the initial one")
    if excess := too_many_touched(instance, routed, found):
        raise VerificationError(excess)
    return found


def too_many_touched(instance: MappingInstance, routed: Routed, found: Assessment) -> str | None:
    """Says so if the circuit uses more spare qubits than allowed. Its SWAPs may be in any gates."""
    if instance.spare_qubits is None:
        return None
    gates = (op for op in support.operations_in(routed.circuit) if op.duration)
    touched = {*(found.finding.initial or ()), *(v for gate in gates for v in gate.qubits)}
    if len(touched) <= (most := instance._circuit.qubits + instance.spare_qubits):
        return None
    return f"the routed circuit touches {len(touched)} vertices, and spare_qubits allows {most}"


def _check_fits(routed: Routed, graph: Graph) -> None:
    circuit = routed.circuit
    for operation in support.operations_in(circuit):
        on = operation.qubits
        if operation.duration and on[1] not in graph._plain.neighbours[on[0]]:
            u, v = (graph.vertices[vertex] for vertex in on)
            reason = "that edge is dead" if is_dead_edge(graph, u, v) else "no edge joins them"
            if routed.wide_gate:
                reason += f"; the router has left a {shown(routed.wide_gate)} undecomposed"
            raise _misfit(f"{shown(operation.name)} is on {shown(u)} and {shown(v)}, and {reason}")
        if len(on) == 1 and graph._plain.dead[on[0]] and operation.name not in _NEED_NO_QUBIT:
            raise _misfit(
                f"{shown(operation.name)} is on {shown(graph.vertices[on[0]])}, which is dead"
            )
    if fault := support.fault_in(circuit, graph):
        raise _misfit(fault)


def _misfit(reason: str) -> VerificationError:
    return VerificationError(f"the routed circuit does not fit the device: {reason}")


def _swaps(instance: MappingInstance, routed: Routed, finding: Finding) -> dict[str, Any]:
    """The figures `swaps`, `bridges` and `estimated`."""
    if finding.checked == REPLAY:
        return {"swaps": finding.swaps, "bridges": 0, "estimated": False}
    original, theirs = inlined(instance._circuit), inlined(routed.circuit)
    bridges = max(_bridges_in(theirs) - _bridges_in(original), routed.bridges)
    # Two SWAPs in a row on one pair leave no trace in a block, but count if they are written.
    own = _gates_in(original) - _gates_in(without_own_swaps(original))
    written = sum(operation.name == "swap" for operation in theirs.operations) - own
    seen = max(finding.swaps or 0, written) + bridges
    # A bridge in another basis shows only in the CNOTs that it adds.
    before, after = (Costs(circuit, instance.graph._plain).cnots for circuit in (original, theirs))
    implied = math.ceil((after - before) / SWAP_CNOTS)
    estimated = finding.swaps is None or implied > seen
    return {"swaps": max(seen, implied), "bridges": bridges, "estimated": estimated}


def _gates_in(circuit: Circuit) -> int:
    return sum(operation.duration > 0 for operation in circuit.operations)


def _bridges_in(circuit: Circuit) -> int:
    """A bridge is two CNOTs that make a path on three qubits, and the same two again."""
    count, recent = 0, defaultdict[int, list[int]](list)
    for index, operation in enumerate(circuit.operations):
        for qubit in operation.qubits:
            recent[qubit] = [*recent[qubit][-3:], index]
        for middle in operation.qubits if operation.name == "cx" else ():
            if _is_a_bridge(circuit, middle, recent):
                count, recent[middle] = count + 1, []
    return count


def _is_a_bridge(circuit: Circuit, middle: int, recent: Mapping[int, list[int]]) -> bool:
    """Whether the last four operations on this qubit make one through it."""
    gates = [circuit.operations[index] for index in recent[middle]]
    if len(gates) < 4 or any(gate.name != "cx" for gate in gates):
        return False
    first, second, third, fourth = (gate.qubits for gate in gates)
    ends = {*first, *second} - {middle}
    is_path = len(ends) == 2 and first.index(middle) != second.index(middle)
    unbroken = all(set(recent[end][-2:]) <= set(recent[middle]) for end in ends)
    return is_path and unbroken and (first, second) == (third, fourth)


def _labelled(layout: Sequence[int] | None, graph: Graph) -> tuple[Hashable, ...] | None:
    return None if layout is None else tuple(graph.vertices[v] for v in layout)


def _as_solution(
    instance: MappingInstance, routed: Routed, finding: Finding
) -> MappedCircuit | None:
    if finding.checked == REPLAY:
        with suppress(VerificationError):
            replay(instance, solution := solution_from(routed, finding.initial or (), instance))
            return solution
    return None
