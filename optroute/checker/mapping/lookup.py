"""A hash table of rows. A row counts as found only once it has been compared in full."""

from ..compiled import step
from ..reading import NONE, Ints


@step
def home(row: Ints, slots: Ints) -> int:
    """The slot from which on the row is sought, up to the first that is empty."""
    code = 0
    for number in row:
        code = (code * 1_000_003 + int(number) + 1) & 0xFFFFFFFFFF
    return (((code ^ code >> 17) & 0x7FFFFFFF) * 0x9E3779B1 >> 20 & 0x7FFFFFFF) * len(slots) >> 31


@step
def following(slot: int, slots: Ints) -> int:
    return slot + 1 if slot + 1 < len(slots) else 0


@step
def enter(rows: Ints, number: int, slots: Ints) -> None:
    slot = home(rows[number], slots)
    while slots[slot] != NONE:
        slot = following(slot, slots)
    slots[slot] = number


@step
def same(one: Ints, other: Ints) -> bool:
    differ = False
    for i in range(len(one)):
        differ |= one[i] != other[i]
    return not differ


@step
def copy(source: Ints, row: Ints) -> None:
    for i in range(len(row)):
        row[i] = source[i]
