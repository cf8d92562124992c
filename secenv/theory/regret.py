"""Where a policy loses against the optimum, in figures and in words."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from secenv._support.grids import plain_number
from secenv._support.notebook_view import NotebookView
from secenv.games import game_of
from secenv.policies import ArrayPolicy
from secenv.problem import Problem
from secenv.theory.exact import Score, exact_ratio, optimal_ratio
from secenv.theory.losses import Losses, exact_losses


@dataclasses.dataclass(frozen=True)
class Mistake:
    """One wrong choice, and the ratio that it costs.

    It is made at `count` positions from `first` to `last`, with a mean `chance`. In a game by
    value it has no `rank`, but the least and the greatest of the `values` that it concerns.
    Where only the highest pays, `best_so_far` says whether those were.
    """

    kind: str  # "too_eager" or "too_picky"
    queue: int
    hired: int
    rank: int | None  # None: any rank past K
    first: int
    last: int
    cost: float
    count: int
    chance: float
    values: tuple[float, float] | None = None
    best_so_far: bool | None = None

    def __str__(self) -> str:
        does, should = ("hires", "pass") if self.kind == "too_eager" else ("passes", "hire")
        who = f"rank {self.rank}" if self.rank else "ranks that cannot be among the best"
        if self.values:
            least, greatest = map(plain_number, self.values)
            # Which of them are wrong changes with the position.
            who = f"some values from {least} to {greatest}"
            if least == greatest:
                who = f"the value {least}"
        if self.best_so_far is not None:
            who += " as the best so far" if self.best_so_far else " after a better one"
        where = f"positions {self.first:,} to {self.last:,}"
        if self.first == self.last:
            where = f"position {self.first:,}"
        elif self.count <= self.last - self.first:
            where = f"{self.count:,} of the {where}"
        if self.chance < 1:
            where += f" with mean chance {min(self.chance, 0.999):.3g}"
        return (
            f"In queue {self.queue} with {self.hired} hired, "
            f"it {does} {who} at {where}, where it should {should}."
        )


@dataclasses.dataclass(frozen=True, eq=False)
class Explanation(Score, NotebookView):
    """A `Score`, with its gap split over states.

    Attributes:
        too_eager: The part of the gap lost by hiring where the optimum passes.
        too_picky: The part lost by passing where the optimum hires.
        mistakes: The 20 costliest, worst first.
        hire: The policy's chance of hiring, `[interview, hired, column]`. By rank, the last of
            the K + 1 columns is for all ranks past K; by value, they are as in a `Table`.
        loss: The ratio lost in each of those states. It adds up to `gap`.
        worth_hiring: Whether the optimum hires there; if it has memory, whether it mostly does.
        problem: The game that it was played on.
        episodes: How many it is estimated from, for a policy with memory; 0 if it is exact.
        interval: If it is estimated, a 95% interval of `gap`.
        visits: If it is estimated, how often each state came up. Where none did, `hire` is NaN.
    """

    too_eager: float
    too_picky: float
    mistakes: tuple[Mistake, ...]
    hire: np.ndarray = dataclasses.field(repr=False)
    loss: np.ndarray = dataclasses.field(repr=False)
    worth_hiring: np.ndarray = dataclasses.field(repr=False)
    problem: Problem = dataclasses.field(repr=False)
    episodes: int = 0
    interval: tuple[float, float] | None = None
    visits: np.ndarray | None = dataclasses.field(default=None, repr=False)


def split_gap(problem: Problem, policy: ArrayPolicy) -> Explanation:
    """Score the policy, and find how much it loses in each state."""
    losses = exact_losses(problem, policy)
    return explanation_of(problem, exact_ratio(problem, policy), losses)


def explanation_of(problem: Problem, ratio: float, losses: Losses, **sampled: Any) -> Explanation:
    """`sampled` holds the fields that only an estimate has."""
    hire, too_eager, too_picky, worth_hiring = losses
    mistakes = [
        *_costliest(problem, "too_eager", too_eager, hire),
        *_costliest(problem, "too_picky", too_picky, 1 - hire),
    ]
    return Explanation(
        ratio=ratio,
        optimum=optimal_ratio(problem),
        too_eager=float(too_eager.sum()),
        too_picky=float(too_picky.sum()),
        mistakes=tuple(sorted(mistakes, key=lambda mistake: -mistake.cost)[:20]),
        hire=hire,
        loss=too_eager + too_picky,
        worth_hiring=worth_hiring,
        problem=problem,
        **sampled,
    )


def _costliest(
    problem: Problem, kind: str, loss: np.ndarray, error_chance: np.ndarray
) -> Iterator[Mistake]:
    """A mistake for each queue, count of hires and group of columns, costliest first."""
    game, (queue, position) = game_of(problem), problem.schedule()
    groups, best_so_far = game.mistake_groups(), game.sight(None).best_so_far
    costs = np.zeros((problem.queues, *loss.shape[1:]))
    np.add.at(costs, queue - 1, loss)
    costs = np.stack([costs[:, :, group].sum(axis=2) for group in groups], axis=2)
    for flat in np.argsort(-costs, axis=None, kind="stable")[:20]:
        q, j, k = map(int, np.unravel_index(flat, costs.shape))
        if (cost := float(costs.flat[flat])) <= 0:
            return
        own, columns = np.flatnonzero(queue == q + 1), groups[k]
        wrong = loss[own, j, columns] > 0
        positions, which = position[own[wrong.any(axis=1)]], np.flatnonzero(wrong.any(axis=0))
        yield Mistake(
            kind=kind,
            queue=q + 1,
            hired=j,
            rank=k + 1 if k < len(problem.weights) else None,
            first=int(positions[0]),
            last=int(positions[-1]),
            cost=cost,
            count=len(positions),
            chance=float(error_chance[own, j, columns][wrong].mean()),
            values=game.value_range(*(columns.start + which[[0, -1]])),
            best_so_far=None if best_so_far is None else best_so_far.item(columns.start),
        )
