"""Solving and scoring a game with contexts.

Let W(j, y) be the value to come after j hires, in the context y that follows an interview. A case
with the gain g has the *edge* g - (W(j, y) - W(j + 1, y)), and going back,

    V(j, x) = -cost + the mean over x's cases of W(j, y) + acceptance max(0, edge)

The next W is the discount times V. A policy is scored forwards, by the chance of each state.
"""

import collections
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from secenv import limits
from secenv._support.checks import require_at_most, require_table_size
from secenv._support.progress import stage
from secenv.games import Contexts, game_of
from secenv.policies import Agent, ArrayPolicy, MemoryTable, Prices, Table, fitted
from secenv.problem import Problem, as_merits
from secenv.theory.backward import TIE

_LEAST_CASES = 2_000  # an interview with fewer takes as long


class Interview(NamedTuple):
    """One interview of a policy's forward pass.

    Attributes:
        reach: `[hired, context]`: the chance of that state.
        by_column, by_case: `[hired, column]` and `[hired, case]`. Their product is the policy's
            chance of an offer, and one of them is all ones.
        hires: `[hired, case]`: the chance that it ends in a hire there.
    """

    reach: np.ndarray
    by_column: np.ndarray
    by_case: np.ndarray
    hires: np.ndarray


class OptimumWithMemory(MemoryTable, Agent):
    """The optimal policy, which also plays one interview at a time."""

    problem: Problem

    def reset(self, rng: np.random.Generator) -> None:
        self._game = game_of(self.problem)
        self._context = self._game.contexts().first

    def act(self, state: Any) -> bool:
        if state.position == 1:
            self.reset(np.random.default_rng(0))
        contexts, true_rank = self._game.contexts(), self._game.true_rank_of(state)
        case = contexts.cases(np.array(self._context), np.array(true_rank))
        self._context = contexts.after[case]
        return bool(self.probabilities[state.position - 1, state.hired, case])


def checked_contexts(problem: Problem, exact: bool = False) -> Contexts:
    """The game's contexts, unless a pass over them would take too long."""
    contexts = game_of(problem).contexts(exact)
    steps = problem.candidates * max(problem.hires * len(contexts.after), _LEAST_CASES)
    what, hint = "interviews x hires x cases", "lower n or the hires, or use fewer values"
    require_at_most(what, steps, limits.CONTEXT_STEPS, hint)
    return contexts


def optimal_total(problem: Problem) -> float:
    """What the optimum is expected to earn."""
    ((value, _, _),) = collections.deque(_going_back(problem), maxlen=1)
    return float(value[0, game_of(problem).contexts().first])


def optimal_edges(problem: Problem, exact: bool = False) -> np.ndarray:
    """`[interview, hired, case]`: the lead of hiring, in that interview's money. A tie has 0."""
    shape = problem.candidates, problem.hires, len(checked_contexts(problem, exact).after)
    require_table_size(math.prod(shape))
    history = np.empty(shape, object if exact else float)
    for t, (_, edges, prices) in enumerate(_going_back(problem, exact), 1):
        history[-t] = edges if exact else np.where(np.abs(edges) > TIE * np.abs(prices), edges, 0)
    return history


def optimal_policy(problem: Problem) -> Table | OptimumWithMemory:
    hires = optimal_edges(problem) > 0
    if (table := game_of(problem).contexts().without_memory(hires)) is not None:
        return Table(table, problem)
    return OptimumWithMemory(hires.astype(float), problem)


def expected_total(problem: Problem, policy: ArrayPolicy) -> float:
    """What a policy that sees values is expected to earn."""
    game, totals, hired = game_of(problem), [], []
    for t, interview in enumerate(going_forward(problem, policy)):
        gains = interview.hires.sum(axis=0) @ game.contexts().gains(t + 1)
        totals.append((gains - problem.cost * interview.reach.sum()) * problem.discount**t)
        hired.append(interview.hires.sum())
    vacancies = game.vacancy * (problem.hires - math.fsum(hired))
    return math.fsum([*totals, vacancies * problem.discount ** (problem.candidates - 1)])


def going_forward(problem: Problem, policy: ArrayPolicy) -> Iterator[Interview]:
    """Each interview, from the first."""
    game, contexts, policy = game_of(problem), checked_contexts(problem), fitted(policy, problem)
    hires, count = problem.hires, contexts.count
    all_columns, all_cases = (
        np.ones((hires, game.column_count)),
        np.ones((hires, len(contexts.after))),
    )
    reach: np.ndarray = np.zeros((hires, count))
    reach[0, contexts.first] = 1
    following = (np.arange(hires)[:, None] * count + contexts.after).ravel()
    with stage("scoring") as progress:
        for t in range(problem.candidates):
            progress.fraction = t / problem.candidates
            by_column, by_case = all_columns, all_cases
            if isinstance(policy, MemoryTable):
                by_case = policy.probabilities[t]
            elif isinstance(policy, Prices):
                by_column = game.column_merits > as_merits(problem, policy.prices[t, :, None])
            elif isinstance(policy, Table):
                by_column = all_columns * policy.probabilities[t]
            hiring = contexts.flows(reach, by_column) * by_case * problem.acceptance
            yield Interview(reach, by_column, by_case, hiring)
            flows = contexts.flows(reach, all_columns) - hiring
            flows[1:] += hiring[:-1]
            reach = np.bincount(following, flows.ravel(), reach.size).reshape(reach.shape)


def _going_back(problem: Problem, exact: bool = False) -> Iterator[tuple[np.ndarray, ...]]:
    """From the last interview: V `[hired, context]`, then edges and prices `[hired, case]`."""
    game, contexts = game_of(problem), checked_contexts(problem, exact)
    vacancy, cost, discount, acceptance, _ = game.terms_in_fractions() if exact else game.terms()
    to_come = np.outer(np.arange(problem.hires, -1, -1), np.full(contexts.count, vacancy))
    with stage("solving") as progress:
        for position in range(problem.candidates, 0, -1):
            progress.fraction = 1 - position / problem.candidates
            later = to_come.take(contexts.after, axis=1)
            prices = later[:-1] - later[1:]
            edges = contexts.gains(position) - prices
            value = contexts.mean(later[:-1] + acceptance * np.maximum(edges, 0)) - cost
            yield value, edges, prices
            to_come[:-1] = discount * value
