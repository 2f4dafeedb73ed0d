"""`optroute certify`."""

import re
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import optroute
from optroute._errors import printable
from optroute.cli import options
from optroute.cli.output import counted, deliver, number
from optroute.cli.progress import progress_bar
from optroute.cli.stored import REJECTED
from optroute.cli.studies.rankings import MOST_FAILURES_SHOWN, rows_summary


def certify(
    method: Annotated[list[str], Option(metavar="NAME,...", help=options.CONTENDERS)],
    instances: Annotated[
        list[str] | None,
        Argument(
            metavar="[FILE]...",
            help="In place of a family: instances, circuits, folders or library:PREFIX.",
        ),
    ] = None,
    graph: options.Graph = None,
    graph_format: options.GraphFormat = None,
    problem: Annotated[
        str | None,
        Option(metavar="NAME", help="route, map, paths or transpose. By default the method's."),
    ] = None,
    model: options.Model = None,
    objective: Annotated[
        str | None, Option(metavar="NAME", help="As for the problem's command.")
    ] = None,
    ancillas: Annotated[
        int | None, Option(metavar="A", help="To teleport or transpose with.")
    ] = None,
    samples: Annotated[
        str | None, Option(metavar="N|all", help="By default all of a small family, and else 100.")
    ] = None,
    targets: Annotated[
        str | None, Option(metavar="KIND", help="A kind of permutation to sample.")
    ] = None,
    size: Annotated[
        int | None, Option(metavar="N", help="The CNOTs for map, or the bits for transpose.")
    ] = None,
    search: Annotated[int, Option(metavar="N", help="Try N more instances near the worst.")] = 0,
    guarantee: Annotated[
        float | None, Option(metavar="RATIO", help="A ratio to hold the method to.")
    ] = None,
    witness: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="Write the worst instance here, or in a .qasm file its circuit."
        ),
    ] = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="For the whole run. By default none.")
    ] = None,
    instance_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="For each optimum. By default 10.")
    ] = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    output: options.Output = None,
    as_json: options.AsJson = False,
    commute: options.Commute = False,
    optima: Annotated[
        Path | None, Option(metavar="FILE", help="Keep the optima here, for later runs too.")
    ] = None,
    csv: options.Csv = None,
    plot: options.Plot = None,
) -> None:
    """Find a method's ratio to the optimum, over all instances or a sample.

    \b
    Examples:
      optroute certify --graph grid:2x3 --method cartesian --witness worst.json
      optroute certify --graph falcon16 --method my_module:my_router --samples 20
      optroute certify circuits/ --graph falcon27 --method qiskit-1,tket --csv rows.csv
    """
    from optroute.formats.labels import label_from_text
    from optroute.formats.text import check_writable

    check_writable(output, witness, optima, csv, plot)
    with progress_bar("certifying") as progress:
        found = optroute.certify(
            options.in_format(graph, graph_format),
            ",".join(method),
            model,
            objective,
            time_limit,
            seed,
            problem=problem,
            samples=None if samples is None else label_from_text(samples),
            search=search,
            guarantee=guarantee,
            targets=targets,
            size=size,
            instances=instances or None,
            ancillas=ancillas,
            instance_limit=instance_limit,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
            commute=commute,
            optima=optima,
            summary=csv,
            plot=plot,
        )
    several = isinstance(found, optroute.Ranking)
    certificates = list(found.certificates.values()) if several else [found]
    try:
        for certificate in certificates if witness else ():
            _write_witness(certificate, Path(witness or ""), several)
    finally:
        deliver(found, _ranking_summary if several else _summary, output, as_json)
    failed = several and any(row.error for row in found.rows)
    if failed or any(own.guarantee == "broken" or own.failures for own in certificates):
        raise Exit(REJECTED)


def _write_witness(certificate: Any, path: Path, is_one_of_several: bool) -> None:
    """Each of several methods has its name before the file's suffix."""
    from optroute.formats.text import write_text

    if is_one_of_several:
        name = re.sub(r"[^\w-]", "_", certificate.method)
        path = path.with_name(f"{path.stem}.{name}{path.suffix}")
    if path.suffix.lower() == ".qasm" and certificate.witness.problem == "map":
        write_text(path, certificate.witness.qasm)
    else:
        optroute.save(certificate.witness, path)


def _ranking_summary(ranking: Any) -> str:
    lines = [rows_summary(ranking.rows)]
    for name, own in ranking.certificates.items():
        if own.searched:
            lines.append(
                f"{printable(name)}, after the search: {number(own.witness_value)} where "
                f"{number(own.witness_optimum)} is possible"
            )
        lines += [f"{printable(name)} breaks its guarantee."] * (own.guarantee == "broken")
    return "\n".join(lines)


def _summary(found: Any) -> str:
    def interval(pair: tuple[float, float]) -> str:
        return " to ".join(dict.fromkeys(map(number, pair)))

    on = f"{found.instances:,} {found.family}"
    lines = [
        f"certificate for {found.method} on all {on}"
        if found.complete
        else f"{found.method} on a sample of {on}: not a certificate",
        f"worst ratio {interval(found.worst_ratio)}: {found.witness.objective} "
        f"{number(found.witness_value)} where {number(found.witness_optimum)} is possible",
        f"mean ratio {interval(found.mean_ratio)}; mean value {number(found.mean_value)} against "
        f"{number(found.mean_optimum)}",
        {
            "held": "The guarantee held.",
            "undecided": "The guarantee is undecided, since some optima are unproven.",
            "broken": "The guarantee is broken. The JSON form has a counterexample.",
            "none": "There is no guarantee to check.",
        }[found.guarantee],
    ]
    lines += [f"{found.unproven:,} optima are unproven, hence the intervals."] * bool(
        found.unproven
    )
    lines += [f"The worst ratio includes {found.searched:,} searched instances."] * bool(
        found.searched
    )
    if found.unchecked:
        lines.append(f"{found.unchecked:,} circuits could not be shown to do the same.")
    if found.failures:
        lines.append(f"It failed on {counted(len(found.failures), 'more instance')}:")
        lines += found.failures[:MOST_FAILURES_SHOWN]
    return "\n".join(
        map(printable, [*lines, "The worst instance is the one that --witness FILE writes."])
    )
