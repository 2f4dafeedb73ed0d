"""The exact models as files for other solvers, and those solvers' answers as results."""

import math
import os
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from optroute._api.files import load_instance
from optroute._api.solving import for_the_user
from optroute._arrays import Bools
from optroute._errors import InputError, LimitError, NotApplicableError, note
from optroute.columns.lookup import column_of, problems_with_exact_models
from optroute.encodings import catalogue
from optroute.encodings.formula import Formula, any_of, holds
from optroute.encodings.linear import LinearModel
from optroute.encodings.solvers import mip
from optroute.formats.dimacs import Assignment, assignment_in, dimacs
from optroute.formats.text import FilePath, read_text
from optroute.problems.mapping.cost_model import objectives
from optroute.problems.result import Result
from optroute.solve.ledger import Ledger
from optroute.solve.settings import GB, checked_amount, checked_settings


def simply_bounded(instance: Any) -> Ledger[Any, Any]:
    """A ledger with no solution. It depends on nothing but the instance."""
    column = column_of(instance)
    if column.bounds is None:
        others = ", ".join(problems_with_exact_models())
        raise InputError(f"{instance.problem!r} has no exact model; {others} do")
    ledger = column.ledger(column.plain(instance), checked_settings("exact", None, 0))
    ledger.prove_all(column.bounds(ledger.instance))
    return ledger


def _check_fits(ledger: Ledger[Any, Any], needed: int) -> None:
    if needed > ledger.settings.memory:
        raise LimitError(
            f"the model would take about {needed / GB:,.3g} GB, which is over the limit"
        )


def _as_it_is(solution: Any) -> Any:
    return solution


def _encodings(instance: Any, ledger: Ledger[Any, Any], cost: int) -> list[tuple[Any, Any, Any]]:
    """Each form of the instance with its SAT encoding, and what marks a solution as the form's."""
    if (objective := ledger.instance.objective) in objectives(lambda model: not model.formula):
        raise NotApplicableError(f"the objective {objective!r} has no SAT model to write")
    if (others := column_of(instance).others(instance)) is None:
        raise LimitError("too many of the circuit's gates can cancel for one exact formula")
    forms = [(ledger.instance, _as_it_is), *others]
    if not catalogue.has_sat_encoding(ledger.instance):
        raise NotApplicableError(f"the {ledger.instance.encoding} model has no exact encoding")
    _check_fits(ledger, sum(catalogue.sat_memory(form, cost) for form, _ in forms))
    return [(form, catalogue.sat_encoding(form, cost), marked) for form, marked in forms]


def formula_of(instance: Any, ledger: Ledger[Any, Any], cost: int) -> Formula:
    """Satisfiable exactly if some form of the instance has a solution that costs so little."""
    return any_of([encoding.formula for _, encoding, _ in _encodings(instance, ledger, cost)])


def _linear_encoding(ledger: Ledger[Any, Any], cost: int) -> Any:
    _check_fits(ledger, catalogue.linear_memory(ledger.instance, cost))
    return catalogue.linear_encoding(ledger.instance, cost)


def _question(instance: Any, value: Any) -> tuple[Any, Ledger[Any, Any], int]:
    ledger = simply_bounded(instance := load_instance(instance))
    if (
        math.isinf(value := checked_amount("the value", value, math.inf))
        or ledger.cost_of(value) < 0
    ):
        raise InputError("the value must be one that a solution could have")
    return instance, ledger, math.floor(ledger.cost_of(value))


def to_dimacs(instance: Any, value: float) -> str:
    """Export an instance as a formula for a SAT solver of your own.

    The formula is satisfiable exactly if the instance has a solution as good as `value`. For a
    circuit with control flow it is a relaxation, since it does not restore the layout after each
    body. `from_model` reads the solver's answer.

    Args:
        instance: An instance or a result, or its JSON form or file.
        value: The value that a solution must reach, such as a depth or a number of SWAPs.

    Returns:
        The formula as text in the DIMACS CNF format. Comments after the first line say what the
        variables mean. A variable with no comment is auxiliary.

    Raises:
        InputError: The instance cannot be read or is a worst case, or no solution could have such a
            value.
        NotApplicableError: There is no formula for this objective or model, as for "error" and
            "hamiltonian".
        LimitError: The formula would be too large.

    Example:
        >>> import optroute
        >>> instance = optroute.RoutingInstance(optroute.load_graph("path:2"), [1, 0])
        >>> optroute.to_dimacs(instance, 1).splitlines()[:2]
        ['p cnf 8 15', 'c 2 step 0 swaps on the edge [0, 1]']
    """
    formula = formula_of(*_question(instance, value))
    return dimacs(formula.variables, formula.clauses(), formula.names)


