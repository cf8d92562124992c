"""A policy's gap from its episodes: three ways to estimate it, the choice, and its interval."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from secenv.games import game_of
from secenv.problem import Problem
from secenv.simulation.moments import Moments, interval_half_width, moments
from secenv.theory.exact import optimal_ratio

LOSSES, PAIRED, MEAN, MIXED = "losses", "paired", "mean", "mixed"
SEES_THE_FUTURE = (
    "it earns what its decisions cannot explain, so it sees more than its states, or secenv has a "
    "fault; check what else it reads"
)
_FEWEST_TO_CHOOSE = 100  # episodes in each half; fewer tell too little of a skewed spread
_FALSE_ALARMS = 1e-6
_CLEARLY_LESS = 0.8  # of the variance of the losses


class Gap(NamedTuple):
    """An estimate, as a ratio. `disagrees` if the losses and the earnings tell different gaps."""

    value: float
    stderr: float | None
    interval: tuple[float, float] | None
    method: str
    disagrees: bool = False


@dataclasses.dataclass
class GapSample:
    """Each method's estimates from single episodes, the even ones apart from the odd.

    Each half is estimated by the method that is least noisy in the other, so choosing adds no bias.
    """

    halves: dict[str, list[Moments]] = dataclasses.field(default_factory=dict)
    unexplained: dict[str, Moments] = dataclasses.field(default_factory=dict)
    largest_loss: float = 0.0

    def add(self, first: int, shortfalls: dict[str, np.ndarray]) -> None:
        """Episodes from number `first` on, by method. There may be no `LOSSES`."""
        for method, each in shortfalls.items():
            halves = self.halves.setdefault(method, [Moments(), Moments()])
            for half in range(2):
                if len(own := each[(first + half) % 2 :: 2]):
                    halves[half] = halves[half].merged(moments(own))
            if LOSSES in shortfalls and method != LOSSES:
                rest = moments(each - shortfalls[LOSSES])
                self.unexplained[method] = self.unexplained.get(method, Moments()).merged(rest)
        if LOSSES in shortfalls:
            self.largest_loss = max(self.largest_loss, float(shortfalls[LOSSES].max()))

    def estimate(self, problem: Problem, method: str | None = None) -> Gap:
        """By `method`, or else by the least noisy. Losses are not used where they disagree."""
        disagrees = any(beyond_chance(abs(m.mean), m, problem) for m in self.unexplained.values())
        shortfall = self.halves[MEAN][0].merged(self.halves[MEAN][1])
        disagrees = disagrees or _beats_the_optimum(shortfall, problem)
        if method is None and (disagrees or LOSSES not in self.halves):
            method = PAIRED
        even, odd = (method or self._least_noisy(1 - half) for half in range(2))
        sample = self.halves[even][0].merged(self.halves[odd][1])
        if even == odd == LOSSES:
            interval = loss_interval(sample, self.largest_loss, problem)
        elif (half := interval_half_width(sample.stderr, sample.size)) is not None:
            interval = sample.mean - half, sample.mean + half
        else:
            interval = None
        return Gap(
            sample.mean + 0.0, sample.stderr, interval, even if even == odd else MIXED, disagrees
        )

    def _least_noisy(self, half: int) -> str:
        spreads = {method: own[half].spread for method, own in self.halves.items()}
        best = min(spreads, key=spreads.__getitem__)
        is_known = self.halves[LOSSES][half].size >= _FEWEST_TO_CHOOSE
        return best if is_known and spreads[best] < _CLEARLY_LESS * spreads[LOSSES] else LOSSES


def loss_interval(losses: Moments, largest: float, problem: Problem) -> tuple[float, float]:
    """A 95% interval for the mean of episodes' losses, as ratios, of which `largest` is the most.

    Most are small and a few are large, so Student's would be too narrow. Each end is a quantile of
    the Bayesian bootstrap, with one made-up episode added: a perfect one, or a very bad one. For
    losses of all or nothing, that is the interval of Clopper and Pearson.
    """
    game = game_of(problem)
    least = game.ratio_range()[0]
    worst_hire = (least - game.ratio_of_nothing) / problem.hires
    missed_gain = game.best_gain(losses.size) / game.divisor - worst_hire
    worst = max(optimal_ratio(problem) - least, missed_gain, largest)
    return _bootstrap_quantile(losses, 0, worst, 0.025), _bootstrap_quantile(
        losses, 1, worst, 0.975
    )


def beyond_chance(excess: float, sample: Moments, problem: Problem) -> bool:
    """Whether a mean of ratios is too far off for luck."""
    # The last term allows for rare events, which a small sample's own error does not show.
    least, most = game_of(problem).ratio_range()
    return (
        sample.stderr is not None and excess > 5 * sample.stderr + 15 * (most - least) / sample.size
    )


def _beats_the_optimum(shortfall: Moments, problem: Problem) -> bool:
    """Whether it does so by more than luck could. Chernoff's bound holds in few episodes too."""
    from scipy.special import rel_entr

    least, most = game_of(problem).ratio_range()
    if shortfall.mean >= 0 or most <= least:
        return False
    best = (optimal_ratio(problem) - least) / (most - least)
    found = min(1, best - shortfall.mean / (most - least))
    surprise = rel_entr(found, best) + rel_entr(1 - found, 1 - best)
    return bool(best < 1 - 1e-9 and shortfall.size * surprise > -math.log(_FALSE_ALARMS))


def _bootstrap_quantile(sample: Moments, end: int, worst: float, chance: float) -> float:
    """With an episode added at that `end` of [0, worst], by the beta with the same two moments."""
    from scipy.special import betaincinv

    size, mean, spread = sample.merged(Moments(1, end * worst, 0.0))
    if not (spread > 0 and 0 < mean < worst):
        return mean
    variance = spread / size / (size + 1)
    weight = mean * (worst - mean) / variance - 1
    quantile = worst * float(betaincinv(weight * mean / worst, weight * (1 - mean / worst), chance))
    return quantile if math.isfinite(quantile) else mean
