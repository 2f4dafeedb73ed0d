"""Writes the proof of a result's bound into a folder."""

import json
import os
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from optroute._api.files import document_of, load_result
from optroute._api.verifying import by_folder, is_several, replayed
from optroute._errors import cannot_write, shown
from optroute._interrupts import held, outliving_sigterm
from optroute.formats import documents
from optroute.formats.text import FilePath, make_folder
from optroute.problems.result import Comparison, Result
from optroute.problems.trade_off import TradeOff
from optroute.prove.watched import written
from optroute.solve.clock import Clock
from optroute.solve.settings import checked_amount
from optroute.verify.claims import Json, cases_of

SUMMARY = "proof.json"
_REVISION = 2
# Writing and checking may each take half a minute, and ten times as long as the solve.
_LEAST_SECONDS, _TIMES_THE_SOLVE = 60.0, 20


def write_proof(
    result: Result[Any, Any] | Comparison | TradeOff | Mapping[str, Any] | FilePath,
    folder: FilePath,
    time_limit: float | None = None,
    *,
    progress: Callable[[str], None] | None = None,
) -> str:
    """Write a proof of a result's bound into a folder.

    A separate checker confirms the proof first, and the folder changes only once the proof is
    whole. `verify` checks it again later. See docs/guides/checking.md.

    Args:
        result: A `Result`, a `Comparison` or a `TradeOff`, or its JSON form or file.
        folder: The folder for the proof, which is created if need be. An earlier proof in it is
            replaced. A comparison or a trade-off gets a folder within it for each of its results.
        time_limit: Seconds of wall-clock time. The default is a minute, plus twenty times what the
            result took.
        progress: A function that is called with a few words on the current step, whenever that
            changes.

    Returns:
        The kind of proof, such as "simple bound", "refutation", "search tree" or "decision
        diagrams". For several results, their kinds are joined by commas.

    Raises:
        NoSolutionError: The time ran out, or no method with a certificate reaches the bound.
        LimitError: The proof would be too large.
        VerificationError: The result's bound is wrong.
        InputError: The result cannot be read, or the folder cannot be written.

    Example:
        >>> import optroute
        >>> result = optroute.route("path:3", {0: 2})
        >>> optroute.write_proof(result, "proof")
        'simple bound'
        >>> optroute.verify(result, "proof").checked
        'solution and bound'
    """
    data, report = document_of(result), progress or (lambda _: None)
    several = replayed(data) if is_several(data) else None
    if isinstance(several, Comparison | TradeOff):
        results = by_folder(several, make_folder(folder))
    else:
        results = {make_folder(folder): load_result(data)}
    default = sum(_LEAST_SECONDS + _TIMES_THE_SOLVE * own.seconds for own in results.values())
    clock = Clock(checked_amount("the time limit", time_limit, default))
    kinds = [_write(own, where, clock, report) for where, own in results.items()]
    return ", ".join(dict.fromkeys(kinds))


def _write(
    result: Result[Any, Any], folder: Path, clock: Clock, report: Callable[[str], None]
) -> str:
    cases, where = list(cases_of(result)), make_folder(folder)
    bound = result.upper_bound if result.instance._maximizing else result.lower_bound
    try:
        with tempfile.TemporaryDirectory(".tmp", ".optroute-", where) as name:
            kind, claims = written(cases, result.bound_method, draft := Path(name), clock, report)
            summary = {"format": documents.FORMAT, "revision": _REVISION, "kind": kind}
            (draft / SUMMARY).write_text(
                documents.dumps(summary | {"bound": bound, "claims": claims})
            )
            for file in (files := {*_files_of(claims), SUMMARY}):
                with open(draft / file, "r+b") as stream:
                    os.fsync(stream.fileno())
            _move_in(draft, files - {SUMMARY}, where)
    except OSError as error:
        raise cannot_write(f"the proof in {shown(os.fspath(folder))}", error) from None
    return kind


def _parts_of(data: Any) -> Iterator[Json]:
    """Every object within this JSON."""
    if isinstance(data, dict):
        yield data
        data = list(data.values())
    for inner in data if isinstance(data, list) else ():
        if isinstance(inner, dict | list):
            yield from _parts_of(inner)


def certificates_parts(claims: list[Json]) -> Iterator[Json]:
    return _parts_of([claim.get("certificate") for claim in claims])


def _files_of(claims: list[Json]) -> Iterator[str]:
    return (Path(part["file"]).name for part in certificates_parts(claims) if "file" in part)


@held()
@outliving_sigterm()
def _move_in(draft: Path, files: set[str], where: Path) -> None:
    """The files of the proof that was there go too."""
    stale: set[str] = set()
    with suppress(OSError, ValueError, TypeError, KeyError, AttributeError):
        stale = set(_files_of(json.loads((where / SUMMARY).read_bytes())["claims"]))
    for name in [*files, SUMMARY]:
        (draft / name).replace(where / name)
    for name in stale - files - {SUMMARY}:
        (where / name).unlink(missing_ok=True)
