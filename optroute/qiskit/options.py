"""The stages' options, and the pass manager that is built with them."""

from contextvars import ContextVar
from dataclasses import dataclass
from numbers import Real
from typing import Any

from qiskit.transpiler import TranspilerError, generate_preset_pass_manager

from optroute._errors import shown
from optroute.problems.mapping.cost_model import cost_model, objectives

# A finished circuit no longer shows its SWAPs, so the contest cannot go by them.
_OBJECTIVES = objectives(lambda model: not model.counts_swaps)
_MOST_EFFORT = 10**6


@dataclass(frozen=True)
class Options:
    """As for `preset_pass_manager`."""

    objective: str | None = None
    commute: bool = True
    idling: bool | None = None
    effort: float = 1.0

    def __post_init__(self) -> None:
        named = self.objective
        if named not in (None, *_OBJECTIVES):
            _refuse(f"the objective is one of {', '.join(_OBJECTIVES)}", self.objective)
        if not isinstance(self.commute, bool):
            _refuse("commute is true or false", self.commute)
        if not isinstance(self.idling, bool | None):
            _refuse("idling is true, false or None", self.idling)
        if self.idling and named and not cost_model(named).calibrated:
            _refuse("idling needs the objective 'error'", self.objective)
        effort: Any = self.effort
        if (
            isinstance(effort, bool)
            or not isinstance(effort, Real)
            or not 0 < self.effort <= _MOST_EFFORT
        ):
            _refuse(f"the effort is a number above 0, up to {_MOST_EFFORT:,}", effort)


def _refuse(rule: str, given: object) -> None:
    raise TranspilerError(f"{rule}, not {shown(given)}")


IN_FORCE = ContextVar("options", default=Options())  # noqa: B039
"""Qiskit gives a plugin no arguments, so a stage takes these when it is built."""


def preset_pass_manager(
    optimization_level: int = 2,
    backend: Any = None,
    *,
    objective: str | None = None,
    commute: bool = True,
    idling: bool | None = None,
    effort: float = 1.0,
    **options: Any,
) -> Any:
    """Build Qiskit's preset pass manager, with optroute's layout and routing stages.

    Use this in place of `generate_preset_pass_manager` to set the stages' options. A run leaves a
    `PassResult` in the property set, as "optroute_result". See docs/guides/qiskit.md.

    Args:
        optimization_level: Qiskit's optimization level, from 0 to 3. A higher level also searches
            for longer.
        backend: The device. Leave it out if `options` has a `target` or a `coupling_map`.
        objective: What to minimize, which is "error", "gates" or "depth". The default is "error" if
            the device has error rates, and else "gates".
        commute: Whether gates that commute may change order.
        idling: Whether "error" includes the decay of qubits that wait. By default it does if the
            device has durations, T1 and T2.
        effort: How many times the level's usual work the search may do.
        **options: Any other arguments of `generate_preset_pass_manager`, such as `seed_transpiler`.

    Returns:
        A Qiskit `StagedPassManager`. If it has no coupling map, it maps nothing and the options
        have no effect.

    Raises:
        TranspilerError: An option is malformed. If an option needs figures that the device lacks,
            this is raised only when the pass manager runs.

    Example:
        >>> from qiskit import QuantumCircuit
        >>> from optroute.qiskit import preset_pass_manager
        >>> circuit = QuantumCircuit(3)
        >>> _ = circuit.cx(0, 2)
        >>> manager = preset_pass_manager(0, coupling_map=[[0, 1], [1, 2]], seed_transpiler=1)
        >>> manager.run(circuit).count_ops()["cx"]
        1
    """
    token = IN_FORCE.set(Options(objective, commute, idling, effort))
    try:
        stages = {"layout_method": "optroute", "routing_method": "optroute"}
        return generate_preset_pass_manager(optimization_level, backend, **stages | options)
    finally:
        IN_FORCE.reset(token)
