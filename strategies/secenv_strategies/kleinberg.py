import bisect
import math
from typing import NamedTuple

import numpy as np

import secenv


class _Phase(NamedTuple):
    """After position `start`, hire whoever beats the `reference`-th best up to there."""

    start: int
    reference: int
    quota: int  # of hires in this phase and the earlier ones together


class Kleinberg(secenv.Agent):
    """Spend half the hires on a random first half, by this same rule; then beat its J/2-th best.

    For one hire, it is the 1/e rule. For J, draw m from Binomial(n, 1/2), and play the rule for
    floor(J / 2) hires on the first m. Then hire whoever beats the floor(J / 2)-th best of those m,
    until J are hired. From Kleinberg, "A Multiple-Choice Secretary Algorithm with Applications to
    Online Auctions" (2005), for one queue.
    """

    def __init__(self, problem: secenv.Problem) -> None:
        if problem.queues > 1:
            raise secenv.Unsupported("it is defined for one queue")
        self._size, self._hires = problem.lengths[0], problem.hires
        self._sign = 1 if problem.minimize else -1  # with which the best value sorts first
        # A reference of at most J / 2, and if nobody refuses, fewer than J hires above it.
        if not problem.values and problem.acceptance == 1:
            self.skip_past = problem.hires + problem.hires // 2

    def reset(self, rng: np.random.Generator) -> None:
        self._to_come: list[_Phase] = []  # the last phase first
        size, quota = self._size, self._hires
        while quota > 1:
            size = int(rng.binomial(size, 0.5))
            self._to_come.append(_Phase(size, quota // 2, quota))
            quota //= 2
        self._to_come.append(_Phase(math.floor(size / math.e), 1, 1))
        self._phase, self._above_reference = _Phase(0, 0, 0), 0
        self._rng, self._seen = rng, list[tuple[float, float]]()

    def act(self, state: secenv.State | secenv.ValueState) -> bool:
        while self._to_come and state.position > self._to_come[-1].start:
            self._phase, self._above_reference = self._to_come.pop(), 0
        rank = state.rank if isinstance(state, secenv.State) else self._rank_of(state.value)
        # All who have beaten the reference in this phase stand above it too.
        beats_reference = rank <= self._phase.reference + self._above_reference
        self._above_reference += beats_reference
        return beats_reference and state.hired < self._phase.quota

    def _rank_of(self, value: float) -> int:
        """Its rank so far, with ties broken at random."""
        entry = (self._sign * value, self._rng.random())
        place = bisect.bisect(self._seen, entry)
        self._seen.insert(place, entry)
        return place + 1
