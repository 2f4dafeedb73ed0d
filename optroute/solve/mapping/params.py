"""The tuned numbers of the tables for mapping. Work is in the units of `Sweeps.work`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SweepingParams:
    first_work: int = 100_000
    """What `auto` does before its lanes start."""
    heuristic_work: int = 10_000_000
    """All that `heuristic` does."""
    if_tight: int = 8
    """It does so many times that for a circuit that may be built on the device's own graph."""
    patience: int = 4
    least_work: int = 3_000_000
    """Sweeps have stalled after `patience` times the work that led to their best, and this more."""
    seconds_per_swap: float = 3e-5
    """Kept back to finish the sweep in hand, and to write and verify the answer."""


@dataclass(frozen=True)
class ProvingParams:
    """Gaps are in SWAPs, and shares are of the time limit."""

    closable_gap: int = 10
    """No proof closes a wider gap, so `auto` then gives proofs only a share."""
    proof_share: float = 0.3
    hopeless_gap: int = 50
    """Past this they get no time at all."""
    sat_gap: int = 6
    """Under this, sweeps that have stalled give their lane to SAT."""
    wide_gap: int = 8
    """A wider one goes to the Russian doll search or to windows."""
    counting_share: float = 0.25
    priced_share: float = 0.06
    calibrated_share: float = 0.03
    """The shares of those two, which bound SWAPs and so say less about gates and errors."""
    bounding_seconds: float = 20
    """The most that such a share comes to."""
    helping_gap: int = 3
    """Up to this, sweeps that have stalled give their lane to the search over trajectories."""
    embedding_share: float = 0.7
    """For a layout that needs no SWAP. There the bound is usually tight, and the answer far off."""
    thin_degree: int = 3
    """Up to this degree the beam finds such a layout much sooner than SAT does."""
    small_device: int = 24
    shot_share: float = 0.1
    shot_seconds: float = 0.6
    """On a small device SAT gets a short turn, to show that the first answers are the best."""
    lone_share: float = 0.5
    lone_seconds: float = 60
    """What a lone worker gives the decision diagrams before SAT."""
    large_chip: int = 40
    vertices_per_qubit: int = 3
    """A smaller chip has the optimum of its torus only if it has so much room for the circuit."""


@dataclass(frozen=True)
class FootingParams:
    """Each pair is a share of the time limit, and the most seconds that it comes to."""

    setting_up: float = 0.3
    first_count: tuple[float, float] = (0.08, 3)
    """For the methods that count CNOTs, before the footprints are searched."""
    before_a_count: tuple[float, float] = (0.2, 30)
    second_count: tuple[float, float] = (0.5, 120)
    """With no contact tables, the search takes turns with a count that is still open."""
    blocked: tuple[float, float] = (0.25, 10)
    """For better plans, where the search cannot raise the bound."""
    for_gates: tuple[float, float] = (0.8, 120)


@dataclass(frozen=True)
class LevelParams:
    """For the plugins, whose effort is counted in work."""

    work_per_gate: tuple[int, ...] = (400, 1_000, 10_000, 56_000)
    """Of each lane, by the end of each level."""
    least_gates: int = 60
    most_gates: int = 3_000
    """A circuit counts as having at least and at most so many."""
    lanes: tuple[dict[str, float], ...] = (
        {"gate": 0.9, "pull": 3.5, "bend": 0.02},
        {"gate": 0.55, "pull": 2.2, "bend": 0.03},
    )
    """How each lane's weights differ from the usual. Being narrow, these beams pull harder."""
    patience: int = 6
    """As for `auto`."""
    searched_qubits: int = 8
    gates_per_slice: int = 2
    """The last level searches a circuit of up to so many qubits, for a slice for so many gates."""
    region_work: int = 60_000_000
    """What it then gives the search by regions, in that search's own units."""
    most_listed: int = 200_000
    """A device with more regions than this allows would use all of that up in listing them."""
    embedding_widths: tuple[tuple[int, ...], ...] = ((32,), (128,), (256,) * 4, (1_024,) * 4)
    """The searches that each level adds, for a circuit that is to get no SWAP."""
    gigabytes: float = 1.0


@dataclass(frozen=True)
class SpareParams:
    """For a cap on spare qubits, and for the search by regions as a step without one."""

    helped_qubits: int = 8
    helping_share: float = 0.8
    helping_seconds: float = 60
    """Up to so many qubits, `auto` looks for the best plan with no spare qubit for so long."""
    helping_work: int = 1_000_000
    """It comes after so much work of the sweeps."""
    of_the_decay: float = 0.2
    """With idling it also tries the plans that cost more by this share of the best one's decay."""
    work_of_a_timetable: int = 1_500_000
    """What trying one of them counts as, in the search's own units."""
    searching_share: float = 0.85
    """Of the time limit, for the search by regions. If it cannot end, the rest improves plans."""
    compact_regions: int = 3
    """So many get first plans, beside those that known plans suggest."""
    first_round: float = 10.0
    first_turn: float = 0.25
    growth: float = 3.0
    """The seconds of the other steps' first round, and of a region's first turn. Both grow so."""
    fitting_share: float = 0.7
    """Of a round, for the whole device if its plans keep to the cap."""
    listed_share: float = 0.05
    """The same if there are few enough regions to go through."""
    bounding_share: float = 0.2
    """For the whole device, once the other steps have had their turns."""
    proving_share: float = 0.4
    improving_share: float = 0.5
    """For going through all regions, and for the most promising ones."""


@dataclass(frozen=True)
class FirstCallParams:
    """For guessing which kernels a job needs. They change no result."""

    small_qubits: int = 5
    small_nodes: int = 20
    small_device: int = 200
    """Up to these sizes, uncompiled kernels take a few seconds for a whole job."""
    many_gates: int = 60
    """From so many gates on, a dense circuit is likely to need dozens of SWAPs."""
    lattice_degree: int = 4
    """The Russian doll search needs a torus, which no device of a higher degree has."""


FOOTING, FIRST_CALL = FootingParams(), FirstCallParams()
SWEEPING, PROVING, LEVELS = SweepingParams(), ProvingParams(), LevelParams()
SPARE = SpareParams()
