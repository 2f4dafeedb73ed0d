"""Mapping to a device on which some qubits lack a measurement, a reset or one-qubit gates."""

from dataclasses import replace

from optroute._api.solving import solved
from optroute._errors import InputError, note
from optroute.problems import support
from optroute.problems.graph import wrapped_graph
from optroute.problems.mapping.instance import MappedCircuit, MappingInstance
from optroute.problems.result import Result
from optroute.solve.settings import Settings

_Result = Result[MappingInstance, MappedCircuit]


def solved_where_supported(instance: MappingInstance, settings: Settings) -> _Result:
    """Qubits that lack what the circuit needs are left out, if it fits without them."""
    graph = instance.graph
    needs = support.needs_of(instance._circuit) if graph._unsupported else set()
    if not support.lacking(graph, needs):
        return solved(instance, settings)
    try:
        result = solved(replace(instance, graph=support.without_lacking(graph, needs)), settings)
    except InputError:
        return _on_the_whole_device(instance, settings)
    note(f"the device has {support.what_lacks(graph, needs)}, so they are left out")
    return result


def _on_the_whole_device(instance: MappingInstance, settings: Settings) -> _Result:
    """The solvers do not see what is unsupported, so their solution is checked for it."""
    graph = instance.graph
    instance = replace(instance, graph=support.with_dear_readouts(graph))
    result = solved(instance, settings)
    try:
        support.check_supported(result.solution._circuit, graph)
    except InputError:
        _stop_if_interrupted(result)
        if instance.initial_layout is not None or not support.lacking(graph, ["measure"]):
            raise
        result = solved(_with_steered_layout(instance, settings), settings)
        support.check_supported(result.solution._circuit, graph)
        note(f"the device has {support.what_lacks(graph, ['measure'])}, so the layout is fixed")
    return result


def _with_steered_layout(instance: MappingInstance, settings: Settings) -> MappingInstance:
    """The objective `error` is the one that sees where a qubit is measured."""
    graph = instance.graph
    plain = support.steered(graph._plain, support.lacking(graph, ["measure"]))
    steered = replace(instance, graph=wrapped_graph(plain, graph.vertices), objective="error")
    found = solved(steered, settings.silent(method="heuristic", permuters=()))
    _stop_if_interrupted(found)
    return replace(instance, initial_layout=found.solution.initial_layout)


def _stop_if_interrupted(unusable: _Result) -> None:
    """The result has taken the signal, so another search would run on without seeing it."""
    if unusable.interrupted:
        raise KeyboardInterrupt
