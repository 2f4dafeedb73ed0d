"""The depth-first search for a timetable within a budget, in which the moves keep to caps.

A node picks a qubit that is known to make at least m moves. Its children give that qubit each
trajectory with just m moves. After those it makes at least m + 1, and the node picks again.
"""

from typing import Any, NamedTuple

import numpy as np

from optroute._arrays import FREE, Ints
from optroute._kernels import advance, inlined, lean_kernel, uniform, wide
from optroute.search.mapping.trajectories.params import TRAJECTORIES
from optroute.search.mapping.trajectories.tables import Host, Meetings, Prices, Records, records
from optroute.search.mapping.trajectories.timetable import (
    Timetable,
    announce,
    count_lone_swaps,
    lift,
    new_timetable,
    place,
    settle,
)
from optroute.search.mapping.trajectories.walks import (
    EXHAUSTED,
    FOUND,
    PAUSED,
    Walks,
    allow_moves,
    begin_walk,
    lengthen_walk,
    new_walks,
    next_trajectory,
)

_MOST_DOUBLINGS, _MOST_COUNTED = 24, 1_000
_HEAVIEST = 2**40


class Question(NamedTuple):
    """Is there a timetable whose SWAPs cost at most `budget`?"""

    host: Host
    meetings: Meetings
    prices: Prices
    budget: int

    @property
    def most_swaps(self) -> int:
        return self.budget // self.prices.merged


class Stack(NamedTuple):
    """`nodes` and `moves` have a row for each number of placed qubits."""

    order: Ints
    """The qubit at each position."""
    caps: Ints
    nodes: Records
    """A node has picked the qubit at `position`, or FREE. It has so many `events` and `pending`
    meetings, can afford `swaps` in all, and is kept by so many `symmetries`. In an estimate it
    stands for `weight` nodes, the row has `seen` so many, and `credit` were left out lately.
    The `culprit` is the position whose qubit last had no trajectory in this row."""
    moves: Records
    """The qubit at each position makes at `least` so many, and the caps leave it `slack` more.
    Its trajectories with just so many were `counted` up to this limit, and came to `count`."""
    symmetries: Ints
    """Those that keep a node come first."""
    cursor: Records
    """One record: the `row` in hand, the work that is `left` until a pause, the `patience` of a
    count, the `samples` and the `random` state of an estimate, and the `work` by weight."""


class Descent:
    """One search, which can be paused. With `samples` it skips nodes, and only estimates its work.

    The qubits up to position j of `order` make at most `caps[j]` moves together, with their
    penalties. No cap is less than the one before.
    """

    def __init__(
        self, question: Question, order: Ints, caps: Ints, samples: int = 0, seed: int = 0
    ) -> None:
        host, meetings, rows = question.host, question.meetings, len(order) + 1
        self.question, self.timetable = question, new_timetable(host, meetings)
        self._walks = new_walks(meetings, self.timetable, question.most_swaps)
        self._stack = stack = Stack(
            np.array(order, dtype=np.int64),
            np.array(caps, dtype=np.int64),
            records(rows, "position culprit events pending swaps symmetries weight seen credit"),
            records((rows, len(order)), "least slack count counted"),
            np.arange(len(host.symmetries), dtype=np.int64),
            records(1, "row left patience samples random work"),
        )
        root, cursor = stack.nodes[0], stack.cursor[0]
        root.position, root.events, root.swaps = FREE, len(meetings.order), question.most_swaps
        root.symmetries, root.weight = len(host.symmetries), 1
        stack.moves["slack"][0], cursor.samples, cursor.random = caps, samples, seed
        cursor.patience = TRAJECTORIES.counting_work
        self.spent = 0
        """The work that was really done."""

    @property
    def estimate(self) -> int:
        """The work of the whole search so far."""
        return int(self._stack.cursor[0].work)

    @property
    def leaf(self) -> Any:
        """The node in which all qubits are placed."""
        return self._stack.nodes[-1]

    def go_on(self, work: int) -> int:
        """FOUND leaves a timetable with all qubits, whose pending meetings may still conflict."""
        cursor = self._stack.cursor[0]
        cursor.left = work
        outcome = _descend(self.question, self.timetable, self._walks, self._stack)
        self.spent += work - int(cursor.left)
        return outcome


@inlined
def _one_more_move(stack: Stack, row: int, position: int) -> bool:
    """Raises the qubit's least number of moves, if the caps allow that."""
    moves = stack.moves[row]
    slack = moves[position].slack - 1
    if slack < 0 or moves[position].least >= stack.nodes[row].swaps:
        return False
    moves[position].least += 1
    moves[position].counted = 0
    for j in range(len(moves)):
        moves[j].slack = min(moves[j].slack, slack) if j < position else moves[j].slack - 1
    return True