def to_mps(instance: Any, value: float) -> str:
    """Export an instance as a 0/1 linear program for a MIP solver of your own.

    The program is feasible exactly if the formula of `to_dimacs` is satisfiable. It is a flow model
    for routing by swaps and for paths, and otherwise that formula as inequalities. `from_model`
    reads the solver's answer.

    Args:
        instance: An instance or a result, or its JSON form or file.
        value: The value that a solution must reach, such as a depth or a number of SWAPs.

    Returns:
        The program as text in the MPS format. Comments say what the variables mean.

    Raises:
        InputError: The instance cannot be read or is a worst case, or no solution could have such a
            value.
        NotApplicableError: There is no program for this objective or model, as for "error" and
            "hamiltonian".
        LimitError: The program would be too large.

    Example:
        >>> import optroute
        >>> instance = optroute.RoutingInstance(optroute.load_graph("path:2"), [1, 0])
        >>> "* V0 step 0 swaps on the edge [0, 1]" in optroute.to_mps(instance, 1)
        True
    """
    instance, ledger, cost = _question(instance, value)
    if catalogue.has_linear_encoding(ledger.instance):
        model = _linear_encoding(ledger, cost).model
    else:
        model = LinearModel.of_formula(formula_of(instance, ledger, cost))
    digits = len(str(model.variables))
    names = "".join(f"* V{number:0{digits}} {meaning}\n" for number, meaning in model.names)
    head, name, rest = str(mip.built(model).export_to_mps_string()).partition("NAME")
    return head + names + name + rest


def from_model(instance: Any, value: float, model: FilePath | Iterable[int]) -> Result[Any, Any]:
    """Turn another solver's answer to `to_dimacs` or `to_mps` into a checked result.

    Args:
        instance: The instance that was exported, or a result for it, or its JSON form or file.
        value: The value that the instance was exported with.
        model: The solver's answer. It is a SAT solver's literals or its output file, or a MIP
            solver's solution file.

    Returns:
        A `Result` with that solution. Its bound is the best of those that need no solver.

    Raises:
        InputError: The answer cannot be read, or does not satisfy that formula or program.
        NotApplicableError: The instance has no formula.
        LimitError: The formula would be too large.

    Example:
        >>> import optroute
        >>> from pysat.formula import CNF
        >>> from pysat.solvers import Solver
        >>> instance = optroute.RoutingInstance(optroute.load_graph("path:2"), [1, 0])
        >>> formula = CNF(from_string=optroute.to_dimacs(instance, 1))
        >>> with Solver(bootstrap_with=formula) as solver:
        ...     satisfiable, literals = solver.solve(), solver.get_model()
        >>> optroute.from_model(instance, 1, literals).solution.layers
        (((0, 1),),)
    """
    instance, bounded, cost = _question(instance, value)
    if isinstance(model, str | os.PathLike):
        assignment = assignment_in(read_text(model), model)
    else:
        assignment = Assignment.of_literals(model)
    if assignment.is_linear and catalogue.has_linear_encoding(bounded.instance):
        form, encoding, marked = bounded.instance, _linear_encoding(bounded, cost), _as_it_is
        true = assignment.values(encoding.model.variables)[1:]
        sums = encoding.model.matrix() @ true.astype(np.int64)
        _check_satisfied(((encoding.model.lower <= sums) & (sums <= encoding.model.upper)).all())
    else:
        forms = _encodings(instance, bounded, cost)
        true = assignment.values(any_of([encoding.formula for _, encoding, _ in forms]).variables)
        satisfied = [row for row in forms if _satisfies(true, row[1].formula)]
        _check_satisfied(satisfied)
        form, encoding, marked = satisfied[0]
    ledger = column_of(instance).ledger(form, bounded.settings)
    ledger.prove(bounded.lower, bounded.bound_method)
    found = ledger.run(lambda: ledger.offer(encoding.solution(true), "outside solver"))
    result = for_the_user(instance, replace(found, solution=marked(found.solution)))
    if ledger.cost_of(result.value) > cost:
        note("the model leaves out the SWAPs that end each body of control flow, so they cost more")
    return result


def _satisfies(true: Bools, formula: Formula) -> bool:
    return all(holds(true, block).any(axis=1).all() for block in formula.blocks)


def _check_satisfied(satisfied: object) -> None:
    if not satisfied:
        raise InputError("the model does not satisfy what this instance and value are exported as")
