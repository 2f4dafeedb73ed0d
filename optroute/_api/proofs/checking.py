"""Checks that a proof is about a result, and has the checker confirm it."""

from pathlib import Path
from typing import Any

from optroute._api.proofs.writing import SUMMARY, certificates_parts
from optroute._child import Child
from optroute._errors import InputError, VerificationError, reason_of, shown, unknown
from optroute.formats import documents
from optroute.formats.text import FilePath, parse_json
from optroute.problems.result import Result
from optroute.verify.claims import SIMPLE, Case, Json, cases_of, rejection_of

_CHECKERS = ("optroute", "drup")


def check_proof(result: Result[Any, Any], folder: FilePath, checker: str) -> tuple[str, list[str]]:
    """Says what proves the bound and what that takes for granted, or raises."""
    if checker not in _CHECKERS:
        raise unknown("checker", checker, _CHECKERS)
    where = Path(folder)
    documents.check_format(proof := _summary_in(where))
    if not (isinstance(proof, dict) and "revision" in proof):
        from optroute._api.proofs.released import check_released

        doubt = "the solvers' own reasoning, on which a proof by an earlier release rests"
        return check_released(result, proof, where, checker), [doubt]
    case, kind = _case_for(result, proof), str(proof.get("kind"))
    if kind == SIMPLE:
        rejection = rejection_of(where)
    else:
        with Child() as child:  # Its loops cannot be interrupted.
            rejection = child.call(rejection_of, where, abandon=lambda: False)
    if rejection:
        raise VerificationError(f"the checker rejects the proof: {rejection}")
    if checker == "drup":
        _check_refutations_by_drup(proof["claims"], where)
    kinds = _kinds(proof["claims"])
    by = (
        f"a certificate ({', '.join(sorted(kinds))})"
        if kinds
        else "the fact that no cost is negative"
    )
    return f"{by}, checked by {checker}", list(case.doubts)


def _kinds(claims: list[Json]) -> set[str]:
    return {str(part["kind"]) for part in certificates_parts(claims) if "kind" in part}


def _summary_in(folder: Path) -> Any:
    try:
        return parse_json((folder / SUMMARY).read_text("utf-8-sig", "replace"), folder / SUMMARY)
    except OSError as error:
        raise InputError(
            f"cannot read {shown(str(folder / SUMMARY))}: {reason_of(error)}"
        ) from None


def _case_for(result: Result[Any, Any], proof: Json) -> Case:
    """The one whose problems and bounds the proof states."""
    bound = result.upper_bound if result.instance._maximizing else result.lower_bound
    claims = proof.get("claims")
    if not (isinstance(claims, list) and all(isinstance(claim, dict) for claim in claims)):
        raise VerificationError("the proof has no list of claims")
    problems, is_about_it = [claim.get("problem") for claim in claims], False
    for case in cases_of(result):
        if problems == [claim.problem for claim in case.claims]:
            bounds = [claim.get("bound") for claim in claims]
            same = proof.get("bound") == bound and bounds == [c.bound for c in case.claims]
            if same and (case.kind is None or _kinds(claims) <= {case.kind}):
                return case
            is_about_it = True
    about = f"this result's bound of {bound}" if is_about_it else "this instance"
    raise VerificationError(f"the proof is not one for {about}")


def _check_refutations_by_drup(claims: list[Json], where: Path) -> None:
    from optroute._api.proofs.released import check_by_drup

    for part in certificates_parts(claims):
        files = [part.get(name) for name in ("formula", "refutation")]
        if all(isinstance(file, dict) for file in files):
            check_by_drup(*(where / Path(str(file.get("file"))).name for file in files if file))
