"""Mapping a circuit to a device: the instance and its solution."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from optroute._arrays import Ints
from optroute._errors import InputError, shown
from optroute.graphs.plain import PlainGraph
from optroute.problems.graph import Graph, is_integer
from optroute.problems.mapping.cancelling import Cancelled
from optroute.problems.mapping.circuits import SWAP_DURATION, Circuit
from optroute.problems.mapping.cost_model import SWAPS, CostModel, cost_model, is_calibrated
from optroute.problems.mapping.costs import Costs
from optroute.problems.mapping.flow import inlined
from optroute.problems.mapping.natives import CNOT, NativeGate, native_gate
from optroute.problems.mapping.reduction import Reduction
from optroute.problems.mapping.skeleton import Skeleton

# Thesis, 2.5.1.
_WEIGHTS = (1, 10, 30)


@dataclass(frozen=True, kw_only=True)
class MappingInstance:
    """A circuit and a device to map it to, with the rules for the mapping.

    `map_circuit` and `load_instance` make one. Do not call this class yourself.

    Attributes:
        problem: Always "map".
        graph: The device, as a `Graph`.
        qasm: The circuit as OpenQASM. Gates on three or more qubits have been decomposed. It is
            empty for a circuit of Cirq or pytket.
        objective: "swaps", "depth", "gates" or "error".
        initial_layout: The vertex on which each of the circuit's qubits must start, or None if that
            is free.
        restore_layout: Whether every qubit must end where it began.
        commute: Whether gates that commute may change order.
        native: The two-qubit gate that is counted.
        idling: Whether "error" includes the decay of qubits that wait.
        assume_measured: Whether a circuit with no measurement is charged for a readout of each
            qubit.
        spare_qubits: How many more vertices than the circuit has qubits a mapping may touch, or
            None for any number.
    """

    problem: ClassVar[str] = "map"
    _maximizing = False

    graph: Graph
    qasm: str = field(repr=False)
    objective: str = SWAPS.name
    initial_layout: tuple[Hashable, ...] | None = None
    restore_layout: bool = False
    commute: bool = False
    native: str | None = None
    idling: bool = False
    assume_measured: bool = False
    spare_qubits: int | None = None
    _circuit: Circuit = field(repr=False, compare=False)
    # The same with the caller's own gates and parameters, which text cannot hold.
    _original: Circuit = field(repr=False, compare=False)
    # The stand-ins for its free parameters, with which a solution has to be read too.
    _angles: Any = field(default=None, repr=False, compare=False)
    # It is read and reduced as by the releases whose solutions state no revision.
    _as_released: bool = field(default=False, repr=False, compare=False)
    # As given, it had a gate that a synthesis may write with idle qubits as ancillas at 0.
    _has_wide_gates: bool = field(default=False, repr=False, compare=False)
    # A circuit of Cirq or tket, which takes the place of `qasm`.
    _hosted: Any = field(default=None, repr=False)
    # Graphs compare without their times, which are part of an instance with idling.
    _times: Hashable = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        if self.native is None:
            object.__setattr__(self, "native", self.graph.native)
        self._model.check_suits(self.graph._plain)
        for name in ("restore_layout", "commute", "idling", "assume_measured"):
            if not isinstance(value := getattr(self, name), bool):
                raise InputError(f"{name} is true or false, not {shown(value)}")
        object.__setattr__(self, "spare_qubits", checked_spare(self.spare_qubits))
        check_width(self._circuit.qubits, self.graph._plain)
        if not is_countable(self._circuit, self._gate):
            raise InputError(
                f"how many {self.native} gates a run needs depends on its angles; give the free "
                "parameters values, or count another native gate"
            )
        if self.idling:
            self._check_idling()
        if self.restore_layout and self._circuit.ending:
            raise InputError(
                "the layout cannot be restored, since the circuit has an implicit permutation of "
                "its qubits; call its replace_implicit_wire_swaps() first"
            )
        if self.initial_layout is not None:
            placed = positions(self.graph, self.initial_layout, self._circuit.qubits, "initial")
            labels = tuple(self.graph.vertices[v] for v in placed.tolist())
            object.__setattr__(self, "initial_layout", labels)

    def _check_idling(self) -> None:
        if not cost_model(self.objective).calibrated:
            raise InputError(f"idling is part of the objective 'error', not of {self.objective!r}")
        if (timing := self.graph._timing) is None or not timing.has_decay:
            raise InputError(
                "idling needs the durations of two-qubit gates, T1 and T2, and "
                f"{self.graph.name or 'the device'} lacks them; give a Target, IBM's calibration, "
                "or a graph with edge_durations, t1 and t2"
            )
        object.__setattr__(self, "_times", timing.key)

    @property
    def _gate(self) -> NativeGate:
        return native_gate(self.native)

    @property
    def _model(self) -> CostModel:
        idling = self.graph._timing if self.idling else None
        return cost_model(self.objective).counting(self._gate, self.assume_measured, idling)

    def _pricing(self) -> dict[str, Any]:
        """The fields of a `MappedCircuit` that its figures depend on."""
        return {
            "_graph": self.graph,
            "_gate": self._gate,
            "_assumes_measured": self.assume_measured,
        }

    @property
    def _decimals(self) -> int:
        """To how many places a value is shown."""
        return 6 if self._model.calibrated else 3

    @cached_property
    def _keeps_gates(self) -> bool:
        """No SWAP and no run is taken out of the circuit if a gate with a tag would go."""
        if not (self._hosted and self._model.priced):
            return False
        circuit, tags_in = self._original, self._hosted.host.tags_in
        reduction = Reduction(circuit, self.graph._plain, self._model, self.commute)
        return bool(tags_in(circuit) and tags_in(reduction.forms.first.circuit) < tags_in(circuit))

    @cached_property
    def _reduction(self) -> Reduction:
        model = self._original, self.graph._plain, self._model, self.commute
        rules = self._layout, self.restore_layout, self._keeps_gates
        return Reduction(*model, *rules, as_released=self._as_released, spare=self.spare_qubits)

    @property
    def _plain(self) -> Skeleton:
        return self._reduction.skeleton

    @property
    def _layout(self) -> Ints | None:
        if self.initial_layout is None:
            return None
        return positions(self.graph, self.initial_layout, self._circuit.qubits, "initial")


def checked_spare(spare: Any) -> int | None:
    if spare is not None and not (is_integer(spare) and spare >= 0):
        raise InputError(f"spare_qubits must be a whole number, 0 or more, not {shown(spare)}")
    return None if spare is None else int(spare)


def check_width(qubits: int, graph: PlainGraph) -> None:
    if qubits > (live := graph.n - int(graph.dead.sum())):
        raise InputError(
            f"the circuit has {qubits} qubits, but {graph.name or 'the device'} has only {live}"
            + " that are not dead" * (live < graph.n)
        )


def is_countable(circuit: Circuit, gate: NativeGate) -> bool:
    operations = inlined(circuit).operations if gate.needs_angles else ()
    return all(np.ndim(operation.action) < 3 for operation in operations)


def positions(graph: Graph, layout: Any, qubits: int, which: str) -> Ints:
    """A layout in the graph's own numbering."""
    if isinstance(layout, Mapping) and set(layout) == set(range(qubits)):
        layout = [layout[qubit] for qubit in range(qubits)]
    if not isinstance(layout, Sequence | np.ndarray) or isinstance(layout, str | bytes):
        raise InputError(f"the {which} layout must list each qubit's vertex, not {shown(layout)}")
    if len(layout) != qubits:
        raise InputError(
            f"the {which} layout has length {len(layout)}, but the circuit has {qubits} qubits"
        )
    holder: dict[int, int] = {}
    for qubit, label in enumerate(layout):
        if (vertex := graph._position(label)) is None:
            raise InputError(f"the {which} layout, qubit {qubit}: {graph._not_a_vertex(label)}")
        if graph._plain.dead[vertex]:
            raise InputError(
                f"the {which} layout puts qubit {qubit} on {shown(label)}, which is dead"
            )
        if holder.setdefault(vertex, qubit) != qubit:
            raise InputError(
                f"the {which} layout puts qubits {holder[vertex]} and {qubit} on {shown(label)}"
            )
    return np.array(list(holder), dtype=np.int32)


