"""The game: who arrives when, who may be hired, and what a hire earns.

A *pool* is some queues that draw on one quota. The shared problem is one pool, the exclusive
problem is one pool a queue, and the fractional problem cuts the schedule short.

A game is played *by rank*, where only ranks so far are seen, or *by value*.
"""

import dataclasses
import functools
import itertools
import math
import sys
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from secenv import limits
from secenv._support.checks import is_number, require_at_most, require_int
from secenv._support.grids import plain_number
from secenv.errors import InputError, MissingStateField
from secenv.problem.containers import plain_numbers, without_decimal
from secenv.problem.cutting import cut_values, estimated_optimum
from secenv.problem.values import LARGEST, Distribution, prophet

Amount = TypeVar("Amount", int, float)


class State(NamedTuple):
    """All that a strategy sees at an interview. `queue`, `position` and `rank` count from 1."""

    queue: int
    position: int
    queue_size: int  # how many this queue will interview
    rank: int  # among those seen so far in this queue; 1 is best
    hired: int  # by this queue's pool
    hires_left: int

    @property
    def value(self) -> float:
        raise MissingStateField("this game shows ranks, and no values; read state.rank")


class ValueState(NamedTuple):
    """All that a strategy sees at an interview of a game by value: `State`, with `value`."""

    queue: int
    position: int
    queue_size: int
    value: float  # what hiring this candidate earns
    hired: int
    hires_left: int

    @property
    def rank(self) -> int:
        raise MissingStateField(
            "this game shows values, and no ranks; read state.value, or return Thresholds"
        )


class Pool(NamedTuple):
    """Queues, counted from 1, and the quota that they share."""

    queues: tuple[int, ...]
    quota: int


class Layout(NamedTuple):
    """A problem's queues and pools as arrays, for kernels."""

    lengths: np.ndarray  # (queues,) how many each interviews
    pool: np.ndarray  # (queues,) the index of each queue's pool
    quota: np.ndarray  # (pools,)


class Schedule(NamedTuple):
    """A problem's interviews in order, as arrays of shape (interviews,), for kernels."""

    queue: np.ndarray  # from 1
    position: np.ndarray  # from 1
    pool: np.ndarray  # the index of the queue's pool
    quota: np.ndarray  # that pool's quota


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
        n = require_int(
            "candidates", candidates, 1, limits.CANDIDATES, "try `secenv solve --limit`"
        )
        given_quotas = None if quotas is None else _counts("quotas", quotas, 0)
        sizes = None if queue_sizes is None else _counts("queue_sizes", queue_sizes, 1)

        # Each count may be given, or implied by a list, or both.
        implied_queues, implied_hires = {}, {}
        if given_quotas:
            implied_queues["the length of quotas"] = len(given_quotas)
            implied_hires["the sum of quotas"] = sum(given_quotas)
        if sizes:
            implied_queues["the length of queue_sizes"] = len(sizes)
        queues = _agreed_count("queues", queues, implied_queues, n, limits.QUEUES)
        hires = _agreed_count("hires", hires, implied_hires, n, n)
        if sizes and sum(sizes) != n:
            raise InputError(f"queue_sizes add up to {sum(sizes)}; they must add up to {n}")
        if interviews is not None:
            interviews = require_int("interviews", interviews, 1, n, "there are no more candidates")

        vars(self).update(
            candidates=n,
            queues=queues,
            hires=hires,
            quotas=given_quotas if queues > 1 else None,
            queue_sizes=sizes or even_split(n, queues),
            interviews=None if interviews == n else interviews,
            vacancy=_vacancy(without_decimal(vacancy)),
        )
        if values is None:
            if odds is not None or levels is not None:
                raise InputError("odds and levels describe values; give values too")
            vars(self).update(_rank_fields(n, best, weights, payoffs))
        else:
            _require_no_ranks(best, weights, payoffs)
            vars(self).update(_value_fields(self, values, odds, levels, coarse_values))
        if max(*self.weights, *(self.values or ())[:1], self.vacancy) < sys.float_info.min:
            earners = "values" if self.values else "weights" if payoffs is None else "payoffs"
            raise InputError(f"nothing can be earned; one of the {earners} must be above 0")
        size = queues * self.max_quota * max(self.best, 1)
        require_at_most("queues x hires x best", size, limits.THRESHOLDS, "lower one of them")
        if given_quotas and not any(np.multiply(given_quotas, self.lengths)):
            raise InputError("no queue with a quota gets an interview; raise interviews")

    @functools.cached_property
    def lengths(self) -> tuple[int, ...]:
        """How many each queue interviews: `queue_sizes`, cut short by `interviews`."""
        if self.interviews is None:
            return self.queue_sizes
        rounds = int(rounds_lasted(self.queue_sizes, self.interviews))
        lengths = [min(size, rounds) for size in self.queue_sizes]
        waiting = (q for q, size in enumerate(self.queue_sizes) if size > rounds)
        for q in itertools.islice(waiting, self.interviews - sum(lengths)):
            lengths[q] += 1
        return tuple(lengths)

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
        if self.values:
            return prophet(distribution_of(self), self.candidates, self.hires, self.vacancy)
        taken = [w for w in sorted(self.weights, reverse=True)[: self.hires] if w > self.vacancy]
        return math.fsum([*taken, (self.hires - len(taken)) * self.vacancy])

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
        return _schedule(self.lengths)

    def __repr__(self) -> str:
        shown = needed_arguments(self)
        return f"Problem({', '.join(f'{key}={value}' for key, value in shown.items())})"

    def __str__(self) -> str:
        kind = "exclusive" if self.quotas else "shared"
        if self.values:
            parts = [f"{kind} (Q, J) = {self.queues, self.hires}", f"n = {self.candidates:,}"]
            parts.append(describe_values(self))
        else:
            parts = [f"{kind} (Q, J, K) = {self.queues, self.hires, self.best}"]
            parts.append(f"n = {self.candidates:,}")
            if set(self.weights) != {1}:
                parts.append(f"{'payoffs' if self.payoffs else 'weights'} {_listed(self.weights)}")
        if self.vacancy:
            parts.append(f"vacancy {self.vacancy:.10g}")
        if self.quotas:
            parts.append(f"quotas {_listed(self.quotas)}")
        if self.queue_sizes != even_split(self.candidates, self.queues):
            parts.append(f"sizes {_listed(self.queue_sizes)}")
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


