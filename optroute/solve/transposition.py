"""Runs one method on a permutation of basis states."""

from optroute._errors import InputError, NotApplicableError
from optroute.bounds.transposition import changed_bits, degree
from optroute.heuristics.transposition.constructions import CONJUGATION, Construction
from optroute.problems.result import Result
from optroute.problems.transposition import Gate, ReversibleCircuit, TransposeInstance
from optroute.solve import provers
from optroute.solve.ledger import Ledger, Rank
from optroute.solve.registry import Method
from optroute.solve.settings import Settings
from optroute.verify.transposition import replay

# Up to here SAT is quick. From here on, X, CNOT and Toffoli gates alone are all even permutations.
_SMALL_BITS = 3


class TransposeLedger(Ledger[TransposeInstance, ReversibleCircuit]):
    def _ranked(self, found: list[Gate]) -> tuple[ReversibleCircuit, Rank]:
        circuit = ReversibleCircuit(self.instance.qubits, found)
        return circuit, (len(found), circuit.counts["ccx"])

    def _check(self, solution: ReversibleCircuit) -> int:
        return replay(self.instance, solution)

    def prove_simple_bounds(self) -> None:
        self.prove(changed_bits(self.instance), "changed bits")
        self.prove(degree(self.instance), "degree")


def default_ancillas(method: Method, qubits: int) -> int:
    """None for an exact method, and for a construction as many as it can use."""
    if method.optimal_for:
        return 0
    construction: Construction = method._load() if method.kind == "polynomial" else CONJUGATION
    return construction.wants(qubits)


def solve_transposition(
    instance: TransposeInstance, method: Method, settings: Settings
) -> Result[TransposeInstance, ReversibleCircuit]:
    if (
        instance.qubits > _SMALL_BITS
        and not instance.ancillas
        and len(instance._transpositions) % 2
    ):
        raise InputError(
            f"there is no such circuit: the permutation is odd, and on {instance.qubits} bits with "
            "no ancilla every X, CNOT and Toffoli gate is even; allow one ancilla"
        )
    ledger = TransposeLedger(instance, settings)

    def work() -> None:
        ledger.prove_simple_bounds()
        if method.kind == "polynomial":
            _construct(ledger, method._load(), method.name)
        elif method.kind == "exact":
            method._load().settle(ledger)
        else:
            method._load()(ledger)

    return ledger.run(work)


def _construct(ledger: TransposeLedger, construction: Construction, name: str) -> None:
    n, allowed = ledger.instance.qubits, ledger.instance.ancillas
    if ledger.instance.cycles and allowed < construction.needs(n):
        raise NotApplicableError(
            f"{name} needs {construction.needs(n)} clean ancillas on {n} bits, not {allowed}"
        )
    ledger.offer(construction.product(ledger.instance._transpositions, range(n, n + allowed)), name)


def heuristic(ledger: TransposeLedger) -> None:
    _construct(ledger, CONJUGATION, "conjugation")


def auto(ledger: TransposeLedger) -> None:
    """On more bits, a circuit with fewer gates may have more Toffolis, and SAT takes long."""
    (exact if ledger.instance.qubits <= _SMALL_BITS else heuristic)(ledger)


def exact(ledger: TransposeLedger) -> None:
    if (
        ledger.instance.ancillas >= CONJUGATION.needs(ledger.instance.qubits)
        or not ledger.instance.cycles
    ):
        heuristic(ledger)
    if not ledger.closed:
        provers.SAT.settle(ledger)
