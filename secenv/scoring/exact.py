"""Exact answers about one strategy, however it is named."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from secenv.errors import NoExactScore
from secenv.loading.entrant import Entry, parse_entry
from secenv.loading.registry import find_plugins
from secenv.loading.resolve import build
from secenv.loading.rules import rule_table
from secenv.policies import ArrayPolicy, Policy, Rule, Table, as_table
from secenv.problem import Problem
from secenv.theory.exact import Score, score
from secenv.theory.regret import Explanation, split_gap
from secenv.theory.solver import require_solvable

Plugins = Iterable[str | os.PathLike[str]]


def evaluate(problem: Problem, strategy: Any, *, plugins: Plugins = (), **options: Any) -> Score:
    """The exact `ratio`, `gap` and `share` of a strategy that has no memory.

    `strategy` is a name, `file.py:object`, `module:object`, a model file, a factory or a policy.
    """
    return score(problem, _arrays(problem, strategy, plugins, options))


def explain(
    problem: Problem, strategy: Any, *, plugins: Plugins = (), **options: Any
) -> Explanation:
    """Like `evaluate`, with the gap split over the states in which it is lost."""
    return split_gap(problem, _arrays(problem, strategy, plugins, options))


def tabulate(problem: Problem, strategy: Any, *, plugins: Plugins = (), **options: Any) -> Table:
    """The strategy as a `Table`, which can be saved."""
    return as_table(_arrays(problem, strategy, plugins, options), problem)


def as_arrays(policy: Policy, problem: Problem) -> ArrayPolicy:
    if isinstance(policy, Rule):
        return rule_table(policy, problem)
    if not isinstance(policy, ArrayPolicy):
        raise NoExactScore("an Agent has memory, so no exact score; simulate it in a tournament")
    return policy


def entry_for(strategy: Any, plugins: Plugins, options: dict[str, Any]) -> Entry:
    entry = parse_entry(strategy, Path.cwd())
    found = find_plugins(plugins, entry.base)
    return Entry(entry.use, entry.base, options=entry.options | options, plugins=found)


def _arrays(
    problem: Problem, strategy: Any, plugins: Plugins, options: dict[str, Any]
) -> ArrayPolicy:
    require_solvable(problem)
    return as_arrays(build(entry_for(strategy, plugins, options), problem), problem)
