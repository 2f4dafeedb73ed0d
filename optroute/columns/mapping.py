"""Mapping a circuit."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from optroute._errors import InputError, NotApplicableError, OptrouteError
from optroute.bounds.mapping.forms import simple_bounds_of_all_forms
from optroute.columns.record import Column
from optroute.drawing.mapping import DRAWING
from optroute.formats.hosts.host import Host
from optroute.formats.hosts.writing import with_turns
from optroute.formats.mapping.codec import CODEC, as_of_today, mapped_circuit, new_solution
from optroute.formats.mapping.remnants import with_remnants
from optroute.heuristics.mapping.finishing.bodies import completed, confined
from optroute.problems.mapping.forms import MOST_CHOICES
from optroute.problems.mapping.instance import MappedCircuit, MappingInstance, positions
from optroute.problems.mapping.outline import Mapped
from optroute.problems.mapping.reduction import Reduction
from optroute.problems.mapping.skeleton import Plan, Skeleton
from optroute.problems.result import Result
from optroute.solve.mapping.forms import solve_forms
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.mapping.methods import METHODS
from optroute.solve.methods import Runnable
from optroute.solve.settings import Settings
from optroute.verify.mapping import circuits as verifier


def _prepared(instance: MappingInstance, method: Runnable, settings: Settings) -> MappingInstance:
    """Writing the answer and reading it back take a little longer than reading took."""
    if instance.idling and method.guarantee == "optimal":
        raise NotApplicableError(
            f"method {method.name!r} cannot prove an optimum with idling, which no bound counts; "
            "use 'auto', or leave idling out"
        )
    instance = as_of_today(instance)
    _ = instance._plain
    settings.clock.reserve(1.5 * settings.clock.seconds)
    return instance


def _solve(instance: MappingInstance, method: Runnable, settings: Settings) -> Result[Any, Any]:
    return solve_forms(instance._reduction, method, settings)


def _others(instance: MappingInstance) -> list[tuple[Skeleton, Callable[[Plan], Plan]]] | None:
    """A form that does not fit the device's components has no optimum."""
    if len(instance._reduction.forms.choices) > MOST_CHOICES:
        return None
    found: list[tuple[Skeleton, Callable[[Plan], Plan]]] = []
    for form in instance._reduction.forms.others():
        with suppress(InputError):
            marked = partial(Plan._replace, cancelled=form.cancelled)
            found.append((instance._reduction.skeleton_of(form), marked))
    return found


def on_device(reduction: Reduction, plan: Plan) -> Mapped:
    """The whole circuit for a plan, with its library's objects for all but the added SWAPs."""
    form, outline, skeleton = reduction.of_plan(plan.cancelled)
    if skeleton.is_capped and skeleton.inlined:
        outline, skeleton, plan = confined(outline, skeleton, plan)
    mapped = completed(outline, skeleton, plan)
    finish = with_turns if isinstance(mapped.circuit.payload, Host) else with_remnants
    return mapped._replace(circuit=finish(mapped.circuit, form), cancelled=form.cancelled)


def _solution(instance: MappingInstance, plan: Plan) -> MappedCircuit:
    return mapped_circuit(instance, on_device(instance._reduction, plan))


def _plan(instance: MappingInstance, solution: MappedCircuit) -> Plan | None:
    """A plan has no means to say how the bodies of control flow are routed."""
    if instance._circuit.has_blocks:
        return None
    reduction, circuit = instance._reduction, solution._circuit
    initial = positions(
        instance.graph, solution.initial_layout, instance._circuit.qubits, "initial"
    )
    places = verifier.walked(instance, circuit, initial.tolist(), solution._cancelled).places
    other = None if solution._cancelled == reduction.forms.first.cancelled else solution._cancelled
    return reduction.of_plan(other)[1].plan(circuit, initial, places)._replace(cancelled=other)


def _doubts(instance: MappingInstance, solution: MappedCircuit) -> list[str]:
    """An earlier release may have mapped another circuit than the one that its text spells."""
    if not instance._as_released:
        return []
    try:
        today = as_of_today(instance)
        verifier.replay(today, new_solution(today, *solution.values()))
    except OptrouteError as error:
        return [
            "that the release which stored this result read the circuit correctly "
            f"(as it is read now: {error}; map it again)"
        ]
    return []


def _revalued(
    result: Result[MappingInstance, MappedCircuit],
) -> Result[MappingInstance, MappedCircuit]:
    """The solvers' bound holds, but their value may lack ways back or one-qubit gates' times."""
    if not result.instance._plain.is_estimate:
        return result
    value = verifier.replay(result.instance, result.solution)
    history = [step._replace(upper_bound=None) for step in result.history]
    return replace(
        result,
        status="optimal" if value == result.lower_bound else "feasible",
        value=value,
        upper_bound=value,
        history=(*history, result.history[-1]._replace(upper_bound=value)),
    )


COLUMN = Column(
    instance=MappingInstance,
    codec=CODEC,
    verifier=verifier,
    drawing=DRAWING,
    ledger=MappingLedger,
    methods=METHODS,
    bounds=simple_bounds_of_all_forms,
    solution=_solution,
    found=_plan,
    revalued=_revalued,
    prepared=_prepared,
    solve=_solve,
    others=_others,
    doubts=_doubts,
)
