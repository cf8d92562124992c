"""`Problem`: all that a user states about a game, as plain data."""

import dataclasses
import functools
import sys
import warnings
from collections.abc import Callable, Iterable
from typing import Any, ClassVar

import numpy as np

from secenv import limits
from secenv._support.checks import require_at_most
from secenv._support.notebook_view import NotebookView
from secenv.errors import InputError, SecenvWarning
from secenv.problem.count import Count, checked_count, describe_count
from secenv.problem.cutting import Needs, cut_values
from secenv.problem.fields import (
    checked_vacancy,
    no_rank_fields,
    queue_fields,
    rank_fields,
    require_built,
    value_fields,
)
from secenv.problem.markets import Markets, market_fields
from secenv.problem.needs import (
    Pools,
    Search,
    needs_of_a_buyer,
    needs_of_a_seller,
    needs_of_the_best,
)
from secenv.problem.queues import (
    Layout,
    Pool,
    Schedule,
    even_split,
    interview_order,
    lengths_cut_short,
)
from secenv.problem.scipy_values import (
    has_no_greatest_value,
)
from secenv.problem.seasons import Season, cut_seasons
from secenv.problem.terms import describe_terms, term_fields
from secenv.problem.values import Distribution
from secenv.problem.words import describe_values, listed


@dataclasses.dataclass(frozen=True, init=False, repr=False)
class Problem(NotebookView):
    """`candidates` arrive in random order in `queues`; hire `hires`, aiming at the `best`.

    Args:
        candidates: How many come in all (n).
        queues: How many they are split over (Q). By default 1, or the length of `quotas` or
            `queue_sizes`.
        hires: How many may be hired (J). By default 1, or the sum of `quotas`.
        best: How many of the best earn anything (K). By default 1, or the length of `weights` or
            `payoffs`.
        weights: What the best, the second best, ... earn. By default all 1.
        quotas: One quota a queue. By default all queues share `hires`.
        queue_sizes: They add up to `candidates`. By default as even as can be.
        interviews: Stop after this many arrivals. By default (None) all are seen.
        payoffs: Like `weights`, but they may rise. The attribute is None unless they do; the
            attribute `weights` holds what each rank earns either way.
        vacancy: What each hire that is not made earns at the end, by default 0. With `minimize`,
            what it costs, by default the worst value.
        values: What a candidate may be worth, which is drawn independently and seen: a list, or a
            frozen scipy distribution. The attribute holds the distinct ones, best first. Such a
            game has no `weights`, and a `best` of 0. With `best=1`, one hire earns 1 if no value of
            all n is better.
        odds: The relative chances of `values`, by default equal. The attribute adds up to 1.
        levels: Cut `values` into this many equally likely parts, each stood for by its middle
            quantile. By default a list stays whole, and a distribution gets 1,000, or a finer cut
            where those would move the optimum by over 0.1%.
        cost: What each interview costs, the first too. A queue whose quota is spent holds none.
        discount: All that is earned or paid at position i is multiplied by this, i - 1 times.
        acceptance: The chance that an offer is taken. After a refusal, the search goes on.
        minimize: Whether `values` are prices to pay, so that less is better.
        count: How many really come is drawn, and hidden: "uniform", or odds for 1 to `candidates`.
        seasons: In place of `values`, a list of S things that it takes, or of dicts of `values` and
            `odds`. Position i draws from season (i - 1) S // n, counted from 0. The attributes
            `values` and `odds` are then those of a position picked at random.
        markets: In place of `odds`, rows of odds over `values`. One row is drawn for the episode,
            evenly and unseen. The attribute `odds` is then their mean.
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
    cost: float = 0.0
    discount: float = 1.0
    acceptance: float = 1.0
    minimize: bool = False
    count: Count | None = dataclasses.field(default=None, hash=False)
    seasons: tuple[Season, ...] | None = dataclasses.field(default=None, hash=False)
    markets: Markets | None = dataclasses.field(default=None, hash=False)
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
        vacancy: float | None = None,
        values: Any = None,
        odds: Iterable[float] | None = None,
        levels: int | None = None,
        cost: float = 0.0,
        discount: float = 1.0,
        acceptance: float = 1.0,
        minimize: bool = False,
        count: str | Iterable[float] | None = None,
        seasons: Iterable[Any] | None = None,
        markets: Iterable[Iterable[float]] | None = None,
        coarse_values: Iterable[float] | None = None,
    ) -> None:
        vars(self).update(queue_fields(candidates, queues, hires, quotas, queue_sizes, interviews))
        vars(self).update(term_fields(cost, discount, acceptance, minimize))
        game_keys = {"count": count, "seasons": seasons, "markets": markets}
        games = [name for name, given in game_keys.items() if given is not None]
        if count is not None:
            vars(self).update(count=checked_count(count, self.candidates))
        if values is None and seasons is None:
            if odds is not None or levels is not None or markets is not None:
                raise InputError("odds, levels and markets describe values; give values too")
            if minimize:
                raise InputError("minimize is for values, since rank 1 is always best; remove it")
            vars(self).update(rank_fields(self.candidates, best, weights, payoffs))
        else:
            vars(self).update(no_rank_fields(best, weights, payoffs, self.hires))
            games += ["best = 1 with values"] * self.best
        require_built(games, self.queues, self.interviews)
        if vacancy is not None:
            vars(self).update(vacancy=(vacancy := checked_vacancy(vacancy, pays(self))))
        needs = _needs(self, vacancy, is_plain(self) and not games)
        cut = functools.partial(cut_values, levels=levels, needs=needs)
        if seasons is not None:
            own, union = cut_seasons(seasons, self.candidates, cut, self.minimize)
            vars(self).update(value_fields(union, coarse_values, self.minimize), seasons=own)
            # A problem's own fields hold both.
            is_own = isinstance(values, list | tuple) and tuple(values) == self.values
            if (values is not None or odds is not None) and not is_own:
                raise InputError("seasons takes the place of values and odds; remove those")
        elif markets is not None:
            vars(self).update(market_fields(markets, values, odds, levels, self.minimize))
        elif values is not None:
            vars(self).update(value_fields(cut(values, odds), coarse_values, self.minimize))
        if vacancy is None and pays(self):
            vars(self).update(vacancy=_worst_price(self, [values] if seasons is None else seasons))
        earners = "values" if self.values else "weights" if payoffs is None else "payoffs"
        _require_something_at_stake(self, earners)
        size = self.queues * self.max_quota * max(self.best, 1)
        require_at_most("queues x hires x best", size, limits.THRESHOLDS, "lower one of them")
        if self.quotas and not any(np.multiply(self.quotas, self.lengths)):
            raise InputError("no queue with a quota gets an interview; raise interviews")

    @functools.cached_property
    def lengths(self) -> tuple[int, ...]:
        """How many each queue interviews, which is `queue_sizes` cut short by `interviews`."""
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
        """The largest pool's quota, and so the length of a policy array's `hired` axis."""
        return max(self.quotas or (self.hires,))

    @functools.cached_property
    def perfect(self) -> float:
        """The expected total of someone who sees all beforehand. Every ratio is divided by it.

        They take the best `hires`, or the vacancy where that is more. By value, it is the prophet.
        They pay no cost, do not wait and are never refused. With `minimize`, it is what they pay.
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
        return Distribution(as_merits(self, np.array(self.values or ())), np.array(self.odds or ()))

    def schedule(self) -> tuple[np.ndarray, np.ndarray]:
        """The queue and the position of every interview, in order, both counted from 1."""
        return interview_order(self.lengths)

    def __repr__(self) -> str:
        shown = needed_arguments(self)
        return f"Problem({', '.join(f'{key}={value!r}' for key, value in shown.items())})"

    def __str__(self) -> str:
        kind = "exclusive" if self.quotas else "shared"
        if self.values:
            parts = [f"{kind} (Q, J) = {self.queues, self.hires}", f"n = {self.candidates:,}"]
            odds = None if self.seasons or self.markets else self.odds
            parts.append(describe_values(self.values, odds or ()))
        else:
            parts = [f"{kind} (Q, J, K) = {self.queues, self.hires, self.best}"]
            parts.append(f"n = {self.candidates:,}")
            if set(self.weights) != {1}:
                parts.append(f"{'payoffs' if self.payoffs else 'weights'} {listed(self.weights)}")
        if self.values and self.best:
            parts.append(f"only the {'lowest' if self.minimize else 'highest'} pays")
        if self.count:
            parts.append(describe_count(self.count))
        if self.seasons:
            parts.append(f"{len(self.seasons):,} seasons")
        if self.markets:
            parts.append(f"{len(self.markets):,} markets")
        parts += describe_terms(self.cost, self.discount, self.acceptance, self.minimize)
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
_LATER_DEFAULTS = {  # of the terms, and of the keys of further games
    field.name: field.default
    for field in dataclasses.fields(Problem)[PROBLEM_FIELDS.index("cost") :]
}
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
    """`values` as merits, and `odds`. The arrays are shared, and empty by rank."""
    return problem._distribution


