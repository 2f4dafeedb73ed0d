"""The tuned numbers of the searches. They decide how soon a bound comes, never whether it holds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DiagramParams:
    first_width: int = 60
    """The states that each layer of the first diagram has room for."""
    growth: float = 1.7
    """Each relaxed diagram is so much wider than the last."""
    narrower: int = 6
    """A restricted one is so much narrower, unless the relaxed ones have little left to learn."""


@dataclass(frozen=True)
class DollParams:
    """Efforts are in states opened."""

    first_effort: int = 1_000
    """Of each attempt in the first round. It doubles from round to round."""
    per_visit: float = 1.4
    """A downset gets so many for each that the last round had in it, up to the round's effort."""
    for_the_start: int = 8
    """The whole circuit gets so many times the round's effort."""
    least_effort: int = 100
    """A downset that would get less is left out."""


@dataclass(frozen=True)
class WindowParams:
    rounds: tuple[tuple[int, int, int], ...] = (
        *((3, 12, 100), (4, 14, 300), (5, 14, 1_000)),
        *((4, 24, 300), (6, 14, 2_500), (5, 24, 1_500)),
    )
    """The qubits, the gates and the diagram's width for the windows of each round."""
    repeated: int = 4
    """So many of the last rounds are repeated, until as many in a row have gained nothing."""
    view: int = 8
    """So many gates of each of its qubits count when a window chooses its next qubit."""
    fading: float = 0.7
    """Each of those counts this much of the one before."""
    second_look: int = 100
    """The windows are packed again once they have grown by half, and by so many."""
    most_windows: int = 8_000
    packing_seconds: float = 1.0
    """For one linear program."""


@dataclass(frozen=True)
class FootprintParams:
    most_vacant: int = 16
    """A footprint with so many more vertices than qubits counts as large."""
    most_downsets: int = 100_000
    most_loads: int = 16_000_000
    """The entries of the table of loads. Past either, the cases are bounded but not searched."""
    most_contacts: int = 300_000_000
    """The entries of the contact tables."""
    least_work: int = 100_000
    entries_per_work: int = 200
    entries_per_graph: int = 150
    """The contact tables are made once the searches have tried `least_work` moves, and one for so
    many of their entries. Listing a contact graph takes as long as so many entries."""
    step: float = 1.5
    """One search raises the bound of its case by the price of so many CNOTs on a typical edge."""
    quick: int = 2_000
    """After a search that tried fewer moves, the step is twice the last."""
    first_room: int = 1 << 14
    """In states. It grows as it is needed."""


DIAGRAMS, DOLLS, WINDOWS = DiagramParams(), DollParams(), WindowParams()
FOOTPRINTS = FootprintParams()
