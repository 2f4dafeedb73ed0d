"""The tuned numbers of the search by regions. They decide how soon a bound comes, and no more."""

from dataclasses import dataclass

_BYTES_PER_LISTED = 50


@dataclass(frozen=True)
class RegionParams:
    """Work is in moves tried."""

    most_listed: int = 4_000_000
    """The vertices in all the sets that are gone through to list the regions."""
    most_layouts: int = 400_000
    """Of one region. That is enough for 9 qubits with no spare one, or 8 with one."""
    most_downsets: int = 100_000
    slice: int = 400_000
    """The work between two looks at the clock."""
    per_downsets: int = 80_000
    """The work of listing downsets, between two looks at the clock."""
    per_surveyed: int = 10
    """The work of a shape's first bounds, for each layout and cut."""
    rise: float = 2.5
    """A region's next search looks so many of its cheapest gates beyond its bound."""
    patience: float = 0.08
    """A shape gets its table of counts once its searches have cost this share of the table."""

    def listed_within(self, memory: float) -> float:
        return min(self.most_listed, memory / _BYTES_PER_LISTED)


REGIONS = RegionParams()
