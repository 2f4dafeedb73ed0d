"""Reversals as the time-independent Hamiltonians of the thesis, Protocol 3.1."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from optroute.formats.documents import FORMAT
from optroute.formats.labels import label_to_json
from optroute.problems.reversals import Reversal, tight_duration

SWAP_TIME = 3 * math.pi / 4
"""What a swap takes when no coupling is stronger than 1."""


@dataclass(frozen=True, kw_only=True)
class Pulse:
    """The time-independent Hamiltonian that carries out one reversal, from `to_pulses`.

    Number the k qubits of `path` from 1, and write J for `couplings` and h for `fields`. The
    Hamiltonian is::

        H = J[0] X_1 + sum of J[i] X_i X_(i + 1) + J[k] X_k - sum of h[i - 1] Z_i

    Times are in the inverse unit of J and h, in which a swap takes 3 pi / 4.

    Attributes:
        path: The vertices whose states are reversed.
        start: When the Hamiltonian is switched on.
        duration: How long it is applied.
        couplings: The k + 1 coefficients J.
        fields: The k coefficients h.
    """

    path: tuple[Hashable, ...]
    start: float
    duration: float
    couplings: tuple[float, ...]
    fields: tuple[float, ...]


def pulse_for(reversal: Reversal) -> Pulse:
    k = len(reversal.path)
    duration = SWAP_TIME * tight_duration(k)
    a = [math.pi * math.sqrt(i * (2 * k + 2 - i)) / (4 * duration) for i in range(2 * k + 2)]
    return Pulse(
        path=reversal.path,
        start=SWAP_TIME * reversal.start,
        duration=duration,
        couplings=tuple(a[1::2]),
        fields=tuple(a[2::2]),
    )


def pulses_to_json(pulses: list[Pulse]) -> dict[str, Any]:
    return {"format": FORMAT, "pulses": [vars(p) | {"path": label_to_json(p.path)} for p in pulses]}
