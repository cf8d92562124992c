"""The games, one file each. Everything else asks a `Game`, and never which one it is."""

import functools

from secenv.games.by_rank import GameByRank
from secenv.games.by_value import GameByValue
from secenv.games.contexts import Contexts
from secenv.games.count import CountByRank, CountByValue
from secenv.games.game import (
    HIRED,
    PASSED,
    REFUSED,
    Accounts,
    Columns,
    Dealing,
    Decisions,
    Game,
    Hires,
    Sight,
    Terms,
)
from secenv.games.highest import GameOfTheHighest
from secenv.games.markets import GameWithMarkets
from secenv.games.seasons import GameWithSeasons
from secenv.problem import Problem

__all__ = [
    "HIRED",
    "PASSED",
    "REFUSED",
    "Accounts",
    "Columns",
    "Contexts",
    "Dealing",
    "Decisions",
    "Game",
    "Hires",
    "Sight",
    "Terms",
    "game_of",
]


@functools.lru_cache(maxsize=16)
def game_of(problem: Problem) -> Game:
    """The game that a problem states. It is shared, so its arrays must not be changed."""
    if problem.values and problem.best:
        return GameOfTheHighest(problem)
    if problem.markets:
        return GameWithMarkets(problem)
    if problem.seasons:
        return GameWithSeasons(problem)
    if problem.count:
        return CountByValue(problem) if problem.values else CountByRank(problem)
    return GameByValue(problem) if problem.values else GameByRank(problem)


def _perfect_amount(problem: Problem) -> float:
    game = game_of(problem)
    return game.as_amount(game.perfect_total)


# `Problem.perfect` is public, but only a game knows it, and games lie above problems.
Problem._find_perfect = _perfect_amount
