"""From a circuit to the skeletons that solvers see. Every front end goes this way."""

from dataclasses import dataclass, replace
from functools import cached_property

from optroute._arrays import Ints
from optroute.graphs.plain import PlainGraph
from optroute.problems.mapping.cancelling import Cancelled, Form, form_without
from optroute.problems.mapping.circuits import Circuit
from optroute.problems.mapping.cost_model import CostModel
from optroute.problems.mapping.forms import Forms
from optroute.problems.mapping.natives import CNOT
from optroute.problems.mapping.outline import Outline
from optroute.problems.mapping.own_swaps import without_own_swaps
from optroute.problems.mapping.skeleton import Skeleton


@dataclass(frozen=True, eq=False)
class Reduction:
    """A circuit, a device and a model. `outline` and `skeleton` are those of the first form."""

    circuit: Circuit
    graph: PlainGraph
    model: CostModel
    commute: bool
    layout: Ints | None = None
    restore: bool = False
    keeps_swaps: bool = False
    """The circuit's own SWAPs stay, even where the model would let them go."""
    keeps_runs: bool = False
    """So do the runs that need no two-qubit gate."""
    as_released: bool = False
    """By the rules of the releases whose solutions state no revision."""
    spare: int | None = None

    @cached_property
    def forms(self) -> Forms:
        reduces = self.model.priced and not self.keeps_swaps
        circuit = without_own_swaps(self.circuit) if reduces else self.circuit
        if self.as_released:
            return Forms(replace(circuit, unmeasured=frozenset()), self.commute, cancels=False)
        cancels = reduces and not self.keeps_runs
        return Forms(circuit, self.commute, cancels, self.model.gate or CNOT)

    @cached_property
    def outline(self) -> Outline:
        return self.outline_of(self.forms.first)

    @cached_property
    def skeleton(self) -> Skeleton:
        skeleton = self.outline.skeleton(self.layout, self.restore, self.forms.slack, self.spare)
        if self.as_released:
            return replace(skeleton, nodes=tuple(n._replace(parts=()) for n in skeleton.nodes))
        return skeleton

    def of_plan(self, cancelled: Cancelled | None) -> tuple[Form, Outline, Skeleton]:
        """For the form that lacks these runs, or with None for the first."""
        if cancelled is None:
            return self.forms.first, self.outline, self.skeleton
        form = form_without(self.forms.first.source, self.commute, cancelled)
        return form, self.outline_of(form), self.skeleton_of(form)

    def outline_of(self, form: Form) -> Outline:
        return Outline(form.circuit, self.graph, self.model, self.commute)

    def skeleton_of(self, form: Form) -> Skeleton:
        return self.outline_of(form).skeleton(self.layout, self.restore, spare=self.spare)
