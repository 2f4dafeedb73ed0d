"""The pass."""

from typing import Any

from pytket import Circuit
from pytket.architecture import Architecture
from pytket.passes import (
    CustomPassMap,
    DecomposeMultiQubitsCX,
    RepeatUntilSatisfiedPass,
    RoutingPass,
    SequencePass,
)
from pytket.predicates import CompilationUnit, ConnectivityPredicate

from optroute._api.mapping.front_ends import FrontEnd
from optroute.formats.hosts.tket_circuits import TketHost
from optroute.problems.graph import Graph
from optroute.problems.mapping.instance import MappedCircuit, MappingInstance
from optroute.problems.result import Result
from optroute.tket.transform import EARLIER, Maps, Transform


def mapping_pass(
    architecture: Any, delay_measures: bool = True, *, keep_placement: bool = False, **options: Any
) -> "MappingPass":
    """Make a tket pass that places and routes a circuit. It stands in for `DefaultMappingPass`.

    Args:
        architecture: An `Architecture`, a `BackendInfo` or a backend, or anything else that
            `optroute.load_graph` takes. A `BackendInfo` also gives the errors and the native gate.
            The directions of edges are ignored, as in tket.
        delay_measures: First move the measurements to the end with `DelayMeasures`, if they can
            all go there.
        keep_placement: Start from the nodes that the circuit is on, as `RoutingPass` does. By
            default they are chosen anew, as `DefaultMappingPass` does.
        **options: Arguments of `optroute.map_circuit`, with other defaults. The `objective` is
            "error" if the device has error rates, and else "gates". `commute` is on. The `method`
            is "heuristic", or "auto" if there is a `time_limit`.

    Returns:
        A pass for a `Circuit`, a `CompilationUnit` or a `SequencePass`. Its `result` has the
        value and the lower bound for the latest circuit.

    Raises:
        InputError: The device cannot be read, or an option is unknown. The pass raises it for a
            circuit that does not fit the device, or has a wide gate that cannot be decomposed.

    Example:
        >>> import optroute
        >>> from pytket import Circuit
        >>> from pytket.architecture import Architecture
        >>> line, circuit = Architecture([(0, 1), (1, 2)]), Circuit(3).CZ(0, 1).CZ(1, 2).CZ(2, 0)
        >>> optroute.tket.mapping_pass(line).apply(circuit)
        True
        >>> circuit.valid_connectivity(line, directed=False)
        True
    """
    return MappingPass(FrontEnd(architecture, options), delay_measures, keep_placement)


class MappingPass(SequencePass):  # type: ignore[misc]
    """The tket pass that `mapping_pass` returns. Call that function to make one.

    Example:
        >>> import optroute, pytket
        >>> mapping = optroute.tket.mapping_pass("path:3", time_limit=10)
        >>> mapping.apply(pytket.Circuit(3).CZ(0, 1).CZ(1, 2).CZ(2, 0))
        True
        >>> mapping.result.status, mapping.result.value, mapping.result.lower_bound
        ('optimal', 4, 4)
    """

    def __init__(self, front_end: FrontEnd, delay_measures: bool, keep_placement: bool) -> None:
        self._transform = Transform(front_end, delay_measures, keep_placement)
        mapping = CustomPassMap(self._transform, "optroute")
        super().__init__([mapping, _connectivity_check(front_end.graph)], strict=False)

    @property
    def result(self) -> Result[MappingInstance, MappedCircuit] | None:
        """The verified `optroute.Result` for the latest circuit, or None if there is none."""
        return self._transform.result

    def apply(self, *arguments: Any, **named: Any) -> bool:
        """Map a `Circuit` or a `CompilationUnit` in place.

        Args:
            *arguments: As for any tket pass.
            **named: Likewise.

        Returns:
            False only if the circuit has not changed.

        Raises:
            InputError: The circuit does not fit the device, or has a wide gate that cannot be
                decomposed.

        Example:
            >>> import optroute, pytket
            >>> optroute.tket.mapping_pass("path:2").apply(circuit := pytket.Circuit(2).CZ(0, 1))
            True
            >>> circuit.qubits
            [node[0], node[1]]
        """
        unit: Any = arguments[0] if arguments else named.get("compilation_unit")
        has_maps = isinstance(unit, CompilationUnit)
        before = EARLIER.set(Maps(unit.initial_map, unit.final_map) if has_maps else None)
        try:
            return bool(super().apply(*arguments, **named))
        finally:
            EARLIER.reset(before)


def _connectivity_check(graph: Graph) -> Any:
    """A custom pass guarantees nothing, and later passes may ask for connectivity.

    This one has the guarantees of tket's routing. That never runs, since the predicate holds.
    """
    architecture = _architecture(graph)
    routing = SequencePass([DecomposeMultiQubitsCX(), RoutingPass(architecture)])
    return RepeatUntilSatisfiedPass(routing, ConnectivityPredicate(architecture))


def _architecture(graph: Graph) -> Any:
    nodes = [node.to_list() for node in TketHost(Circuit()).device_qubits(graph)]
    ends = [*graph._plain.ends.tolist(), *graph._plain.dead_ends.tolist()]
    links = [{"link": [nodes[u], nodes[v]], "weight": 1} for u, v in ends]
    return Architecture.from_dict({"nodes": nodes, "links": links})
