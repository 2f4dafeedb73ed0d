"""Runs a method on each form of a circuit, since the optimum is the least of theirs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import Any

from optroute._errors import InputError, LimitError, NotApplicableError, note
from optroute.bounds.mapping.forms import gates_alone, most_gained
from optroute.problems.mapping.cancelling import Cancelled
from optroute.problems.mapping.forms import MOST_CHOICES
from optroute.problems.mapping.reduction import Reduction
from optroute.problems.mapping.skeleton import Plan, Skeleton
from optroute.problems.result import Result
from optroute.solve.ledger import Rank
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.mapping.spare import run_within_the_cap
from optroute.solve.methods import Runnable
from optroute.solve.runner import run_method
from optroute.solve.settings import Settings, Start
from optroute.verify.mapping.plans import replay_plan


def solve_forms(reduction: Reduction, method: Runnable, settings: Settings) -> Result[Any, Any]:
    """The other forms come once the first is proven."""
    given = settings.start and settings.start.found
    if reduction.skeleton.is_capped:
        method = _in_place_of(method, partial(run_within_the_cap, method))
    if not reduction.forms.choices and not (given and given.cancelled is not None):
        return run_method(MappingLedger(reduction.skeleton, settings), method)
    steps = partial(_through_forms, reduction=reduction, method=method)
    return run_method(_OfAllForms(reduction, settings), _in_place_of(method, steps))


def _in_place_of(method: Runnable, steps: Callable[[Any], None]) -> Runnable:
    described = vars(method.description())
    return _Wrapped(**described, takes_permuters=method.takes_permuters, steps=steps)


@dataclass(frozen=True, kw_only=True)
class _Wrapped(Runnable):
    steps: Callable[[Any], None]

    def run(self, ledger: Any) -> None:
        self.steps(ledger)


class _OfAllForms(MappingLedger):
    """It is offered plans with their costs, by the ledgers that have replayed them."""

    def __init__(self, reduction: Reduction, settings: Settings) -> None:
        super().__init__(reduction.skeleton, settings)
        self._reduction, self._offers = reduction, count()

    def go_on_from(self, start: Start) -> None:
        if (plan := start.found) is not None:
            cost = replay_plan(self._reduction.of_plan(plan.cancelled)[2], plan).cost
            start = start._replace(found=(plan, cost))
        super().go_on_from(start)

    def ranked(self, found: Any) -> tuple[Plan, Rank]:
        """A form's ledger offers a plan of the same cost again only if it is better by ties."""
        plan, cost = found
        return plan, (int(cost), -next(self._offers))

    def prove_first_bounds(self) -> None:
        self.prove(*gates_alone(self.instance))


class _OfOneForm(MappingLedger):
    """It reports to the ledger of all forms, and seeks nothing that is as dear as `cutoff`."""

    def __init__(self, instance: Skeleton, whole: _OfAllForms, cancelled: Cancelled | None) -> None:
        super().__init__(instance, replace(whole.settings, progress=lambda _: self._report()))
        self._whole, self._cancelled, self._cutoff = whole, cancelled, whole.upper

    @property
    def upper(self) -> float:
        return min(super().upper, self._cutoff)

    def prove(self, bound: int, method: str) -> None:
        super().prove(int(min(bound, self._cutoff)), method)

    def _report(self) -> None:
        if self.best is not None and self.upper < self._cutoff:
            plan = self.best._replace(cancelled=self._cancelled)
            self._whole.offer((plan, self.upper), self.method)
        if self._cancelled is None:
            self._whole.prove(self.lower - most_gained(self.instance), self.bound_method)

    def settle(self, method: Runnable) -> bool:
        """Whether the method has shown that this form has nothing better."""
        try:
            with self.settings.steps.running("first bounds"):
                self.prove_first_bounds()
            if start := self.settings.start:  # A bound on all forms is one on each.
                fits = start.found is not None and start.found.cancelled == self._cancelled
                self.go_on_from(start if fits else start._replace(found=None))
            if not self.closed:
                method.run(self)
        finally:
            self._whole.was_split |= self.was_split
            self._report()
        return self.closed


def _through_forms(whole: _OfAllForms, reduction: Reduction, method: Runnable) -> None:
    first = _OfOneForm(whole.instance, whole, None)
    if not first.settle(method) or whole.closed:
        return
    if len(reduction.forms.choices) > MOST_CHOICES:
        note(
            f"the value is optimal once all gates that cancel are taken out; with over "
            f"{MOST_CHOICES} such runs, it is left open whether keeping some would be cheaper"
        )
    elif _all_settled(whole, reduction, method):
        whole.prove(int(whole.upper), first.bound_method)


def _all_settled(whole: _OfAllForms, reduction: Reduction, method: Runnable) -> bool:
    for form in reduction.forms.others():
        if whole.settled():
            return False
        try:
            ledger = _OfOneForm(reduction.skeleton_of(form), whole, form.cancelled)
            ledger.check_solvable(method.model)
        except InputError:  # With the gates that it keeps, it does not fit the device's components.
            continue
        try:
            if not ledger.settle(method):
                return False
        except (LimitError, NotApplicableError):
            return False
    return True
