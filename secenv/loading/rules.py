"""Turning a rule into a table, by asking it about every state that can arise."""

from collections.abc import Iterator

import numpy as np

from secenv import limits
from secenv._support.blame import defined_at
from secenv._support.progress import stage
from secenv.errors import NoExactScore
from secenv.policies import Rule, Table
from secenv.problem import Problem, State, layout_of
from secenv.simulation.stepwise import hiring_chance, play, random_ranks

_PROBES = 50_000  # states asked again, at random and then in episodes
_ABRIDGED = 100  # rounds in an abridged episode


class InconsistentRule(NoExactScore):
    """The rule answered one state in two ways."""


class TooManyStates(NoExactScore):
    """The rule has too many states to be asked about them all."""


def rule_table(rule: Rule, problem: Problem) -> Table:
    """Raises `NoExactScore` if there are too many states, or if the rule has memory."""
    width = max(problem.lengths)
    if rule.max_rank is not None:
        width = min(width, rule.max_rank + 1)
    _require_few_states(problem, width)
    table = np.zeros((sum(problem.lengths), problem.max_quota, width))
    with stage("tabulating the rule") as progress:
        for t, (queue, position, size, hired, left) in _situations(problem):
            progress.fraction = t / len(table)
            answers = []
            for rank in range(1, min(position, width) + 1):
                state = State(queue, position, size, rank, hired, left)
                answer = rule.fn(state)
                if type(answer) is not bool:
                    answer = hiring_chance(answer, rule.fn, state)
                answers.append(answer)
            table[t, hired] = answers[-1]
            table[t, hired, : len(answers)] = answers
        _require_no_memory(rule, problem, table)
    # The ranks past the last that differs from the rest share one column.
    differing = np.flatnonzero((table != table[:, :, -1:]).any(axis=(0, 1)))
    return Table(table[:, :, : differing.max(initial=-1) + 2], problem)


def _require_few_states(problem: Problem, width: int) -> None:
    states = 0
    for pool in problem.pools:
        for m in (problem.lengths[q - 1] for q in pool.queues):
            states += pool.quota * (min(m, width) * (2 * m - min(m, width) + 1) // 2)
    cells = sum(problem.lengths) * problem.max_quota * width
    if states > limits.RULE_STATES or cells > limits.TABLE_CELLS:
        raise TooManyStates(
            f"the rule has {states:,} states, too many to tabulate; for an exact score return "
            "Rule(fn, max_rank=r) with a small r, Thresholds or a Table"
        )


def _situations(problem: Problem) -> Iterator[tuple[int, tuple[int, int, int, int, int]]]:
    """(interview, a state less its rank), leaving out hire counts that cannot be reached yet."""
    _, pool, quota = (array.tolist() for array in layout_of(problem))
    seen = [0] * len(quota)
    for t, (q, i) in enumerate(zip(*(a.tolist() for a in problem.schedule()), strict=True)):
        p = pool[q - 1]
        seen[p] += 1
        for hired in range(min(quota[p], seen[p])):
            yield t, (q, i, problem.lengths[q - 1], hired, quota[p] - hired)


def _require_no_memory(rule: Rule, problem: Problem, table: np.ndarray) -> None:
    queue, position = problem.schedule()
    by_queue = np.argsort(queue, kind="stable")
    starts = np.cumsum((0, *problem.lengths)).tolist()
    asked: list[State] = []

    def ask_again(state: State) -> float:
        t = by_queue[starts[state.queue - 1] + state.position - 1]
        before = table.item(t, state.hired, state.rank - 1)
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
        ranks = random_ranks(problem, min(500, 1 + _PROBES // len(held)), rng, held)
        for _ in play(Rule(ask_again, rule.max_rank), problem, ranks, rng, held):
            pass
    for index in rng.permutation(len(asked))[: _PROBES // 5]:
        ask_again(asked[index])
    # Episodes seldom reach late states, so walk a sample of all states too.
    step = 1 + int(position.clip(None, table.shape[2]).sum()) * problem.max_quota // _PROBES
    for t, (q, i, size, hired, left) in _situations(problem):
        for rank in range(1 + (t + hired) % step, min(i, table.shape[2]) + 1, step):
            ask_again(State(q, i, size, rank, hired, left))
