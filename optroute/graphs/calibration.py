"""A device's error rates, and which of its parts they rule out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optroute._arrays import Bools, Floats, Ints, frozen

DEAD = 1.0
"""The error of an edge or a qubit that does not work."""
NEARLY_DEAD = 0.999999
"""The error of a part that stays in the graph, though nothing should use it."""


@dataclass(frozen=True, eq=False)
class Calibration:
    """Errors from 0 to 1: one for each row of `couplings`, and one for each vertex.

    `couplings` is like `PlainGraph.ends`, but has the dead edges too.
    """

    couplings: Ints
    edge_errors: Floats | None
    readout_errors: Floats | None

    def __eq__(self, other: object) -> bool:
        return self.key == other.key if isinstance(other, Calibration) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.key)

    @property
    def key(self) -> tuple[bytes | None, ...]:
        parts = self.couplings, self.edge_errors, self.readout_errors
        return tuple(None if part is None else part.tobytes() for part in parts)

    @cached_property
    def live(self) -> Bools:
        """For each coupling, whether it works and both of its qubits do."""
        live = np.ones(len(self.couplings), dtype=np.bool_)
        if self.edge_errors is not None:
            live &= self.edge_errors < DEAD
        if self.readout_errors is not None:
            live &= (self.readout_errors[self.couplings] < DEAD).all(axis=1)
        return frozen(live)


def least_errors(keys: Ints, errors: Floats) -> Floats:
    """The least error of each distinct key, in the keys' order. NaN loses to any number."""
    distinct, group = np.unique(keys, return_inverse=True)
    least = np.full(len(distinct), np.nan)
    np.fmin.at(least, group, errors)
    return least


def median_error(errors: Floats) -> float:
    """Of the parts that work and whose error is not NaN, or 0 if there are none."""
    known = errors[errors < DEAD]
    return float(np.median(known)) if len(known) else 0.0
