"""Stays, and the order of the events that begin and end them. Sets of events are bit masks.

`past[e]` has the events that come no later than e. An interval of time is given by two events.
Intervals can have a moment in common unless an end of one is in the past of a beginning.
"""

from typing import Any, NamedTuple

import numpy as np

from ...compiled import step
from ...reading import NONE, Ints

START, END, EVENTS = 0, 1, 62


def table(shape: int | tuple[int, ...], fields: str) -> Ints:
    return np.zeros(shape, np.dtype((np.record, [(name, np.int64) for name in fields.split()])))


class Stays(NamedTuple):
    """The SWAP that is event e begins stays 2e and 2e + 1. Vertex v begins with 2 EVENTS + v."""

    all: Ints
    """The `vertex`, `begin`, `end` and `owner` of each, its `next` there, and its `previous`."""
    owned: Ints
    """Each qubit's stays, in order."""
    length: Ints
    """How many those are, or 0 if the qubit is not placed."""


def empty_stays(vertices: int, qubits: int) -> Stays:
    stays = table(2 * EVENTS + vertices, "vertex begin end owner next previous")
    stays["vertex"][2 * EVENTS :] = np.arange(vertices)
    stays["begin"], stays["end"], stays["owner"], stays["next"] = START, END, NONE, NONE
    return Stays(stays, np.zeros((qubits, EVENTS), np.int64), np.zeros(qubits, np.int64))


@step
def impose(past: Ints, events: int, before: int, after: int) -> bool:
    """Puts all of `before` before all of `after`. Returns whether that is news."""
    news = False
    for e in range(events):
        if past[e] & after and before & ~past[e]:
            past[e], news = past[e] | before, True
    return news


@step
def around(past: Ints, meeting: Any, one: Any, other: Any) -> tuple[int, int]:
    """What comes before and after a gate in these two stays."""
    before = past[one.begin] | past[other.begin] | past[meeting.opens] | past[meeting.partner_opens]
    return before, 1 << one.end | 1 << other.end | 1 << meeting.closes | 1 << meeting.partner_closes


@step
def way(hops: Ints, stays: Stays, past: Ints, meeting: Any, i: int, j: int) -> tuple[int, int]:
    """The same for the stays with these numbers, or two zeros if the gate cannot be in them."""
    one = stays.all[stays.owned[meeting.qubit, i]]
    other = stays.all[stays.owned[meeting.partner, j]]
    if hops[one.vertex, other.vertex] != 1:
        return 0, 0
    before, after = around(past, meeting, one, other)
    return (0, 0) if before & after else (before, after)


@step
def propagate(hops: Ints, meetings: Ints, stays: Stays, past: Ints, events: int) -> bool:
    """Imposes each way that is a gate's only one. False if a gate of placed qubits has none."""
    news = True
    while news:
        news = False
        for meeting in meetings:
            if meeting.qubit < meeting.partner and stays.length[meeting.qubit]:
                ways, only = 0, (0, 0)
                for j in range(stays.length[meeting.partner]):
                    for i in range(stays.length[meeting.qubit]):
                        found = way(hops, stays, past, meeting, i, j)
                        if found[0]:
                            ways, only = ways + 1, found
                if stays.length[meeting.partner] and not ways:
                    return False
                if ways == 1 and impose(past, events, only[0], only[1]):
                    news = True
    return True


@step
def _split(stays: Ints, whole: int, rest: int) -> None:
    old, new = stays[whole], stays[rest]
    new.vertex, new.begin, new.end = old.vertex, rest // 2, old.end
    new.owner, new.next, new.previous = NONE, old.next, whole
    old.end, old.next = rest // 2, rest


@step
def occupy(stays: Stays, past: Ints, events: int, qubit: int, path: Ints) -> int:
    """The path is of vacant stays. Returns the number of events with its new SWAPs."""
    old_events, here = events, NONE
    for i in range(len(path)):
        there = path[i]
        if i and stays.all[there].begin != stays.all[here].end:
            while 2 * old_events <= stays.all[there].next < 2 * EVENTS:  # Split by this path.
                there = stays.all[there].next
            one, other = stays.all[here], stays.all[there]
            past[events] = past[one.begin] | past[other.begin] | 1 << events
            impose(past, events, past[events], 1 << one.end | 1 << other.end)
            _split(stays.all, here, 2 * events)
            _split(stays.all, there, 2 * events + 1)
            there, events = 2 * events + 1, events + 1
        stays.owned[qubit, i], stays.all[there].owner, here = there, qubit, there
    stays.length[qubit] = len(path)
    return events


@step
def vacate(stays: Stays, qubit: int, old_events: int, events: int) -> None:
    """Undoes `occupy`."""
    for i in range(stays.length[qubit]):
        stays.all[stays.owned[qubit, i]].owner = NONE
    stays.length[qubit] = 0
    for rest in range(2 * events - 1, 2 * old_events - 1, -1):
        whole = stays.all[stays.all[rest].previous]
        whole.end, whole.next = stays.all[rest].end, stays.all[rest].next


@step
def mergers_with(stays: Stays, mergers: Ints, qubit: int, other: int) -> int:
    """The gates that SWAPs of the two can merge with. NONE stands for all unplaced qubits."""
    gates = 0
    for q in range(len(mergers)):
        if q == other or (other == NONE and not stays.length[q]):
            gates += mergers[qubit, q]
    return gates


@step
def is_lone(stays: Stays, mergers: Ints, first_swap: int, swap: int) -> bool:
    """Whether the SWAPs with lower numbers have used up the gates that it could merge with."""
    qubit, other, used = stays.all[2 * swap + 1].owner, stays.all[2 * swap].owner, 0
    for e in range(first_swap, swap):
        used += stays.all[2 * e + 1].owner == qubit and stays.all[2 * e].owner == other
    return used >= mergers_with(stays, mergers, qubit, other)
