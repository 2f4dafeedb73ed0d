"""Checks the proofs that releases wrote before there was a separate checker.

These rest on the solvers' own bounds and encodings, which therefore have to stay as they are.
"""

import math
from pathlib import Path
from typing import Any

import numpy as np

from optroute._api.proofs.models import formula_of, simply_bounded
from optroute._child import Child
from optroute._errors import VerificationError
from optroute._extras import required
from optroute.bounds.paths import priced
from optroute.formats.dimacs import dimacs
from optroute.formats.text import checked_object, read_text
from optroute.problems.result import Result
from optroute.verify.claims import checker as checker_module

_FORMULA, _REFUTATION = "formula.cnf", "refutation.drat"
_ENCODING = 1


def check_released(result: Result[Any, Any], data: Any, where: Path, checker: str) -> str:
    """Says what proves the bound, or raises."""
    ledger = simply_bounded(result.instance)
    bound = result.upper_bound if ledger.maximizing else result.lower_bound
    cost = math.ceil(ledger.cost_of(bound))
    summary = checked_object(
        data, "the proof", ("kind", "bound"), ("format", "name", "encoding", "solver", "prices")
    )
    if summary["bound"] != bound or summary.get("encoding", _ENCODING) != _ENCODING:
        raise VerificationError(f"the proof is not one for this result's bound of {bound}")
    if summary["kind"] == "refutation" and cost > 0:
        return _check_files(formula_of(result.instance, ledger, cost - 1), where, checker)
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
    from optroute.checker.reading import Rejected
    from optroute.checker.refutations import check_lemmas

    for name in (_FORMULA, _REFUTATION):
        if not (where / name).is_file():
            raise VerificationError(f"the proof lacks {name}")
    rebuilt = dimacs(formula.variables, formula.clauses())
    if read_text(where / _FORMULA).splitlines() != rebuilt.splitlines():
        raise VerificationError(f"{_FORMULA} is not the formula for this instance and bound")
    if checker == "drup":
        check_by_drup(where / _FORMULA, where / _REFUTATION)
    else:
        checker_module()  # So that the loops of `check_lemmas` are cached.
        flat = np.concatenate([np.pad(block, [(0, 0), (0, 1)]).ravel() for block in formula.blocks])
        try:
            check_lemmas(flat.astype(np.int32), formula.variables, read_text(where / _REFUTATION))
        except Rejected as error:
            raise VerificationError(str(error)) from None
    return f"a DRAT refutation of the rebuilt formula, checked by {checker}"


def check_by_drup(formula: Path, refutation: Path) -> None:
    required("drup", "drup", "the verified checker")
    with Child() as child:  # It cannot be interrupted.
        if not child.call(_drup_accepts, formula, refutation, abandon=lambda: False):
            raise VerificationError("drup rejects the refutation")


def _drup_accepts(*files: Path) -> bool:
    """It takes no deletions."""
    drup = required("drup", "drup", "the verified checker")
    try:
        rows = [[line.split() for line in file.read_text().splitlines()] for file in files]
        formula, lemmas = (
            [list(map(int, words[:-1])) for words in own if words and words[0] not in "cpd"]
            for own in rows
        )
    except (OSError, ValueError):
        return False
    return bool(drup.check_proof(formula, lemmas).outcome == drup.Outcome.VALID)
