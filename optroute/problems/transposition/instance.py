"""Permuting computational basis states: the instance, and a reversible circuit."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, TypeAlias

from optroute._errors import InputError, LimitError, shown
from optroute._limits import MAX_QUBITS
from optroute.problems.graph import is_integer
from optroute.problems.schedule import Schedule
from optroute.problems.transposition.lowering import lowered

Gate: TypeAlias = tuple[Any, ...]
"""A name, the controls and the target."""

GATES = {"h": 1, "x": 1, "cx": 2, "ccx": 3}


def checked_state(state: Any, like: str | None = None) -> str:
    if not isinstance(state, str):
        raise InputError(f"a basis state is a string of 0s and 1s, not {shown(state)}")
    if stray := state.strip("01")[:1]:
        raise InputError(
            f"the state {shown(state)} has the character {stray!r}; only 0 and 1 are bits"
        )
    if not state:
        raise InputError("a basis state needs at least one bit")
    if like is not None and len(state) != len(like):
        raise InputError(
            f"the states have unequal lengths: {shown(like)} has {len(like)} bits and "
            f"{shown(state)} has {len(state)}"
        )
    return state


@dataclass(frozen=True, eq=False)
class PlainTranspose:
    """A permutation of basis states as solvers see it."""

    objective: ClassVar[str] = "gates"
    encoding: ClassVar[str] = "transpose"

    qubits: int
    cycles: tuple[tuple[str, ...], ...]
    ancillas: int

    @cached_property
    def images(self) -> dict[str, str]:
        """Where each state goes that does not stay."""
        return {a: b for c in self.cycles for a, b in zip(c, (*c[1:], c[0]), strict=True)}

    @property
    def transpositions(self) -> list[tuple[str, str]]:
        """One after another, these make the permutation."""
        return [(cycle[0], other) for cycle in self.cycles for other in cycle[1:]]


@dataclass(frozen=True)
class TransposeInstance:
    """The input of `transpose`, which is a permutation of basis states.

    A state is a string of 0s and 1s, whose i-th character is qubit i. Each argument is also an
    attribute.

    Args:
        qubits: The number of bits in a state.
        cycles: The permutation's cycles. Each state of a cycle goes to the next, and the last goes
            to the first. All other states stay.
        ancillas: The most clean ancillas that a circuit may use.

    Attributes:
        problem: Always "transpose".
        objective: Always "gates".

    Raises:
        InputError: An argument is malformed, or a state appears twice.
        LimitError: There are too many qubits or ancillas.
    """

    problem: ClassVar[str] = "transpose"
    objective: ClassVar[str] = "gates"
    _maximizing = False

    qubits: int
    cycles: tuple[tuple[str, ...], ...]
    ancillas: int = 0

    def __post_init__(self) -> None:
        for name, least in (("qubits", 1), ("ancillas", 0)):
            if not is_integer(value := getattr(self, name)) or value < least:
                raise InputError(
                    f"{name} must be a whole number, {least} or more, not {shown(value)}"
                )
            if value > MAX_QUBITS:
                raise LimitError(f"there are {shown(value)} {name}; the limit is {MAX_QUBITS:,}")
            object.__setattr__(self, name, int(value))
        cycles, like = checked_cycles(self.cycles), "0" * self.qubits
        for state, count in Counter(state for cycle in cycles for state in cycle).items():
            if count > 1:
                raise InputError(
                    f"the state {shown(state)} appears twice, so that is no permutation"
                )
            checked_state(state, like)
        object.__setattr__(self, "cycles", tuple(cycle for cycle in cycles if len(cycle) > 1))

    @cached_property
    def _plain(self) -> PlainTranspose:
        return PlainTranspose(self.qubits, self.cycles, self.ancillas)


def checked_cycles(cycles: Any) -> list[tuple[str, ...]]:
    def listed(value: Any) -> Sequence[Any]:
        if not isinstance(value, Sequence) or isinstance(value, str):
            raise InputError(f"cycles are lists of basis states, and {shown(value)} is no list")
        return value

    return [tuple(map(checked_state, listed(cycle))) for cycle in listed(cycles)]


class ReversibleCircuit(Schedule):
    """A solution of `transpose`, which is a circuit of H, X, CNOT and Toffoli gates.

    Qubit i is a state's i-th character, and the ancillas follow. This class can also be read like a
    dictionary, with the keys of its JSON form. Each argument is also an attribute.

    Args:
        qubits: The number of qubits, without the ancillas.
        gates: The gates in order, each as a name, the controls and the target, such as
            ("ccx", 0, 1, 2). The names are "h", "x", "cx" and "ccx".
        ancillas: The number of ancillas. The default is as many as the gates need.
    """

    _key = "gates"

    def __init__(self, qubits: int, gates: Iterable[Gate], ancillas: int | None = None) -> None:
        self.qubits, self.gates = qubits, tuple(gates)
        highest = max((max(gate[1:]) for gate in self.gates), default=0)
        self.ancillas = max(highest + 1 - qubits, 0) if ancillas is None else ancillas

    @property
    def counts(self) -> dict[str, int]:
        """The number of gates with each of the names "x", "h", "cx" and "ccx"."""
        found = Counter(gate[0] for gate in self.gates)
        return {name: found[name] for name in ("x", "h", "cx", "ccx")}

    def lowered(self, lowering: str = "relative-phase") -> tuple[Gate, ...]:
        """Write the same circuit in Clifford+T.

        Args:
            lowering: How to write Toffoli gates. "standard" takes each alone. "paired" cancels what
                two Toffolis on the same controls share, as Herbert, Sorci and Tang do.
                "relative-phase" also leaves out the phases that cancel where one Toffoli uncomputes
                another.

        Returns:
            The gates in order, each as a name and its qubits.

        Raises:
            InputError: The lowering is unknown.
        """
        return tuple(lowered(self.gates, lowering))

    def lowered_counts(self, lowering: str = "relative-phase") -> dict[str, int]:
        """Count the CNOT and T gates that the circuit has in Clifford+T.

        Args:
            lowering: How to write Toffoli gates, as for `lowered`.

        Returns:
            The two counts, under the keys "cx" and "t". The inverse of T counts as "t".

        Raises:
            InputError: The lowering is unknown.
        """
        found = Counter(gate[0] for gate in lowered(self.gates, lowering))
        return {"cx": found["cx"], "t": found["t"] + found["tdg"]}

    def _entries(self) -> tuple[Gate, ...]:
        return self.gates

    def __getitem__(self, key: str) -> Any:
        return getattr(self, key) if key in ("qubits", "ancillas") else super().__getitem__(key)

    def __iter__(self) -> Any:
        return iter(("qubits", "ancillas", "gates"))

    def __len__(self) -> int:
        return 3

    def __repr__(self) -> str:
        return (
            f"<ReversibleCircuit {len(self.gates)} gates on {self.qubits} + {self.ancillas} qubits>"
        )
