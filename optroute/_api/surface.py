"""Compiling to the surface code."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from optroute._api.files import instance_of, is_stored
from optroute._api.solving import solved
from optroute.formats import openqasm
from optroute.formats.surface.clifford_t import gates_of
from optroute.formats.text import FilePath
from optroute.problems.result import Progress, Result
from optroute.problems.surface import SurfaceInstance, SurfaceSchedule
from optroute.solve.settings import checked_settings


def surface(
    circuit: Any,
    method: str | None = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    place: bool = False,
    workers: int | None = None,
    memory_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    start: Any = None,
    output: FilePath | None = None,
) -> Result[SurfaceInstance, SurfaceSchedule]:
    """Compile a Clifford+T circuit to elementary operations on surface code patches.

    The aim is the fewest time steps. docs/guides/surface-code.md explains the problem. For the
    arguments that all solving functions share, see docs/reference/results.md.

    Args:
        circuit: A Qiskit `QuantumCircuit`, or OpenQASM as text or a file, which need the extra
            "qiskit". It may also be a `SurfaceInstance` or its file.
        method: "auto", "heuristic", "exact" or another name that `methods` lists for "surface". Any
            other method for `paths` compiles the circuit layer by layer, as "edpc" does, and finds
            the paths of each layer.
        time_limit: Seconds of wall-clock time. The default is 10 for "auto", and no limit for other
            methods.
        seed: The seed for random choices.
        place: Whether to also choose the patch on which each qubit sits. The lower bound then holds
            for every placement.
        workers: The number of cores to use. The default is two, if there are two.
        memory_limit: The gigabytes that exact models may take. The default is 2 at most.
        progress: A function that is called with a `Progress` whenever a bound changes.
        start: An earlier result or solution to go on from, or its JSON form or file.
        output: A file for the result, which is kept up to date during the run.

    Returns:
        A `Result` whose `solution` is a `SurfaceSchedule`. Its `value` is the number of steps.

    Raises:
        InputError: An argument is malformed, or the circuit has control flow or a gate outside
            Clifford+T.
        NotApplicableError: The named method does not fit this instance.
        LimitError: The input, or the exact model that the method needs, is too large.
        NoSolutionError: The named method found no solution within the time limit.
        SolverError: A solver failed before there was any solution, or optroute has a bug.

    Example:
        >>> import optroute
        >>> bell_pair = optroute.SurfaceInstance(2, [("h", 0), ("cx", 0, 1)])
        >>> optroute.surface(bell_pair).value
        5
    """
    if is_stored(circuit):
        instance = instance_of(SurfaceInstance, circuit)
    else:
        loaded = openqasm.load(circuit).circuit
        instance = SurfaceInstance(loaded.num_qubits, tuple(gates_of(loaded)))
    if place is not False:
        instance = replace(instance, place=place)
    settings = checked_settings(method, time_limit, seed, workers, memory_limit, progress)
    return solved(instance, settings, start, output)
