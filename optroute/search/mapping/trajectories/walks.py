"""Lists the trajectories that one more qubit can take, with a given number of moves.

It goes from vacant stay to vacant stay: by the SWAP that ends the one and begins the other, or
by a new SWAP. On the way it has to be able to meet each partner that is placed.
"""

from typing import Any, NamedTuple

import numpy as np

from optroute._arrays import FREE
from optroute._kernels import inlined, wide
from optroute.search.mapping.trajectories.tables import (
    END,
    MASK_BITS,
    START,
    Host,
    Meetings,
    Records,
    records,
)
from optroute.search.mapping.trajectories.timetable import Timetable, bounds_of

FOUND, EXHAUSTED, PAUSED = range(3)


class Walks(NamedTuple):
    """Each array has a row for each number of placed qubits."""

    heads: Records
    """A walk has so many `moves`, of which `room` may be new SWAPs, and so many `targets`, for the
    meetings in the set `wanted`. It begins within `radius` of `centre`, and has `tried` so many
    first vertices. It goes on from the step `at`."""
    steps: Records
    """In its `stay` the qubit has these events in its `past`, these meetings `unmet`, and `room`
    for so many SWAPs. It tries the stay `candidate` next, on its neighbour number `arc`."""
    targets: Records
    """The stays of the partners. Each is on a `vertex`, and serves the `meeting` with this bit,
    after those that are `earlier`, and between the sets of events `before` and `after`."""


def new_walks(meetings: Meetings, most_swaps: int) -> Walks:
    rows, targets = len(meetings.qubits), int(np.diff(meetings.first).max()) * (most_swaps + 1)
    return Walks(
        records(rows, "moves room targets wanted centre radius tried at"),
        records((rows, most_swaps + 1), "stay past unmet room arc candidate"),
        records((rows, targets), "vertex meeting earlier before after"),
    )


@inlined
def begin_walk(
    meetings: Meetings, table: Timetable, walks: Walks, row: int, qubit: int, moves: int, room: int
) -> None:
    head, first = walks.heads[row], meetings.first[qubit]
    head.moves, head.room, head.targets, head.wanted = moves, room, 0, 0
    head.centre, head.radius, head.tried, head.at = 0, 4 * MASK_BITS, 0, FREE
    for k in range(first, meetings.first[qubit + 1]):
        side = meetings.sides[k]
        length = table.lengths[side.partner]
        for i in range(length):
            stay = table.stays[table.trajectories[side.partner, i]]
            target = walks.targets[row, head.targets]
            target.vertex, target.meeting, target.earlier = (
                stay.vertex,
                1 << k - first,
                side.earlier,
            )
            target.before, target.after = bounds_of(table.past[row], side, stay)
            head.targets, head.wanted = head.targets + 1, head.wanted | target.meeting
            radius = moves + 1 + max(i, length - 1 - i)
            if radius < head.radius:
                head.centre, head.radius = stay.vertex, radius


@inlined
def _still_unmet(
    host: Host, targets: Records, count: int, stay: Any, past: int, unmet: int, moves: int
) -> int:
    """The meetings that this stay cannot hold, or FREE if one is out of reach of so many moves."""
    in_reach = 0
    for k in range(count):
        target = targets[k]
        if unmet & target.meeting and not past & target.after:
            distance = wide(host.distances[target.vertex, stay.vertex])
            in_time = not (target.before >> stay.end & 1 or unmet & target.earlier)
            if distance == 1 and in_time:
                unmet ^= target.meeting
            elif max(distance - 1, 1) <= moves:
                in_reach |= target.meeting
    return FREE if unmet & ~in_reach else unmet


@inlined
def _next_first_stay(host: Host, head: Any) -> int:
    if head.tried == len(host.nearest):
        return FREE
    vertex = wide(host.nearest[head.centre, head.tried])
    head.tried += 1
    return vertex if host.distances[head.centre, vertex] <= head.radius else FREE


@inlined
def _next_stay_beside(host: Host, stays: Records, step: Any) -> int:
    stay: int = step.candidate
    if stay == FREE:
        stay = wide(host.around[stays[step.stay].vertex, step.arc])
        step.arc += 1
    if stay != FREE:
        step.candidate = stays[stay].after
    return stay


@inlined
def _move(known: Any, step: Any, here: Any, there: Any) -> tuple[int, int]:
    """The qubit's past after the move, and its room for SWAPs, which is negative for no move."""
    past = step.past | known[there.begin]
    if there.begin == here.end:
        return past, step.room
    return past, FREE if past & (1 << here.end | 1 << there.end) else step.room - 1


@inlined
def next_trajectory(
    host: Host, table: Timetable, walks: Walks, row: int, work: int
) -> tuple[int, int]:
    """Leaves it in the row's steps. Returns the outcome, and what is left of `work`."""
    head, steps, stays = walks.heads[row], walks.steps[row], table.stays
    at, outcome = head.at, PAUSED
    while work > 0:
        if at == FREE:
            stay = _next_first_stay(host, head)
            if stay == FREE:
                return EXHAUSTED, work
            past, room, unmet = 1 << START, head.room, head.wanted
        else:
            stay = _next_stay_beside(host, stays, steps[at])
            if stay == FREE:
                at -= 1
                continue
            past, room = _move(table.past[row], steps[at], stays[steps[at].stay], stays[stay])
            unmet = steps[at].unmet
        work, moves = work - 1, head.moves - at - 1
        if room < 0 or stays[stay].owner != FREE or not (moves or stays[stay].end == END):
            continue
        unmet = _still_unmet(
            host, walks.targets[row], head.targets, stays[stay], past, unmet, moves
        )
        if unmet == FREE:
            continue
        step = steps[at + 1]
        step.stay, step.past, step.unmet, step.room = stay, past, unmet, room
        if not moves:
            outcome = FOUND
            break
        step.arc, step.candidate, at = 0, FREE, at + 1
    head.at = at
    return outcome, work
