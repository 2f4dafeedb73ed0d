"""`optroute export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import optroute
from optroute._errors import InputError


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
