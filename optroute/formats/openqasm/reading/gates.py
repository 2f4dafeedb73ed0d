"""Gates: their definitions, and what a call of one stands for."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from qiskit import QiskitError
from qiskit.circuit import Parameter, QuantumCircuit

from optroute._errors import note, shown
from optroute._limits import check_definition_size
from optroute.formats.circuits import distinct, formula, standard_gates
from optroute.formats.openqasm import libraries
from optroute.formats.openqasm.annotations import OPAQUE
from optroute.formats.openqasm.defined import DefinedGate
from optroute.formats.openqasm.libraries import Definition
from optroute.formats.openqasm.reading import syntax, trees
from optroute.formats.openqasm.reading.program import Assembly
from optroute.formats.openqasm.reading.state import State
from optroute.formats.openqasm.reading.values import Wires
from optroute.formats.openqasm.refusals import RefusalError, check_nesting

_NO_VALUE = (ValueError, ArithmeticError, TypeError, QiskitError, RefusalError)


class Gates:
    def __init__(self, state: State) -> None:
        self._state = state
        self._own: dict[str, Definition] = {}
        self._of_libraries: dict[str, Definition] = {}
        self._visible: Mapping[str, Definition] = {}

    def named(self, name: str) -> Definition:
        """Within a definition, a name means what it meant where that definition stands."""
        return self._visible.get(name) or self._own.get(name) or self._of_library(name)

    def is_own(self, name: str) -> bool:
        return name in self._own

    def takes_no_qubits(self, name: str) -> bool:
        return name in self._own and not self._own[name].qubits

    def _of_library(self, name: str) -> Definition:
        if name not in self._of_libraries:
            state = self._state
            found = libraries.library_gate(name, state.version, state.rules.has_phases)
            self._note_tool(name)
            if isinstance(found, str):
                found = self._defined(next(syntax.statements(found, 3)), self._of_library)
            bits = libraries.DEVICE_VARIANTS.get(name[: name.find("_") + 1])
            if found is None and (bits is None or state.version == 2):
                raise ValueError(f"the gate {shown(name)} is not defined")
            self._of_libraries[name] = found or libraries.opaque(
                name, 0, 1, bits or 0, "instruction"
            )
        return self._of_libraries[name]

    def _note_tool(self, name: str) -> None:
        """Other tools may mean something else by the name, as IonQ does by Braket's `gpi`."""
        tool, gates = libraries.OF_ONE_TOOL[self._state.version]
        if name in gates and gates.keys().isdisjoint(self._of_libraries):
            note(f"gates that the program does not define, such as {shown(name)}, are {tool}'s")

    def declare(self, name: str, definition: Definition) -> None:
        if name in self._own or name[0] == "$":
            raise ValueError(f"the gate {shown(name)} is already defined")
        self._own[name] = definition

    def define(self, node: Any) -> None:
        name, signature = node.name.name, (len(node.arguments), len(node.qubits))
        opaque = self._state.version == 2 and trees.note(node, OPAQUE) is not None
        if (name, *signature) == ("delay", 1, 1) and self._state.rules.is_delay(opaque):
            self.declare(name, libraries.DELAY)
        elif opaque:
            self.declare(name, libraries.opaque(name, *signature))
        else:
            self.declare(name, self._defined(node, self.named))

    def _defined(self, node: Any, named: Callable[[str], Definition]) -> Definition:
        name, count = distinct(node.name.name), len(node.qubits)
        calls = [c for c in trees.gate_calls(node.body) if c != "gphase" or c in self._own]
        callees = {callee: named(callee) for callee in calls}
        size = max(1, sum(callees[callee].size for callee in calls))
        depth = 1 + max((callee.depth for callee in callees.values()), default=0)
        check_nesting(depth)

        @cache
        def general() -> tuple[list[Any], Any] | None:
            parameters = [Parameter(f"p{k}") for k in range(len(node.arguments))]
            try:
                return parameters, self._body(node, callees, parameters)[0]
            except _NO_VALUE:
                return None

        @cache
        def twin() -> Definition | None:
            return _standard_twin(name, count, *found) if (found := general()) else None

        @cache
        def make(*arguments: Any) -> Any:
            check_definition_size(name, count, size)
            if name in standard_gates() and count <= 2 and (standard := twin()):
                return standard.make(*arguments)
            body, gates = self._body(node, callees, list(arguments))
            check_definition_size(name, count, gates)
            shared = general() if arguments and count <= 2 else None
            return DefinedGate(name, arguments, body, max(1, gates), shared)

        return Definition(len(node.arguments), count, make, None, size, depth)

    def _body(self, node: Any, callees: Any, arguments: list[Any]) -> tuple[Any, int]:
        """The definition for these arguments, and the number of gates that it expands to."""
        state, values = self._state, self._state.values
        outside = self._visible, state.gates, state.unrolling
        self._visible, state.gates, state.unrolling = callees, 0, False
        try:
            with values.scope(of_gate=True), state.collecting() as steps:
                names = state.rules.bound([name.name for name in node.arguments])
                for name, argument in zip(names, arguments, strict=True):
                    values.declare(name, argument)
                for number, qubit in enumerate(node.qubits):
                    values.declare(qubit.name, Wires("qubit", (number,), True))
                for statement in node.body:
                    state.execute(statement)
            body = QuantumCircuit(len(node.qubits), name=node.name.name)
            Assembly(body, dict(enumerate(body.qubits))).run(steps)
            return body, state.gates
        finally:
            self._visible, state.gates, state.unrolling = outside


def _standard_twin(name: str, qubits: int, parameters: list[Any], body: Any) -> Definition | None:
    """Qiskit's gate of this name, if Qiskit defines it by the very same gates."""
    standard = libraries.qiskit_gate(name)
    if standard is None or (standard.parameters, standard.qubits) != (len(parameters), qubits):
        return None
    theirs = standard.make(*parameters).definition
    return standard if theirs is not None and _spelled(theirs) == _spelled(body) else None


def _spelled(body: Any) -> list[Any]:
    return [formula(body.global_phase)] + [
        (
            item.operation.base_class,
            *map(formula, item.params),
            *map(body.qubits.index, item.qubits),
        )
        for item in body.data
    ]
