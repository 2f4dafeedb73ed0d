"""Whether a few tokens can keep the meetings that their paths promise, and out of each other's way.

A token's walk is a simple path, with perhaps a loop at each of its vertices. The path's moves are
*steps*. A *meeting* is a swap of two steps, and a *ride* one of a step and a move of a loop. The
swaps are the steps, less the meetings, plus those in which there is no step. The model gives each
step a time, and charges for each promised meeting that is missed and each loop that is needed. Of
a loop it sees only the move out and the first move back, so it may charge too little, never more.
"""

from collections import defaultdict
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from optroute.bounds.swaps.meetings import Choices
from optroute.encodings.solvers.cpsat import solved
from optroute.graphs.shapes import girth
from optroute.problems.routing import PlainRouting

_IN, _OUT = 0, 1
# The model is small and has many rows of choices, which the usual preparation is slow on.
_PARAMETERS = {
    "linearization_level": 0,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "max_presolve_iterations": 1,
}


def refutes(instance: PlainRouting, choices: Choices, swaps: int, seed: int) -> bool:
    """Whether no schedule has at most so many swaps. `choices` are all that are within those."""
    return solved(_Timetable(instance, choices, swaps).model, seed, 1, **_PARAMETERS) is None


class _Stay(NamedTuple):
    """A token at a vertex, if its path `visits` that. Each pair is for coming in and going out."""

    visits: Any
    times: tuple[Any, Any]
    partners: tuple[list[Any], list[Any]]
    """The meetings and the rides that the step may be part of."""
    rides: tuple[list["_Ride"], list["_Ride"]]
    """For the loop here: on a step in for its move out, and on a step out for its move back."""


class _Token(NamedTuple):
    ends: tuple[int, int]
    stays: dict[int, _Stay]
    steps: dict[tuple[int, int], Any]
    loops: dict[int, Any]


class _Ride(NamedTuple):
    taken: Any
    carrier: _Token


