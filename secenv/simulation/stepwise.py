"""Playing a policy that is Python code, one interview at a time."""

import contextlib
import numbers
import reprlib
from collections.abc import Callable, Iterator
from typing import Any, cast

import numpy as np

from secenv._support.blame import defined_at
from secenv._support.checks import require_int
from secenv.errors import PluginError
from secenv.games import game_of
from secenv.policies import Agent, Rule
from secenv.problem import Problem, State, ValueState, layout_of

_ALL = slice(None)


def hiring_chance(answer: Any, function: Callable[..., Any], state: State | ValueState) -> float:
    """What `function` answered to `state`, as a probability of hiring."""
    value = answer
    if hasattr(answer, "item"):
        with contextlib.suppress(Exception):
            value = answer.item()
    if isinstance(value, int | float | numbers.Real) and 0 <= cast(float, value) <= 1:
        return float(value)
    raise PluginError(
        f"it returned {reprlib.repr(value)}{defined_at(function)} for {state}; "
        "return True, False or a probability from 0 to 1"
    )


def play(
    policy: Rule | Agent,
    problem: Problem,
    shown: np.ndarray,
    rng: np.random.Generator,
    held: np.ndarray | slice = _ALL,
    refusers: np.ndarray | None = None,
    comers: np.ndarray | None = None,
    refused: list[tuple[int, int]] | None = None,
) -> Iterator[list[int]]:
    """For each row of `shown`, the readings of an episode, yield the places that ended in a hire.

    A row has a place for each interview that is `held`, by default all. `refusers` marks the
    places at which an offer fails, and `comers` cuts each row short. The row and the place of
    each offer that fails are added to `refused`.
    """
    act = policy.fn if isinstance(policy, Rule) else policy.act
    depth = largest_rank_told_apart(policy, problem)
    skips = depth is not None and not isinstance(policy, Rule)
    if depth is not None and not skips:
        shown = shown.clip(None, depth + 1)
    new_state = game_of(problem).state_maker()
    lengths, pool, quota = layout_of(problem)
    queue, position = (array[held] for array in problem.schedule())

    def listed(asked: np.ndarray) -> list[list[int]]:
        """The place, pool, queue, position and queue size of each interview that is `asked`."""
        q = queue[asked]
        return [
            array.tolist() for array in (asked, pool[q - 1], q, position[asked], lengths[q - 1])
        ]

    columns = [] if skips else listed(np.arange(len(queue)))
    quotas = quota.tolist()
    for e, row in enumerate(shown):
        if not isinstance(policy, Rule):
            policy.reset(rng)
        if comers is not None:
            row = row[: comers[e]]
        if skips:
            asked = np.flatnonzero(row <= depth)
            columns, row = listed(asked), row[asked]
        left, hires = quotas.copy(), []
        for t, p, q, i, size, seen in zip(*columns, row.tolist(), strict=False):
            if not left[p]:
                continue
            state = new_state((q, i, size, seen, quotas[p] - left[p], left[p]))
            answer = act(state)
            if answer is False:
                continue
            hiring = 1.0 if answer is True else hiring_chance(answer, act, state)
            offers = hiring == 1 or (hiring and rng.random() < hiring)
            if offers and refusers is not None and refusers[e, t]:
                if refused is not None:
                    refused.append((e, t))
            elif offers:
                left[p] -= 1
                hires.append(t)
                if len(hires) == problem.hires:
                    break
        yield hires


def largest_rank_told_apart(policy: Rule | Agent, problem: Problem) -> int | None:
    """A rule's `max_rank`, or an agent's `skip_past`."""
    name = "max_rank" if isinstance(policy, Rule) else "skip_past"
    if (rank := getattr(policy, name, None)) is None:
        return None
    game_of(problem).require_ranks(f"{name} and read state.value, or return Thresholds")
    return require_int(name, rank, 0)
