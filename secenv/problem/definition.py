"""`Problem`: all that a user states about a game, as plain data."""

import dataclasses
import functools
import sys
from collections.abc import Callable, Iterable
from typing import Any, ClassVar

import numpy as np

from secenv import limits
from secenv._support.checks import require_at_most
from secenv.errors import InputError
from secenv.problem.cutting import cut_values, estimated_optimum
from secenv.problem.fields import (
    checked_vacancy,
    queue_fields,
    rank_fields,
    require_no_ranks,
    value_fields,
)
from secenv.problem.queues import (
    Layout,
    Pool,
    Schedule,
    even_split,
    interview_order,
    lengths_cut_short,
)
from secenv.problem.values import Distribution
from secenv.problem.words import describe_values, listed


@dataclasses.dataclass(frozen=True, init=False, repr=False)
class Problem:
    """`candidates` arrive in random order in `queues`; hire `hires`, aiming at the `best`.

    Args:
        candidates: n.
        queues: Q. By default 1, or the length of `quotas` or `queue_sizes`.
        hires: J. By default 1, or the sum of `quotas`.
        best: K. By default 1, or the length of `weights` or `payoffs`.
        weights: What the best, the second best, ... earn. By default all 1.
        quotas: One quota a queue. By default all queues share `hires`.
        queue_sizes: They add up to `candidates`. By default as even as can be.
        interviews: Stop after this many arrivals. By default (None) all are seen.
        payoffs: Like `weights`, but they may rise. The attribute is None unless they do; the
            attribute `weights` holds what each rank earns either way.
        vacancy: What each hire that is not made earns at the end.
        values: What a candidate may be worth, which is drawn independently and seen: a list, or a
            frozen scipy distribution. The attribute holds the distinct ones, best first. Such a
            game has a `best` of 0 and no `weights`.
        odds: The relative chances of `values`, by default equal. The attribute adds up to 1.
        levels: Cut `values` into this many equally likely parts, each stood for by its middle
            quantile. By default a list stays whole, and a distribution gets 1,000, or a finer cut
            where those would move the optimum by over 0.1%.
        coarse_values: Leave it out. Where a distribution gets the finer cut, the attribute holds
            the 1,000 levels, by which features are scaled, and for which a table may be made.

    Raises:
        InputError: If an argument is out of range, or two contradict each other.

    Example:
        >>> problem = secenv.Problem(100, queues=2, hires=2, best=2)
        >>> problem.lengths, problem.perfect
        ((50, 50), 2.0)
    """

    candidates: int
    queues: int
    hires: int
    best: int
    weights: tuple[float, ...]
    quotas: tuple[int, ...] | None
    queue_sizes: tuple[int, ...]
    interviews: int | None
    payoffs: tuple[float, ...] | None = None
    vacancy: float = 0.0
    values: tuple[float, ...] | None = dataclasses.field(default=None, hash=False)
    odds: tuple[float, ...] | None = dataclasses.field(default=None, hash=False)
    coarse_values: tuple[float, ...] | None = dataclasses.field(default=None, hash=False)
    _find_perfect: ClassVar[Callable[["Problem"], float]]  # set by `games`

    def __init__(
        self,
        candidates: int,
        queues: int | None = None,
        hires: int | None = None,
        best: int | None = None,
        *,
        weights: Iterable[float] | None = None,
        quotas: Iterable[int] | None = None,
        queue_sizes: Iterable[int] | None = None,
        interviews: int | None = None,
        payoffs: Iterable[float] | None = None,
        vacancy: float = 0.0,
        values: Any = None,
        odds: Iterable[float] | None = None,
        levels: int | None = None,
        coarse_values: Iterable[float] | None = None,
    ) -> None:
        vars(self).update(queue_fields(candidates, queues, hires, quotas, queue_sizes, interviews))
        vars(self).update(vacancy=checked_vacancy(vacancy))
        if values is None:
            if odds is not None or levels is not None:
                raise InputError("odds and levels describe values; give values too")
            vars(self).update(rank_fields(self.candidates, best, weights, payoffs))
        else:
            require_no_ranks(best, weights, payoffs)
            # The queues and quotas, which are set by now, decide how fine a cut must be.
            optimum = functools.partial(optimum_with, self)
            cut = cut_values(values, odds, levels, self.candidates, optimum)
            vars(self).update(value_fields(cut, coarse_values))
        if max(*self.weights, *(self.values or ())[:1], self.vacancy) < sys.float_info.min:
            earners = "values" if self.values else "weights" if payoffs is None else "payoffs"
            raise InputError(f"nothing can be earned; one of the {earners} must be above 0")
        size = self.queues * self.max_quota * max(self.best, 1)
        require_at_most("queues x hires x best", size, limits.THRESHOLDS, "lower one of them")
        if self.quotas and not any(np.multiply(self.quotas, self.lengths)):
            raise InputError("no queue with a quota gets an interview; raise interviews")

    @functools.cached_property
    def lengths(self) -> tuple[int, ...]:
        """How many each queue interviews: `queue_sizes`, cut short by `interviews`."""
        if self.interviews is None:
            return self.queue_sizes
        return lengths_cut_short(self.queue_sizes, self.interviews)

    @functools.cached_property
    def pools(self) -> tuple[Pool, ...]:
        """The groups of queues that share a quota."""
        if self.quotas is None:
            return (Pool(tuple(range(1, self.queues + 1)), self.hires),)
        return tuple(Pool((q,), quota) for q, quota in enumerate(self.quotas, 1))

    @functools.cached_property
    def max_quota(self) -> int:
        """The largest pool's quota: the length of a policy array's `hired` axis."""
        return max(self.quotas or (self.hires,))

    @functools.cached_property
    def perfect(self) -> float:
        """What every ratio is divided by: the expected total of someone who sees all beforehand.

        They take the best `hires`, or the vacancy where that is more. By value, it is the prophet.
        """
        return Problem._find_perfect(self)

    @functools.cached_property
    def _layout(self) -> Layout:
        return Layout(
            np.array(self.lengths, np.int64),
            np.array([p for p, pool in enumerate(self.pools) for _ in pool.queues], np.int64),
            np.array([pool.quota for pool in self.pools], np.int64),
        )

    @functools.cached_property
    def _distribution(self) -> Distribution:
        return Distribution(np.array(self.values or ()), np.array(self.odds or ()))

    def schedule(self) -> tuple[np.ndarray, np.ndarray]:
        """The queue and the position of every interview, in order, both counted from 1."""
        return interview_order(self.lengths)

    def __repr__(self) -> str:
        shown = needed_arguments(self)
        return f"Problem({', '.join(f'{key}={value}' for key, value in shown.items())})"

    def __str__(self) -> str:
        kind = "exclusive" if self.quotas else "shared"
        if self.values:
            parts = [f"{kind} (Q, J) = {self.queues, self.hires}", f"n = {self.candidates:,}"]
            parts.append(describe_values(self.values, self.odds or ()))
        else:
            parts = [f"{kind} (Q, J, K) = {self.queues, self.hires, self.best}"]
            parts.append(f"n = {self.candidates:,}")
            if set(self.weights) != {1}:
                parts.append(f"{'payoffs' if self.payoffs else 'weights'} {listed(self.weights)}")
        if self.vacancy:
            parts.append(f"vacancy {self.vacancy:.10g}")
        if self.quotas:
            parts.append(f"quotas {listed(self.quotas)}")
        if self.queue_sizes != even_split(self.candidates, self.queues):
            parts.append(f"sizes {listed(self.queue_sizes)}")
        if self.interviews:
            parts.append(f"{self.interviews:,} interviews")
        return ", ".join(parts)


