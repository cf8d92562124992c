"""Hidden markets: the game by value, in which one row of odds holds, and nobody is told which.

The context is the belief: each market's chance, given the values so far. Beliefs are kept as whole
numbers with no common factor, so that two are merged just when they are equal. Case x V + k is the
k-th best of V values, in context x.
"""

import functools
import itertools
import math
import operator
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from secenv import limits
from secenv.errors import InputError
from secenv.games.binomials import (
    binomial_fractions,
    expected_capped_count,
    expected_order_statistics,
)
from secenv.games.contexts import Contexts, Moves
from secenv.games.odds_rows import GameWithRows
from secenv.problem import Problem
from secenv.problem.values import Distribution, chances_above
from secenv.problem.words import describe_draws

Belief = tuple[int, ...]


class _Beliefs(NamedTuple):
    """All that can be held before an interview, in the order in which they first can."""

    beliefs: list[Belief]
    after: np.ndarray  # [context, column], for those that can be held before the last but one


class _MarketContexts(Contexts):
    def __init__(self, found: _Beliefs, rows: np.ndarray, gains: np.ndarray) -> None:
        self.count, self.first, self._followed = len(found.beliefs), 0, len(found.after)
        share = Fraction if rows.dtype.hasobject else operator.truediv
        totals = zip(found.beliefs, map(sum, found.beliefs), strict=True)
        self._beliefs = np.array([[share(part, total) for part in one] for one, total in totals])
        self._rows, self._chances = rows, self._beliefs @ rows
        # After the last interview, the context no longer matters.
        self.after = np.pad(found.after, ((0, self.count - self._followed), (0, 0))).ravel()
        self._gains = np.tile(gains, self.count)

    def gains(self, position: int) -> np.ndarray:
        return self._gains

    def mean(self, amounts: np.ndarray) -> np.ndarray:
        return (self._by_context(amounts) * self._chances).sum(axis=2)

    def flows(self, reach: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return (reach[:, :, None] * self._chances * weights[:, None]).reshape(len(reach), -1)

    def by_column(self, reach: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        return (reach[:, :, None] * self._chances * self._by_context(amounts)).sum(axis=1)

    def cases(self, context: np.ndarray, true_ranks: np.ndarray) -> np.ndarray:
        return context * self._rows.shape[1] + true_ranks - 1

    def can_arise(self, cases: np.ndarray) -> np.ndarray:
        return self._chances.ravel()[cases] > 0

    def moves(self) -> Moves:
        """Raises `ArithmeticError` unless each context that follows is as Bayes' rule has it."""
        case = np.arange(len(self.after)).reshape(self._chances.shape)
        joint = self._beliefs[:, None, :] * self._rows.T
        chance, after = joint.sum(axis=2), self.after[case]
        error = (joint - chance[:, :, None] * self._beliefs[after])[: self._followed]
        if np.abs(error).max(initial=0) > (0 if joint.dtype.hasobject else 1e-12):
            raise ArithmeticError(
                "a belief does not follow from the one before; please report this"
            )
        return Moves(chance, case, after, lambda position: self._gains[case])

    def _by_context(self, amounts: np.ndarray) -> np.ndarray:
        return amounts.reshape(len(amounts), *self._chances.shape)


class GameWithMarkets(GameWithRows):
    has_contexts, has_prices = True, False

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.rows = np.array(problem.markets)
        self.no_limit = "a limit is not built for markets; solve a large n"

    def contexts(self, exact: bool = False) -> Contexts:
        if not exact:
            return self._contexts
        gains = self.columns_in_fractions().gain[:-1]
        return _MarketContexts(self._beliefs, self.rows_in_fractions, gains)

    def rows_drawn_from(self, hidden: np.ndarray) -> np.ndarray:
        return (hidden * len(self.rows)).astype(np.int64)[:, None]

    def given_episodes(self, given: np.ndarray) -> np.ndarray:
        true_ranks = super().given_episodes(given)
        if not (self.rows > 0)[:, true_ranks - 1].all(axis=-1).any(axis=0).all():
            raise InputError("no market has all of these values; give values of one market")
        return true_ranks

    def rules(self) -> tuple[str, str]:
        aim, sight = super().rules()
        return (
            aim,
            f"{sight} All come from one of {len(self.rows):,} markets, and you are not told which.",
        )

    def candidates_in_words(self) -> list[str]:
        draws = (describe_draws(self._values.tolist(), row.tolist()) for row in self.rows)
        return [
            self._count_in_words(),
            "At the start one market is drawn, each as likely as any other.",
            "Each candidate has a value, drawn independently from that same market.",
            *(f"In market {number}, it is {words}." for number, words in enumerate(draws, 1)),
        ]

    @functools.cached_property
    def _contexts(self) -> Contexts:
        return _MarketContexts(self._beliefs, self.rows, self._merits)

    @functools.cached_property
    def _beliefs(self) -> _Beliefs:
        return _all_beliefs(self.rows_in_fractions, self.problem.candidates)

    @functools.cached_property
    def _order_statistics(self) -> np.ndarray:
        """Ranks so far say nothing of the market, so each gains its mean over them."""
        markets = [Distribution(self._merits[row > 0], row[row > 0]) for row in self.rows]
        return np.mean([expected_order_statistics(m, self.problem.candidates) for m in markets], 0)

    def _prophets_hires(self, columns: int) -> np.ndarray:
        at_least = np.array([chances_above(row)[1 : columns + 1] for row in self.rows])
        counts = expected_capped_count(self.problem.hires, self.problem.candidates, at_least)
        return counts.mean(axis=0)

    def _few_above(self) -> Iterator[list[Fraction]]:
        n, hires = self.problem.candidates, self.problem.hires
        for at_least in self.rows_in_fractions.cumsum(axis=1).T:
            by_market = np.array([binomial_fractions(n, p, hires) for p in at_least])
            yield list(by_market.sum(axis=0) / len(at_least))


def _all_beliefs(rows: np.ndarray, candidates: int) -> _Beliefs:
    """Breadth first, from the even belief. `rows` are fractions."""
    evidence = [_whole_numbers(column) for column in rows.T]
    # Values that tell the same are followed once.
    kinds = {one: place for place, one in enumerate(dict.fromkeys(evidence))}
    multiples = [math.lcm(*filter(None, one)) for one in kinds]
    most = min(limits.CONTEXTS, limits.CASES // len(evidence))
    numbers, after = {(1,) * len(rows): 0}, list[list[int]]()
    for _ in range(candidates - 1):
        for belief in list(itertools.islice(numbers, len(after), None)):
            updated = (_updated(belief, *kind) for kind in zip(kinds, multiples, strict=True))
            after.append([numbers.setdefault(one, len(numbers)) for one in updated])
            if len(numbers) > most:
                raise InputError(
                    f"these markets lead to over {most:,} beliefs, and so too many contexts to "
                    "solve; lower n, or use fewer values, or simpler odds that more values share"
                )
        if len(after) == len(numbers):
            break
    by_kind = np.array(after, np.int64).reshape(len(after), len(kinds))
    return _Beliefs(list(numbers), by_kind[:, [kinds[one] for one in evidence]])


def _whole_numbers(chances: np.ndarray) -> Belief:
    """In the same proportions, with no common factor."""
    scale = math.lcm(*(chance.denominator for chance in chances))
    numbers = [chance.numerator * (scale // chance.denominator) for chance in chances]
    factor = math.gcd(*numbers)
    return tuple(number // factor for number in numbers)


def _updated(belief: Belief, evidence: Belief, multiple: int) -> Belief:
    """By Bayes' rule. What cannot happen changes nothing."""
    product = tuple(map(operator.mul, belief, evidence))
    # Unless a market is ruled out, any common factor divides `multiple`, the evidence's least
    # common one. That is small, which makes the search quick.
    factor = math.gcd(multiple if product.count(0) == belief.count(0) else 0, *product)
    if factor <= 1:
        return product if factor else belief
    return tuple(number // factor for number in product)
