"""Observations as text, for language models."""

import string

import numpy as np
from gymnasium import spaces

from secenv import limits
from secenv._support.checks import require_at_most
from secenv.games import Game, Sight
from secenv.games.rules import full_rules
from secenv.problem import layout_of, value_count
from secenv.problem.words import exact_number

OVER = "The search is over."
_QUESTION = 'Answer "hire" or "pass".'
_CHARACTERS = string.ascii_letters + string.digits + string.punctuation + " \n"
_LONGEST_TURN = 400  # characters, with room for a word on skipping


class Narrator:
    """Words each interview. The first of an episode comes after the rules.

    Attributes:
        told_the_rules: The queues whose first interview has the rules.
    """

    def __init__(self, game: Game, sight: Sight) -> None:
        problem, layout = game.problem, layout_of(game.problem)
        hint = "set levels, since the rules list them all"
        require_at_most(
            "the number of values, as text,", value_count(problem), limits.TEXT_VALUES, hint
        )
        self._game, self._sight, self._quotas = game, sight, layout.quota[layout.pool]
        self._rules = full_rules(game)
        self.told_the_rules = {int(np.argmax(self._quotas * layout.lengths > 0)) + 1}
        self.space = spaces.Text(len(self._rules) + _LONGEST_TURN, charset=_CHARACTERS)

    def mention_skipping(self) -> None:
        self._rules += f" Any rank so far past {self._sight.max_rank} is passed for you, unasked."

    def __call__(self, queue: int, position: int, hired: int, column: int) -> str:
        """The arguments are the fields of a view."""
        game, sight = self._game, self._sight
        problem, size = game.problem, str(game.problem.lengths[queue - 1])
        where = f"Queue {queue}, position" if problem.queues > 1 else "Position"
        size = size if game.fewest == problem.candidates else f"at most {size}"
        worse = " or worse" * (0 < sight.max_rank < column)
        seen = game.words.seen.format(exact_number(sight.readings[column - 1]) + worse)
        if sight.best_so_far is not None:
            seen += (
                ", the best so far" if sight.best_so_far[column - 1] else ", not the best so far"
            )
        whose = " in this queue" if problem.quotas else ""
        left = self._quotas[queue - 1] - hired
        turn = f"{where} {position} of {size}: {seen}. Hires left{whose}: {left}. {_QUESTION}"
        is_first = position == 1 and queue in self.told_the_rules
        return f"{self._rules}\n\n{turn}" if is_first else turn
