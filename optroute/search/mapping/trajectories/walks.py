"""Lists the trajectories that one more qubit can take, with a given number of moves.

It goes from vacant stay to vacant stay: by the SWAP that ends the one and begins the other, or
by a new SWAP. On the way it has to be able to meet each partner that is placed.
"""

from typing import Any, NamedTuple

import numpy as np

from optroute._arrays import FREE, Ints
from optroute._kernels import inlined, wide
from optroute.search.mapping.trajectories.tables import (
    END,
    MASK_BITS,
    START,
    Host,
    Meetings,
    Prices,
    Records,
    records,
)
from optroute.search.mapping.trajectories.timetable import Timetable, bounds_of, mergers_to_come

FOUND, EXHAUSTED, PAUSED = range(3)


class Walks(NamedTuple):
    """Each array has a row for each number of placed qubits."""

    heads: Records
    """The `qubit` has so many `moves`, and `room` for so many new SWAPs. Once that is down to
    `merging_room` they are lone, and their penalties come out of `slack`. It has so many
    `targets`, for the meetings in the set `wanted`. It begins within `radius` of `centre`, and has
    `tried` so many first vertices. It goes on from the step `at`, and the steps up to `fruitful`
    have led to a trajectory. Each `walk` has a number of its own."""
    steps: Records
    """In its `stay` the qubit has these events in its `past`, these meetings `unmet`, and so much
    `room` and `slack`. It tries the stay `candidate` next, and then its neighbour number `arc`."""
    targets: Records
    """The stays of the partners. Each is on a `vertex`, and serves the `meeting` with this bit,
    after those that are `earlier`, and between the sets of events `before` and `after`."""
    dead_ends: Records
    """For each number of moves to go and each stay, the last step from which a `walk` found no
    trajectory. It has no rows, and its first record also counts the walks."""


def new_walks(meetings: Meetings, table: Timetable, most_swaps: int) -> Walks:
    rows, targets = len(meetings.qubits), int(np.diff(meetings.first).max()) * (most_swaps + 1)
    allowed = "qubit moves room merging_room slack"
    return Walks(
        records(rows, f"{allowed} targets wanted centre radius tried at walk fruitful"),
        records((rows, most_swaps + 1), "stay past unmet room slack arc candidate"),
        records((rows, targets), "vertex meeting earlier before after"),
        records((most_swaps + 1, len(table.stays)), "walk past unmet room slack"),
    )


@inlined
def allow_moves(
    prices: Prices, table: Timetable, head: Any, qubit: int, moves: int, room: int, slack: int
) -> None:
    """So many, of which `room` may be new SWAPs. The penalties have to fit into `slack`."""
    head.qubit, head.moves, head.room, head.slack = qubit, moves, room, slack
    head.merging_room = room - mergers_to_come(prices, table, qubit) if prices.penalty else 0


@inlined
def begin_walk(meetings: Meetings, table: Timetable, walks: Walks, row: int) -> None:
    """For the qubit and the moves that the row's head allows."""
    head = walks.heads[row]
    first, head.targets, head.wanted = meetings.first[head.qubit], 0, 0
    head.centre, head.radius, head.tried, head.at = 0, 4 * MASK_BITS, 0, FREE
    walks.dead_ends[0, 0].walk += 1
    head.walk, head.fruitful = walks.dead_ends[0, 0].walk, FREE
    for k in range(first, meetings.first[head.qubit + 1]):
        side = meetings.sides[k]
        length = table.lengths[side.partner]
        for i in range(length):
            stay = table.stays[table.trajectories[side.partner, i]]
            target = walks.targets[row, head.targets]
            target.vertex, target.earlier = stay.vertex, side.earlier
            target.meeting = 1 << k - first
            target.before, target.after = bounds_of(table.past[row], side, stay)
            head.targets, head.wanted = head.targets + 1, head.wanted | target.meeting
            radius = head.moves + 1 + max(i, length - 1 - i)
            if radius < head.radius:
                head.centre, head.radius = stay.vertex, radius


