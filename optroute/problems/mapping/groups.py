"""Which blocks on one pair can come together into a run, if gates commute."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from optroute.problems.mapping.blocks import commuting_blocks, labelled_groups
from optroute.problems.mapping.cancelling import Cancelling

_MOST_BLOCKS = 4
"""In a run that spans several groups."""


class _Group(NamedTuple):
    """Groups of one-qubit gates stand in no run's way, so `rank` counts only the others."""

    qubit: int
    rank: int


class Groups:
    """The two groups of each block on a pair, which goes by the index of its first gate."""

    def __init__(self, cancelling: Cancelling | None) -> None:
        """Without a circuit there are none."""
        self._of = dict(_groups(cancelling)) if cancelling else {}
        self._blocks = cancelling.blocks if cancelling else {}
        self._sizes = self.of(self._of)

    def of(self, blocks: Iterable[int]) -> Counter[_Group]:
        """How many of these blocks are in each group."""
        return Counter(group for block in blocks for group in self._of.get(block, ()))

    def are_crowded(self, blocks: Iterable[int]) -> bool:
        """Whether another block on a pair shares a group with one of these."""
        return any(self._sizes[group] > count for group, count in self.of(blocks).items())

    def meetings(self) -> list[list[int]]:
        """The operations of each possible run that is not just one in the circuit's order."""
        found = [*self._bundles(), *filter(self.are_crowded, self._windows())]
        return [[i for block in blocks for i in self._blocks[block].members] for blocks in found]

    def _bundles(self) -> Iterable[list[int]]:
        """The blocks that share both their groups."""
        found: dict[tuple[_Group, ...], list[int]] = {}
        for block, groups in self._of.items():
            found.setdefault(groups, []).append(block)
        return found.values()

    def _windows(self) -> Iterator[list[int]]:
        """Consecutive blocks on a pair, each in the same groups as the last or in the next ones."""
        latest: dict[tuple[int, ...], list[int]] = {}
        for block, groups in self._of.items():
            chain = latest.setdefault(tuple(group.qubit for group in groups), [])
            if chain and not self._adjoin(chain[-1], block):
                chain.clear()
            chain[:] = [*chain[1 - _MOST_BLOCKS :], block]
            starts = (k for k, first in enumerate(chain) if self._of[first] != groups)
            yield from (chain[start:] for start in starts)

    def _adjoin(self, first: int, second: int) -> bool:
        both = zip(self._of[first], self._of[second], strict=True)
        return all(later.rank - earlier.rank <= 1 for earlier, later in both)


def _groups(cancelling: Cancelling) -> Iterator[tuple[int, tuple[_Group, ...]]]:
    circuit = cancelling.form().circuit
    index = [index for index, _ in cancelling.standing()]
    blocks = commuting_blocks(circuit)
    rank, latest = [0] * circuit.qubits, [0] * circuit.qubits
    for block, labels in zip(blocks, labelled_groups(circuit, blocks), strict=True):
        qubits = circuit.operations[block.members[0]].qubits
        if len(labels) == 1:
            continue
        for qubit, label in zip(qubits, labels or (0,) * len(qubits), strict=True):
            rank[qubit] += not label or label != latest[qubit]
            latest[qubit] = label
        if labels:
            yield index[block.members[0]], tuple(_Group(q, rank[q]) for q in sorted(qubits))
