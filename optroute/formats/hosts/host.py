"""What optroute asks of a library whose circuits it maps."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from optroute._errors import InputError
from optroute.problems.graph import Graph
from optroute.problems.mapping.circuits import Circuit, Condition

if TYPE_CHECKING:  # SymPy comes with the hosts, and this module is imported without them.
    from optroute.formats.hosts.symbols import StandIns

GATE = "gate"
"""The name of every step that the model has no special rule for."""


class Step(NamedTuple):
    """An `Operation` on the library's own qubits and bits."""

    name: str
    qubits: tuple[Any, ...]
    action: Any
    """A matrix or a stack of them, with the first qubit as the high bit, or else a description."""
    payload: Any
    bits: tuple[Any, ...] = ()
    condition: Condition | None = None
    reads: frozenset[Any] = frozenset()
    """The bits that it only reads. The library keeps no order among the readers of a bit."""


class Placed(NamedTuple):
    """A step's payload on qubits of the device."""

    payload: Any
    qubits: tuple[Any, ...]


class Ends(NamedTuple):
    """The device's qubit for each of the original's, at the start and at the end."""

    initial: Sequence[Any]
    final: Sequence[Any]


class Host(ABC):
    """An original circuit, and the means to read and write what is made from it.

    It is the payload of every `Circuit` that comes from that original.
    """

    library: ClassVar[str]
    """As files and extras name it."""
    title: ClassVar[str]

    def __init__(self, original: Any, qubits: Sequence[Any]) -> None:
        self.original, self.qubits = original, tuple(qubits)
        self._seen: dict[Hashable, list[tuple[Any, int]]] = {}
        self._count = 0

    @cached_property
    def stand_ins(self) -> "StandIns":
        from optroute.formats.hosts.symbols import StandIns

        return StandIns()

    @cached_property
    def original_steps(self) -> list[Step]:
        """The first reading shows how large the coefficients of its symbols are."""
        steps = list(self.steps(self.original))
        if refitted := self.stand_ins.refitted():
            self.stand_ins = refitted
            return list(self.steps(self.original))
        return steps

    @property
    def phases(self) -> list[Any]:
        """The payloads of the original's global phases, which are on no wire."""
        return [s.payload for s in self.original_steps if not (s.qubits or s.bits or s.condition)]

    @property
    def ending(self) -> tuple[int, ...]:
        """As in `Circuit`."""
        return ()

    @property
    def bits(self) -> Sequence[Any]:
        """The bits that the original declares, whether or not it uses them."""
        return ()

    def number_of(self, item: Any, kind: Hashable) -> int:
        """Equal items get equal numbers. Only those of one `kind` are compared."""
        alike = self._seen.setdefault(kind, [])
        for other, number in alike:
            if other == item:
                return number
        alike.append((item, self._count))
        self._count += 1
        return self._count - 1

    def device_qubits(self, graph: Graph) -> list[Any]:
        """The qubit for each vertex: the one that its label names, or else the one in its place."""
        named = [self.qubit_named(label) for label in graph.vertices]
        if any(qubit is None for qubit in named) or len(set(named)) < len(named):
            return [self.qubit_named(vertex) for vertex in range(len(named))]
        return named

    @abstractmethod
    def steps(self, circuit: Any) -> Iterator[Step]:
        """Of the original or of a mapping of it. Gates on three qubits or more are decomposed."""

    def tags_in(self, circuit: Circuit) -> int:
        """How many of its operations bear a mark that the caller would miss."""
        return sum(
            self.is_tagged(op.payload) for op in circuit.operations if op.payload is not None
        )

    @abstractmethod
    def is_tagged(self, payload: Any) -> bool: ...

    @abstractmethod
    def qubit_named(self, label: Any) -> Any:
        """The library's qubit for a vertex with this label, or None."""

    @abstractmethod
    def swap(self) -> Any:
        """The payload of an added SWAP."""

    @abstractmethod
    def turn(self, last: float, middle: float, first: float) -> Step:
        """Rz(last) Rx(middle) Rz(first) up to a phase, with the angles in half turns."""

    @abstractmethod
    def built(self, placed: Sequence[Placed], phase: float, ends: Ends) -> Any:
        """The circuit with these operations, and with the original's phase plus `phase` radians."""

    @abstractmethod
    def handed_back(self, circuit: Any, initial: Sequence[Any]) -> Any:
        """A copy for the caller, which has the device's qubit for each of the original's."""

    @classmethod
    @abstractmethod
    def dumped(cls, circuit: Any) -> Any:
        """In the library's own JSON."""

    @classmethod
    @abstractmethod
    def loaded(cls, content: Any) -> Any:
        """The inverse of `dumped`."""

    @classmethod
    @abstractmethod
    def of(cls, original: Any, settings: Mapping[str, Any]) -> Self:
        """`settings` is what `settings` gave, or is empty."""

    def settings(self) -> dict[str, Any]:
        """As JSON, all beside the original that decides how it is read."""
        return {}


def check_not_hosted(circuit: Circuit, wanted: str) -> None:
    if isinstance(host := circuit.payload, Host):
        raise InputError(
            f"{wanted} needs a circuit that was given as OpenQASM or in Qiskit, and this one is "
            f"{host.title}'s; `to_{host.library}` gives its mapping"
        )