@inlined
def lengthen_walk(head: Any) -> None:
    """Begins it again, with one move more. Its dead ends stay what they are."""
    head.moves, head.slack, head.radius = head.moves + 1, head.slack - 1, head.radius + 1
    head.tried, head.at = 0, FREE


@inlined
def _still_unmet(host: Host, targets: Records, count: int, stay: Any, step: Any, moves: int) -> int:
    """The meetings that this stay cannot hold, or FREE if one is out of reach of so many moves."""
    past, unmet, in_reach = step.past, wide(step.unmet), 0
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
def _start(head: Any, step: Any, stay: int) -> None:
    step.stay, step.past, step.unmet = stay, 1 << START, head.wanted
    step.room, step.slack = head.room, head.slack


@inlined
def _move(
    prices: Prices, table: Timetable, known: Ints, head: Any, last: Any, step: Any, stay: int
) -> bool:
    """Makes the step from `last` into the stay. Returns whether the qubit can take it."""
    here, there = table.stays[last.stay], table.stays[stay]
    step.stay, step.past, step.unmet = stay, last.past | known[there.begin], last.unmet
    if there.begin == here.end:
        lone = not prices.mergers[head.qubit, table.stays[there.before].owner]
        step.room, step.slack = last.room, last.slack - prices.penalty * lone
        return bool(step.slack >= 0)
    lone = last.room <= head.merging_room
    step.room, step.slack = last.room - 1, last.slack - prices.penalty * lone
    return bool((step.room | step.slack) >= 0 and not step.past & (1 << here.end | 1 << there.end))


@inlined
def _step_back(head: Any, step: Any, dead_ends: Records, at: int) -> None:
    if at > head.fruitful:
        dead = dead_ends[head.moves - at, step.stay]
        dead.walk, dead.past, dead.unmet = head.walk, step.past, step.unmet
        dead.room, dead.slack = step.room, step.slack
    head.fruitful = min(head.fruitful, at - 1)


@inlined
def _is_dead_end(head: Any, step: Any, dead: Any) -> bool:
    """Whether the walk has been here with no less freedom, and in vain."""
    freer = dead.past & ~step.past or dead.unmet & ~step.unmet
    freer = freer or step.room > dead.room or step.slack > dead.slack
    return bool(dead.walk == head.walk and not freer)


@inlined
def next_trajectory(
    host: Host, prices: Prices, table: Timetable, walks: Walks, row: int, work: int
) -> tuple[int, int]:
    """Leaves it in the row's steps. Returns the outcome, and what is left of `work`."""
    head, steps, stays, targets = (
        walks.heads[row],
        walks.steps[row],
        table.stays,
        walks.targets[row],
    )
    at, outcome, known = head.at, PAUSED, table.past[row]
    while work > 0 and outcome == PAUSED:
        stay = (
            _next_stay_beside(host, stays, steps[at]) if at >= 0 else _next_first_stay(host, head)
        )
        if stay == FREE:
            if at >= 0:
                _step_back(head, steps[at], walks.dead_ends, at)
            outcome, at = PAUSED if at >= 0 else EXHAUSTED, at - 1
            continue
        work, moves, step = work - 1, head.moves - at - 1, steps[at + 1]
        if stays[stay].owner != FREE or not (moves or stays[stay].end == END):
            continue
        if at < 0:
            _start(head, step, stay)
        elif not _move(prices, table, known, head, steps[at], step, stay):
            continue
        step.unmet = _still_unmet(host, targets, head.targets, stays[stay], step, moves)
        if step.unmet == FREE:
            continue
        if not moves:
            outcome, head.fruitful = FOUND, at
        elif not _is_dead_end(head, step, walks.dead_ends[moves, stay]):
            step.arc, step.candidate, at = 0, FREE, at + 1
    head.at = at
    return outcome, work
