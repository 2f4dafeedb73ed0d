"""A DAG as a mapping problem, and a plan for it as a DAG."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.transpiler import Layout, TranspilerError

from optroute._arrays import Ints
from optroute._errors import OptrouteError
from optroute.bounds.mapping.forms import of_all_forms
from optroute.bounds.named import Bound
from optroute.columns.mapping import on_device
from optroute.formats.mapping.reading import as_it_stands
from optroute.formats.mapping.writing import to_qiskit
from optroute.graphs.plain import PlainGraph
from optroute.problems.mapping.cancelling import REMNANT, Form
from optroute.problems.mapping.circuits import Circuit
from optroute.problems.mapping.cost_model import CostModel
from optroute.problems.mapping.instance import check_width, is_countable
from optroute.problems.mapping.natives import CNOT
from optroute.problems.mapping.outline import Mapped
from optroute.problems.mapping.reduction import Reduction
from optroute.problems.mapping.skeleton import Plan
from optroute.qiskit.frames import framed, in_one_order, unframed
from optroute.qiskit.merging import has_rotations
from optroute.solve.mapping.ledger import MappingLedger

RESULT = "optroute_result"
"""The key in the property set."""


@dataclass(frozen=True, kw_only=True)
class PassResult:
    """What optroute found for the circuit that reached its pass.

    The passes and the stages leave one in the property set, as "optroute_result". Its figures are
    for the circuit before Qiskit's later optimization.

    Attributes:
        objective: What was minimized.
        status: "optimal" if the two bounds meet, and else "feasible".
        value: The cost of optroute's mapping.
        lower_bound: No mapping in optroute's model costs less than this.
        upper_bound: The same as `value`.
        method: The method that found the mapping.
        bound_method: The argument or the solver that proved the lower bound.
        chosen: "optroute", or "qiskit" if Qiskit's own layout and routing came out better still and
            were used.
    """

    objective: str
    status: str
    value: float
    lower_bound: float
    upper_bound: float
    method: str
    bound_method: str
    chosen: str = "optroute"


class Job:
    """If the DAG is `laid_out`, its qubits are the vertices. What is `supported` stays as it is.

    With `keep_gates`, runs that need no two-qubit gate stay too. Only the first form is mapped.
    With `in_frames`, gates also commute where one-qubit gates hide that they do.
    """

    def __init__(
        self,
        dag: Any,
        graph: PlainGraph,
        model: CostModel,
        commute: bool,
        *,
        laid_out: bool,
        supported: frozenset[str] = frozenset(),
        keep_swaps: bool = False,
        keep_gates: bool = False,
        in_frames: bool = False,
    ) -> None:
        if laid_out:
            check_laid_out(dag, graph)
            graph = graph.without(np.array([]))
        model.check_suits(graph)
        check_width(dag.num_qubits(), graph)
        circuit = as_it_stands(dag_to_circuit(dag, copy_operations=False), supported)
        model = _countable(model, circuit)
        self._is_framed, circuit = in_frames, framed(circuit, supported) if in_frames else circuit
        circuit = in_one_order(circuit) if commute else circuit
        # Three CNOTs can make a SWAP too.
        labelled = any(node.label for node in dag.named_nodes("swap", "cx"))
        keep_swaps |= "swap" in supported or labelled
        layout = np.arange(graph.n) if laid_out else None
        found = Reduction(circuit, graph, model, commute, layout, False, keep_swaps, keep_gates)
        if not _may_stand_in(found.forms.first, supported):
            found = replace(found, keeps_runs=True)
        self._reduction, self.outline, self.skeleton = found, found.outline, found.skeleton

    def mapped(self, plan: Plan) -> Mapped:
        mapped = on_device(self._reduction, plan)
        return mapped._replace(circuit=unframed(mapped.circuit)) if self._is_framed else mapped

    def result(
        self, ledger: MappingLedger, cost: float, mapped: Callable[[], Mapped]
    ) -> PassResult:
        lower, bound_method = of_all_forms(self.skeleton, Bound(ledger.lower, ledger.bound_method))
        value, bound = map(ledger.value, (cost, lower))
        outline = self.outline
        if self.skeleton.inlined:
            value = outline.value_of(mapped())
            if outline.model.counts_swaps:
                value -= outline.model.value_of(outline.circuit, outline.graph)
        return PassResult(
            objective=outline.model.name,
            status="optimal" if value == bound else "feasible",
            value=value,
            lower_bound=bound,
            upper_bound=value,
            method=ledger.method,
            bound_method=bound_method,
        )


def _countable(model: CostModel, circuit: Circuit) -> CostModel:
    return (
        replace(model, gate=CNOT) if model.gate and not is_countable(circuit, model.gate) else model
    )


def _may_stand_in(form: Form, supported: frozenset[str]) -> bool:
    """A gate with a label has to stay, and a remnant needs a basis that can write any rotation."""
    gone = (form.source.operations[index].payload for run in form.cancelled for index in run)
    if any(getattr(native, "label", None) for native in gone):
        return False
    remnants = (op.name == REMNANT and op.payload is None for op in form.circuit.operations)
    return not supported or has_rotations(supported) or not any(remnants)


@contextmanager
def as_qiskit_errors() -> Iterator[None]:
    try:
        yield
    except OptrouteError as error:
        raise TranspilerError(str(error)) from error


def check_laid_out(dag: Any, graph: PlainGraph) -> None:
    if dag.num_qubits() != graph.n:
        raise TranspilerError(
            f"routing needs a circuit that is laid out on the device's {graph.n} qubits, "
            f"but this one has {dag.num_qubits()}"
        )


def layout_of(dag: Any, vertices: Ints) -> Any:
    layout = Layout(dict(zip(dag.qubits, vertices.tolist(), strict=True)))
    for register in dag.qregs.values():
        layout.add_register(register)
    return layout


def routed(like: Any, mapped: Mapped, properties: Any) -> Any:
    """On the wires of `like`, which is laid out. It brings `final_layout` up to date."""
    moves = Layout(dict(zip(like.qubits, mapped.moves.tolist(), strict=True)))
    earlier = properties["final_layout"]
    properties["final_layout"] = earlier.compose(moves, like.qubits) if earlier else moves
    empty = dag_to_circuit(like.copy_empty_like())
    return circuit_to_dag(to_qiskit(mapped.circuit, empty), copy_operations=False)
