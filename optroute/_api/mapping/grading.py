"""Grading another router's circuit."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from optroute._api.mapping import import_ahead, mapping_instance
from optroute._api.mapping.supported import solved_where_supported
from optroute._api.solving import solved
from optroute._collector import collecting_seldom
from optroute._errors import note
from optroute.columns.lookup import column_named, method_of
from optroute.formats.hosts.instances import layout_in_labels
from optroute.formats.mapping.codec import as_of_today
from optroute.formats.mapping.routed import read_routed
from optroute.grading.assessing import assessed, too_many_touched
from optroute.problems.grade import Grade
from optroute.problems.mapping.instance import MappingInstance, positions
from optroute.problems.result import Progress
from optroute.solve.clock import Clock
from optroute.solve.settings import AUTO_SECONDS, checked_settings


def grade(
    original: Any,
    routed: Any,
    graph: Any = None,
    objective: str | None = None,
    commute: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    method: str | None = "auto",
    initial_layout: Sequence[Any] | Mapping[int, Any] | None = None,
    final_layout: Sequence[Any] | Mapping[int, Any] | None = None,
    spare_qubits: int | None = None,
    workers: int | None = None,
    memory_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Grade:
    """Check another router's circuit, and measure how far its cost is from the optimum.

    The routed circuit must fit the device and do what the original does. optroute then maps the
    original itself, which gives a value and a lower bound to compare with. It needs the same extra
    as `map_circuit`. docs/guides/grading.md has the details. For the arguments that all solving
    functions share, see docs/reference/results.md.

    Args:
        original: The circuit before routing, as for `map_circuit`.
        routed: The router's output, as a `QuantumCircuit` or OpenQASM, in any gates. Its i-th qubit
            is the graph's i-th vertex, unless it names physical qubits. If `original` is a circuit
            of Cirq or pytket, this must be one of the same library.
        graph: The device, as anything that `load_graph` takes. Leave it out if `original` is a
            `MappingInstance` or its file.
        objective: What to compare. It is "swaps" (the default), "depth", "gates" or "error", as for
            `map_circuit`.
        commute: Whether optroute's own mapping may reorder gates that commute.
        time_limit: Seconds for optroute's own mapping. The default is 10 for "auto", and no limit
            for other methods. The time for checking `routed` comes on top.
        seed: The seed for random choices.
        method: The method for optroute's own mapping, as for `map_circuit`.
        initial_layout: The vertex on which each qubit starts in `routed`. The default is the layout
            that Qiskit has attached. If there is none, optroute looks for one. Its own mapping
            chooses its layout freely.
        final_layout: The vertex on which each qubit ends in `routed`, with the same default.
        spare_qubits: A cap on the spare qubits of optroute's own mapping, as for `map_circuit`. A
            warning is logged if `routed` uses more.
        workers: The number of cores to use. The default is two, if there are two.
        memory_limit: The gigabytes that exact models may take. The default is 2 at most.
        progress: A function that is called with a `Progress` whenever a bound changes.

    Returns:
        A `Grade`. Its `checked` is "not shown" if no check could decide whether the two circuits do
        the same.

    Raises:
        VerificationError: `routed` does not fit the device, or does not do what `original` does.
        InputError: An argument is malformed, a circuit cannot be read, `original` does not fit the
            device, or Qiskit is not installed.
        NotApplicableError: The named method does not fit this instance.
        LimitError: The input, or the exact model that the method needs, is too large.
        NoSolutionError: The named method found no solution within the time limit.
        SolverError: A solver failed before there was any solution, or optroute has a bug.

    Example:
        >>> import optroute
        >>> head = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[3];'
        >>> original = head + "cx q[0],q[2]; cx q[0],q[1];"
        >>> routed = head + "swap q[0],q[1]; cx q[1],q[2]; cx q[1],q[0];"
        >>> found = optroute.grade(original, routed, "path:3", "gates")
        >>> found.checked, found.value, found.result.value, found.ratio
        ('replay', 5, 2, (2.5, 2.5))
    """
    import_ahead(original)
    settings = checked_settings(method, time_limit, seed, workers, memory_limit, progress)
    method_of(column_named("map"), settings.method)
    given = {"objective": objective, "spare_qubits": spare_qubits}
    options = {key: value for key, value in given.items() if value is not None}
    with collecting_seldom():
        instance = as_of_today(
            mapping_instance(original, graph, options | ({"commute": commute} if commute else {}))
        )
        theirs = read_routed(routed, instance)
        if initial_layout is not None or final_layout is not None:
            first = _stated(initial_layout, instance, "initial")
            theirs = theirs.stating(first, _stated(final_layout, instance, "final"))
        seconds = AUTO_SECONDS if time_limit is None else max(settings.clock.limit, AUTO_SECONDS)
        found = assessed(instance, theirs, seconds, settings.seed)
        if found.finding.obstacle:
            note(f"the routed circuit was not shown to do the same: {found.finding.obstacle}")
        if theirs.initial and list(found.finding.initial or theirs.initial) != theirs.initial:
            note("the routed circuit starts from another layout than the one attached to it")
        if excess := too_many_touched(instance, theirs, found):
            note(f"{excess}, so our bound does not hold for it")
        own = replace(settings, clock=Clock(settings.clock.limit))
        return found.beside(solved(instance, own, found.solution, None, solved_where_supported))


def _stated(layout: Any, instance: MappingInstance, which: str) -> list[int] | None:
    if layout is None:
        return None
    if instance._hosted:
        layout = layout_in_labels(layout, instance._hosted.host, instance.graph)
    vertices: list[int] = positions(
        instance.graph, layout, instance._circuit.qubits, which
    ).tolist()
    return vertices