def describe_values(problem: Problem) -> str:
    assert problem.values
    assert problem.odds
    if len(problem.values) > 6:
        least, greatest = plain_number(problem.values[-1]), plain_number(problem.values[0])
        return f"{len(problem.values):,} values from {least} to {greatest}"
    if len(set(problem.odds)) == 1:
        return f"values {_listed(problem.values)}"
    return f"values {_listed(problem.values)}, odds {_listed(problem.odds, digits=3)}"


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


def file_format(problem: Problem) -> int:
    """The lowest format of results and tables that can state it, so that more releases open it."""
    if problem.coarse_values:
        return 3
    return 2 if problem.payoffs or problem.vacancy or problem.values else 1


def largest_amount(problem: Problem) -> float:
    """The most that one hire or vacancy can earn or lose: the problem's natural unit.

    The far tail of a finer cut does not count.
    """
    values = problem.coarse_values or problem.values or (0.0,)
    return max(*problem.weights, values[0], -values[-1], problem.vacancy)


def in_natural_units(problem: Problem) -> Problem:
    """The same game, with a `largest_amount` of 1."""
    unit, arguments = largest_amount(problem), problem_arguments(problem)
    for name in arguments.keys() & {"weights", "payoffs", "values", "coarse_values"}:
        arguments[name] = [amount / unit for amount in arguments[name]]
    arguments["vacancy"] = problem.vacancy / unit
    return Problem(**arguments)


def ratio_range(problem: Problem) -> tuple[float, float]:
    """The least and the most that one episode's ratio can be. Luck can beat the prophet's mean."""
    if not problem.values:
        return 0.0, 1.0
    least, most = min(problem.values[-1], 0), max(problem.values[0], problem.vacancy)
    return least * problem.hires / problem.perfect, most * problem.hires / problem.perfect


def queue_fractions(problem: Problem) -> list[float]:
    """Each queue's fraction of n as n grows.

    The default sizes stand for equal fractions, whatever n leaves over, and even if they were
    spelled out: the two problems are equal, so their limits must be.
    """
    if problem.queue_sizes == even_split(problem.candidates, problem.queues):
        return [1 / problem.queues] * problem.queues
    return [size / problem.candidates for size in problem.queue_sizes]


def even_split(total: int, parts: int) -> tuple[int, ...]:
    """Whole numbers that add up to `total` and differ by at most 1, the larger first."""
    size, extra = divmod(total, parts)
    return (size + 1,) * extra + (size,) * (parts - extra)


def rounds_lasted(sizes: Sequence[Amount], total: Amount) -> float:
    """How many rounds `total` interviews last: the x with sum(min(size, x)) = total."""
    for done, size in enumerate(sorted(sizes)):
        if size * (len(sizes) - done) >= total:
            return total / (len(sizes) - done)
        total -= size
    return max(sizes)


