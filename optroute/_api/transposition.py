"""Permuting basis states."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from optroute._api.files import instance_of, is_stored
from optroute._api.solving import solved
from optroute._errors import InputError, shown
from optroute._limits import MAX_QUBITS
from optroute.bounds import transposition as bounds
from optroute.columns.lookup import column_named, method_of
from optroute.formats.text import FilePath
from optroute.formats.transposition import states
from optroute.problems.graph import is_integer
from optroute.problems.result import Progress, Result
from optroute.problems.transposition.instance import ReversibleCircuit, TransposeInstance
from optroute.solve.settings import checked_settings
from optroute.solve.transposition import default_ancillas


def transpose(
    a: Any = None,
    b: str | None = None,
    method: str | None = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    ancillas: int | None = None,
    cycles: Any = None,
    table: Any = None,
    oracle: Any = None,
    workers: int | None = None,
    memory_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    start: Any = None,
    output: FilePath | None = None,
) -> Result[TransposeInstance, ReversibleCircuit]:
    """Build a circuit that exchanges two basis states, or that permutes them in any way.

    Give exactly one of these: the states `a` and `b`, `cycles`, `table`, `oracle` or an instance.
    Qubit i is a state's i-th character from the left, whereas Qiskit prints states the other way
    round. docs/guides/transpositions.md explains the problem. For the arguments that all solving
    functions share, see docs/reference/results.md.

    Args:
        a: A basis state, as a string of 0s and 1s. Without `b`, this is a `TransposeInstance` or
            its file.
        b: The state to exchange with `a`. All other states stay as they are.
        method: "auto", "heuristic", "exact" or another name that `methods` lists for this problem.
        time_limit: Seconds of wall-clock time. The default is 10 for "auto", and no limit for other
            methods.
        seed: The seed for random choices.
        ancillas: The most clean ancillas to use. The default is as many as the construction can
            use, and none for "exact" and "sat". With none, a permutation on 4 bits or more must be
            even.
        cycles: A permutation as its cycles, each a list of states.
        table: A permutation as a dictionary of states, or as the images of all states in ascending
            order.
        oracle: The inputs on which a Boolean function is 1. The circuit adds the function's value
            to one more qubit, the last.
        workers: The number of cores to use. The default is two, if there are two.
        memory_limit: The gigabytes that exact models may take. The default is 2 at most.
        progress: A function that is called with a `Progress` whenever a bound changes.
        start: An earlier result or solution to go on from, or its JSON form or file.
        output: A file for the result, which is kept up to date during the run.

    Returns:
        A `Result` whose `solution` is a `ReversibleCircuit`. Its `value` is the number of gates.

    Raises:
        InputError: An argument is malformed, the states do not make a permutation, or the
            permutation is odd and needs an ancilla that is not allowed.
        NotApplicableError: The named method does not fit this instance.
        LimitError: The input, or the exact model that the method needs, is too large.
        NoSolutionError: The named method found no solution within the time limit.
        SolverError: A solver failed before there was any solution, or optroute has a bug.

    Example:
        >>> import optroute
        >>> optroute.transpose("011", "111").solution.gates
        (('ccx', 1, 2, 0),)
    """
    settings = checked_settings(method, time_limit, seed, workers, memory_limit, progress)
    chosen = method_of(column_named("transpose"), settings.method)
    forms = ((states.from_cycles, cycles), (states.from_table, table), (states.from_oracle, oracle))
    given = [(read, form) for read, form in forms if form is not None]
    if len(given) + (a is not None) != 1 or (b is None) != (bool(given) or is_stored(a)):
        raise InputError("give two states, or one of an instance, cycles, a table and an oracle")
    if b is None and not given:
        instance = instance_of(TransposeInstance, a)
    else:
        qubits, found = given[0][0](given[0][1]) if given else states.from_pair(a, b)
        instance = TransposeInstance(qubits, tuple(found), default_ancillas(chosen, qubits))
    if ancillas is not None:
        instance = replace(instance, ancillas=ancillas)
    return solved(instance, settings, start, output)


def counting_bound(qubits: int) -> tuple[float, float]:
    """Give lower bounds on the gates that transpositions of basis states need.

    These are Theorems 1 and 2 of Herbert, Sorci and Tang. They count circuits without ancillas, and
    bound the family of all transpositions of one state with another. They say nothing about a given
    transposition.

    Args:
        qubits: The number of bits in a state.

    Returns:
        A lower bound on the gates that the hardest transposition needs, and a lower bound on the
        mean over the family.

    Raises:
        InputError: `qubits` is not a whole number from 1 to 100,000.

    Example:
        >>> import optroute
        >>> hardest, mean = optroute.counting_bound(100)
        >>> round(hardest, 2), round(mean, 2)
        (4.57, 2.26)
    """
    if not is_integer(qubits) or not 1 <= qubits <= MAX_QUBITS:
        raise InputError(
            f"qubits must be a whole number from 1 to {MAX_QUBITS:,}, not {shown(qubits)}"
        )
    return bounds.counting_bound(int(qubits))
