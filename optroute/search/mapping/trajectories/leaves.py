"""Turns a timetable with all qubits into a layout and a sequence of SWAPs, if it has one."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from optroute._arrays import Ints, pairs
from optroute.search.mapping.trajectories.depth_first import Descent
from optroute.search.mapping.trajectories.timetable import begun_by, bounds_of, put_before


def route_of(descent: Descent) -> tuple[Ints, Ints] | None:
    """The first vertex of each of the search's qubits, and the SWAPs."""
    table, meetings, leaf = descent.timetable, descent.question.meetings, descent.leaf
    pending = list(meetings.sides[table.pending[-1, : leaf.pending]])
    if (past := _with_meetings(descent, table.past[-1, : leaf.events], pending)) is None:
        return None
    swaps = sorted(range(len(meetings.order), leaf.events), key=lambda e: int(past[e]).bit_count())
    vertex, rests = table.stays["vertex"], np.array([begun_by(table, e) for e in swaps], dtype=int)
    return vertex[table.trajectories[:, 0]], pairs(np.stack([vertex[rests], vertex[rests + 1]], 1))


def _with_meetings(descent: Descent, past: Ints, pending: list[Any]) -> Ints | None:
    """An order that extends `past`, and in which these meetings take place."""
    if not pending:
        return past
    ways = [list(_ways(descent, past, side)) for side in pending]
    tightest = min(range(len(ways)), key=lambda k: len(ways[k]))
    for earlier, later in ways[tightest]:
        extended = past.copy()
        put_before(extended, len(past), earlier, later)
        found = _with_meetings(descent, extended, pending[:tightest] + pending[tightest + 1 :])
        if found is not None:
            return found
    return None


def _ways(descent: Descent, past: Ints, side: Any) -> Iterator[tuple[int, int]]:
    """For each two stays that can hold the meeting, the events before it and after it."""
    table, distances = descent.timetable, descent.question.host.distances
    ones, others = (
        table.stays[table.trajectories[q, : table.lengths[q]]] for q in (side.qubit, side.partner)
    )
    for one in ones:
        earlier, later = bounds_of(past, side, one)
        for other in others[distances[one.vertex, others["vertex"]] == 1]:
            before, after = earlier | past[other.begin], later | 1 << other.end
            if not before & after:
                yield before, after
