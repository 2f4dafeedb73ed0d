"""What the coming gates ask of a layout, as the score of the beam that goes gate by gate."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optroute._arrays import Bools, Ints
from optroute._kernels import inlined, wide

SWAP = 256
"""The score of one SWAP."""
_BUSIER = 1.4
# So many states stay in the first cache while all terms pass over them.
_AT_ONCE = 256


class Track(NamedTuple):
    """Each qubit has a row of slots, one for each of its gates and a last one that names itself."""

    gates: int
    first: Ints
    partner: NDArray[np.uint16]
    mate: NDArray[np.uint16]
    """The same gate's slot on the partner."""
    visits: Bools
    """Whether the qubit has far more gates than the partner, and so is the one to travel."""


def track_of(ends: Ints, qubits: int) -> Track:
    wire = ends.ravel()
    slot = np.argsort(np.argsort(wire, kind="stable")) + wire
    lengths = np.bincount(wire, minlength=qubits) + 1
    partner, mate = np.zeros((2, len(wire) + qubits), dtype=np.uint16)
    partner[:] = np.repeat(np.arange(qubits), lengths)
    partner[slot], mate[slot] = ends[:, ::-1].ravel(), slot.reshape(-1, 2)[:, ::-1].ravel()
    visits = np.repeat(lengths, lengths) > _BUSIER * lengths[partner]
    return Track(len(ends), np.cumsum(lengths) - lengths, partner, mate, visits)


def no_terms(track: Track) -> Ints:
    """Room for them all. Each is two qubits, how near they should be, a cell, a slot and a weight.

    A term holds for a state until that cell is past the slot.
    """
    return np.zeros((3 * track.gates + 1, 6), dtype=np.uint16)


@inlined
def _want(terms: Ints, count: int, term: tuple[int, int, int, int, int, int]) -> int:
    for column in range(len(term)):
        terms[count, column] = term[column]
    return count + int(term[-1] > 0)


@inlined
def list_terms(track: Track, leader: Ints, oldest: Ints, by_wait: Ints, terms: Ints) -> int:
    """Returns how many there are. `leader` has one state's cells, `oldest` the least of each cell.

    A gate's qubits should be neighbours. A partner that only waits for a visit should be near the
    one that is visited before it. A gate's wait is the most gates that either qubit has first.
    """
    slots, count, ahead = len(track.first) + 1, 0, len(by_wait)
    for q in range(len(track.first)):
        cell, last = slots + q, q
        next_slot = wide(leader[cell])
        for slot in range(wide(oldest[cell]), next_slot + ahead):
            other = wide(track.partner[slot])
            if other == q:
                break
            theirs = wide(track.mate[slot]) - wide(leader[slots + other])
            wait = max(slot - next_slot, theirs, 0)
            if wait < ahead and other < q:
                count = _want(terms, count, (q, other, 1, cell, slot, by_wait[wait, 0]))
            if track.visits[slot] and theirs <= 0 < slot - next_slot and last != other:
                count = _want(terms, count, (last, other, 2, cell, slot - 1, by_wait[wait, 1]))
            last = other
    return count


@inlined
def add_terms(hops: Ints, terms: Ints, cells: Ints, scores: Ints) -> None:
    """Adds to each state's score what it leaves unmet."""
    for first in range(0, len(cells), _AT_ONCE):
        rows, sums = cells[first : first + _AT_ONCE], scores[first : first + _AT_ONCE]
        for k in range(len(terms)):
            one, other, near = terms[k, 0], terms[k, 1], wide(terms[k, 2])
            cell, slot, weight = terms[k, 3], wide(terms[k, 4]), wide(terms[k, 5])
            for row in range(len(rows)):
                excess = wide(hops[rows[row, one], rows[row, other]]) - near
                # All ones if it is met or over. A comparison would become a branch.
                void = (excess | slot - wide(rows[row, cell])) >> 63
                sums[row] += weight * excess & ~void
