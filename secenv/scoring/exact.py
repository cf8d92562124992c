"""Exact answers about one strategy, however it is named."""

import dataclasses
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from secenv.errors import NoExactScore
from secenv.plugins.entrant import Entrant, parse_entrant
from secenv.plugins.paths import find_plugins
from secenv.plugins.resolve import build
from secenv.policies import ArrayPolicy, Policy, Rule, Table
from secenv.problem import Problem
from secenv.scoring.rule_table import rule_table
from secenv.theory.exact import Score, score
from secenv.theory.regret import Explanation, split_gap
from secenv.theory.solver import require_solvable
from secenv.theory.tables import as_table

Plugins = Iterable[str | os.PathLike[str]]


def evaluate(problem: Problem, strategy: Any, *, plugins: Plugins = (), **options: Any) -> Score:
    """The exact score of a strategy that has no memory.

    Args:
        problem: The game.
        strategy: A name, `file.py:object`, `module:object`, a model file, a live model, a factory
            or a policy.
        plugins: Files or modules that offer strategies.
        options: The strategy's own.

    Returns:
        Its `ratio`, `gap` and `share`.

    Raises:
        NoExactScore: If the strategy has memory, or too many states.
        Misfit: If its policy was made for another problem.
        Unsupported: If it declines this problem.
        PluginError: If its own code goes wrong.

    Example:
        >>> round(secenv.evaluate(secenv.Problem(100), "one-over-e", fraction=0.5).share, 3)
        0.941
    """
    return score(problem, _array_policy(problem, strategy, plugins, options))


def explain(
    problem: Problem, strategy: Any, *, plugins: Plugins = (), **options: Any
) -> Explanation:
    """Like `evaluate`, with the gap split over the states in which it is lost.

    Args:
        problem: The game.
        strategy, plugins, options: As for `evaluate`.

    Returns:
        The score, the costliest mistakes, and the loss in every state.

    Raises:
        NoExactScore: If the strategy has memory, or too many states.
        Misfit: If its policy was made for another problem.
        Unsupported: If it declines this problem.
        PluginError: If its own code goes wrong.

    Example:
        >>> report = secenv.explain(secenv.Problem(100), secenv.Thresholds([[[30]]]))
        >>> report.mistakes[0].kind, report.mistakes[0].first, report.mistakes[0].last
        ('too_eager', 30, 37)
    """
    return split_gap(problem, _array_policy(problem, strategy, plugins, options))


def tabulate(problem: Problem, strategy: Any, *, plugins: Plugins = (), **options: Any) -> Table:
    """The strategy as a `Table`, which can be saved.

    Args:
        problem: The game.
        strategy, plugins, options: As for `evaluate`.

    Returns:
        Its chance of hiring in every state.

    Raises:
        NoExactScore: If the strategy has memory, or too many states.
        Misfit: If its policy was made for another problem.
        Unsupported: If it declines this problem.
        PluginError: If its own code goes wrong.

    Example:
        >>> secenv.tabulate(secenv.Problem(4), "aosp").probabilities[:, 0, 0].tolist()
        [0.0, 1.0, 1.0, 1.0]
    """
    return as_table(_array_policy(problem, strategy, plugins, options), problem)


def as_array_policy(policy: Policy, problem: Problem) -> ArrayPolicy:
    if isinstance(policy, Rule):
        return rule_table(policy, problem)
    if not isinstance(policy, ArrayPolicy):
        raise NoExactScore("an Agent has memory, so no exact score; simulate it in a tournament")
    return policy


def entrant_for(strategy: Any, plugins: Plugins, options: dict[str, Any]) -> Entrant:
    entrant = parse_entrant(strategy, Path.cwd())
    return dataclasses.replace(
        entrant, options=entrant.options | options, plugins=find_plugins(plugins, entrant.base)
    )


def _array_policy(
    problem: Problem, strategy: Any, plugins: Plugins, options: dict[str, Any]
) -> ArrayPolicy:
    require_solvable(problem)
    return as_array_policy(build(entrant_for(strategy, plugins, options), problem), problem)
