"""The transformer."""

from typing import Any

import cirq

from optroute._api.mapping.front_ends import FrontEnd
from optroute._errors import InputError, note_no_effect, shown
from optroute.cirq.directions import along_arcs
from optroute.formats.hosts.cirq_circuits import CirqHost
from optroute.formats.hosts.cirq_gates import is_wide
from optroute.problems.mapping.instance import MappedCircuit, MappingInstance
from optroute.problems.result import Result

_USUAL_LOOKAHEAD = 8


@cirq.transformer
class Router:
    """A Cirq transformer that places and routes a circuit. It stands in for `cirq.RouteCQC`.

    Args:
        device_graph: A networkx graph of the device's qubits, a Cirq device or its metadata, or
            anything else that `optroute.load_graph` takes. On a directed graph, each two-qubit
            gate of the routed circuit follows the direction of an edge.
        **options: Arguments of `optroute.map_circuit`, with other defaults. The `objective` is
            "error" if the graph has error rates, and else "gates". `commute` is on. The `method`
            is "heuristic", or "auto" if there is a `time_limit`. `spare_qubits` is 0, so that the
            routed circuit has only the qubits of the initial map; None allows any number.

    Attributes:
        device_graph: As it was given.
        result: The verified `optroute.Result` for the latest circuit, with its `value`,
            `lower_bound` and `status`. It is None until a circuit has been routed.

    Raises:
        InputError: The graph cannot be read, or an option is unknown.

    Example:
        >>> import cirq, networkx, optroute
        >>> a, b, c = cirq.LineQubit.range(3)
        >>> router = optroute.cirq.Router(networkx.Graph([(a, b), (b, c)]), time_limit=10)
        >>> routed = router(cirq.Circuit(cirq.CZ(a, b), cirq.CZ(b, c), cirq.CZ(c, a)))
        >>> router.result.status, router.result.value
        ('optimal', 4)
    """

    def __init__(self, device_graph: Any, **options: Any) -> None:
        self.device_graph, self._options = device_graph, options
        self._front_end = FrontEnd(device_graph, {"spare_qubits": 0} | options)
        self.result: Result[MappingInstance, MappedCircuit] | None = None

    def __call__(
        self,
        circuit: Any,
        *,
        lookahead_radius: int = _USUAL_LOOKAHEAD,
        tag_inserted_swaps: bool = False,
        initial_mapper: Any = None,
        context: Any = None,
    ) -> Any:
        """Route a circuit as a Cirq transformer does.

        Args:
            circuit: As for `route_circuit`.
            lookahead_radius: Likewise.
            tag_inserted_swaps: Likewise.
            initial_mapper: Likewise.
            context: Likewise. Its logger gets the circuit before and after.

        Returns:
            The routed `cirq.Circuit`, without the maps.

        Raises:
            InputError: As `route_circuit` does.

        Example:
            >>> import cirq, optroute
            >>> circuit = cirq.Circuit(cirq.CZ(cirq.q("a"), cirq.q("b")))
            >>> sorted(optroute.cirq.Router("path:2")(circuit).all_qubits())
            [cirq.LineQubit(0), cirq.LineQubit(1)]
        """
        return self.route_circuit(
            circuit,
            lookahead_radius=lookahead_radius,
            tag_inserted_swaps=tag_inserted_swaps,
            initial_mapper=initial_mapper,
            context=context,
        )[0]

    def route_circuit(
        self,
        circuit: Any,
        *,
        lookahead_radius: int = _USUAL_LOOKAHEAD,
        tag_inserted_swaps: bool = False,
        initial_mapper: Any = None,
        context: Any = None,
    ) -> tuple[Any, dict[Any, Any], dict[Any, Any]]:
        """Place a circuit on the device, and add SWAPs so that every two-qubit gate is on an edge.

        Args:
            circuit: A Cirq circuit, which is not changed. Gates and subcircuits on three qubits
                or more are decomposed.
            lookahead_radius: It has no effect, since the search chooses its own lookahead.
            tag_inserted_swaps: Put a `cirq.RoutingSwapTag` on each added SWAP.
            initial_mapper: A `cirq.AbstractInitialMapper` that places the qubits. By default the
                search places them.
            context: A `cirq.TransformerContext`. With `deep`, subcircuits are first unrolled as
                `cirq.RouteCQC` unrolls them.

        Returns:
            The routed `cirq.Circuit`; the initial map, from the circuit's qubits to the device's;
            and the swap map, from the device's qubit on which a state begins to the one on which
            it ends.

        Raises:
            InputError: The circuit does not fit the device, has a qudit, or has a wide operation
                that cannot be decomposed or is tagged to be ignored. It is a `ValueError`.

        Example:
            >>> import cirq, networkx, optroute
            >>> a, b, c = cirq.LineQubit.range(3)
            >>> router = optroute.cirq.Router(networkx.Graph([(a, b), (b, c)]))
            >>> mapper = cirq.HardCodedInitialMapper({a: a, b: b, c: c})
            >>> circuit = cirq.Circuit(cirq.CZ(a, c))
            >>> routed, initial_map, swap_map = router.route_circuit(circuit, initial_mapper=mapper)
            >>> swap_map[initial_map[a]].is_adjacent(swap_map[initial_map[c]])
            True
        """
        self.result = None
        if lookahead_radius != _USUAL_LOOKAHEAD:
            note_no_effect("lookahead_radius", "the search chooses its own lookahead")
        circuit = _prepared(circuit, context)
        placed = None if initial_mapper is None else initial_mapper.initial_mapping(circuit)
        tags = [cirq.RoutingSwapTag()] if tag_inserted_swaps else []
        layout = {} if placed is None else {"initial_layout": placed}
        found = self._front_end.route(CirqHost(circuit, placed or (), tags), **layout)
        self.result, arcs = found.result, self._arcs()
        routed = found.circuit if arcs is None else along_arcs(found.circuit, arcs, tags)
        return routed, found.initial, found.moves

    def _arcs(self) -> set[tuple[Any, Any]] | None:
        """None unless the device's graph is directed."""
        metadata = getattr(self.device_graph, "metadata", self.device_graph)
        given = getattr(metadata, "nx_graph", metadata)
        if not (hasattr(given, "is_directed") and given.is_directed()):
            return None
        graph = self._front_end.graph
        qubits = CirqHost(cirq.Circuit()).device_qubits(graph)
        return {(qubits[u], qubits[v]) for u, v in map(graph._numbers, given.edges())}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Router):
            return NotImplemented
        ours, theirs = self._front_end, other._front_end
        same = (ours.graph, ours.options) == (theirs.graph, theirs.options)
        return same and self._arcs() == other._arcs()

    def __repr__(self) -> str:
        options = "".join(f", {name}={value!r}" for name, value in self._options.items())
        return f"optroute.cirq.Router({self.device_graph!r}{options})"


def _prepared(circuit: Any, context: Any) -> Any:
    if not isinstance(circuit, cirq.AbstractCircuit):
        raise InputError(f"{shown(circuit)} is not a Cirq circuit")
    if context is None:
        return circuit
    circuit = cirq.unroll_circuit_op(circuit, deep=True) if context.deep else circuit
    for operation in filter(is_wide, circuit.all_operations()):
        if not set(operation.tags).isdisjoint(context.tags_to_ignore):
            raise InputError(
                f"{shown(str(operation))} has to be decomposed to be routed, but it has a tag that "
                "the context says to ignore"
            )
    return circuit
