"""Proofs of bounds that others can check, and the exact models as files."""

import contextlib
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from optroute._api.files import load_instance, load_result
from optroute._errors import (
    InputError,
    LimitError,
    NoSolutionError,
    NotApplicableError,
    SolverError,
    VerificationError,
    unknown,
)
from optroute._extras import required
from optroute.bounds.paths import FlowRelaxation, priced
from optroute.columns.lookup import column_of, problems_with_exact_models
from optroute.encodings import catalogue
from optroute.encodings.formula import Formula, any_of
from optroute.encodings.linear import LinearModel
from optroute.encodings.solvers import mip, sat
from optroute.formats import documents
from optroute.formats.dimacs import dimacs
from optroute.formats.text import (
    FilePath,
    checked_object,
    make_folder,
    parse_json,
    read_text,
    write_text,
)
from optroute.problems.mapping.cost_model import objectives
from optroute.problems.result import Result
from optroute.solve.child import Abandoned, Child
from optroute.solve.clock import Clock
from optroute.solve.ledger import Ledger
from optroute.solve.settings import GB, checked_amount, checked_settings
from optroute.verify.refutation import check_refutation, steps_of

_SUMMARY, _FORMULA, _REFUTATION = "proof.json", "formula.cnf", "refutation.drat"
_CHECKERS = ("optroute", "drup")
# Stored proofs need their formula rebuilt exactly, so a changed encoding needs a new number here.
_ENCODING = 1
_DEFAULT_SECONDS = 60.0


def _simply_bounded(instance: Any) -> Ledger[Any, Any]:
    """A ledger with no solution. It depends on nothing but the instance."""
    column = column_of(instance)
    if column.bounds is None:
        others = ", ".join(problems_with_exact_models())
        raise InputError(f"{instance.problem!r} has no exact model; {others} do")
    ledger = column.ledger(column.plain(instance), checked_settings("exact", None, 0))
    ledger.prove_all(column.bounds(ledger.instance))
    return ledger


def _claim(result: Result[Any, Any]) -> tuple[Ledger[Any, Any], float, int]:
    """The simple bounds, and the result's own bound as a value and as a cost."""
    ledger = _simply_bounded(result.instance)
    bound = result.upper_bound if ledger.maximizing else result.lower_bound
    return ledger, bound, math.ceil(ledger.cost_of(bound))


def _check_fits(ledger: Ledger[Any, Any], needed: int) -> None:
    if needed > ledger.settings.memory:
        raise LimitError(
            f"the model would take about {needed / GB:,.3g} GB, which is over the limit"
        )


def check_provable(objective: str | None) -> None:
    if objective in objectives(lambda model: not model.formula):
        raise NotApplicableError(
            f"the objective {objective!r} has no SAT model, so there is no proof or formula to "
            "write: its bound comes from a search, which leaves none"
        )


def _formula(instance: Any, ledger: Ledger[Any, Any], cost: int) -> Formula:
    """Satisfiable exactly if some form of the instance has a solution that costs so little."""
    check_provable(ledger.instance.objective)
    if (others := column_of(instance).others(instance)) is None:
        raise LimitError("too many of the circuit's gates can cancel for one exact formula")
    forms = [ledger.instance, *others]
    if not catalogue.has_sat_encoding(ledger.instance):
        raise NotApplicableError(f"the {ledger.instance.encoding} model has no exact encoding")
    _check_fits(ledger, sum(catalogue.sat_memory(form, cost) for form in forms))
    return any_of([catalogue.sat_encoding(form, cost).formula for form in forms])


def write_proof(
    result: Result[Any, Any] | Mapping[str, Any] | FilePath,
    folder: FilePath,
    time_limit: float | None = None,
) -> str:
    """Write a proof of the result's bound, for `verify`. Returns its kind.

    That is "simple bound", or "prices" for the flow relaxation, or "refutation": the DIMACS formula
    for one better than the bound, and a DRAT refutation that has been checked.

    Raises:
        NoSolutionError: SAT did not refute the formula in time. By default it has a minute, or ten
            times as long as the result took.
    """
    result = load_result(result)
    clock = Clock(
        checked_amount("the time limit", time_limit, max(_DEFAULT_SECONDS, 10 * result.seconds))
    )
    (ledger, bound, cost), where = _claim(result), make_folder(folder)
    summary: dict[str, Any] = {"kind": "simple bound", "name": ledger.bound_method}
    if ledger.lower < cost:
        summary = _prices(ledger, cost, clock) or _refute(
            _formula(result.instance, ledger, cost - 1), clock, where
        )
    write_text(
        where / _SUMMARY, documents.dumps({"format": documents.FORMAT, "bound": bound} | summary)
    )
    return str(summary["kind"])


def _prices(ledger: Ledger[Any, Any], cost: int, clock: Clock) -> dict[str, Any] | None:
    if ledger.instance.encoding == "paths":
        relaxation = FlowRelaxation(ledger.instance)
        for bound in relaxation.bounds():
            if bound >= cost:
                return {
                    "kind": "prices",
                    "encoding": _ENCODING,
                    "prices": relaxation.prices.tolist(),
                }
            if clock.expired():
                break
    return None


