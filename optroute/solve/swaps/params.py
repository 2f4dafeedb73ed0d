"""The tuned numbers of the tables for swaps. Shares are of the time limit, unless they say so."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RouterParams:
    """Which of the routers that cannot be stopped are worth their time."""

    large_vertices: int = 300
    """Past this size a product's router is the best start for few swaps too, being so shallow."""
    sparse_edges: int = 3
    """With more edges a vertex there are no holes to plan around, and planning is slow."""
    shape_seconds: float = 0.0015
    grid_seconds: float = 0.0001
    """For each vertex, what the router for a product takes: of many factors, and of few."""
    two_legs_seconds: float = 0.004
    """For each vertex too."""
    tree_distance: int = 300_000
    """The tree router is not compiled, so past this total distance it is only a last resort."""
    reinserting_seconds: float = 0.2


@dataclass(frozen=True)
class DepthParams:
    share: float = 0.96
    """The rest is kept for lowering the swap count of the best schedule."""
    easy_arcs: int = 100_000
    """With up to so many arcs in its formula, SAT gets turns however wide the gap is."""
    patience: float = 3.0
    """The seconds without a gain after which it gets its first."""
    pathfinder_seconds: float = 0.1
    narrow_gap: int = 2
    """In a gap this narrow SAT has a chance, and annealing has none."""
    annealing_share: float = 0.25
    """In a wider one, of the time that the round has taken."""


@dataclass(frozen=True)
class CountParams:
    tiny_vertices: int = 32
    """Up to this size one exact method is usually done before the heuristics would be."""
    tiny_seconds: float = 0.25
    """What IDA* then gets."""
    searchable_vertices: int = 40
    search_share: float = 0.1
    """Past that size IDA* proves little, so `auto` gives it only a share."""
    first_seconds: float = 1.0
    """IDA* settles most small instances within this, and pair flows take longer to start."""
    timetable_share: float = 0.35
    """Timetables get only a share where their lane is needed for IDA*, or for schedules."""
    dive_reach: int = 4
    """Dives find schedules only this close to the lower bound."""
    near_dives: float = 10
    far_dives: float = 0.5
    reinserting: float = 5
    """Each gets so many times the seconds that annealing has had."""


@dataclass(frozen=True)
class LimitParams:
    """Under a limit on the depth."""

    opening_seconds: float = 0.02
    first_turn_seconds: float = 0.1
    """Turns double, since IDA* starts its question afresh in each."""
    sat_turns: int = 8
    """With few arcs SAT finds fewer swaps than annealing does, and gets so many times as long."""


ROUTING, DEPTH, COUNT, LIMITED = RouterParams(), DepthParams(), CountParams(), LimitParams()
