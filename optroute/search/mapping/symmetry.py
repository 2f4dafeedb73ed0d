"""Layouts up to the symmetries of the device. A *turn* is one of those symmetries."""

from optroute._arrays import FREE, Ints
from optroute._kernels import inlined
from optroute.search.mapping.priced_graph import PricedGraph


@inlined
def turn_to_least(device: PricedGraph, row: Ints) -> int:
    """Replaces a layout by the one that stands for all its images.

    Returns the symmetry, as its row in `turns` with the first two axes joined, or FREE for none.
    """
    anchor = 0
    while anchor < len(row) and row[anchor] == FREE:
        anchor += 1
    if anchor == len(row) or not len(device.turns):
        return FREE
    v, best = row[anchor], 0
    for turn in range(1, device.turns.shape[1]):
        for q in range(anchor + 1, len(row)):
            if row[q] != FREE and device.turns[v, turn, row[q]] != device.turns[v, best, row[q]]:
                if device.turns[v, turn, row[q]] < device.turns[v, best, row[q]]:
                    best = turn
                break
    for q in range(anchor, len(row)):
        if row[q] != FREE:
            row[q] = device.turns[v, best, row[q]]
    return int(int(v) * device.turns.shape[1] + best)
