"""The tuned numbers of the search over trajectories. No bound's truth depends on them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TrajectoryParams:
    """Work is in stays tried."""

    most_qubits: int = 64
    most_layers: int = 4
    least_group: float = 2.0
    """It suits circuits with at most so many groups on a wire, of so many gates, in the mean."""
    most_vertices: int = 1_500
    most_boundaries: int = 36
    """Between phases, on all wires together. They take their room from the SWAPs."""
    slice_work: int = 400_000
    """Between two looks at `stop`."""
    counting_work: int = 200_000
    """A count of one qubit's trajectories ends after so much."""
    rough_samples: int = 8
    fine_samples: int = 40
    """An estimate visits about so many nodes of a row, each time their number grows e-fold. A ring
    gets a fine one if its rough one is good."""
    last_look: int = 5
    """The best ring gets so many times the samples."""
    tuning_share: float = 0.2
    """Better rings are looked for until that has taken so much of the best one's estimate."""
    least_growth: float = 3.0
    """For that, an estimate counts as at least so many times the work on all lower budgets."""
    promising: float = 0.7
    """A budget may well have a solution if it is so much of the best known cost."""
    tuning_growth: float = 0.6
    first_tuning: int = 100_000_000
    """Its ring is then looked for no longer than so much of all work so far, and this more."""
    reordering_share: float = 0.3
    """So many of the proposals change the order of the qubits, and the others move a quota."""
    annealing_steps: int = 6_000
    """For each qubit of a new ring."""


TRAJECTORIES = TrajectoryParams()
