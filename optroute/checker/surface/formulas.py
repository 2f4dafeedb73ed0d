"""The formula that every schedule of so many steps in the sparse layout satisfies."""

from collections import defaultdict
from itertools import combinations, product

from ..formulas import FALSE, TRUE, Family, Formula
from ..reading import Part, require
from .problem import HADAMARD_STEPS, HORIZONTAL, VERTICAL, Cell, Surface


def schedule_formula(surface: Surface, most: int, _: Part) -> Formula:
    require(not surface.dense, "the dense layout has no formula")
    return _Schedule(surface, most).formula


class _Schedule:
    def __init__(self, surface: Surface, steps: int) -> None:
        self.surface, self.formula, self.steps = surface, Formula(), steps
        self.at = self._placement()
        fixed = [] if surface.place else surface.slots[: surface.qubits]
        self.ancillas = sorted(set(product(range(surface.rows), range(surface.cols))) - set(fixed))
        self.users: defaultdict[tuple[int, Cell], list[int]] = defaultdict(list)
        self.over: list[Family] = []
        for i, (head, tail) in enumerate(zip(surface.heads(), surface.tails(), strict=True)):
            self._task(i, range(head, steps - tail))
        occupied = Family({p: self.formula.any_of(at[p] for at in self.at) for p in surface.slots})
        for (_, patch), users in self.users.items():
            self.formula.at_most_one([occupied[patch], *users])

    def _placement(self) -> list[Family]:
        formula, slots, qubits = self.formula, self.surface.slots, range(self.surface.qubits)
        if not self.surface.place:
            return [Family({slots[q]: TRUE}) for q in qubits]
        at = [formula.family(f"qubit {q} is on the slot ({{}}, {{}})", slots) for q in qubits]
        for own in at:
            formula.exactly_one(own.values())
        for slot in slots:
            formula.at_most_one(own[slot] for own in at)
        return at

    def _task(self, i: int, window: range) -> None:
        """It takes patches only in the steps of its window, and only while it is active."""
        formula, task = self.formula, self.surface.tasks[i]
        formula.add(TRUE if window.stop - window.start >= task.steps else FALSE)
        over = Family(dict.fromkeys(range(window.stop, self.steps + 1), TRUE))
        over |= formula.family(f"after {{}} steps task {i} is complete", window[task.steps :])
        self.over.append(over)
        active = formula.family(f"in step {{}} task {i} is active", window if task.steps else ())
        for t in range(self.steps + 1):
            formula.add(-over[t - 1], over[t])
            formula.add(-active[t], -over[t])
            for earlier in task.before:
                formula.add(-over[t], self.over[earlier][t - task.steps])
                formula.add(-active[t], self.over[earlier][t])
        if task.kind == "h":
            self._hadamard(i, active)
        elif task.steps:
            self._line(i, active)

    def _uses(self, name: str, active: Family, patches: list[Cell]) -> Family:
        uses = self.formula.family(f"in step {{}} {name} takes {{}}", product(active, patches))
        for (t, patch), literal in uses.items():
            self.users[t, patch].append(literal)
            self.formula.add(-literal, active[t])
        return uses

    def _hadamard(self, i: int, active: Family) -> None:
        formula, at, starts = self.formula, self.at[self.surface.tasks[i].qubits[0]], []
        squares = [
            ((r, c), [(r + down, c), (r, c + right), (r + down, c + right)])
            for (r, c), down, right in product(at, (-1, 1), (-1, 1))
        ]
        around = {patch for _, patches in squares for patch in patches}
        uses = self._uses(f"task {i}", active, [p for p in self.ancillas if p in around])
        for t, (slot, patches) in product(active, squares):
            starts.append(formula.new())
            formula.add(-starts[-1], at[slot])
            for later, patch in product(range(HADAMARD_STEPS), patches):
                formula.add(-starts[-1], uses[t + later, patch])
        formula.add(*starts)

    def _line(self, i: int, active: Family) -> None:
        """In a step, an ancilla has none or two of: held before, held after, one operation."""
        formula, task = self.formula, self.surface.tasks[i]
        uses = self._uses(f"task {i}", active, self.ancillas)
        operations: defaultdict[tuple[int, Cell], list[int]] = defaultdict(list)
        for sides, copy, qubit in (
            (VERTICAL, "x", task.qubits[0]),
            (HORIZONTAL, "z", task.qubits[-1]),
        ):
            joint = self._joint(i, active, sides, None if task.kind == copy else qubit)
            for (t, _, ancilla), literal in joint.items():
                operations[t, ancilla].append(literal)
        for t, patch in uses:
            for other in self.surface.beside(patch, ((1, 0), (0, 1))):
                if (t, other) in uses:
                    operations[t, patch].append(link := formula.new())
                    operations[t, other].append(link)
        name = f"into step {{}} task {i} holds {{}}"
        held = formula.family(name, product(list(active)[1:], self.ancillas))
        for (t, patch), used in uses.items():
            formula.at_most_one(operations[t, patch])
            ports = held[t, patch], held[t + 1, patch], formula.any_of(operations[t, patch])
            formula.add(*[-port for port in ports])
            for port in ports:
                formula.add(-port, used)
            for two in combinations(ports, 2):
                formula.add(-used, *two)

    def _joint(self, i: int, active: Family, sides: tuple[Cell, ...], qubit: int | None) -> Family:
        """The line's one measurement with a qubit, or else with a copy on the boundary.

        A copy takes its patch from then until the task is complete.
        """
        formula, surface, free = self.formula, self.surface, set(self.ancillas)
        ends = surface.boundary if qubit is None else list(self.at[qubit])
        joint = formula.family(
            f"in step {{}} task {i} measures {{}} with {{}}",
            (
                (t, p, q)
                for t, p in product(active, ends)
                for q in surface.beside(p, sides)
                if q in free
            ),
        )
        formula.exactly_one(joint.values())
        copy = self._uses(f"the copy of task {i}", active, ends if qubit is None else [])
        for (t, patch, _), literal in joint.items():
            formula.add(-literal, copy[t, patch] if qubit is None else self.at[qubit][patch])
        for (t, patch), literal in copy.items():
            formula.add(-literal, self.over[i][t + 1], copy[t + 1, patch])
        return joint
