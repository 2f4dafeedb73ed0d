"""`optroute transpose`."""

import os
from functools import partial
from typing import Annotated, Any

from typer import Argument, Option

import optroute
from optroute._errors import note_no_effect, unknown
from optroute.cli import options
from optroute.cli.output import counted, found_by, solve_and_deliver, verdict

_MOST_SHOWN = 60


@options.with_shared_options()
def transpose(
    shared: options.Shared,
    a: Annotated[
        str | None, Argument(metavar="[A]", help="A basis state, or an instance file.")
    ] = None,
    b: Annotated[str | None, Argument(metavar="[B]", help="The state to exchange it with.")] = None,
    cycles: Annotated[
        str | None, Option(metavar="TEXT|FILE", help="Instead, cycles such as '(000 011 101)'.")
    ] = None,
    table: Annotated[
        str | None, Option(metavar="TEXT|FILE", help="Or from:to pairs, or all images in order.")
    ] = None,
    oracle: Annotated[
        str | None, Option(metavar="TEXT|FILE", help="Or the inputs on which a function is 1.")
    ] = None,
    ancillas: Annotated[
        int | None, Option(metavar="A", help="The most clean ancillas. For exact, by default 0.")
    ] = None,
    qasm: options.Qasm = None,
    lowering: Annotated[
        str | None,
        Option(metavar="NAME", help="Write Clifford+T: relative-phase, paired or standard."),
    ] = None,
    proof: options.Proof = None,
) -> None:
    """Exchange two basis states. Qubit i is a state's i-th character, from the left.

    \b
    Examples:
      optroute transpose 0101 1100 --qasm circuit.qasm
      optroute transpose 000 111 --method exact
      optroute transpose --cycles '(0000 0110 1011)' --ancillas 1
    """
    from optroute.formats.text import read_text
    from optroute.problems.transposition.lowering import LOWERINGS

    if lowering not in (None, *LOWERINGS):
        raise unknown("lowering", lowering, LOWERINGS)
    if lowering and shared.as_json and not qasm:
        note_no_effect("--lowering", "it is for --qasm and the summary, not for the JSON form")
    cycles, table, oracle = (
        read_text(x) if x and (os.path.isfile(x) or "." in x) else x
        for x in (cycles, table, oracle)
    )
    solve_and_deliver(
        partial(
            optroute.transpose,
            a,
            b,
            ancillas=ancillas,
            cycles=cycles,
            table=table,
            oracle=oracle,
        ),
        shared,
        "gates",
        lambda result: _summary(result, lowering or LOWERINGS[0]),
        options.Destinations(qasm, proof, lowering=lowering),
    )


def _summary(result: Any, lowering: str) -> str:
    from optroute.verify.transposition import coverage

    circuit = result.solution
    lines = [
        verdict(result),
        f"{counted(circuit.qubits, 'qubit')} and {counted(circuit.ancillas, 'clean ancilla')}, "
        + found_by(result),
        "X {x}, H {h}, CNOT {cx}, Toffoli {ccx}; ".format(**circuit.counts)
        + "in Clifford+T: CNOT {cx}, T {t}".format(**circuit.lowered_counts(lowering)),
        f"Checked on {coverage(result.instance)}.",
        "Counting bound on the family of transpositions, not on this instance: hardest >= "
        "{:.3g} gates, mean >= {:.3g}".format(*optroute.counting_bound(circuit.qubits)),
        "Qubit i is a state's i-th character, from the left. Ancillas follow.",
    ]
    if len(circuit.gates) > _MOST_SHOWN:
        return "\n".join([*lines, "The circuit is long: --qasm FILE, -o FILE or --json gives it."])
    return "\n".join(lines + ["  " + " ".join(map(str, gate)) for gate in circuit.gates])
