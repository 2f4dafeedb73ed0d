"""Schedules in forms that can be run."""

from optroute._api.files import verify
from optroute._errors import InputError
from optroute.formats.pulses import Pulse, pulse_for
from optroute.formats.qasm import result_to_qasm
from optroute.problems.result import Result
from optroute.problems.reversals import ReversalSchedule


def to_qasm(result: Result) -> str:
    """The schedule as OpenQASM 3, where q[i] is the i-th of the graph's vertices.

    Swaps are `swap` gates, reversals are CZ and H gates, and teleportation is a dynamic circuit.
    """
    return result_to_qasm(verify(result).result)


def to_pulses(result: Result) -> list[Pulse]:
    """The couplings, fields and duration of each reversal."""
    solution = verify(result).result.solution
    if not isinstance(solution, ReversalSchedule):
        raise InputError("pulses are for a result in the reversal model")
    return [pulse_for(reversal) for reversal in solution.reversals]
