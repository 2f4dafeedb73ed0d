"""Bounds on the X, CNOT and Toffoli gates that permute some basis states."""

from itertools import combinations, product

from .formulas import FALSE, TRUE, Formula
from .reading import Part, listed, require


class Transposition:
    """`images` takes each state that moves, as a tuple of bits, to where it goes."""

    def __init__(self, part: Part) -> None:
        self.qubits, self.ancillas = part.whole("qubits", 1), part.whole("ancillas")
        moves = part.array("images", (None, 2, self.qubits), 0, 1).tolist()
        self.images = {tuple(state): tuple(image) for state, image in moves}
        require(len(self.images) == len(moves), "a state has two images")

    def words(self, bound: int) -> str:
        moves = listed(" to ".join("".join(map(str, s)) for s in m) for m in self.images.items())
        return (
            f"A circuit of X, CNOT and Toffoli gates acts on {self.qubits} bits, and on "
            f"{self.ancillas} ancillas that start and end as 0. The states that it moves: {moves}."
            f"\nConfirmed: it has at least {bound} gates."
        )

    def attainable(self, bound: int) -> int:
        return bound

    def changes(self, qubit: int) -> int:
        """For how many states this bit changes."""
        return sum(state[qubit] != image[qubit] for state, image in self.images.items())


def changed_bits(problem: Transposition, _: Part) -> int:
    return sum(problem.changes(qubit) > 0 for qubit in range(problem.qubits))


def degree(problem: Transposition, witness: Part) -> int:
    changes = problem.changes(witness.whole("qubit", 0, problem.qubits - 1))
    require(changes, "that bit never changes")
    return problem.qubits - changes.bit_length()


def gates_formula(problem: Transposition, most: int, _: Part) -> Formula:
    """A gate with no target does nothing. An ancilla of any use is the target of two gates."""
    formula, gates = Formula(), range(most)
    wires = range(problem.qubits + min(problem.ancillas, most // 2))
    target = formula.family("gate {} has the target {}", product(gates, wires))
    control = formula.family("gate {} has the control {}", product(gates, wires))
    for g in gates:
        formula.at_most_one(target[g, q] for q in wires)
        formula.at_most((control[g, q] for q in wires), 2)
        for q in wires:
            formula.add(-target[g, q], -control[g, q])
            formula.add(-target[g + 1, q], *[target[g, p] for p in wires])
        for low, high in combinations(wires, 2):  # Neighbours that commute are in order.
            formula.add(
                -target[g, high], -target[g + 1, low], control[g, low], control[g + 1, high]
            )
    for state in product((0, 1), repeat=problem.qubits):
        bits, image = _constants(state, len(wires)), problem.images.get(state, state)
        for g in gates:
            controls, targets = [control[g, q] for q in wires], [target[g, q] for q in wires]
            bits = _after_gate(formula, bits, controls, targets)
        for bit, wanted in zip(bits, _constants(image, len(wires)), strict=True):
            formula.add(bit * wanted)
    return formula


def _constants(state: tuple[int, ...], width: int) -> list[int]:
    return [TRUE if bit else FALSE for bit in state] + [FALSE] * (width - len(state))


def _after_gate(
    formula: Formula, bits: list[int], controls: list[int], targets: list[int]
) -> list[int]:
    blocks = [-formula.any_of([-c, bit]) for c, bit in zip(controls, bits, strict=True)]
    fires, after = -formula.any_of(blocks), [formula.new() for _ in bits]
    for old, new, is_target in zip(bits, after, targets, strict=True):
        for sign in (1, -1):
            formula.add(-sign * old, sign * new, fires)
            formula.add(-sign * old, sign * new, is_target)
            formula.add(-sign * old, -sign * new, -fires, -is_target)
    return after
