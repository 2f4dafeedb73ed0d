"""Other tools' routers for circuits, by name. Each runs with its defaults.

A router takes a `QuantumCircuit`, the device and a seed. It returns a circuit or OpenQASM, with
the initial layout as vertices' positions if the circuit does not carry it.
"""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from typing import Any, NamedTuple

from optroute._child import Abandoned, kept_child
from optroute._errors import NoSolutionError, VerificationError, in_one_line
from optroute._extras import required, required_qiskit
from optroute._standstill import leave_out_start_up
from optroute.graphs.plain import PlainGraph
from optroute.problems.mapping.instance import MappingInstance
from optroute.solve.clock import Clock

_ONE_QUBIT_GATES = ("rz", "sx", "x")
_DEFAULT_LEVEL = 2
# Long enough to find an optimum between two circuits.
_IDLE_SECONDS = 30.0

Output = tuple[Any, list[int] | None]


class Device(NamedTuple):
    """What a router is told of an instance."""

    graph: PlainGraph
    layout: list[int] | None
    counts_cnots: bool


class NamedRouter(NamedTuple):
    route: Callable[[Any, Device, int], Output]
    module: str
    package: str
    extra: str

    def checked_version(self) -> str:
        """Raises if its package is not installed."""
        required_qiskit(f"the router of {self.package}, which a study hands a Qiskit circuit,")
        try:
            return version(self.package)
        except PackageNotFoundError:
            return str(getattr(required(self.module, self.extra, "this router"), "__version__", ""))

    def run(
        self, circuit: Any, instance: MappingInstance, seed: int, seconds: float
    ) -> tuple[Output, float]:
        """Also gives the time. It has a child process, since it may crash or never end."""
        layout = None if instance._layout is None else instance._layout.tolist()
        device = Device(instance.graph._plain, layout, instance._model.priced)
        with kept_child(_IDLE_SECONDS) as child:
            child.call(_import, self.module, abandon=lambda: False)
            try:
                late = Clock(seconds).expired
                found = child.call(_timed, self.route, circuit, device, seed, abandon=late)
            except Abandoned:
                raise NoSolutionError(f"the router had no answer in {seconds:g} s") from None
        if isinstance(found, str):
            raise VerificationError(f"the router failed: {found}")
        return found


def _import(module: str) -> None:
    import_module(module)


def _timed(route: Callable[..., Output], *arguments: Any) -> tuple[Output, float] | str:
    leave_out_start_up()
    clock = Clock()
    try:
        return route(*arguments), clock.seconds
    except Exception as error:
        return in_one_line(error)


def _arcs(graph: PlainGraph) -> list[tuple[int, int]]:
    return [arc for u, v in graph.ends.tolist() for arc in ((u, v), (v, u))]


def _qiskit(level: int, circuit: Any, device: Device, seed: int) -> Output:
    """Where the objective counts the circuit's own gates, they are not translated to CNOTs."""
    from qiskit import transpile
    from qiskit.transpiler import CouplingMap

    graph = device.graph
    coupling = CouplingMap()
    for vertex in range(graph.n):
        coupling.add_physical_qubit(vertex)
    for arc in _arcs(graph):
        coupling.add_edge(*arc)
    chip = {"target": _target(graph)} if device.counts_cnots else {"coupling_map": coupling}
    return transpile(
        circuit,
        optimization_level=level,
        seed_transpiler=seed,
        initial_layout=device.layout,
        **chip,
    ), None


def _target(graph: PlainGraph) -> Any:
    from qiskit.circuit import get_control_flow_name_mapping
    from qiskit.circuit.library import get_standard_gate_name_mapping
    from qiskit.transpiler import InstructionProperties, Target

    def rated(places: list[tuple[int, ...]], errors: Any) -> dict[tuple[int, ...], Any]:
        if errors is None:
            return dict.fromkeys(places)
        return {on: InstructionProperties(error=e) for on, e in zip(places, errors, strict=True)}

    target, standard = Target(num_qubits=graph.n), get_standard_gate_name_mapping()
    qubits, edge_errors = [(v,) for v in range(graph.n)], graph.edge_errors
    twice = None if edge_errors is None else edge_errors.repeat(2)
    target.add_instruction(standard["cx"], rated([*_arcs(graph)], twice))
    target.add_instruction(standard["measure"], rated([*qubits], graph.readout_errors))
    for name in (*_ONE_QUBIT_GATES, "reset", "delay"):
        target.add_instruction(standard[name], dict.fromkeys(qubits))
    for name, operation in get_control_flow_name_mapping().items():
        target.add_instruction(operation, name=name)
    return target