def _refute(formula: Formula, clock: Clock, where: Path) -> dict[str, Any]:
    # A solver's proof is at times cut short, so each is checked, and the next solver is asked.
    for solver in sat.SOLVERS:
        try:
            with Child() as child:
                proof = child.call(sat.refutation, formula, solver, abandon=clock.expired)
        except Abandoned:
            raise NoSolutionError(
                f"SAT found no proof of the bound in {clock.limit:.3g} s; "
                "a bound from a search or from windows leaves none of its own"
            ) from None
        if proof is None:
            raise VerificationError("the bound is wrong: there is a better solution")
        with contextlib.suppress(VerificationError):
            check_refutation(formula.clauses(), formula.variables, proof)
            write_text(where / _FORMULA, dimacs(formula.variables, formula.clauses()))
            write_text(where / _REFUTATION, proof)
            return {"kind": "refutation", "encoding": _ENCODING, "solver": solver}
    raise SolverError("no solver gave a refutation that holds")


def check_proof(result: Result[Any, Any], folder: FilePath, checker: str) -> str:
    """Says what proves the bound, or raises."""
    if checker not in _CHECKERS:
        raise unknown("checker", checker, _CHECKERS)
    where, (ledger, bound, cost) = Path(folder), _claim(result)
    data = parse_json(read_text(where / _SUMMARY), where / _SUMMARY)
    documents.check_format(data)
    summary = checked_object(
        data, "the proof", ("kind", "bound"), ("format", "name", "encoding", "solver", "prices")
    )
    if summary["bound"] != bound or summary.get("encoding", _ENCODING) != _ENCODING:
        raise VerificationError(f"the proof is not one for this result's bound of {bound}")
    if summary["kind"] == "refutation" and cost > 0:
        return _check_files(_formula(result.instance, ledger, cost - 1), where, checker)
    if summary["kind"] == "prices" and ledger.instance.encoding == "paths":
        prices, resources = summary.get("prices"), ledger.instance.arcs.resources
        whole = isinstance(prices, list) and all(type(p) is int and 0 <= p < 2**30 for p in prices)
        if (
            whole
            and len(summary["prices"]) == resources
            and priced(ledger.instance, np.array(prices)) >= cost
        ):
            return "prices of the flow relaxation"
    elif summary["kind"] == "simple bound" and ledger.lower >= cost:
        return f"a simple bound ({ledger.bound_method}), worked out again"
    raise VerificationError(f"the proof does not give the bound of {bound}")


def _check_files(formula: Any, where: Path, checker: str) -> str:
    for name in (_FORMULA, _REFUTATION):
        if not (where / name).is_file():
            raise VerificationError(f"the proof lacks {name}")
    rebuilt = dimacs(formula.variables, formula.clauses())
    if read_text(where / _FORMULA).splitlines() != rebuilt.splitlines():
        raise VerificationError(f"{_FORMULA} is not the formula for this instance and bound")
    proof = read_text(where / _REFUTATION)
    if checker == "drup":
        required("drup", "drup", "the verified checker")
        lemmas = [
            list(clause) for _, deletes, clause in steps_of(proof, formula.variables) if not deletes
        ]
        with Child() as child:  # It cannot be interrupted.
            if not child.call(
                _drup_accepts, list(formula.clauses()), lemmas, abandon=lambda: False
            ):
                raise VerificationError("drup rejects the refutation")
    else:
        check_refutation(formula.clauses(), formula.variables, proof)
    return f"a DRAT refutation of the rebuilt formula, checked by {checker}"


def _drup_accepts(formula: list[Any], lemmas: list[Any]) -> bool:
    drup = required("drup", "drup", "the verified checker")
    return bool(drup.check_proof(formula, lemmas).outcome == drup.Outcome.VALID)


def _question(instance: Any, value: Any) -> tuple[Any, Ledger[Any, Any], int]:
    ledger = _simply_bounded(instance := load_instance(instance))
    if (
        math.isinf(value := checked_amount("the value", value, math.inf))
        or ledger.cost_of(value) < 0
    ):
        raise InputError("the value must be one that a solution could have")
    return instance, ledger, math.floor(ledger.cost_of(value))


def to_dimacs(instance: Any, value: float) -> str:
    """A formula that is satisfiable exactly if the instance has a solution as good as `value`."""
    formula = _formula(*_question(instance, value))
    return dimacs(formula.variables, formula.clauses())


def to_mps(instance: Any, value: float) -> str:
    """The same as a 0/1 program: the flow model for swaps and paths, and else the formula."""
    instance, ledger, cost = _question(instance, value)
    if catalogue.has_linear_encoding(ledger.instance):
        _check_fits(ledger, catalogue.linear_memory(ledger.instance, cost))
        model = catalogue.linear_encoding(ledger.instance, cost).model
    else:
        model = LinearModel.of_formula(_formula(instance, ledger, cost))
    return str(mip.built(model).export_to_mps_string())
