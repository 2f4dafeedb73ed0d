"""A depth-first search that finishes a circuit from one downset, within so many SWAPs."""

from optroute._arrays import FREE, Ints
from optroute._kernels import inlined, lean_kernel, wide
from optroute.search.mapping.russian_doll.partial_layouts import Rules, Stack, push_successors
from optroute.search.mapping.russian_doll.transpositions import (
    TranspositionTable,
    first_row,
    make_key,
    recalled,
    remember,
)


@inlined
def _open(rules: Rules, table: TranspositionTable, stack: Stack, state: int) -> int:
    """Returns the new top."""
    end = push_successors(rules, stack, state)
    stack.states[state].opened = 1
    for child in range(state + 1, end):
        make_key(rules, table, stack.places, child)
    # No word is negative. Reading one of each row fetches them all from memory side by side.
    for child in range(state + 1, end):
        stack.states[child].opened = table.rows[first_row(table, child), 0] < 0
    return end - 1


@lean_kernel
def descend(
    rules: Rules,
    table: TranspositionTable,
    stack: Stack,
    top: int,
    most: int,
    room: int,
    visits: Ints,
    log: Ints,
) -> tuple[int, int]:
    """Goes on from the stack's top, and returns the new top and how many states it has opened.

    It pauses after `most` of them, at a top past `room`, and at a state that has all done. The
    top is FREE once the state at the bottom is refuted. Unless `log` is empty, it gets a row for
    each state that is refuted: its bound, its downset and its key.
    """
    opened = logged = 0
    while top != FREE and top <= room and opened < most:
        state = stack.states[top]
        if state.downset == len(rules.bounds) - 1:
            break
        if state.opened:
            remember(table, top, wide(state.downset), state.budget + 1)
            if len(log):
                log[logged, 0], log[logged, 1] = state.budget + 1, state.downset
                for word in range(log.shape[1] - 2):
                    log[logged, 2 + word] = table.keys[top, word]
                logged += 1
            top -= 1
        elif recalled(table, top, wide(state.downset)) > state.budget:
            top -= 1
        else:
            visits[state.downset] += 1
            top, opened = _open(rules, table, stack, top), opened + 1
    return top, opened
