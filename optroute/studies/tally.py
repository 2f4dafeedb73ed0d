"""Adds ratings up to a certificate."""

from collections import Counter

import numpy as np

from optroute._errors import InputError
from optroute._interrupts import held
from optroute.problems.certificate import Certificate
from optroute.solve.clock import Clock
from optroute.studies.families import Code
from optroute.studies.ratios import Judge, Rating


class Tally:
    def __init__(self) -> None:
        self.count = self.searched = 0
        self._ratings: Counter[Rating] = Counter()
        self._most, self._verdicts = 1.0, {"none"}
        self._broken: tuple[int, Code] | None = None
        self._worst: tuple[tuple[float, float], Code, Rating] | None = None

    @held()
    def add(self, index: int, code: Code, rating: Rating) -> None:
        self.count += 1
        self._ratings[rating] += 1
        self._note(index, code, rating)

    def _note(self, index: int, code: Code, rating: Rating) -> None:
        """The earliest instance wins a tie, in whatever order they finish."""
        self._verdicts.add(rating.guarantee)
        self._most = max(self._most, rating.most)
        if self._worst is None or (rating.least, -index) > self._worst[0]:
            self._worst = (rating.least, -index), code, rating
        if rating.guarantee == "broken" and (self._broken is None or index < self._broken[0]):
            self._broken = index, code

    def search(self, judge: Judge, steps: int, rng: np.random.Generator, clock: Clock) -> None:
        """Climbs from the worst instance, and crosses level ground."""
        assert self._worst is not None
        (height, _), code, _ = self._worst
        while self.searched < steps and not clock.expired():
            self.searched += 1
            try:
                judge.family.instance(tried := judge.family.nearby(code, rng))
            except InputError:  # On a disconnected graph, a token may not get there.
                continue
            if tried == code or not (rating := judge.rate_if_it_may_reach(tried, height)):
                continue
            self._note(self.count + self.searched, tried, rating)
            if rating.least >= height:
                height, code = rating.least, tried

    def certificate(self, judge: Judge, name: str, complete: bool) -> Certificate:
        assert self._worst is not None
        ratings, (_, code, worst) = self._ratings, self._worst
        figures = np.array([rating[:4] for rating in ratings], dtype=np.float64)
        least, most, value, optimum = np.average(figures, 0, list(ratings.values())).tolist()
        ratios: Counter[float] = Counter()
        for rating, count in ratings.items():
            ratios[round(rating.least, 9)] += count
        return Certificate(
            method=name,
            family=judge.family.describe(),
            complete=complete,
            instances=self.count,
            searched=self.searched,
            unproven=sum(count for rating, count in ratings.items() if rating.least < rating.most),
            worst_ratio=(worst.least, self._most),
            mean_ratio=(least, most),
            mean_value=value,
            mean_optimum=optimum,
            distribution=tuple(sorted(ratios.items())),
            witness=judge.family.instance(code),
            witness_value=worst.value,
            witness_optimum=worst.optimum,
            guarantee=min(self._verdicts, key=("broken", "undecided", "held", "none").index),
            counterexample=self._broken and judge.family.instance(self._broken[1]),
        )
