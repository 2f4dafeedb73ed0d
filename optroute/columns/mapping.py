"""Mapping a circuit."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from optroute._errors import InputError, OptrouteError
from optroute.bounds.mapping.forms import simple_bounds_of_all_forms
from optroute.columns.record import Column
from optroute.drawing.mapping import DRAWING
from optroute.formats.mapping.codec import CODEC, as_of_today, mapped_circuit, new_solution
from optroute.heuristics.mapping.bodies import completed
from optroute.problems.mapping.cancelling import form_without
from optroute.problems.mapping.forms import MOST_CHOICES
from optroute.problems.mapping.instance import MappedCircuit, MappingInstance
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
    instance = as_of_today(instance)
    _ = instance._plain
    settings.clock.reserve(1.5 * settings.clock.seconds)
    return instance


def _solve(instance: MappingInstance, method: Runnable, settings: Settings) -> Result[Any, Any]:
    return solve_forms(instance._forms, instance._plain, instance._skeleton_of, method, settings)


def _others(instance: MappingInstance) -> list[Skeleton] | None:
    """A form that does not fit the device's components has no optimum."""
    if len(instance._forms.choices) > MOST_CHOICES:
        return None
    found = []
    for form in instance._forms.others():
        with suppress(InputError):
            found.append(instance._skeleton_of(form))
    return found


def _solution(instance: MappingInstance, plan: Plan) -> MappedCircuit:
    form, outline, skeleton = instance._forms.first, instance._outline, instance._plain
    if plan.cancelled is not None:
        form = form_without(form.source, instance.commute, plan.cancelled)
        outline, skeleton = instance._outline_of(form), instance._skeleton_of(form)
    return mapped_circuit(instance, form, completed(outline, skeleton, plan))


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
    """The solvers' bound holds with control flow, but their value leaves out the ways back."""
    if not result.instance._plain.inlined:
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
    revalued=_revalued,
    prepared=_prepared,
    solve=_solve,
    others=_others,
    doubts=_doubts,
)
