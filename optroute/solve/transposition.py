"""The ledger and the methods for permuting basis states."""

from dataclasses import dataclass

from optroute._errors import InputError, NotApplicableError
from optroute.bounds.transposition import simple_bounds
from optroute.heuristics.transposition import even
from optroute.heuristics.transposition.constructions import (
    CONJUGATION,
    GRAY_CODE,
    THEOREM_3A,
    THEOREM_3B,
    Construction,
)
from optroute.problems.transposition.instance import Gate, PlainTranspose, ReversibleCircuit
from optroute.solve import provers
from optroute.solve.ledger import Ledger, Rank
from optroute.solve.methods import Exact, Runnable, Strategy, declared
from optroute.solve.portfolio import (
    Portfolio,
    by_itself,
)
from optroute.verify.transposition import check_plain

# Up to here SAT is quick. From here on, X, CNOT and Toffoli gates alone are all even permutations.
_SMALL_BITS = 3


class TransposeLedger(Ledger[PlainTranspose, ReversibleCircuit]):
    def ranked(self, found: list[Gate]) -> tuple[ReversibleCircuit, Rank]:
        circuit = ReversibleCircuit(self.instance.qubits, found)
        return circuit, (len(found), circuit.counts["ccx"])

    def _check(self, solution: ReversibleCircuit) -> None:
        check_plain(self.instance, solution)

    def prove_first_bounds(self) -> None:
        self.prove_all(simple_bounds(self.instance))

    def check_solvable(self, model: str) -> None:
        n, odd = self.instance.qubits, len(self.instance.transpositions) % 2
        if n > _SMALL_BITS and odd and not self.instance.ancillas:
            raise InputError(
                f"there is no such circuit: the permutation is odd, and on {n} bits with "
                "no ancilla every X, CNOT and Toffoli gate is even; allow one ancilla"
            )


@dataclass(frozen=True, kw_only=True)
class _Constructing(Runnable):
    construction: Construction

    def run(self, ledger: TransposeLedger) -> None:
        _construct(ledger, self.construction, self.name)


class _Even(Runnable):
    def run(self, ledger: TransposeLedger) -> None:
        instance = ledger.instance
        if instance.qubits <= _SMALL_BITS:  # Here even one transposition needs no ancilla.
            ledger.offer(CONJUGATION.product(instance.transpositions, ()), self.name)
        elif len(instance.transpositions) % 2:
            raise NotApplicableError("method 'even' needs an even permutation, and this one is odd")
        else:
            ledger.offer(even.circuit(instance), self.name)


def default_ancillas(method: Runnable, qubits: int) -> int:
    """None for an exact method, and for a construction as many as it can use."""
    if method.optimal_for or isinstance(method, _Even):
        return 0
    return (method.construction if isinstance(method, _Constructing) else CONJUGATION).wants(qubits)


def _construct(ledger: TransposeLedger, construction: Construction, name: str) -> None:
    n, allowed = ledger.instance.qubits, ledger.instance.ancillas
    if ledger.instance.cycles and allowed < construction.needs(n):
        raise NotApplicableError(
            f"{name} needs {construction.needs(n)} clean ancillas on {n} bits, not {allowed}"
        )
    ledger.offer(construction.product(ledger.instance.transpositions, range(n, n + allowed)), name)


def _by_construction(ledger: TransposeLedger) -> None:
    enough = ledger.instance.ancillas >= CONJUGATION.needs(ledger.instance.qubits)
    METHODS["conjugation" if enough else "even"].run(ledger)


_CONSTRUCTION = by_itself("construction", _by_construction)
_AUTO = (
    _CONSTRUCTION,
    # On more bits, a circuit with fewer gates may have more Toffolis, and SAT takes long.
    by_itself(
        "SAT",
        provers.SAT.settle,
        applies=lambda lane: lane.must_prove or lane.ledger.instance.qubits <= _SMALL_BITS,
    ),
)
METHODS = declared(
    Strategy(
        name="auto", steps=Portfolio(_AUTO), guarantee="as exact up to 3 bits, then as heuristic"
    ),
    Strategy(
        name="heuristic",
        steps=Portfolio((_CONSTRUCTION,)),
        guarantee="as conjugation, or with no ancilla as even",
    ),
    Strategy(name="exact", steps=Portfolio(_AUTO, must_prove=True), guarantee="optimal"),
    Exact(name="sat", prover=provers.SAT, source="gate encoding; python-sat"),
    _Constructing(
        name="conjugation",
        construction=CONJUGATION,
        guarantee="Toffolis <= 2n - 5 from n = 4; 1 ancilla",
    ),
    _Even(
        name="even", guarantee="Toffolis <= 4n - 14 for two transpositions from n = 5; no ancilla"
    ),
    _Constructing(
        name="theorem-3a",
        construction=THEOREM_3A,
        source="Herbert, Sorci and Tang, Theorem 3",
        guarantee="Toffolis <= 12n - 36 from n = 4; 2 ancillas",
    ),
    _Constructing(
        name="theorem-3b",
        construction=THEOREM_3B,
        source="Herbert, Sorci and Tang, Theorem 3",
        guarantee="Toffolis <= 4n - 6; n - 1 ancillas",
    ),
    _Constructing(
        name="gray-code",
        construction=GRAY_CODE,
        source="the textbook Gray code",
        guarantee="O(n^2) gates",
    ),
    problem="transpose",
    objectives=("gates",),
)
