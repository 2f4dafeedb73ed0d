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
    rough_samples: int = 5
    fine_samples: int = 30
    """An estimate visits about so many nodes of a row, each time their number grows e-fold. A ring
    gets a fine one if its rough one is good."""
    tuning_share: float = 0.2
    """Better rings are looked for until that has taken so much of the best one's estimate."""
    tuning_growth: float = 0.6
    first_tuning: int = 100_000_000
    """But for no longer than so much of all work so far, and this more. A budget that is too large
    to refute may still have a solution that is soon found."""
    reordering_share: float = 0.3
    """So many of the proposals change the order of the qubits, and the others move a quota."""
    annealing_steps: int = 6_000
    """For each qubit of a new ring."""


TRAJECTORIES = TrajectoryParams()
