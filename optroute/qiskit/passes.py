"""The layout pass and the routing pass, for pass managers of one's own."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
from qiskit.transpiler import AnalysisPass, TransformationPass, TranspilerError
from qiskit.transpiler.basepasses import BasePass

from optroute._arrays import pairs
from optroute._errors import InputError, without_notes
from optroute._extras import required_qiskit
from optroute.columns.lookup import column_named, method_of
from optroute.formats.circuits import standard_gates
from optroute.formats.graphs.devices import IDLE
from optroute.formats.graphs.qiskit_targets import target_graph
from optroute.formats.graphs.sources import as_graph
from optroute.graphs.plain import PlainGraph
from optroute.heuristics.mapping.swap_beam.routes import Route
from optroute.problems.graph import Graph
from optroute.problems.mapping import support
from optroute.problems.mapping.cost_model import cost_model
from optroute.problems.mapping.natives import native_gate
from optroute.problems.mapping.outline import Mapped
from optroute.qiskit.contest.judging import misplaced_in, needs_of, not_on_target
from optroute.qiskit.devices import Device, device_of
from optroute.qiskit.jobs import RESULT, Job, as_qiskit_errors, layout_of, routed
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.mapping.sweeper import offer_finished
from optroute.solve.runner import run_method
from optroute.solve.settings import checked_settings

_SWAPS = "optroute_swaps"
_Solve = Callable[[Job, MappingLedger], Mapped]


class _Solving(BasePass):  # type: ignore[misc]
    """The arguments and the work that the two passes share."""

    def __init__(
        self,
        device: Any,
        objective: str = "swaps",
        method: str = "auto",
        time_limit: float | None = None,
        seed: int | None = None,
        *,
        commute: bool = False,
    ) -> None:
        super().__init__()
        required_qiskit(type(self).__name__)
        with as_qiskit_errors():
            self._device, self._model = device, (cost_model(objective), commute)
        self._settings = method, time_limit, seed or 0

    def _attempted(self, dag: Any, laid_out: bool, solve: _Solve) -> Mapped:
        """The first mapping that the target supports, of those for each way to read it."""
        settings, failure = checked_settings(*self._settings), Exception()
        target = getattr(self._device, "target", self._device)
        device = device_of(target if hasattr(target, "build_coupling_map") else None, None)
        with without_notes():
            graph = target_graph(target, strict=False) if device.names else as_graph(self._device)
        model, commute = self._model[0].counting(native_gate(graph.native)), self._model[1]
        model.check_suits(graph._plain)
        for plain, supported in product(_graphs(dag, graph), _kept(dag, device, laid_out)):
            try:
                job = Job(dag, plain, model, commute, laid_out=laid_out, supported=supported)
                mapped = solve(job, MappingLedger(job.skeleton, settings))
                _check_placed(mapped, graph, device)
            except (InputError, TranspilerError) as error:
                failure = error
            else:
                return mapped
        raise failure

    def _solved(self, job: Job, ledger: MappingLedger) -> Mapped:
        result = run_method(ledger, method_of(column_named("map"), ledger.settings.method))
        if result.interrupted:
            raise KeyboardInterrupt
        mapped = job.mapped(result.solution)
        self.property_set[RESULT] = job.result(ledger, ledger.upper, lambda: mapped)
        return mapped


class OptrouteLayout(_Solving, AnalysisPass):  # type: ignore[misc]
    """A Qiskit analysis pass that chooses the initial layout.

    It maps the whole circuit, and leaves the SWAPs that it found for `OptrouteSwap` to take up. For
    the usual pipeline, use `preset_pass_manager` instead.

    Args:
        device: A `CouplingMap` or a `Target`.
        objective: "swaps", "depth", "gates" or "error", as for `optroute.map_circuit`.
        method: "auto", "heuristic", "exact" or another method for mapping.
        time_limit: Seconds of wall-clock time. The default is 10 for "auto", and no limit for other
            methods.
        seed: The seed for random choices. None stands for 0.
        commute: Whether gates that commute may change order.

    Raises:
        TranspilerError: The objective is unknown.
    """

    def run(self, dag: Any) -> None:
        """Set the properties "layout" and "optroute_result".

        Args:
            dag: The circuit, as a `DAGCircuit`.

        Raises:
            TranspilerError: An argument of the pass is malformed, or the circuit cannot be mapped
                to the device.
        """
        with as_qiskit_errors():
            mapped = self._attempted(dag, False, self._solved_for_swap_pass)
        self.property_set["layout"] = layout_of(dag, mapped.initial)

    def _solved_for_swap_pass(self, job: Job, ledger: MappingLedger) -> Mapped:
        mapped = self._solved(job, ledger)
        assert ledger.best is not None
        self.property_set[_SWAPS] = self._model, job.outline.live[ledger.best.swaps], ledger.upper
        return mapped


class OptrouteSwap(_Solving, TransformationPass):  # type: ignore[misc]
    """A Qiskit transformation pass that adds SWAPs to a circuit that is laid out.

    After `OptrouteLayout` with the same objective and `commute`, it takes up that pass's SWAPs if
    they still serve, and does not search again.

    Args:
        device: A `CouplingMap` or a `Target`.
        objective: "swaps", "depth", "gates" or "error", as for `optroute.map_circuit`.
        method: "auto", "heuristic", "exact" or another method for mapping.
        time_limit: Seconds of wall-clock time. The default is 10 for "auto", and no limit for other
            methods.
        seed: The seed for random choices. None stands for 0.
        commute: Whether gates that commute may change order.

    Raises:
        TranspilerError: The objective is unknown.
    """

    def run(self, dag: Any) -> Any:
        """Route the circuit, and set the property "final_layout".

        Args:
            dag: The circuit, as a `DAGCircuit` on all of the device's physical qubits.

        Returns:
            The routed `DAGCircuit`.

        Raises:
            TranspilerError: An argument of the pass is malformed, or the circuit is not laid out or
                cannot be routed on the device.
        """
        with as_qiskit_errors():
            mapped = self._attempted(dag, True, self._taken_up_or_solved)
        return routed(dag, mapped, self.property_set)

    def _taken_up_or_solved(self, job: Job, ledger: MappingLedger) -> Mapped:
        if self._takes_up_layout_pass(ledger) and ledger.best is not None:
            return job.mapped(ledger.best)
        return self._solved(job, ledger)

    def _takes_up_layout_pass(self, ledger: MappingLedger) -> bool:
        """Whether that pass's SWAPs serve this circuit as well as they did its own."""
        model, swaps, cost = self.property_set.pop(_SWAPS, (None, pairs([]), 0))
        graph = ledger.instance.graph
        if model != self._model or not (graph.distances[*swaps.T] == 1).all():
            return False
        route = Route(np.arange(graph.n, dtype=np.int32), swaps)
        if ledger.mapper.forward.cost(route) < np.inf:
            offer_finished(ledger, ledger.mapper.plan(route), "layout pass")
        return bool(ledger.upper <= cost)


def _graphs(dag: Any, graph: Graph) -> list[PlainGraph]:
    """Without the qubits that lack what the circuit needs, and then with them."""
    if not support.lacking(graph, needs := needs_of(dag)):
        return [graph._plain]
    return [support.without_lacking(graph, needs)._plain, support.with_dear_readouts(graph)._plain]


def _kept(dag: Any, device: Device, laid_out: bool) -> list[frozenset[str]]:
    """A wide gate that the target has on some qubits may be on them, and then stay there."""
    local = (device.names - device.supported) & dag.count_ops().keys()
    if laid_out and local and local.isdisjoint(name for name, _ in misplaced_in(dag, device)):
        return [device.names, device.supported]
    return [device.supported]


def _check_placed(mapped: Mapped, graph: Graph, device: Device) -> None:
    """Translation follows, and can rewrite a narrow gate that has a definition."""
    support.check_supported(mapped.circuit, graph)
    for operation in support.operations_in(mapped.circuit) if device.places else ():
        name, on, native = operation.name, operation.qubits, operation.payload
        if not device.is_misplaced(name, on) or name in IDLE:
            continue
        if len(on) > 2 or (
            name not in standard_gates() and not getattr(native, "definition", None)
        ):
            raise not_on_target(name, on)