def require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"expected a secenv.Problem(...) first, not {type(problem).__name__}")


@functools.lru_cache(maxsize=2)
def _schedule(lengths: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    hint = "only thresholds can be scored at that size"
    require_at_most("the number of interviews", sum(lengths), limits.TABLE_CELLS, hint)
    queue = np.repeat(np.arange(1, len(lengths) + 1), lengths)
    position = np.concatenate([np.arange(1, length + 1) for length in lengths])
    order = np.argsort(position, kind="stable")
    queue, position = queue[order], position[order]
    queue.flags.writeable = position.flags.writeable = False
    return queue, position


def _counts(name: str, values: Any, low: int) -> tuple[int, ...]:
    return tuple(require_int(f"each of {name}", item, low) for item in plain_numbers(name, values))


def _rank_fields(n: int, best: Any, weights: Any, payoffs: Any) -> dict[str, Any]:
    name, given = ("weights", weights) if payoffs is None else ("payoffs", payoffs)
    if given is None:
        best = _agreed_count("best", best, {}, n, limits.BEST)
        return {"best": best, "weights": (1.0,) * best}
    amounts = _amounts(name, given)
    rises = any(a < b for a, b in itertools.pairwise(amounts))
    if rises and payoffs is None:
        raise InputError(
            f"weights must not increase, but are {_listed(amounts)}; "
            "best goes first, or if that is meant, give them as payoffs"
        )
    # A problem's own fields hold rising payoffs under both names.
    both = weights is not None and payoffs is not None
    if both and not (rises and _amounts("weights", weights) == amounts):
        raise InputError("weights and payoffs both say what each rank earns; give one of them")
    best = _agreed_count("best", best, {f"the length of {name}": len(amounts)}, n, limits.BEST)
    return {"best": best, "weights": amounts, "payoffs": amounts if rises else None}


def _require_no_ranks(best: Any, weights: Any, payoffs: Any) -> None:
    for name, given in {"weights": weights, "payoffs": payoffs, "best": best or None}.items():
        if given is not None and np.size(given):  # a problem's own fields hold () and 0
            raise InputError(
                f"with values, a hire earns its value and not its rank's; remove {name}"
            )


def _value_fields(
    problem: Problem, values: Any, odds: Any, levels: Any, coarse_values: Any
) -> dict[str, Any]:
    """`problem` has its queues and quotas already, which decide how fine a cut must be."""
    optimum = functools.partial(optimum_with, problem)
    cut = cut_values(values, odds, levels, problem.candidates, optimum)
    coarse = cut.coarse_values
    if coarse is None and coarse_values is not None:
        coarse = np.unique(plain_numbers("coarse_values", coarse_values))[::-1].astype(float)
    return {
        "best": 0,
        "weights": (),
        "values": tuple(cut.distribution.values.tolist()),
        "odds": tuple(cut.distribution.odds.tolist()),
        "coarse_values": None if coarse is None else tuple(coarse.tolist()),
    }


def _amounts(name: str, given: Any) -> tuple[float, ...]:
    amounts = plain_numbers(name, given)
    for amount in amounts:
        if not is_number(amount) or not 0 <= amount <= sys.float_info.max / limits.BEST:
            raise InputError(f"{name} must be finite numbers of 0 or more, not {amount!r}")
    return tuple(map(float, amounts))


def _vacancy(given: Any) -> float:
    if not is_number(given) or not 0 <= given <= LARGEST:
        raise InputError(f"vacancy must be a finite number of 0 or more, not {given!r}")
    return float(given)


def _agreed_count(name: str, given: Any, implied: dict[str, int], n: int, limit: int) -> int:
    """The count that `given` and the lists agree on, by default 1. `implied` is by source."""
    claims = implied if given is None else {name: require_int(name, given, 1), **implied}
    if not claims:
        return 1
    if len(set(claims.values())) > 1:
        said = " but ".join(f"{source} is {value}" for source, value in claims.items())
        raise InputError(f"{said}; make them agree, or leave one out")
    source, value = next(iter(claims.items()))
    if n <= limit:
        return require_int(source, value, 1, n, "there are no more candidates")
    return require_int(source, value, 1, limit)


def _listed(values: Sequence[float], digits: int = 10) -> str:
    shown = [f"{float(value):.{digits}g}" for value in values[:6]]
    if len(values) > 6:
        shown.append("...")
    return f"({', '.join(shown)})"
