"""What the readers of a device's calibration share: from its gates to a graph."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

from optroute.graphs.calibration import DEAD
from optroute.problems.graph import Graph

LIKE_CNOT = ("cx", "cnot", "cz", "ecr")
IDLE = ("id", "delay", "barrier")
# These only change a frame, so they have the error 0 on a broken qubit too.
_VIRTUAL = ("rz", "u1", "p")
_ROUNDING = 1e-9


class Coupling(NamedTuple):
    """One gate on one ordered pair of qubits. `error` is as the source gives it, or None."""

    gate: str
    qubits: tuple[int, int]
    error: Any


class Turn(NamedTuple):
    """One gate on one qubit, with its error as in `Coupling`."""

    gate: str
    qubit: int
    error: Any


def is_turn(name: str) -> bool:
    """Whether an instruction on one qubit is a gate that does something."""
    return name not in IDLE and not name.startswith(("measure", "reset"))


def rounded(error: Any) -> Any:
    """An error that was computed, as 1 less a fidelity is, may fall just outside 0 to 1."""
    if isinstance(error, float) and -_ROUNDING <= error <= DEAD + _ROUNDING:
        return min(max(error, 0.0), DEAD)
    return error


def device_graph(
    couplings: Iterable[Coupling],
    turns: Iterable[Turn],
    readout: Sequence[Any],
    name: str = "",
    unsupported: Mapping[str, Iterable[int]] | None = None,
) -> Graph:
    """An edge's error is a CNOT's, so gates such as swap and rzz count only where it has none."""
    listed = list(couplings)
    native = {frozenset(c.qubits) for c in listed if c.gate in LIKE_CNOT}
    kept = [c for c in listed if c.gate in LIKE_CNOT or frozenset(c.qubits) not in native]
    broken = {turn.qubit for turn in turns if _always_fails(turn.error)}
    return Graph(
        len(readout),
        [c.qubits for c in kept],
        name,
        edge_errors=[rounded(c.error) for c in kept],
        readout_errors=[DEAD if q in broken else rounded(e) for q, e in enumerate(readout)],
        unsupported=unsupported,
    )


def _always_fails(error: Any) -> bool:
    return isinstance(error, Real) and float(error) >= DEAD


def dead_where_unrated(couplings: list[Coupling]) -> list[Coupling]:
    """IBM marks a broken gate by listing it with no error, where such gates have one elsewhere.

    The lesser error counts, so an edge still works if its other direction has an error.
    """
    rated = {c.gate in LIKE_CNOT for c in couplings if c.error is not None}
    return [
        c._replace(error=DEAD) if c.error is None and (c.gate in LIKE_CNOT) in rated else c
        for c in couplings
    ]


def dead_where_all_unrated(turns: list[Turn]) -> list[Turn]:
    """The same for a qubit none of whose gates has an error, while other qubits' have."""
    rated = {t.qubit for t in turns if t.error is not None and t.gate not in _VIRTUAL}
    return [
        t._replace(error=DEAD) if rated and t.qubit not in rated and t.gate not in _VIRTUAL else t
        for t in turns
    ]
