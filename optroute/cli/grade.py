"""`optroute grade`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import optroute
from optroute._errors import printable
from optroute.cli import options
from optroute.cli.output import counted, deliver, number, prove_if_asked, verdict
from optroute.cli.progress import gap_display

if TYPE_CHECKING:
    from optroute.problems.grade import Grade


@options.with_shared_options(*options.GOING_ON)
def grade(
    shared: options.Shared,
    original: Annotated[
        Path, Argument(metavar="ORIGINAL.qasm", help="The circuit before routing, or an instance.")
    ],
    routed: Annotated[Path, Argument(metavar="ROUTED.qasm", help="What any router made of it.")],
    graph: options.Graph = None,
    graph_format: options.GraphFormat = None,
    objective: options.MappingObjective = None,
    commute: Annotated[
        bool, Option("--commute", help="Let our own mapping reorder gates that commute.")
    ] = False,
    initial_layout: Annotated[
        str | None,
        Option(metavar="LIST", help="Each qubit's first vertex in ROUTED. By default it is found."),
    ] = None,
    final_layout: Annotated[
        str | None, Option(metavar="LIST", help="Each qubit's last vertex in ROUTED.")
    ] = None,
    spare_qubits: options.SpareQubits = None,
    qasm: Annotated[
        Path | None, Option(metavar="FILE", help="Write our own mapping here, as OpenQASM.")
    ] = None,
    proof: options.Proof = None,
) -> None:
    """Check another router's circuit, and compare its cost with the optimum.

    The exit status is 1 if it does not fit the device or does not do what the original does.

    \b
    Examples:
      optroute grade circuit.qasm routed.qasm --graph falcon27
      optroute grade circuit.qasm routed.qasm --graph falcon27 --objective gates --qasm better.qasm
    """
    from optroute.cli.mapping import source_and_device
    from optroute.formats.targets import parse_vertices
    from optroute.formats.text import check_writable, make_folder, write_text

    check_writable(shared.output, qasm)
    if proof:
        make_folder(proof)
    source, device = source_and_device(original, options.in_format(graph, graph_format))
    vertices = device or getattr(source, "graph", None)
    first, last = (
        parse_vertices(vertices, text) if vertices and text is not None else None
        for text in (initial_layout, final_layout)
    )
    with gap_display(objective or getattr(source, "objective", "swaps")) as progress:
        found = optroute.grade(
            source, routed, device, objective, commute,
            initial_layout=first, final_layout=last, spare_qubits=spare_qubits,
            progress=progress, **shared.for_solving(),
        )  # fmt: skip
    try:
        if qasm:
            write_text(qasm, optroute.to_qasm(found.result))
    finally:
        deliver(found, _summary, shared.output, shared.as_json)
    prove_if_asked(found.result, proof, shared.as_json)


def _summary(found: "Grade") -> str:
    instance = found.result.instance
    does = f"and does what the original does, by {found.checked}"
    does = (
        "but was NOT shown to do what the original does" if found.checked == "not shown" else does
    )
    bridges = f" ({counted(found.bridges, 'bridge')} among them)" * bool(found.bridges)
    success = "" if found.success is None else f", estimated success {found.success:.4g}"
    lines = [
        f"The circuit fits {printable(instance.graph.name or 'the graph')} {does}.",
        f"its cost: {instance.objective} {number(found.value, instance._decimals)}",
        f"ours:     {verdict(found.result)}",
        f"ratio:    {_ratio(found.ratio[0])} to our best, {_ratio(found.ratio[1])} to our bound",
        f"It adds {'about ' * found.estimated}{counted(found.swaps, 'SWAP')}{bridges}, and has "
        f"{counted(found.cnots, 'CNOT')} at depth {found.cnot_depth}{success}.",
    ]
    for which, layout in (("initial", found.initial_layout), ("final", found.final_layout)):
        lines += [f"its {which} layout: {','.join(map(printable, layout or ()))}"] * bool(layout)
    return "\n".join([*lines, _conclusion(found)])


def _ratio(ratio: float) -> str:
    return "infinite" if math.isinf(ratio) else number(ratio)


def _conclusion(found: "Grade") -> str:
    if found.under_bound:
        capped = found.result.instance.spare_qubits is not None
        return (
            "It is under our bound, which is no contradiction: the bound is for adding SWAPs to "
            "the original's gates, and this circuit resynthesizes, reorders or bridges them"
            f"{', or uses more spare qubits' * capped}."
        )
    if found.ratio[0] > 1:
        return "Our circuit is better. It is the one that --qasm FILE writes."
    return "It is optimal." if found.ratio[1] == 1 else "We found no better circuit in the time."