def as_merits(problem: Problem, values: Any) -> Any:
    """Values with the sign that makes more better. The same turns merits back into values."""
    return 0.0 - values if problem.minimize else values


def pays(problem: Problem) -> bool:
    """Whether its values, vacancy and totals are amounts that are paid, and not earned."""
    return problem.minimize and not problem.best


def is_plain(problem: Problem) -> bool:
    """Whether it is the game by rank or by value, with no term."""
    if problem.values and problem.best:
        return False
    return all(getattr(problem, name) == value for name, value in _LATER_DEFAULTS.items())


def pool_sizes(problem: Problem) -> Pools:
    """Each pool's number of interviews, and its quota."""
    return [(sum(problem.lengths[q - 1] for q in p.queues), p.quota) for p in problem.pools]


def _needs(problem: Problem, vacancy: float | None, is_plain: bool) -> Needs:
    """Of a problem by value whose queues, quotas and terms are set."""
    if problem.best:
        return needs_of_the_best(problem.candidates, problem.minimize)
    search = Search(problem.candidates, pool_sizes(problem), problem.cost, problem.discount)
    if problem.minimize:
        return needs_of_a_buyer(search, vacancy)
    return needs_of_a_seller(search, vacancy or 0.0, is_plain)


def _worst_price(problem: Problem, given_values: Iterable[Any]) -> float:
    """The default vacancy of a buyer."""
    assert problem.values
    may_end_short = problem.acceptance < 1 or problem.discount < 1 or problem.interviews
    if may_end_short and any(map(has_no_greatest_value, given_values)):
        message = (
            "the distribution has no worst value, so a purchase that is not made costs "
            f"{problem.values[-1]:.6g}, where it happens to be cut; give vacancy"
        )
        warnings.warn(message, SecenvWarning, stacklevel=3)
    return problem.values[-1]