@inlined
def _begin(question: Question, table: Timetable, walks: Walks, stack: Stack, position: int) -> None:
    row, qubit = stack.cursor[0].row, stack.order[position]
    node, moves = stack.nodes[row], stack.moves[row, position]
    room = node.swaps - (node.events - len(question.meetings.order))
    allow_moves(question.prices, table, walks.heads[row], qubit, moves.least, room, moves.slack)
    begin_walk(question.meetings, table, walks, row)


@inlined
def _count(question: Question, table: Timetable, walks: Walks, cursor: Any, most: int) -> int:
    """The trajectories of the walk that was just begun. It says `most` if they are too many."""
    count, outcome, left = 0, FOUND, wide(cursor.patience)
    while outcome == FOUND and count < most:
        outcome, left = next_trajectory(
            question.host, question.prices, table, walks, cursor.row, left
        )
        count += outcome == FOUND
    cursor.left -= cursor.patience - left
    return most if outcome == PAUSED else count


@inlined
def _is_awaited(table: Timetable, qubit: int) -> bool:
    """Whether it is not placed, and has a partner that is."""
    return bool(table.awaiting[qubit] and not table.lengths[qubit])


@inlined
def _looks_feasible(question: Question, table: Timetable, walks: Walks, stack: Stack) -> bool:
    """Raises the least moves of each awaited qubit until it has a trajectory.

    It begins with the qubit that last had none.
    """
    cursor = stack.cursor[0]
    node = stack.nodes[cursor.row]
    for k in range(len(stack.order) + 1):
        position = k - 1 if k else node.culprit
        moves = stack.moves[cursor.row, position]
        if _is_awaited(table, stack.order[position]) and not moves.counted:
            _begin(question, table, walks, stack, position)
            while not _count(question, table, walks, cursor, wide(1)):
                if not _one_more_move(stack, cursor.row, position):
                    node.culprit = position
                    return False
                lengthen_walk(walks.heads[cursor.row])
            moves.count = moves.counted = 1
    return True


@inlined
def _pick(question: Question, table: Timetable, walks: Walks, stack: Stack) -> int:
    """The position of an awaited qubit with few trajectories and little slack, or of any other."""
    cursor, best, least_score = stack.cursor[0], FREE, _HEAVIEST << 1
    for position in range(len(stack.order)):
        score, qubit, moves = _HEAVIEST, stack.order[position], stack.moves[cursor.row, position]
        if _is_awaited(table, qubit):
            doublings = min(moves.slack, _MOST_DOUBLINGS)
            most = min((least_score - 1) >> doublings, _MOST_COUNTED)
            if moves.count == moves.counted < most:
                _begin(question, table, walks, stack, position)
                moves.count, moves.counted = _count(question, table, walks, cursor, most), most
            score = (moves.count + 1) << doublings
        if score < least_score and not table.lengths[qubit]:
            best, least_score = position, score
    return best


@inlined
def _compared(image: Ints, stays: Records, steps: Records, moves: int, backwards: bool) -> int:
    """Negative if the trajectory's image comes before the trajectory, and 0 if they are equal."""
    for i in range(moves + 1):
        turned = image[stays[steps[moves - i if backwards else i].stay].vertex]
        if turned != stays[steps[i].stay].vertex:
            return wide(turned - stays[steps[i].stay].vertex)
    return 0


@inlined
def _symmetries_left(host: Host, table: Timetable, walks: Walks, stack: Stack, row: int) -> int:
    """How many of the node's symmetries keep the new trajectory, or 0 if it has a lesser image.

    While the start and the end are the only events, time can be reversed too.
    """
    node, steps, moves, kept = stack.nodes[row], walks.steps[row], walks.heads[row].moves, 0
    reversible, numbers = node.events == 2, stack.symmetries
    if node.symmetries == 1 and not reversible:
        return 1
    for k in range(node.symmetries):
        image = host.symmetries[numbers[k]]
        forwards = _compared(image, table.stays, steps, moves, not moves)
        if forwards < 0 or (
            reversible and _compared(image, table.stays, steps, moves, moves > 0) < 0
        ):
            return 0
        if not forwards:
            numbers[k], numbers[kept], kept = numbers[kept], numbers[k], kept + 1
    return kept


@inlined
def _is_visited(cursor: Any, node: Any, child: Any) -> bool:
    """An estimate visits ever fewer nodes of a row, each in the name of those that it left out."""
    if not cursor.samples:
        child.weight = 1
        return True
    child.seen = min(child.seen + node.weight, _HEAVIEST)
    child.credit, cursor.random = child.credit + node.weight, advance(wide(cursor.random))
    if child.credit * cursor.samples < child.seen * (0.5 + uniform(cursor.random)):
        return False
    child.weight, child.credit = min(child.credit, _HEAVIEST), 0
    return True


