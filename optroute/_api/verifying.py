"""Verifying a result, and the proof of its bound."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from optroute._api.files import document_of, load_result
from optroute._api.worst_case.rechecking import DISTRIBUTION, HARDEST, recheck
from optroute._errors import InputError, VerificationError
from optroute.bounds.swaps.simple import swaps_needed
from optroute.columns.lookup import column_of
from optroute.formats import documents
from optroute.formats.text import FilePath, checked_object
from optroute.formats.trade_offs import figures_of, trade_off_from_json
from optroute.problems.mapping import support
from optroute.problems.result import Comparison, Result
from optroute.problems.routing import within_depth
from optroute.problems.trade_off import TradeOff
from optroute.verify.result import check_comparison, check_figures, check_history, check_result
from optroute.verify.trade_off import check_trade_off

_PROOFS = "and the proof of each bound"
_ON_THE_RUN = "the record of the run (method, bound_method, seconds, interrupted, history)"


@dataclass(frozen=True)
class Verification:
    """What `verify` has checked and found to hold.

    Attributes:
        result: The `Result`, `Comparison` or `TradeOff` that was checked.
        checked: "solution and bound" if a proof was checked too, and else "solution".
        detail: The findings in words.
        unchecked: The claims that were taken as stated, each in words.
    """

    result: Any
    checked: str = "solution"
    detail: str = field(default="", compare=False)
    unchecked: tuple[str, ...] = field(default=(), compare=False)


def verify(
    result: Result[Any, Any] | Comparison | TradeOff | Mapping[str, Any] | FilePath,
    proof: FilePath | None = None,
    checker: str = "optroute",
) -> Verification:
    """Check a result without trusting the solver that made it.

    This replays the solution and works out again every figure that the result states. It checks the
    bound only if you give a proof. The one exception is a worst case, whose bounds are searched for
    again for a few seconds at most. See docs/guides/checking.md.

    Args:
        result: A `Result`, a `Comparison` or a `TradeOff`, or its JSON form or file.
        proof: A folder that `write_proof` has written for this result.
        checker: "optroute" checks the proof with optroute's own checker. "drup" adds a slow but
            formally verified check of each SAT refutation in it, and needs the extra "drup".

    Returns:
        A `Verification`, which says what was checked and what was not.

    Raises:
        VerificationError: The solution, its figures or the proof are wrong. The message says where.
        InputError: The result or the proof cannot be read, or `checker` is unknown or has no proof
            to check.

    Example:
        >>> import optroute
        >>> result = optroute.route("path:3", {0: 2})
        >>> verification = optroute.verify(result)
        >>> verification.checked, verification.unchecked[0]
        ('solution', 'the lower bound of 2')
    """
    if proof is None and checker != "optroute":
        raise InputError("a checker needs a proof to check")
    loaded = replayed(result)
    if isinstance(loaded, Comparison | TradeOff):
        if proof is not None:
            for folder, own in by_folder(loaded, Path(proof)).items():
                _check_proof(own, folder, checker)
        if isinstance(loaded, Comparison):
            return _of_comparison(loaded, proof is not None)
        return _of_trade_off(loaded, proof is not None)
    if loaded.instance.problem == "worst-case" and proof is None:
        held, unchecked = recheck(loaded)
        found = f"{_holds(loaded)}. That is the solution only, so the bounds were sought again."
        confirmed = f" Confirmed: {'; '.join(held)}." * bool(held)
        return _verification(loaded, "solution", found + confirmed, unchecked)
    if proof is None:
        found = f"{_holds(loaded)}. Checked the solution only, with its figures."
        return _verification(loaded, "solution", found, [_bound(loaded)])
    reason, doubts = _check_proof(loaded, proof, checker)
    found = f"{_holds(loaded)}. Checked {_bound(loaded)} too, by {reason}."
    counts = [DISTRIBUTION] * (getattr(loaded.solution, "distribution", None) is not None)
    counts += [HARDEST] * (getattr(loaded.solution, "hardest", None) is not None)
    return _verification(loaded, "solution and bound", found, counts, doubts)


def _check_proof(result: Result[Any, Any], folder: FilePath, checker: str) -> tuple[str, list[str]]:
    from optroute._api.proofs.checking import check_proof

    return check_proof(result, folder, checker)


def by_folder(several: Comparison | TradeOff, folder: Path) -> dict[Path, Result[Any, Any]]:
    """Where the proof of each result is."""
    return {folder / name.replace(" ", "-"): own for name, own in several._results.items()}


def is_several(data: Any) -> bool:
    stored = documents.is_trade_off(data) or documents.is_comparison(data)
    return stored or isinstance(data, Comparison | TradeOff)


def replayed(source: Any) -> Result[Any, Any] | Comparison | TradeOff:
    """Loads any of the three, and checks all that needs no search and no proof."""
    data = document_of(source)
    if isinstance(data, TradeOff) or documents.is_trade_off(data):
        return _replayed_trade_off(data)
    if isinstance(data, Comparison) or documents.is_comparison(data):
        return _replayed_comparison(data._results if isinstance(data, Comparison) else data)
    return _replayed_result(data)


def _replayed_result(data: Any) -> Result[Any, Any]:
    result = load_result(data)
    column = column_of(result.instance)
    check_result(result, column.verifier)
    check_history(result)
    if result.instance.problem == "map" and (
        fault := support.fault_in(result.solution._circuit, result.instance.graph)
    ):
        raise VerificationError(fault)
    if isinstance(data, Mapping):
        check_figures(data["solution"], column.codec.solution_to_json(result.solution), "solution")
    return result


def _replayed_part(name: str, data: Any) -> Result[Any, Any]:
    try:
        return _replayed_result(data)
    except VerificationError as error:
        raise VerificationError(f"{name}: {error}") from None


def _replayed_trade_off(data: TradeOff | Mapping[str, Any]) -> TradeOff:
    if isinstance(data, TradeOff):
        for name, result in data._results.items():
            _replayed_part(name, result)
        check_trade_off(data)
        return data
    check_trade_off(trade_off := trade_off_from_json(data, _replayed_part))
    for name, derived in figures_of(trade_off).items():
        check_figures(data.get(name, derived), derived, name)
    return trade_off


def _replayed_comparison(data: Mapping[str, Any]) -> Comparison:
    documents.check_format(data)
    models = [model.name for model in fields(Comparison)]
    checked_object(data, "the comparison", documents.MODELS, ("format", "advantage", *models))
    results = {}
    for model in (model for model in models if model in data):
        if not isinstance(data[model], Result | Mapping):
            raise InputError(f"the comparison's {model} must be a result")
        results[model] = _replayed_part(model, data[model])
    check_comparison(comparison := Comparison(**results))
    derived = documents.comparison_to_json(comparison, lambda _: None)
    check_figures(data.get("advantage", {}), derived["advantage"], "advantage")
    return comparison


def _of_comparison(comparison: Comparison, proven: bool) -> Verification:
    results = comparison._results
    holds = " ".join(f"By {model}, {_holds(result)}." for model, result in results.items())
    found = f"the results are for one permutation. {holds} Checked the solutions"
    if proven:
        return _verification(comparison, "solution and bound", f"{found}, {_PROOFS}.", [])
    found += " only, and the ratios."
    bounds = [f"{_bound(result)} by {model}" for model, result in results.items()]
    return _verification(comparison, "solution", found, bounds)


def _of_trade_off(trade_off: TradeOff, proven: bool) -> Verification:
    front = ", ".join(f"{swaps} at depth {depth}" for depth, swaps in trade_off.front)
    found = f"the schedules route one permutation, with swaps {front}. Checked the solutions"
    if proven:
        return _verification(trade_off, "solution and bound", f"{found}, {_PROOFS}.", [])
    found += " only, and that none beats a bound."
    ends = trade_off.least_depth, trade_off.fewest_swaps
    bounds = [f"{_bound(end)} on {end.instance.objective}" for end in ends]
    return _verification(trade_off, "solution", found, [*bounds, *map(_bound, trade_off.points)])


def _holds(result: Result[Any, Any]) -> str:
    checked = column_of(result.instance).verifier.describe(result.instance)
    reached = f"{result.instance.objective} {result.value:.10g}{within_depth(result.instance)}"
    return f"{checked}, with {reached}"


def _bound(result: Result[Any, Any]) -> str:
    side = "upper" if result.instance._maximizing else "lower"
    bound = getattr(result, f"{side}_bound")
    return f"the {side} bound of {bound:.10g}{within_depth(result.instance)}"


def _verification(
    item: Any, checked: str, found: str, bounds: list[str], doubts: Sequence[str] = ()
) -> Verification:
    """`bounds` are the claims that are left open, and `doubts` what a proof takes for granted."""
    results = list(item._results.values()) if isinstance(item, Comparison | TradeOff) else [item]
    unchecked = [*bounds, *doubts]
    for result in results:
        unchecked += column_of(result.instance).doubts(result.instance, result.solution)
    if any(result.status == "optimal" for result in results) and set(bounds) - {
        DISTRIBUTION,
        HARDEST,
    }:
        unchecked.append("the status 'optimal'")
    if any(r.status == "feasible" and r.lower_bound == r.upper_bound for r in results):
        found += " The status 'feasible' says less than the bounds, which meet."
    for result in (result for result in results if result.swaps_lower_bound is not None):
        claim = f"the lower bound of {result.swaps_lower_bound} on swaps at depth {result.value:g}"
        if (result.swaps_lower_bound or 0) <= swaps_needed(result.instance._plain):
            found += f" Worked out again {claim}."
        else:
            unchecked.append(claim)
    unchecked.append(_ON_THE_RUN)
    if getattr(getattr(results[0].instance, "graph", None), "name", ""):
        unchecked.append("the graph's name")
    detail = f"{found} Not checked: {'; '.join(unchecked)}."
    return Verification(item, checked, detail, tuple(unchecked))
