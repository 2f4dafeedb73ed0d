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
    as_json: options.AsJson = False,
) -> None:
    """Replay a result, and say which step is wrong if one is.

    \b
    Example:
      optroute verify result.json
    """
    try:
        checked = optroute.verify(result).result
    except optroute.VerificationError as error:
        print(
            json.dumps({"valid": False, "reason": str(error)}) if as_json else f"rejected: {error}"
        )
        raise typer.Exit(REJECTED) from None
    if as_json:
        print(json.dumps({"valid": True, "checked": "solution", "value": checked.value}))
    else:
        print(
            f"valid: the schedule routes every token, with {checked.instance.objective} "
            f"{checked.value:.10g}. Checked the solution only, not the lower bound of "
            f"{checked.lower_bound:.10g}."
        )
