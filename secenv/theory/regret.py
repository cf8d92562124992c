"""Where a policy loses against the optimum.

The gap is the sum, over states, of the chance that the policy reaches the state times the optimal
value that its choice there gives up.
"""

import dataclasses
from collections.abc import Iterator

import numpy as np

from secenv.policies import ArrayPolicy
from secenv.problem import Problem
from secenv.theory.exact import Score, score
from secenv.theory.forward import hire_chances, rank_counts, reach_chances
from secenv.theory.gain import gain_table, last_row
from secenv.theory.solver import backward_pass

_NOISE = 1e-14  # what rounding can make of a tie


@dataclasses.dataclass(frozen=True)
class Mistake:
    """One wrong choice, and the ratio that it costs.

    It is made at `count` positions from `first` to `last`, with a mean `chance`.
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

    def __str__(self) -> str:
        does, should = ("hires", "pass") if self.kind == "too_eager" else ("passes", "hire")
        who = f"rank {self.rank}" if self.rank else "ranks that cannot be among the best"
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
class Explanation(Score):
    """A `Score`, with its gap split over states.

    Attributes:
        too_eager: The part of the gap lost by hiring where the optimum passes.
        too_picky: The part lost by passing where the optimum hires.
        mistakes: The 20 costliest, worst first.
        hire: The policy's chance of hiring, `[interview, hired, rank - 1]`. The last of the
            K + 1 columns is for all ranks past K.
        loss: The ratio lost in each of those states. It adds up to `gap`.
    """

    too_eager: float
    too_picky: float
    mistakes: tuple[Mistake, ...]
    hire: np.ndarray = dataclasses.field(repr=False)
    loss: np.ndarray = dataclasses.field(repr=False)


def split_gap(problem: Problem, policy: ArrayPolicy) -> Explanation:
    """Score the policy, and find how much it loses in each state."""
    hire = hire_chances(problem, policy)
    position = problem.schedule()[1]
    arrives = rank_counts(problem) / position[:, None, None]
    row = last_row(problem, [weight / problem.perfect for weight in problem.weights])
    prices = backward_pass(problem, row, keep_history=True).price_history
    benefit = gain_table(problem, row)[position - 1, None] - prices[..., None]
    benefit[np.abs(benefit) < _NOISE] = 0
    eager = benefit < 0
    error_chance = np.where(eager, hire, 1 - hire)
    loss = np.abs(benefit) * error_chance
    loss *= arrives
    loss *= reach_chances(problem, (hire * arrives).sum(axis=2))[..., None]
    parts = {"too_eager": loss * eager, "too_picky": loss * ~eager}
    mistakes = [
        m for kind, part in parts.items() for m in _costliest(problem, kind, part, error_chance)
    ]
    exact = score(problem, policy)
    return Explanation(
        ratio=exact.ratio,
        optimum=exact.optimum,
        too_eager=float(parts["too_eager"].sum()),
        too_picky=float(parts["too_picky"].sum()),
        mistakes=tuple(sorted(mistakes, key=lambda mistake: -mistake.cost)[:20]),
        hire=hire,
        loss=loss,
    )


def _costliest(
    problem: Problem, kind: str, loss: np.ndarray, error_chance: np.ndarray
) -> Iterator[Mistake]:
    queue, position = problem.schedule()
    rows = loss.reshape(len(loss), -1).T
    costs = np.stack([np.bincount(queue - 1, row, problem.queues) for row in rows], axis=1)
    for flat in np.argsort(-costs, axis=None, kind="stable")[:20]:
        q, j, k = map(int, np.unravel_index(flat, (problem.queues, *loss.shape[1:])))
        if (cost := float(costs.flat[flat])) > 0:
            wrong = np.flatnonzero((queue == q + 1) & (loss[:, j, k] > 0))
            first, last = position[wrong[[0, -1]]].tolist()
            rank = k + 1 if k < problem.best else None
            chance = float(error_chance[wrong, j, k].mean())
            yield Mistake(kind, q + 1, j, rank, first, last, cost, len(wrong), chance)