@dataclass(frozen=True, kw_only=True)
class MappedCircuit(Mapping[str, Any]):
    """A solution of `map_circuit`, which is a circuit whose gates are on the device's edges.

    Each body of control flow counts once in every figure. `to_qiskit` turns the result that holds
    this into a `QuantumCircuit`. This class can also be read like a dictionary, with the keys of
    its JSON form.

    Attributes:
        initial_layout: The vertex on which each of the original circuit's qubits starts.
        final_layout: The vertex on which each of those qubits ends.
        qasm: The mapped circuit as OpenQASM, in which q[i] is the graph's i-th vertex. It is empty
            for a circuit of Cirq or pytket, which `to_cirq` and `to_tket` give.
        swaps: The number of SWAPs that were added.
    """

    initial_layout: tuple[Hashable, ...]
    final_layout: tuple[Hashable, ...]
    qasm: str = field(repr=False)
    swaps: int = field(compare=False)
    _circuit: Circuit = field(repr=False, compare=False)
    _original: Circuit = field(repr=False, compare=False)
    _graph: Graph = field(repr=False, compare=False)
    _cancelled: Cancelled = field(default=(), repr=False, compare=False)
    _as_released: bool = field(default=False, repr=False, compare=False)
    _gate: NativeGate = field(default=CNOT, repr=False, compare=False)
    _assumes_measured: bool = field(default=False, repr=False, compare=False)
    _hosted: Any = field(default=None, repr=False)

    _KEYS = ("initial_layout", "final_layout", "qasm")

    @cached_property
    def _flat(self) -> Circuit:
        return inlined(self._circuit)

    @cached_property
    def depth(self) -> int:
        """The two-qubit depth, with a SWAP as 3."""
        return self._flat.longest_path((0, 1, SWAP_DURATION))

    @cached_property
    def touched(self) -> int:
        """The number of vertices that the initial layout and the SWAPs use."""
        swapped = (v for op in self._flat.operations if op.name == "swap" for v in op.qubits)
        return len({*self._graph._numbers(self.initial_layout), *swapped})

    @cached_property
    def _costs(self) -> Costs:
        graph, timing = self._graph, self._graph._timing
        times = timing.on(graph._plain) if timing and timing.has_durations else None
        final = graph._numbers(self.final_layout) if self._assumes_measured else ()
        return Costs(self._flat, graph._plain, self._gate, times, final)

    @property
    def cnots(self) -> int:
        """The number of native two-qubit gates that the circuit needs.

        Gates and SWAPs in a row on one pair of qubits count as the fewest native gates that make
        their unitary.
        """
        return self._costs.cnots

    @property
    def cnot_depth(self) -> int:
        """The depth in the native two-qubit gates that `cnots` counts."""
        return self._costs.depth

    @property
    def success(self) -> float | None:
        """The estimated chance that no two-qubit gate and no measurement fails.

        It is None if the device has no error rates.
        """
        return math.exp(-self._costs.error) if is_calibrated(self._graph._plain) else None

    @property
    def duration(self) -> float | None:
        """The seconds that the circuit takes, or None without durations of two-qubit gates."""
        return self._costs.timeline.duration if self._costs.times else None

    @property
    def success_with_idling(self) -> float | None:
        """The chance `success`, times the chance that no qubit decays while it waits.

        It is None unless the device has error rates, durations, T1 and T2.
        """
        timing = self._graph._timing
        if self.success is None or not (timing and timing.has_decay):
            return None
        return math.exp(-self._costs.error_with_idling)

    @cached_property
    def weighted_size(self) -> int:
        """The size with 1 for a one-qubit operation, 10 for a two-qubit gate and 30 for a SWAP."""
        return self._flat.total(_WEIGHTS)

    @cached_property
    def weighted_depth(self) -> int:
        """The longest path through the circuit, by the weights of `weighted_size`."""
        return self._flat.longest_path(_WEIGHTS)

    def __getitem__(self, key: str) -> Any:
        if key not in self._KEYS:
            raise KeyError(key)
        return getattr(self, key)

    def __iter__(self) -> Iterator[str]:
        return iter(self._KEYS)

    def __len__(self) -> int:
        return len(self._KEYS)
