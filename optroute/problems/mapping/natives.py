"""The two-qubit gates that devices have, and how many of each a unitary needs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from optroute._arrays import Bools, Floats, Ints
from optroute._errors import InputError, unknown
from optroute.problems.mapping.unitaries import (
    SWAP,
    TOLERANCE,
    Matrix,
    cnots_needed,
    stacked,
    weyl_coordinates,
)

_CLOSE = TOLERANCE / 4  # A coordinate is a quarter of the phase that `cnots_needed` compares.


@dataclass(frozen=True)
class NativeGate:
    """A device's two-qubit gate. A SWAP takes three, and no unitary takes more."""

    name: str
    needed: Callable[[Matrix], Ints]
    """The fewest that each unitary of a stack takes, with any one-qubit gates between them."""
    needs_angles: bool = False
    """The count changes over whole ranges of angles, so a few samples cannot decide it."""

    def with_and_without_swap(self, unitaries: Sequence[Matrix]) -> Ints:
        """A row for each unitary: the gates that it needs, and those with a SWAP."""
        stack = stacked(unitaries, 4)
        return np.stack([self.needed(stack), self.needed(SWAP @ stack)], axis=1)


def _at_every_point(holds: Bools) -> Bools:
    return np.asarray(holds.all(axis=tuple(range(1, holds.ndim))))


def _is_at(coordinates: Floats, *point: float) -> Bools:
    return _at_every_point(np.abs(coordinates - point) < _CLOSE)


def _rzzs_needed(gates: Matrix) -> Ints:
    """One for each Weyl coordinate that is not 0."""
    cnots, one = cnots_needed(gates), _at_every_point(weyl_coordinates(gates)[..., 1] < _CLOSE)
    return np.where(one, np.minimum(cnots, 1), cnots)


def _iswaps_needed(gates: Matrix) -> Ints:
    """Two iSWAPs make the same unitaries as two CNOTs."""
    cnots, one = cnots_needed(gates), _is_at(weyl_coordinates(gates), np.pi / 4, np.pi / 4, 0)
    return np.select([one, cnots == 1], [1, 2], cnots)


def _roots_needed(gates: Matrix) -> Ints:
    """Two make a unitary exactly if x >= y + |z| (Huang and others, 2023)."""
    coordinates = weyl_coordinates(gates)
    x, y, z = np.moveaxis(coordinates, -1, 0)
    one, two = _is_at(coordinates, np.pi / 8, np.pi / 8, 0), _at_every_point(y + z < x + _CLOSE)
    return np.select([cnots_needed(gates) == 0, one, two], [0, 1, 2], 3)


CNOT = NativeGate("cx", cnots_needed)
RZZ = NativeGate("rzz", _rzzs_needed)
NATIVE_GATES = (
    RZZ,
    CNOT,
    NativeGate("iswap", _iswaps_needed),
    NativeGate("sqrt-iswap", _roots_needed, needs_angles=True),
)
"""A device that has several counts the first."""


def native_gate(name: object) -> NativeGate:
    for gate in NATIVE_GATES:
        if gate.name == name:
            return gate
    if name in ("cz", "ecr"):
        raise InputError(f"name the native gate {name!r} as 'cx', which has the same costs")
    raise unknown("native gate", name, [gate.name for gate in NATIVE_GATES])