@inlined
def _meetings_fit(question: Question, table: Timetable, stack: Stack, row: int) -> bool:
    """Whether those of the qubit that was just placed fit in with the node's."""
    meetings, node, child = question.meetings, stack.nodes[row], stack.nodes[row + 1]
    qubit, pending = stack.order[node.position], node.pending
    for k in range(pending):
        table.pending[row + 1, k] = table.pending[row, k]
    for side in range(meetings.first[qubit], meetings.first[qubit + 1]):
        if table.lengths[meetings.sides[side].partner]:
            table.pending[row + 1, pending], pending = side, pending + 1
    child.pending = settle(question.host, meetings, table, row + 1, child.events, pending)
    return bool(child.pending != FREE)


@inlined
def _is_affordable(question: Question, table: Timetable, stack: Stack, row: int) -> bool:
    """Gives the child its SWAPs and its moves. A lone SWAP leaves less for the others."""
    prices, child, first_swap = question.prices, stack.nodes[row + 1], len(question.meetings.order)
    child.swaps, moves, total = stack.nodes[row].swaps, stack.moves[row + 1], 0
    if prices.lone > prices.merged:
        lone = count_lone_swaps(prices, table, first_swap, child.events)
        child.swaps = (question.budget - lone * (prices.lone - prices.merged)) // prices.merged
    for j in range(len(moves)):
        moves[j].least, moves[j].counted = stack.moves[row, j].least, 0
        total += moves[j].least + prices.penalty * table.lone_moves[stack.order[j]]
        moves[j].slack = stack.caps[j] - total
    for j in range(len(moves) - 1, 0, -1):
        moves[j - 1].slack = min(moves[j - 1].slack, moves[j].slack)
    return bool(moves[0].slack >= 0 and child.events - first_swap <= child.swaps)


@inlined
def _enter(question: Question, table: Timetable, walks: Walks, stack: Stack, row: int) -> bool:
    """Places the walk's qubit, unless that leads to a child that need not be searched."""
    node, child = stack.nodes[row], stack.nodes[row + 1]
    child.symmetries = _symmetries_left(question.host, table, walks, stack, row)
    if not (child.symmetries and _is_visited(stack.cursor[0], node, child)):
        return False
    qubit, past = stack.order[node.position], table.past[row + 1]
    for event in range(node.events):
        past[event] = table.past[row, event]
    child.events = place(table, past, node.events, qubit, walks.steps[row], walks.heads[row].moves)
    child.position = FREE
    if _is_affordable(question, table, stack, row) and _meetings_fit(question, table, stack, row):
        announce(question.meetings, table, qubit, wide(1))
        return True
    lift(table, qubit, node.events, child.events)
    return False


@inlined
def _leave(meetings: Meetings, table: Timetable, stack: Stack) -> None:
    cursor = stack.cursor[0]
    cursor.row -= 1
    if cursor.row >= 0:
        parent, child = stack.nodes[cursor.row], stack.nodes[cursor.row + 1]
        lift(table, stack.order[parent.position], parent.events, child.events)
        announce(meetings, table, stack.order[parent.position], wide(-1))


@inlined
def _go_on(question: Question, table: Timetable, walks: Walks, stack: Stack) -> bool:
    """Takes one step in the node in hand. Returns whether the node has more to do."""
    cursor = stack.cursor[0]
    row, node = cursor.row, stack.nodes[cursor.row]
    if node.position == FREE:
        if not _looks_feasible(question, table, walks, stack):
            return False
        node.position = _pick(question, table, walks, stack)
        _begin(question, table, walks, stack, node.position)
        return True
    outcome, cursor.left = next_trajectory(
        question.host, question.prices, table, walks, row, cursor.left
    )
    if outcome == FOUND:
        cursor.row += _enter(question, table, walks, stack, row)
    elif outcome == EXHAUSTED:
        position, node.position = node.position, FREE
        return _one_more_move(stack, row, position)
    return True


@lean_kernel
def _descend(question: Question, table: Timetable, walks: Walks, stack: Stack) -> int:
    cursor, qubits = stack.cursor[0], len(stack.order)
    if cursor.row == qubits:
        _leave(question.meetings, table, stack)
    while 0 <= cursor.row < qubits and cursor.left > 0:
        weight, before = stack.nodes[cursor.row].weight, cursor.left
        if not _go_on(question, table, walks, stack):
            _leave(question.meetings, table, stack)
        cursor.work = min(cursor.work + weight * (before - cursor.left), 2**61)
    return EXHAUSTED if cursor.row < 0 else FOUND if cursor.row == qubits else PAUSED
