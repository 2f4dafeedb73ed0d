"""The claims that give a bound on a mapping: one for each form of the circuit."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from optroute._errors import NotApplicableError
from optroute.problems.mapping.circuits import Circuit
from optroute.problems.mapping.flow import inlined, owners
from optroute.problems.mapping.forms import MOST_CHOICES, Forms
from optroute.problems.mapping.instance import MappingInstance
from optroute.problems.mapping.own_swaps import without_own_swaps
from optroute.problems.result import Result
from optroute.verify.claims import Case, Claim, Json, whole_cost
from optroute.verify.mapping.circuits import objective_of
from optroute.verify.mapping.nodes import Nodes

_MILLION = 10**6
_ON_FORMS = (
    "that no other choice of gates to leave out, of those that cancel, gives a lower optimum"
)


def mapping_cases(result: Result[MappingInstance, Any]) -> Iterator[Case]:
    instance, circuit = result.instance, result.instance._circuit
    if (objective := objective_of(instance)).cost is None:
        raise NotApplicableError(f"bounds on the objective {instance.objective} have no proof")
    bound = whole_cost(result.lower_bound, _MILLION if objective.calibrated else 1)
    if objective.lets_runs_go:
        circuit = without_own_swaps(circuit)
    if instance._as_released:
        circuit = replace(circuit, unmeasured=frozenset())
    cancels = objective.lets_runs_go and not instance._as_released
    forms = Forms(circuit, instance.commute, cancels, instance._gate)
    first = _problem(instance, forms.first.circuit)
    doubts = (_ON_FORMS,) if forms.first.cancelled else ()
    if not forms.choices:
        yield Case([Claim(first, bound)], doubts=doubts)
        return
    # Gates that cancel add nothing to what the gates alone need, and gain at most the slack.
    yield Case([Claim(first, bound)], "gates alone", exact=False, doubts=doubts)
    few = len(forms.choices) <= MOST_CHOICES
    if result.status != "optimal" or not few:
        gain = forms.slack * max(first["edge_prices"], default=0)
        yield Case([Claim(first, bound + gain)], exact=False, doubts=doubts)
    if few:
        others = (_problem(instance, form.circuit) for form in forms.others())
        yield Case([Claim(problem, bound) for problem in (first, *others)], doubts=doubts)


def _problem(instance: MappingInstance, circuit: Circuit) -> Json:
    """Dead vertices are left out, and the others numbered anew."""
    graph, objective = instance.graph._plain, objective_of(instance)
    live, cost, calibrated = np.flatnonzero(~graph.dead), str(objective.cost), objective.calibrated
    nodes = Nodes(_written_out(circuit), instance.commute, cost, calibrated)
    problem = {
        "problem": "map",
        "cost": cost,
        "vertices": len(live),
        "edges": np.searchsorted(live, graph.ends).tolist(),
        "qubits": circuit.qubits,
        "nodes": nodes.as_json(whole_blocks=instance._as_released),
    }
    if instance._layout is not None:
        problem["layout"] = np.searchsorted(live, instance._layout).tolist()
    if instance.restore_layout:
        problem["ending"] = list(circuit.ending or range(circuit.qubits))
    if instance.spare_qubits is not None:
        problem["spare"] = min(instance.spare_qubits, len(live))
    if cost == "price":
        edges, readouts = [1] * len(graph.ends), [0] * graph.n
        if calibrated:
            edges = _prices(graph.edge_errors, len(graph.ends))
            readouts = _prices(graph.readout_errors, graph.n)
        problem |= {"edge_prices": edges, "readout_prices": [readouts[v] for v in live]}
        problem |= {"runs": nodes.runs(instance._gate), "measured": nodes.measured}
        unmeasured = all(operation.name != "measure" for operation in inlined(circuit).operations)
        if calibrated and instance.assume_measured and unmeasured:
            problem["measured"] = list(range(circuit.qubits))
    return problem


def _prices(errors: Any, count: int) -> list[int]:
    """-ln(1 - e), in millionths."""
    if errors is None:
        return [0] * count
    return [round(-_MILLION * np.log1p(-error)) if error < 1 else 0 for error in errors]


def _written_out(circuit: Circuit) -> Circuit:
    """Each body of control flow counts once, between two fences."""
    cuts = {i: circuit.cuts[own] for i, own in enumerate(owners(circuit)) if own in circuit.cuts}
    return replace(inlined(circuit), cuts=cuts) if circuit.has_blocks else circuit
