"""A hidden count: how many candidates come is drawn first, and is never shown.

It is the game by rank or by value, in which each interview may turn out to be the last. True ranks
are among those who come.
"""

import functools
import heapq
import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from secenv import limits
from secenv._support.checks import require_at_most
from secenv._support.jit import kernel
from secenv._support.streams import HIDDEN, stream_key, uniforms
from secenv.errors import InputError
from secenv.games.binomials import binomial_fractions
from secenv.games.by_rank import GameByRank, binomial_sums
from secenv.games.by_value import GameByValue
from secenv.games.game import Columns, Dealing, Game, Terms
from secenv.problem import Problem
from secenv.problem.values import chances_above, odds_as_fractions
from secenv.problem.words import describe_draws

_EXACT_CELLS = 200  # of a certificate in fractions, since every count adds a term to each


class _HiddenCount(Game):
    """What a hidden count changes in either game."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        n, count = problem.candidates, problem.count
        self._counts = np.full(n, 1 / n) if isinstance(count, str) else np.array(count)
        self._edges = chances_above(self._counts)[1:]
        self.fewest, self.most = 1, int(np.flatnonzero(self._counts)[-1]) + 1
        self._edges[self.most - 1 :] = 1
        self.exact_cells = _EXACT_CELLS
        self.has_thresholds = self.deals_best_first = False
        self.saturation = math.inf
        self.no_limit = "a limit is not built for a hidden count; solve a large n"

    def terms(self, unit: float = 1.0) -> Terms:
        return super().terms(unit)._replace(goes_on=self._goes_on)

    def terms_in_fractions(self) -> Terms:
        return super().terms_in_fractions()._replace(goes_on=_goes_on(self._counts_in_fractions))

    def endings(self, positions: np.ndarray) -> np.ndarray:
        return self._counts_in_fractions if positions.dtype.hasobject else self._counts

    def comers(self, seed: int, first: int, episodes: int) -> np.ndarray:
        return self._drawn_counts(uniforms(stream_key(seed, HIDDEN), first, episodes))

    def dealing(self) -> Dealing:
        return super().dealing()._replace(count_edges=self._edges)

    def given_episodes(self, given: np.ndarray) -> np.ndarray:
        if not self._counts[(comers := given.shape[-1]) - 1]:
            raise InputError(f"count gives no chance to {comers} candidates; give more, or fewer")
        return self._padded(super().given_episodes(given))  # type: ignore[safe-super]

    def rules(self) -> tuple[str, str]:
        aim, sight = super().rules()  # type: ignore[safe-super]
        return aim, f"{sight} You learn that no more will come only after you have passed the last."

    def _count_in_words(self) -> str:
        draws = describe_draws(range(1, len(self._counts) + 1), self._counts.tolist())
        return f"The number of candidates is drawn at the start, and hidden. It is {draws}."

    @functools.cached_property
    def _goes_on(self) -> np.ndarray:
        return _goes_on(self._counts.astype(np.longdouble)).astype(np.float64)

    @functools.cached_property
    def _counts_in_fractions(self) -> np.ndarray:
        return np.array(odds_as_fractions(self._counts))

    def _drawn_counts(self, uniform: Any) -> Any:
        return np.searchsorted(self._edges, uniform, side="right") + 1

    def _padded(self, true_ranks: np.ndarray) -> np.ndarray:
        padded = np.zeros((*true_ranks.shape[:-1], self.problem.candidates), np.int64)
        padded[..., : true_ranks.shape[-1]] = true_ranks
        return padded


class CountByRank(_HiddenCount, GameByRank):
    """Each gain is the mean of the usual ones, over the counts that are still possible."""

    def perfect(self) -> float:
        problem, last = self.problem, self.problem.best - 1
        leads, totals = [0.0] * min(problem.hires, problem.best), []
        for weight in problem.weights:  # with each further candidate, one more rank exists
            heapq.heappushpop(leads, weight - problem.vacancy)
            totals.append(math.fsum(leads))
        chances = np.append(self._counts[:last], self._counts[last:].sum())
        return problem.hires * problem.vacancy + math.fsum(chances * totals)

    def total_range(self) -> tuple[float, float]:
        return 0.0, GameByRank.perfect(self)

    def perfect_in_fractions(self) -> Fraction:
        counts = enumerate(self._counts_in_fractions, 1)
        return sum((p * self._perfect_among(n) for n, p in counts), Fraction())

    def draw_episodes(self, seed: int, start: int, stop: int) -> Iterator[tuple[int, np.ndarray]]:
        """Those who do not come get the worst ranks."""
        places = np.empty(self.problem.candidates + 1, np.int32)
        for first, true_ranks in super().draw_episodes(seed, start, stop):
            _rank_among_comers(true_ranks, self.comers(seed, first, len(true_ranks)), places)
            yield first, true_ranks

    def deal(self, rng: np.random.Generator) -> np.ndarray:
        return self._padded(rng.permutation(self._drawn_counts(rng.random())) + 1)

    def _worth(self, positions: np.ndarray, weights: list[Any]) -> np.ndarray:
        steps, hint = (len(positions) * len(weights)) ** 2, "certify a smaller problem"
        require_at_most("(n x best) squared, to certify,", steps, limits.CHECKER_STEPS, hint)
        worth = positions * 0 * np.array(weights)
        for n, chance in enumerate(self.endings(positions), 1):
            if chance:
                worth[:n, :n] += binomial_sums(n, positions[:n, 0], weights[:n]) * (chance / n)
        return worth

    def _columns(self, gain: np.ndarray, terms: Terms) -> Columns:
        return super()._columns(gain, terms)._replace(final=gain)


class CountByValue(_HiddenCount, GameByValue):
    """The gains are the values, so only the prophet and the chance of going on change."""

    def deal(self, rng: np.random.Generator) -> np.ndarray:
        return self._padded(super().deal(rng)[: self._drawn_counts(rng.random())])

    def _worth(self, positions: np.ndarray, gains: np.ndarray) -> np.ndarray:
        return gains * self.endings(positions)[::-1].cumsum()[::-1, None]

    def _prophets_hires(self, columns: int) -> np.ndarray:
        """Each candidate who comes is hired if that good, unless J before them were."""
        hires, comes = self.problem.hires, self._counts[::-1].cumsum()[::-1]
        # The J-th such candidate arrives at J + k with the chance C(J - 1 + k, k) p^J (1 - p)^k.
        later = np.arange(len(comes) - hires)
        log_ways = np.log1p((hires - 1) / later.clip(1) * (later > 0)).cumsum()
        taken = np.empty(columns)
        for column, p in enumerate(chances_above(self._odds)[1 : columns + 1]):
            k = later[: math.ceil(min((2 * hires + 80) / p, len(later)))]  # then it is all but sure
            log_miss = math.log1p(-min(p, 1 - 1e-16))
            filled = np.exp(log_ways[: len(k)] + hires * math.log(p) + k * log_miss).cumsum()
            taken[column] = p * (comes[:hires].sum() + comes[hires:][: len(k)] @ (1 - filled))
        return taken

    def _few_above(self) -> Iterator[list[Fraction]]:
        hires = self.problem.hires
        for p in itertools.accumulate(odds_as_fractions(self._odds)):
            by_count = [binomial_fractions(n + 1, p, hires) for n in range(len(self._counts))]
            yield list(self._counts_in_fractions @ np.array(by_count))


def _goes_on(counts: np.ndarray) -> np.ndarray:
    """At each position, the chance that another candidate comes, if this one has."""
    comes = counts[::-1].cumsum()[::-1]
    return np.append(comes[1:], comes[0] * 0) / np.where(comes > 0, comes, 1)


@kernel
def _rank_among_comers(true_ranks: np.ndarray, comers: np.ndarray, places: np.ndarray) -> None:
    """`places` is room for the interview at which each true rank arrives."""
    for e in range(len(true_ranks)):
        for t in range(true_ranks.shape[1]):
            places[true_ranks[e, t]] = t
        ranked = 0
        for rank in range(1, len(places)):
            t = places[rank]
            ranked += t < comers[e]
            true_ranks[e, t] = ranked if t < comers[e] else t + 1
