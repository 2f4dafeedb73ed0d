"""The formula that every shortest schedule of a few tokens satisfies, if it has so few swaps.

A token's walk is a simple path, whose moves are *steps*, with perhaps a loop at each vertex of it.
A *meeting* is a swap of two steps. A *ride* is a swap of a step with a loop's move out, or with its
first move back. Charges are in halves of a swap.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import combinations, islice, pairwise, product
from typing import TypeAlias

from ..formulas import FALSE, TRUE, Family, Formula, Number
from ..graphs import shortest_cycle
from ..reading import Part, require
from .meetings import Ways
from .problem import Routing

_MOST_CHOICES = 200_000
_IN, _OUT = 0, 1

_Time: TypeAlias = list[int]
"""Literal i says that it is at least i."""


@dataclass
class _Stay:
    """A token at a vertex, if its path `visits` that. Each pair is for its steps in and out."""

    visits: int
    times: tuple[_Time, _Time]
    loop: int
    partners: tuple[list[int], list[int]] = field(default_factory=lambda: ([], []))
    """The meetings and the rides that the step may be part of."""
    rides: tuple[list[tuple[int, "_Token"]], ...] = field(default_factory=lambda: ([], []))
    """For the loop here, with who carries it: out on a step in, and back on a step out."""


@dataclass(eq=False)
class _Token:
    stays: dict[int, _Stay]
    steps: Family


def timetables_formula(routing: Routing, most: int, certificate: Part) -> Formula:
    ways = Ways(routing, certificate)
    require(all(way.path or way.arcs is None for way in ways.all), "a way is only half listed")
    choices = list(islice(ways.within(most, certificate), _MOST_CHOICES + 1))
    require(len(choices) <= _MOST_CHOICES, "there are too many choices of ways")
    return _Timetable(routing, ways, choices, most).formula


class _Timetable:
    """The swaps have the times 1 to `most`."""

    def __init__(self, routing: Routing, ways: Ways, choices: list[list[int]], most: int) -> None:
        self.formula, self.routing, self.end = Formula(), routing, most + 1
        self.charges: list[Number] = []
        used = sorted({way for choice in choices for way in choice})
        self.taken = self.formula.family("way {} is taken", used)
        self.tokens = [
            self._token(token, ways, [way for way in used if ways.owner[way] == k])
            for k, token in enumerate(routing.tokens)
        ]
        for one, other in combinations(self.tokens, 2):
            self.formula.at_most_one(self._meetings(one, other) + self._passings(one, other))
        cycles_are_long = shortest_cycle(routing.graph.around) >= len(self.tokens)
        for token in self.tokens:
            self.charges.append({2: (goes_round := self.formula.new())} if cycles_are_long else {})
            for v, stay in token.stays.items():
                self._loop(token, v, goes_round if cycles_are_long else TRUE)
                for partners in stay.partners:
                    self.formula.at_most_one(partners)
        self._choose(ways, choices, most)

    def _time(self, low: int, high: int) -> _Time:
        free = [self.formula.new() for _ in range(low, high)]
        for earlier, later in pairwise(free):
            self.formula.add(-later, earlier)
        return [TRUE] * (low + 1) + free + [FALSE] * (self.end + 1 - high)

    def _precedes(self, condition: int, first: _Time, second: _Time, gap: int) -> None:
        """If the condition holds, the second is at least the first plus `gap`, which is 0 or 1."""
        for i in range(self.end + 1):
            self.formula.add(-condition, -first[i], second[i + gap])

    def _at_once(self, condition: int, first: _Time, second: _Time) -> None:
        self._precedes(condition, first, second, 0)
        self._precedes(condition, second, first, 0)

    def _token(self, source: int, ways: Ways, own: list[int]) -> _Token:
        formula, target = self.formula, self.routing.goal[source]
        formula.exactly_one(self.taken[way] for way in own)
        visiting: defaultdict[int, list[int]] = defaultdict(list)
        stepping: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        for way in own:
            for v in (path := ways.all[way].path or ()):
                visiting[v].append(self.taken[way])
            for arc in pairwise(path):
                stepping[arc].append(self.taken[way])
        token = _Token({}, Family({arc: formula.any_of(by) for arc, by in stepping.items()}))
        for v, by in visiting.items():
            comes = self._time(0, 0 if v == source else self.end)
            goes = self._time(self.end if v == target else 0, self.end)
            self._precedes(TRUE, comes, goes, 1)
            token.stays[v] = _Stay(formula.any_of(by), (comes, goes), formula.new())
        for (u, v), step in token.steps.items():
            self._at_once(step, token.stays[u].times[_OUT], token.stays[v].times[_IN])
        return token

    def _meetings(self, one: _Token, other: _Token) -> list[int]:
        """A pair whose paths meet, and who do not, is charged a swap."""
        formula, opposed = self.formula, [(u, v) for u, v in one.steps if (v, u) in other.steps]
        meetings, missed = [formula.new() for _ in opposed], formula.new()
        self.charges.append({2: missed} if opposed else {})
        for (u, v), meeting in zip(opposed, meetings, strict=True):
            formula.add(-one.steps[u, v], -other.steps[v, u], missed, *meetings)
            self._at_once(meeting, one.stays[u].times[_OUT], other.stays[v].times[_OUT])
            for token, tail, head in ((one, u, v), (other, v, u)):
                formula.add(-meeting, token.steps[tail, head])
                token.stays[tail].partners[_OUT].append(meeting)
                token.stays[head].partners[_IN].append(meeting)
        return meetings

    def _passings(self, one: _Token, other: _Token) -> list[int]:
        """Of two that stay at one vertex at once, one is on a loop. Returns the rides they give."""
        formula, rides = self.formula, []
        for v in sorted(one.stays.keys() & other.stays.keys()):
            options = []
            for first, second in ((one, other), (other, one)):
                rider, carrier = first.stays[v], second.stays[v]
                self._precedes(in_turn := formula.new(), rider.times[_OUT], carrier.times[_IN], 0)
                options += [-rider.visits, in_turn, rider.loop]
                for side in (_IN, _OUT):
                    formula.add(-(ride := formula.new()), carrier.visits)
                    carrier.partners[side].append(ride)
                    rider.rides[side].append((ride, second))
                    rides.append(ride)
            formula.add(*options)
        return rides

    def _loop(self, token: _Token, v: int, goes_round: int) -> None:
        """A move that is no ride costs a swap, or half if another loop may share that swap."""
        formula, stay, around = self.formula, token.stays[v], self.routing.graph.around[v]
        others = (other.stays for other in self.tokens if other is not token)
        sharers = [stays[w].loop for stays, w in product(others, (v, *around)) if w in stays]
        by_way_of, away = {w: formula.new() for w in around}, self._time(0, self.end)
        formula.at_most_one(by_way_of.values())
        for side, rides in enumerate(stay.rides):
            paid, alone = formula.new(), formula.new()
            formula.exactly_one([-stay.loop, paid, *(ride for ride, _ in rides)])
            formula.add(-paid, alone, *sharers)
            self.charges.append({1: paid, 2: alone})
            after, before = (stay.times[_IN], away) if side == _IN else (away, stay.times[_OUT])
            for ride, carrier in rides:
                self._precedes(ride, after, carrier.stays[v].times[side], 1)
                self._precedes(ride, carrier.stays[v].times[side], before, int(side == _OUT))
                for w, used in by_way_of.items():
                    step = carrier.steps[(w, v) if side == _IN else (v, w)]
                    formula.add(-ride, -step, used, FALSE if side == _IN else goes_round)

    def _choose(self, ways: Ways, choices: list[list[int]], most: int) -> None:
        """One of the choices is made, and the charges fit in what its bound leaves of `most`."""
        formula, made = self.formula, [self.formula.new() for _ in choices]
        having: defaultdict[int, list[int]] = defaultdict(list)
        sparing: defaultdict[int, list[int]] = defaultdict(list)
        for choice, literal in zip(choices, made, strict=True):
            bound = ways.lengths[choice].sum() - ways.meet[choice][:, choice].sum() // 2
            sparing[most - int(bound)].append(literal)
            for way in choice:
                having[way].append(literal)
                formula.add(-literal, self.taken[way])
        for way, literals in having.items():
            formula.add(-self.taken[way], *literals)
        charged = formula.total(self.charges, 2 * max(sparing, default=0))
        spares = {spare: formula.any_of(literals) for spare, literals in sparing.items()}
        for (spare, chosen), (halves, reached) in product(spares.items(), charged.items()):
            if halves > 2 * spare:
                formula.add(-chosen, -reached)
