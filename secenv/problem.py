"""The game: who arrives when, who may be hired, and what a hire earns.

A *pool* is some queues that draw on one quota. The shared problem is one pool, the exclusive
problem is one pool a queue, and the fractional problem cuts the schedule short.
"""

import dataclasses
import functools
import itertools
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from secenv import limits
from secenv._checks import is_number, require_at_most, require_int
from secenv.errors import InputError

Amount = TypeVar("Amount", int, float)


class State(NamedTuple):
    """All that a strategy sees at an interview. `queue`, `position` and `rank` count from 1."""

    queue: int
    position: int
    queue_size: int  # how many this queue will interview
    rank: int  # among those seen so far in this queue; 1 is best
    hired: int  # by this queue's pool
    hires_left: int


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
        best: K. By default 1, or the length of `weights`.
        weights: What the best, the second best, ... earn. By default all 1.
        quotas: One quota a queue. By default all queues share `hires`.
        queue_sizes: They add up to `candidates`. By default as even as can be.
        interviews: Stop after this many arrivals. By default (None) all are seen.
    """

    candidates: int
    queues: int
    hires: int
    best: int
    weights: tuple[float, ...]
    quotas: tuple[int, ...] | None
    queue_sizes: tuple[int, ...]
    interviews: int | None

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
    ) -> None:
        n = require_int(
            "candidates", candidates, 1, limits.CANDIDATES, "try `secenv solve --limit`"
        )
        given_weights = None if weights is None else _weights(weights)
        given_quotas = None if quotas is None else _counts("quotas", quotas, 0)
        sizes = None if queue_sizes is None else _counts("queue_sizes", queue_sizes, 1)

        # Each count may be given, or implied by a list, or both.
        implied_queues, implied_hires, implied_best = {}, {}, {}
        if given_quotas:
            implied_queues["the length of quotas"] = len(given_quotas)
            implied_hires["the sum of quotas"] = sum(given_quotas)
        if sizes:
            implied_queues["the length of queue_sizes"] = len(sizes)
        if given_weights:
            implied_best["the length of weights"] = len(given_weights)
        queues = _agreed_count("queues", queues, implied_queues, n, limits.QUEUES)
        hires = _agreed_count("hires", hires, implied_hires, n, n)
        best = _agreed_count("best", best, implied_best, n, limits.BEST)
        if sizes and sum(sizes) != n:
            raise InputError(f"queue_sizes add up to {sum(sizes)}; they must add up to {n}")
        if interviews is not None:
            interviews = require_int("interviews", interviews, 1, n, "there are no more candidates")

        vars(self).update(
            candidates=n,
            queues=queues,
            hires=hires,
            best=best,
            weights=given_weights or (1.0,) * best,
            quotas=given_quotas if queues > 1 else None,
            queue_sizes=sizes or even_split(n, queues),
            interviews=None if interviews == n else interviews,
        )
        size = queues * self.max_quota * best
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

    @property
    def max_quota(self) -> int:
        """The largest pool's quota: the length of a policy array's `hired` axis."""
        return max(self.quotas or (self.hires,))

    @property
    def perfect(self) -> float:
        """The sum of the best `hires` weights, by which every ratio is divided."""
        return math.fsum(self.weights[: self.hires])

    def schedule(self) -> tuple[np.ndarray, np.ndarray]:
        """The queue and the position of every interview, in order, both counted from 1."""
        return _schedule(self.lengths)

    def __repr__(self) -> str:
        shown: dict[str, Any] = {"candidates": self.candidates, "queues": self.queues}
        shown |= {"hires": self.hires, "best": self.best}
        plain = Problem(self.candidates, self.queues, 1, self.best)
        for key in ("weights", "quotas", "queue_sizes", "interviews"):
            if getattr(self, key) != getattr(plain, key):
                shown[key] = getattr(self, key)
        return f"Problem({', '.join(f'{key}={value}' for key, value in shown.items())})"

    def __str__(self) -> str:
        kind = "exclusive" if self.quotas else "shared"
        parts = [f"{kind} (Q, J, K) = {self.queues, self.hires, self.best}"]
        parts.append(f"n = {self.candidates:,}")
        if set(self.weights) != {1}:
            parts.append(f"weights {_listed(self.weights)}")
        if self.quotas:
            parts.append(f"quotas {_listed(self.quotas)}")
        if self.queue_sizes != even_split(self.candidates, self.queues):
            parts.append(f"sizes {_listed(self.queue_sizes)}")
        if self.interviews:
            parts.append(f"{self.interviews:,} interviews")
        return ", ".join(parts)


def layout_of(problem: Problem) -> Layout:
    pools = problem.pools
    return Layout(
        np.array(problem.lengths, np.int64),
        np.array([p for p, pool in enumerate(pools) for _ in pool.queues], np.int64),
        np.array([pool.quota for pool in pools], np.int64),
    )


def schedule_of(problem: Problem) -> Schedule:
    queue, position = problem.schedule()
    queues = layout_of(problem)
    pool = queues.pool[queue - 1]
    return Schedule(queue, position, pool, queues.quota[pool])


def problem_arguments(problem: Problem) -> dict[str, Any]:
    """The arguments that make this problem again. Files store a problem in this form."""
    return dataclasses.asdict(problem)


def queue_shares(problem: Problem) -> list[float]:
    """Each queue's fraction of n as n grows.

    The default sizes stand for equal shares, whatever n leaves over, and whether or not they were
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


def _items(name: str, values: Any) -> tuple[Any, ...]:
    listlike = isinstance(values, Iterable) and not isinstance(values, str | Mapping | set)
    if not listlike or not (items := tuple(values)):
        raise InputError(f"{name} must be a list of numbers such as [2, 1], not {values!r}")
    return items


def _counts(name: str, values: Any, low: int) -> tuple[int, ...]:
    return tuple(require_int(f"each of {name}", value, low) for value in _items(name, values))


def _weights(values: Any) -> tuple[float, ...]:
    weights = _items("weights", values)
    for weight in weights:
        if not is_number(weight) or not 0 <= weight <= sys.float_info.max / limits.BEST:
            raise InputError(f"weights must be finite numbers of 0 or more, not {weight!r}")
    if any(a < b for a, b in itertools.pairwise(weights)):
        raise InputError(f"weights must not increase, but are {_listed(weights)}; best goes first")
    if weights[0] < sys.float_info.min:
        raise InputError("the first of the weights must be above 0")
    return tuple(map(float, weights))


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


def _listed(values: Sequence[float]) -> str:
    shown = [f"{float(value):.10g}" for value in values[:6]]
    if len(values) > 6:
        shown.append("...")
    return f"({', '.join(shown)})"
