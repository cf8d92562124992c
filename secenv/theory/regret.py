"""Where a policy loses against the optimum.

The gap is the sum, over states, of the chance that the policy reaches the state times the optimal
value that its choice there gives up.
"""

import dataclasses
from collections.abc import Iterator

import numpy as np

from secenv._support.grids import plain_number
from secenv.games import game_of
from secenv.policies import ArrayPolicy
from secenv.problem import Problem
from secenv.theory.backward import backward_pass
from secenv.theory.exact import Score, score
from secenv.theory.forward import hire_chances, present_worth, reach_chances

_NOISE = 1e-14  # what rounding can make of a tie


@dataclasses.dataclass(frozen=True)
class Mistake:
    """One wrong choice, and the ratio that it costs.

    It is made at `count` positions from `first` to `last`, with a mean `chance`. In a game by
    value it has no `rank`, but the least and the greatest of the `values` that it concerns.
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

    def __str__(self) -> str:
        does, should = ("hires", "pass") if self.kind == "too_eager" else ("passes", "hire")
        who = f"rank {self.rank}" if self.rank else "ranks that cannot be among the best"
        if self.values:
            least, greatest = map(plain_number, self.values)
            who = (
                f"the value {least}" if least == greatest else f"values from {least} to {greatest}"
            )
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
        hire: The policy's chance of hiring, `[interview, hired, column]`. By rank, the last of
            the K + 1 columns is for all ranks past K; by value, they are `problem.values`.
        loss: The ratio lost in each of those states. It adds up to `gap`.
        worth_hiring: Whether the optimum hires there.
    """

    too_eager: float
    too_picky: float
    mistakes: tuple[Mistake, ...]
    hire: np.ndarray = dataclasses.field(repr=False)
    loss: np.ndarray = dataclasses.field(repr=False)
    worth_hiring: np.ndarray = dataclasses.field(repr=False)


def split_gap(problem: Problem, policy: ArrayPolicy) -> Explanation:
    """Score the policy, and find how much it loses in each state."""
    hire = hire_chances(problem, policy)
    game, position = game_of(problem), problem.schedule()[1]
    columns = game.columns(game.divisor)
    arrives = game.chances(columns)[position - 1, None]
    hire *= arrives > 0
    prices = backward_pass(problem, columns, keep_history=True).price_history
    benefit = game.gains(columns)[position - 1, None] - prices[..., None]
    benefit[np.abs(benefit) < _NOISE] = 0
    eager = benefit < 0
    error_chance = np.where(eager, hire, 1 - hire)
    loss = np.abs(benefit) * error_chance
    loss *= arrives
    loss *= reach_chances(problem, (hire * arrives).sum(axis=2) * problem.acceptance)[..., None]
    loss *= present_worth(problem, columns.terms)[:, None, None]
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
        worth_hiring=benefit > 0,
    )


def _costliest(
    problem: Problem, kind: str, loss: np.ndarray, error_chance: np.ndarray
) -> Iterator[Mistake]:
    """A mistake for each queue, count of hires and group of columns, costliest first."""
    game, (queue, position) = game_of(problem), problem.schedule()
    groups = game.mistake_groups()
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
            rank=k + 1 if k < problem.best else None,
            first=int(positions[0]),
            last=int(positions[-1]),
            cost=cost,
            count=len(positions),
            chance=float(error_chance[own, j, columns][wrong].mean()),
            values=game.value_range(*(columns.start + which[[0, -1]])),
        )