PROBLEM_FIELDS = tuple(field.name for field in dataclasses.fields(Problem))
# What a config or a flag may set.
PROBLEM_ARGUMENTS = (*(name for name in PROBLEM_FIELDS if name != "coarse_values"), "levels")


def layout_of(problem: Problem) -> Layout:
    """Its arrays are shared, and must not be changed."""
    return problem._layout


def schedule_of(problem: Problem) -> Schedule:
    queue, position = problem.schedule()
    queues = layout_of(problem)
    pool = queues.pool[queue - 1]
    return Schedule(queue, position, pool, queues.quota[pool])


def distribution_of(problem: Problem) -> Distribution:
    """`values` and `odds` as arrays, which are shared and must not be changed. Empty by rank."""
    return problem._distribution


def optimum_with(problem: Problem, distribution: Distribution) -> float:
    """About what the optimum would earn in this problem's queues, if these were its values."""
    pools = [(sum(problem.lengths[q - 1] for q in p.queues), p.quota) for p in problem.pools]
    return estimated_optimum(pools, problem.vacancy, distribution)


def problem_arguments(problem: Problem) -> dict[str, Any]:
    """The arguments that make this problem again, less those of other kinds of game.

    Files store a problem in this form.
    """
    left_out = {"best", "weights", "payoffs"} if problem.values else {"values", "odds"}
    left_out.add("weights" if problem.payoffs else "payoffs")
    left_out.update(name for name in ("vacancy", "coarse_values") if not getattr(problem, name))
    return {name: getattr(problem, name) for name in PROBLEM_FIELDS if name not in left_out}


def needed_arguments(problem: Problem) -> dict[str, Any]:
    """`problem_arguments`, less the lists and options that are as their defaults would be."""
    needed = {key: value for key, value in problem_arguments(problem).items() if value is not None}
    if set(problem.weights) == {1}:
        del needed["weights"]
    if problem.queue_sizes == even_split(problem.candidates, problem.queues):
        del needed["queue_sizes"]
    return needed


def require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"expected a secenv.Problem(...) first, not {type(problem).__name__}")
