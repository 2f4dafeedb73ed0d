"""`optroute draw`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import optroute


def draw(
    result: Annotated[Path, Argument(metavar="RESULT.json", help="A result or a certificate.")],
    output: Annotated[
        Path, Option("-o", "--output", metavar="FILE", help="Ending in .svg, .png, .pdf or .html.")
    ],
    kind: Annotated[
        str | None,
        Option(metavar="NAME", help="schedule, time-line, circuit, gap or distribution."),
    ] = None,
) -> None:
    """Draw a result, or write a page that steps through its schedule.

    \b
    Examples:
      optroute draw result.json -o schedule.html
      optroute draw result.json -o gap.svg --kind gap
    """
    optroute.draw(result, output, kind)
