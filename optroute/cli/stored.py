"""The commands on a stored file: `verify`, `prove`, `draw`, `export` and `read-model`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import optroute
from optroute._errors import InputError
from optroute._streams import say
from optroute.cli import options
from optroute.cli.output import deliver, found_by, proof_summary, proved, verdict

REJECTED = 1


def verify(
    result: Annotated[
        Path, Argument(metavar="RESULT.json", help="A result, a comparison or a trade-off.")
    ],
    proof: Annotated[
        Path | None,
        Option(metavar="DIR", help="Check the bound too, by the proof in this folder."),
    ] = None,
    checker: Annotated[
        str,
        Option(metavar="NAME", help="drup, formally verified but slow, checks a refutation too."),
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
        say(json.dumps({"valid": False, "reason": str(error)}) if as_json else f"rejected: {error}")
        raise typer.Exit(REJECTED) from None
    if not as_json:
        say(f"valid: {checked.detail}")
        return
    value = _value(checked.result)
    report = {"valid": True, "checked": checked.checked, "value": value, "detail": checked.detail}
    say(json.dumps(report | {"unchecked": checked.unchecked}))


def prove(
    result: Annotated[
        Path, Argument(metavar="RESULT.json", help="A result, a comparison or a trade-off.")
    ],
    proof: Annotated[Path, Option(metavar="DIR", help="Write the proof into this folder.")],
    time_limit: Annotated[
        float | None,
        Option(metavar="SECONDS", help="By default 60, plus 20 times what the result took."),
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Write a proof of a stored result's bound.

    \b
    Example:
      optroute prove result.json --proof proof
    """
    kind = proved(result, proof, time_limit)
    say(json.dumps({"proof": str(proof), "kind": kind}) if as_json else proof_summary(proof, kind))


def _value(found: Any) -> Any:
    if isinstance(found, optroute.Comparison):
        return {model: own.value for model, own in found._results.items()}
    return found.front if isinstance(found, optroute.TradeOff) else found.value


def draw(
    result: Annotated[
        Path,
        Argument(
            metavar="RESULT.json", help="A result, comparison, trade-off, certificate or ranking."
        ),
    ],
    output: Annotated[
        Path, Option("-o", "--output", metavar="FILE", help="Ending in .svg, .png, .pdf or .html.")
    ],
    kind: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="schedule, overview, time-line, circuit, gap, distribution, profile, comparison "
            "or trade-off.",
        ),
    ] = None,
    model: Annotated[
        str | None, Option(metavar="NAME", help="Of a comparison, draw this model's result alone.")
    ] = None,
    max_depth: Annotated[
        int | None, Option(metavar="D", help="Of a trade-off, draw the best result in D layers.")
    ] = None,
) -> None:
    """Draw a result, or write a page that steps through its schedule.

    \b
    Examples:
      optroute draw result.json -o schedule.html
      optroute draw result.json -o gap.svg --kind gap
    """
    optroute.draw(result, output, kind, model=model, max_depth=max_depth)


def export(
    instance: Annotated[Path, Argument(metavar="INSTANCE.json", help="An instance or a result.")],
    value: Annotated[float, Option(metavar="V", help="Ask for a solution as good as this.")],
    output: Annotated[
        Path, Option("-o", "--output", metavar="FILE", help="FILE.cnf for DIMACS, or FILE.mps.")
    ],
) -> None:
    """Write an exact model for another solver.

    \b
    Example:
      optroute export instance.json --value 5 -o model.cnf
    """
    from optroute.formats.text import write_text

    if (suffix := output.suffix.lower()) not in (".cnf", ".dimacs", ".mps"):
        raise InputError("the file's name must end in .cnf, .dimacs or .mps")
    write_text(
        output, (optroute.to_mps if suffix == ".mps" else optroute.to_dimacs)(instance, value)
    )


def read_model(
    instance: Annotated[Path, Argument(metavar="INSTANCE.json", help="The one that was exported.")],
    model: Annotated[
        Path, Argument(metavar="MODEL", help="A SAT solver's output, or a MIP solver's solution.")
    ],
    value: Annotated[float, Option(metavar="V", help="The one that it was exported with.")],
    output: options.Output = None,
    as_json: options.AsJson = False,
) -> None:
    """Turn another solver's answer to an export into a checked result.

    \b
    Example:
      optroute read-model instance.json answer.txt --value 5 -o result.json
    """
    result = optroute.from_model(instance, value, model)
    deliver(result, lambda own: f"{verdict(own)}\n{found_by(own)}", output, as_json)