class _Timetable:
    """Charges are in halves of a swap."""

    def __init__(self, instance: PlainRouting, choices: Choices, swaps: int) -> None:
        from ortools.sat.python import cp_model

        self.model: Any = cp_model.CpModel()
        self._instance, self._paths, self._end = instance, choices.paths, swaps + 1
        self._charges: list[Any] = []
        picks = [self._pick(np.unique(ways).tolist()) for ways in choices.rows.T]
        self._tokens = [self._token(k, taken) for k, (_, taken) in enumerate(picks)]
        for one, other in combinations(self._tokens, 2):
            # No shortest schedule swaps two tokens twice.
            self.model.add_at_most_one(self._meetings(one, other) + self._passings(one, other))
        # If a way round a cycle has more moves than there are tokens to ride on, it is charged.
        long_cycles = girth(instance.graph, len(picks)) == len(picks)
        self._rounds = [self._flag() for _ in picks] if long_cycles else []
        self._charges += self._rounds
        for index, token in enumerate(self._tokens):
            for v in token.loops:
                self._charge_loop(token, v)
                self._time_rides(token.stays[v], v)
                if self._rounds:
                    self._return_the_same_way(token.stays[v], v, self._rounds[index])
            for partners in (part for stay in token.stays.values() for part in stay.partners):
                self.model.add_at_most_one(partners)
        spare = self.model.new_int_var(0, int(choices.spare.max()), "")
        rows = np.column_stack([choices.rows, choices.spare]).tolist()
        self.model.add_allowed_assignments([*(way for way, _ in picks), spare], rows)
        self.model.add(sum(self._charges) <= 2 * spare)

    def _flag(self) -> Any:
        return self.model.new_bool_var("")

    def _one_of(self, flags: list[Any]) -> Any:
        """They exclude each other."""
        self.model.add_exactly_one([*flags, ~(found := self._flag())])
        return found

    def _pick(self, ways: list[int]) -> tuple[Any, dict[int, Any]]:
        """A token's way as a number, and as a flag for each."""
        number = self.model.new_int_var(min(ways), max(ways), "")
        taken = {way: self._flag() for way in ways}
        self.model.add_exactly_one(taken.values())
        for way, flag in taken.items():
            self.model.add(number == way).only_enforce_if(flag)
            self.model.add(number != way).only_enforce_if(~flag)
        return number, taken

    def _token(self, index: int, taken: dict[int, Any]) -> _Token:
        source, edges = int(self._instance.sources[index]), self._instance.graph.ends.tolist()
        visiting: defaultdict[int, list[Any]] = defaultdict(list)
        stepping: defaultdict[tuple[int, int], list[Any]] = defaultdict(list)
        for way, flag in taken.items():
            if (path := self._paths[way]) is not None:
                visiting[source].append(flag)
                for u, v in (edges[arc // 2][:: -1 if arc % 2 else 1] for arc in path):
                    visiting[v].append(flag)
                    stepping[u, v].append(flag)
        ends = source, int(self._instance.goal[source])
        stays = {v: self._stay(v, ends, flags) for v, flags in visiting.items()}
        steps = {arc: self._one_of(flags) for arc, flags in stepping.items()}
        for (u, v), step in steps.items():
            self.model.add(stays[u].times[_OUT] == stays[v].times[_IN]).only_enforce_if(step)
        return _Token(ends, stays, steps, {})

    def _stay(self, v: int, ends: tuple[int, int], ways: list[Any]) -> _Stay:
        comes = self.model.new_int_var(0, 0 if v == ends[_IN] else self._end, "")
        goes = self.model.new_int_var(self._end if v == ends[_OUT] else 0, self._end, "")
        self.model.add(comes < goes)
        return _Stay(self._one_of(ways), (comes, goes), ([], []), ([], []))

    def _meetings(self, one: _Token, other: _Token) -> list[Any]:
        """A pair whose paths meet, and who do not, is charged a swap."""
        opposed = [(u, v) for u, v in one.steps if (v, u) in other.steps]
        if not opposed:
            return []
        meetings, missed = [self._flag() for _ in opposed], self._flag()
        met = self._one_of(meetings)
        self._charges.append(2 * missed)
        for (u, v), meeting in zip(opposed, meetings, strict=True):
            steps = one.steps[u, v], other.steps[v, u]
            at_once = one.stays[u].times[_OUT] == other.stays[v].times[_OUT]
            self.model.add_bool_and(steps).only_enforce_if(meeting)
            self.model.add(at_once).only_enforce_if(meeting)
            self.model.add_bool_or([~steps[0], ~steps[1], met, missed])
            for token, tail, head in ((one, u, v), (other, v, u)):
                token.stays[tail].partners[_OUT].append(meeting)
                token.stays[head].partners[_IN].append(meeting)
        return meetings

    def _passings(self, one: _Token, other: _Token) -> list[Any]:
        """Of two that stay at one vertex at once, one is on a loop. Returns the rides they give."""
        rides = []
        for v in sorted(one.stays.keys() & other.stays.keys()):
            options = [~one.stays[v].visits, ~other.stays[v].visits]
            for first, second in ((one, other), (other, one)):
                in_turn = first.stays[v].times[_OUT] <= second.stays[v].times[_IN]
                self.model.add(in_turn).only_enforce_if(before := self._flag())
                if v not in first.loops:
                    first.loops[v] = self._flag()
                options += [before, first.loops[v]]
                sides = [side for side in (_IN, _OUT) if v != second.ends[side]]
                rides += [self._ride(first.stays[v], second, v, side) for side in sides]
            self.model.add_bool_or(options)
        return rides

    def _ride(self, rider: _Stay, carrier: _Token, v: int, side: int) -> Any:
        self.model.add_implication(taken := self._flag(), carrier.stays[v].visits)
        carrier.stays[v].partners[side].append(taken)
        rider.rides[side].append(_Ride(taken, carrier))
        return taken

    def _time_rides(self, stay: _Stay, v: int) -> None:
        """The one out comes before the one back, and both fall within the stay."""
        away = self.model.new_int_var(0, self._end, "")
        spans = (stay.times[_IN], away + 1), (away, stay.times[_OUT])
        for side, (after, before) in enumerate(spans):
            for taken, carrier in stay.rides[side]:
                time = carrier.stays[v].times[side]
                self.model.add(after < time).only_enforce_if(taken)
                self.model.add(time < before).only_enforce_if(taken)

    def _return_the_same_way(self, stay: _Stay, v: int, goes_round: Any) -> None:
        by_way_of = {w: self._flag() for w in self._instance.graph.neighbours[v]}
        self.model.add_at_most_one(by_way_of.values())
        for w, used in by_way_of.items():
            for side, arc, excuse in ((_IN, (w, v), []), (_OUT, (v, w), [goes_round])):
                for taken, carrier in stay.rides[side]:
                    if arc in carrier.steps:
                        self.model.add_bool_or([~taken, ~carrier.steps[arc], used, *excuse])

    def _charge_loop(self, token: _Token, v: int) -> None:
        """A move that is no ride costs a swap, or half if another loop may share the charge."""
        near = v, *self._instance.graph.neighbours[v]
        others = (other for other in self._tokens if other is not token)
        sharers = [other.loops[w] for other in others for w in near if w in other.loops]
        for rides in token.stays[v].rides:
            paid, alone = self._flag(), self._flag()
            self.model.add_exactly_one([~token.loops[v], paid, *(ride.taken for ride in rides)])
            self.model.add_bool_or([~paid, alone, *sharers, *self._rounds])
            self._charges += [paid, alone]
