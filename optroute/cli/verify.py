"""`optroute verify`."""

import json
from pathlib import Path
from typing import Annotated

import typer

import optroute
from optroute.cli import options

REJECTED = 1


def verify(
    result: Annotated[Path, typer.Argument(metavar="RESULT.json", help="A result file.")],
    proof: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Check the bound too, by the proof in this folder."),
    ] = None,
    checker: Annotated[
        str, typer.Option(metavar="NAME", help="optroute, or drup: formally verified, but slow.")
    ] = "optroute",
    as_json: options.AsJson = False,
) -> None:
    """Replay a result, and say which step is wrong if one is.

    \b
    Examples:
      optroute verify result.json
      optroute verify result.json --proof proof
    """
    try:
        checked = optroute.verify(result, proof, checker)
    except optroute.VerificationError as error:
        print(
            json.dumps({"valid": False, "reason": str(error)}) if as_json else f"rejected: {error}"
        )
        raise typer.Exit(REJECTED) from None
    report = {"valid": True, "checked": checked.checked, "value": checked.result.value}
    print(
        json.dumps(report | {"detail": checked.detail}) if as_json else f"valid: {checked.detail}"
    )