def _require_something_at_stake(problem: Problem, earners: str) -> None:
    """Ratios are measured against `perfect`, so it must not be 0."""
    best_value = problem.values[0] if problem.values else 0.0
    if pays(problem):
        if min(best_value, problem.vacancy) <= 0:  # else it is sure to be above 0
            _ = problem.perfect
    elif problem.values and problem.best:
        return
    elif max(best_value, problem.vacancy, *problem.weights) < sys.float_info.min:
        raise InputError(f"nothing can be earned; one of the {earners} must be above 0")


def problem_arguments(problem: Problem) -> dict[str, Any]:
    """The arguments that make this problem again, less those of other kinds of game.

    Files store a problem in this form.
    """
    left_out = {"weights", "payoffs"} if problem.values else {"values", "odds"}
    left_out.add("weights" if problem.payoffs else "payoffs")
    defaults = _LATER_DEFAULTS | {
        "best": 0,
        "coarse_values": None,
        "vacancy": None if pays(problem) else 0,
    }
    left_out.update(name for name, value in defaults.items() if getattr(problem, name) == value)
    arguments = {name: getattr(problem, name) for name in PROBLEM_FIELDS if name not in left_out}
    if problem.seasons:
        del arguments["values"], arguments["odds"]
        arguments["seasons"] = tuple(dict(vars(season)) for season in problem.seasons)
    if problem.markets:
        del arguments["odds"]
    return arguments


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