def _tket(circuit: Any, device: Device, _: int) -> Output:
    from pytket.architecture import Architecture
    from pytket.passes import DefaultMappingPass
    from pytket.predicates import CompilationUnit
    from pytket.qasm import circuit_from_qasm_str, circuit_to_qasm_str
    from qiskit import qasm2

    width = max(circuit.num_clbits, 32)
    theirs = circuit_from_qasm_str(qasm2.dumps(circuit), maxwidth=width)
    unit = CompilationUnit(theirs)
    edges = [(u, v) for u, v in device.graph.ends.tolist()]
    DefaultMappingPass(Architecture(edges)).apply(unit)
    layout = [unit.initial_map[qubit].index[0] for qubit in theirs.qubits]
    return circuit_to_qasm_str(unit.circuit, maxwidth=width), layout


def _cirq(circuit: Any, device: Device, _: int) -> Output:
    """`RouteCQC` sees only which qubits a gate is on, so a tagged stand-in serves for each."""
    import cirq
    import networkx

    graph, qubits = device.graph, cirq.NamedQubit.range(circuit.num_qubits, prefix="q")
    theirs = cirq.Circuit(cirq.I.on_each(qubits))
    for index, item in enumerate(circuit.data):
        on = [qubits[circuit.find_bit(qubit).index] for qubit in item.qubits]
        if item.name == "measure":
            theirs.append(cirq.measure(*on, key=str(index)).with_tags(index))
        elif item.clbits:
            raise ValueError("RouteCQC is given no circuit with classical control")
        elif item.name != "barrier":
            theirs.append((cirq.X if len(on) == 1 else cirq.CZ)(*on).with_tags(index))
    chip = networkx.relabel_nodes(networkx.Graph(graph.ends.tolist()), cirq.LineQubit)
    routed, initial, _ = cirq.RouteCQC(chip).route_circuit(theirs)
    found = _on_the_device(circuit, graph.n)
    for operation in routed.all_operations():
        on = [qubit.x for qubit in operation.qubits]
        if operation.tags:
            item = circuit.data[operation.tags[0]]
            found.append(item.operation, on, item.clbits)
        elif len(on) == 2:
            found.swap(*on)
    return found, [initial[qubit].x for qubit in qubits]


def _on_the_device(circuit: Any, vertices: int) -> Any:
    from qiskit import QuantumCircuit
    from qiskit.circuit import Qubit

    return QuantumCircuit([Qubit() for _ in range(vertices)], circuit.clbits, *circuit.cregs)


def _qmap(circuit: Any, device: Device, _: int) -> Output:
    """Its heuristic mapper, which takes no two-qubit gates but CNOTs and SWAPs."""
    from mqt.qmap.plugins.qiskit.sc import compile_
    from mqt.qmap.sc import Architecture
    from qiskit import transpile

    graph = device.graph
    if any(len(item.qubits) == 2 and item.name not in ("cx", "barrier") for item in circuit.data):
        circuit = transpile(circuit, basis_gates=["u", "cx"], optimization_level=0)
    return compile_(circuit, Architecture(graph.n, set(_arcs(graph))))[0], None


def _at_level(level: int) -> NamedRouter:
    return NamedRouter(partial(_qiskit, level), "qiskit", "qiskit", "qiskit")


ROUTERS = {
    "qiskit": _at_level(_DEFAULT_LEVEL),
    **{f"qiskit-{level}": _at_level(level) for level in range(4)},
    "tket": NamedRouter(_tket, "pytket.passes", "pytket", "tket"),
    "cirq": NamedRouter(_cirq, "cirq", "cirq-core", "cirq"),
    "qmap": NamedRouter(_qmap, "mqt.qmap.plugins.qiskit.sc", "mqt.qmap", "qmap"),
}
