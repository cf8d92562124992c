"""Answers about one strategy, however it is named."""

import contextlib
import dataclasses
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from secenv import limits
from secenv._support.checks import require_int
from secenv.errors import InputError, NoExactScore
from secenv.plugins.entrant import Entrant, parse_entrant
from secenv.plugins.paths import find_plugins
from secenv.plugins.resolve import build, resolve
from secenv.policies import ArrayPolicy, Policy, Rule, Table, Thresholds
from secenv.problem import Problem
from secenv.scoring.episodes import RanksOfValues, explain_by_episodes
from secenv.scoring.rule_table import rule_table
from secenv.theory.exact import Score, score
from secenv.theory.regret import Explanation, split_gap
from secenv.theory.solver import require_solvable
from secenv.theory.tables import as_table

Plugins = Iterable[str | os.PathLike[str]]

_INTERVIEWS, _EPISODES = 10**6, (100, 10_000)  # by default, to explain a policy with memory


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
    problem: Problem,
    strategy: Any,
    *,
    plugins: Plugins = (),
    episodes: int | None = None,
    seed: int | None = None,
    **options: Any,
) -> Explanation:
    """Like `evaluate`, with the gap split over the states in which it is lost.

    For a policy with memory, it is estimated by grading each decision of some episodes.

    Args:
        problem: The game.
        strategy, plugins, options: As for `evaluate`. It may also be an `Agent`.
        episodes: For a policy with memory. By default 10,000, or fewer if n is over 100.
        seed: Of those episodes; by default 0.

    Returns:
        The score, the costliest mistakes, and the loss in every state.

    Raises:
        NoExactScore: If it is a rule that has too many states, or answers one in two ways.
        Misfit: If its policy was made for another problem.
        Unsupported: If it declines this problem.
        PluginError: If its own code goes wrong.

    Example:
        >>> report = secenv.explain(secenv.Problem(100), secenv.Thresholds([[[30]]]))
        >>> report.mistakes[0].kind, report.mistakes[0].first, report.mistakes[0].last
        ('too_eager', 30, 37)
    """
    require_solvable(problem)
    entrant = entrant_for(strategy, plugins, options)
    for name, value in {"episodes": episodes, "seed": seed}.items():
        with contextlib.suppress(InputError):  # a factory may have an option of that name
            if value is not None:
                resolve(with_it := entrant.with_options({name: value}), problem)
                entrant = with_it
    return explain_policy(problem, build(entrant, problem), episodes, seed)


def explain_policy(
    problem: Problem, policy: Policy, episodes: int | None, seed: int | None
) -> Explanation:
    """Exactly if that can be done, and else from episodes."""
    if isinstance(policy, Thresholds):
        with contextlib.suppress(NoExactScore):  # as some games by value raise
            return split_gap(problem, policy)
        policy = RanksOfValues(policy, problem)
    if isinstance(policy, Rule | ArrayPolicy):
        return split_gap(problem, as_array_policy(policy, problem))
    if episodes is None:
        episodes = min(max(_INTERVIEWS // problem.candidates, _EPISODES[0]), _EPISODES[1])
    episodes = require_int("episodes", episodes, 1, limits.SIMULATED_CANDIDATES)
    return explain_by_episodes(problem, policy, episodes, require_int("seed", seed or 0, 0))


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
