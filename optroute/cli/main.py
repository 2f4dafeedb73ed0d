"""The `optroute` command: its subcommands, and errors as one line with an exit status."""

import atexit
import io
import signal
import sys
from collections.abc import Callable
from typing import Annotated, NoReturn

import typer

import optroute
from optroute._errors import (
    InputError,
    NoSolutionError,
    OptrouteError,
    VerificationError,
    reason_of,
)
from optroute._failures import Crashed, crash_of
from optroute._interrupts import SIGNALS, first_signal, held, is_pending, keeping
from optroute._streams import complain, discard_unwritable, say
from optroute.cli.bounds import bounds
from optroute.cli.grade import grade
from optroute.cli.listings import graphs, library, methods
from optroute.cli.mapping import map_circuit
from optroute.cli.output import exit_interrupted
from optroute.cli.paths import paths
from optroute.cli.routing import compare, route, trade_off
from optroute.cli.stored import REJECTED, draw, export, prove, read_model, verify
from optroute.cli.studies.batch import batch
from optroute.cli.studies.certify import certify
from optroute.cli.surface import surface
from optroute.cli.transposition import transpose
from optroute.cli.warm_up import warm_up
from optroute.cli.worst_case import worst_case

_BAD_INPUT, _NOTHING_FOUND, _FAILED = 2, 3, 4
_STATUSES = (
    (InputError, _BAD_INPUT),
    (NoSolutionError, _NOTHING_FOUND),
    (VerificationError, REJECTED),
)
# What Typer returns for a `KeyboardInterrupt`.
_TYPER_INTERRUPTED = 130

# Plain help, since importing Rich would double the time that `--help` takes.
app = typer.Typer(
    rich_markup_mode=None,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_COMMANDS: dict[str, Callable[..., None]] = {
    "route": route,
    "map": map_circuit,
    "paths": paths,
    "surface": surface,
    "transpose": transpose,
    "compare": compare,
    "trade-off": trade_off,
    "worst-case": worst_case,
    "grade": grade,
    "certify": certify,
    "batch": batch,
    "prove": prove,
    "verify": verify,
    "draw": draw,
    "export": export,
    "read-model": read_model,
    "bounds": bounds,
    "methods": methods,
    "graphs": graphs,
    "library": library,
    "warm-up": warm_up,
}
for _name, _command in _COMMANDS.items():
    app.command(_name)(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"optroute {optroute.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Exact qubit routing: every answer is a checked solution with a proven bound."""


def main(arguments: list[str] | None = None) -> NoReturn:
    arguments = (sys.argv[1:] if arguments is None else arguments) or ["--help"]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with keeping(own_process=True):
        try:
            _run(arguments)
        finally:
            discard_unwritable()
            if first_signal():
                atexit.register(_ignore_signals)


def _ignore_signals() -> None:
    """A repeated signal must not change the exit status while Python shuts down."""
    for number in SIGNALS:
        signal.signal(number, signal.SIG_IGN)


def _run(arguments: list[str]) -> NoReturn:
    try:
        status = app(arguments, prog_name="optroute", standalone_mode=False)
    except (KeyboardInterrupt, typer.Abort):
        status = _TYPER_INTERRUPTED
    except SystemExit as stop:
        if not isinstance(stop.__context__, BrokenPipeError):
            raise
        status = _reported(stop.__context__)  # Typer's own status would say "rejected".
    except BaseException as error:  # A panic in Rust is no `Exception`.
        status = _reported(error)
    with held():
        if status == _TYPER_INTERRUPTED:
            exit_interrupted("interrupted before there was a result")
        if first_signal() and not status:
            exit_interrupted()
        sys.exit(status or 0)


def _reported(error: BaseException) -> int:
    """Tells the user of the error, and gives its exit status."""
    if isinstance(error, OptrouteError):
        complain(error, error.trace if isinstance(error, Crashed) else "")
        return next((status for kind, status in _STATUSES if isinstance(error, kind)), _FAILED)
    # Typer's usage errors have no public base class, but they all have this method.
    if hasattr(error, "format_message"):
        complain(" ".join(error.format_message().split()))
        return _BAD_INPUT
    if isinstance(error, OSError):
        complain(f"{error.filename}: {reason_of(error)}" if error.filename else reason_of(error))
        return _BAD_INPUT
    if isinstance(error, MemoryError):
        complain("out of memory")
        return _FAILED
    # Compiled code turns a `KeyboardInterrupt` into errors of its own.
    if is_pending() and isinstance(error.__context__, KeyboardInterrupt):
        return _TYPER_INTERRUPTED
    return _reported(crash_of(error))
