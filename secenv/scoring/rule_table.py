"""Turning a rule into a table, by asking it about every state that can arise."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from secenv import limits
from secenv._support.blame import defined_at
from secenv._support.progress import stage
from secenv.errors import NoExactScore
from secenv.games import Game, game_of
from secenv.policies import Rule, Table
from secenv.problem import Problem, layout_of
from secenv.simulation.stepwise import (
    hiring_chance,
    largest_rank_told_apart,
    play,
)

_PROBES = 50_000  # states asked again, at random and then in episodes
_ABRIDGED = 100  # rounds in an abridged episode


class InconsistentRule(NoExactScore):
    """The rule answered one state in two ways."""


class TooManyStates(NoExactScore):
    """The rule has too many states to be asked about them all."""


class _Situation(NamedTuple):
    """A state less its rank or value."""

    interview: int
    queue: int
    position: int
    queue_size: int
    hired: int
    hires_left: int


def rule_table(rule: Rule, problem: Problem) -> Table:
    """Raises `NoExactScore` if there are too many states, or if the rule has memory."""
    game = game_of(problem)
    columns = len(game.readings)
    if (max_rank := largest_rank_told_apart(rule, problem)) is not None:
        columns = min(columns, max_rank + 1)
    _require_few_states(problem, columns)
    table = np.zeros((sum(problem.lengths), problem.max_quota, columns))
    with stage("tabulating the rule") as progress:
        for situation in _situations(problem):
            progress.fraction = situation.interview / len(table)
            answers = []
            for state in _states(game, situation, columns):
                answer = rule.fn(state)
                if type(answer) is not bool:
                    answer = hiring_chance(answer, rule.fn, state)
                answers.append(answer)
            table[situation.interview, situation.hired] = answers[-1]
            table[situation.interview, situation.hired, : len(answers)] = answers
        _require_no_memory(rule, problem, table)
    return Table(game.trimmed(table), problem)


def _count_states(problem: Problem, columns: int) -> int:
    """The columns that can arise grow evenly over the first positions, until all `columns` do."""
    game, states = game_of(problem), 0
    for pool in problem.pools:
        for m in (problem.lengths[q - 1] for q in pool.queues):
            growing = min(m, columns)
            first, last = (int(game.arising(i, columns)) for i in (1, growing))
            states += pool.quota * (growing * (first + last) // 2 + (m - growing) * last)
    return states


def _require_few_states(problem: Problem, columns: int) -> None:
    states = _count_states(problem, columns)
    cells = sum(problem.lengths) * problem.max_quota * columns
    if states > limits.RULE_STATES or cells > limits.TABLE_CELLS:
        hint = game_of(problem).words.fewer_states
        raise TooManyStates(
            f"the rule has {states:,} states, too many to tabulate; for an exact score {hint}"
        )


def _situations(problem: Problem) -> Iterator[_Situation]:
    """All of them, but for hire counts that cannot be reached yet."""
    _, pool, quota = (array.tolist() for array in layout_of(problem))
    seen = [0] * len(quota)
    for t, (q, i) in enumerate(zip(*(a.tolist() for a in problem.schedule()), strict=True)):
        p = pool[q - 1]
        seen[p] += 1
        for hired in range(min(quota[p], seen[p])):
            yield _Situation(t, q, i, problem.lengths[q - 1], hired, quota[p] - hired)


def _states(
    game: Game, situation: _Situation, columns: int, which: slice = slice(None)
) -> list[Any]:
    """The states of `which` columns, of those that can arise."""
    _, q, i, size, hired, left = situation
    readings: Sequence[Any] = game.readings[: game.arising(i, columns)][which]
    new_state = game.state_maker()
    return [new_state((q, i, size, reading, hired, left)) for reading in readings]


def _require_no_memory(rule: Rule, problem: Problem, table: np.ndarray) -> None:
    queue, position = problem.schedule()
    by_queue = np.argsort(queue, kind="stable")
    starts = np.cumsum((0, *problem.lengths)).tolist()
    game = game_of(problem)
    asked = []

    def ask_again(state: Any) -> float:
        t = by_queue[starts[state.queue - 1] + state.position - 1]
        before = table.item(t, state.hired, game.column_of(state))
        if abs((now := hiring_chance(rule.fn(state), rule.fn, state)) - before) > 1e-12:
            raise InconsistentRule(
                f"the rule{defined_at(rule.fn)} answered {before:g} and then {now:g} to {state}; "
                "for memory write an Agent, and for chance return a probability"
            )
        asked.append(state)
        return now

    # In real episodes first, which is where memory shows; then the same states out of order.
    rng = np.random.default_rng(0)
    # Few long episodes can be afforded, so play many that skip most rounds as well.
    for count in sorted({min(_ABRIDGED, longest := max(problem.lengths)), longest}):
        rounds = np.linspace(1, longest, count).round()
        held = np.flatnonzero(np.isin(position, rounds))
        shown = game.random_readings(rng, min(500, 1 + _PROBES // len(held)), position[held])
        for _ in play(Rule(ask_again, rule.max_rank), problem, shown, rng, held):
            pass
    for index in rng.permutation(len(asked))[: _PROBES // 5]:
        ask_again(asked[index])
    # Episodes seldom reach late states, so walk a sample of all states too.
    step = 1 + _count_states(problem, table.shape[2]) // _PROBES
    for situation in _situations(problem):
        sample = slice((situation.interview + situation.hired) % step, None, step)
        for state in _states(game, situation, table.shape[2], sample):
            ask_again(state)
