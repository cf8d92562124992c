"""Checking `Problem`'s arguments, and turning each group of them into its fields."""

import itertools
import math
import sys
from typing import Any

import numpy as np

from secenv import limits
from secenv._support.checks import is_number, require_int
from secenv.errors import InputError
from secenv.problem.containers import plain_numbers, without_decimal
from secenv.problem.cutting import Cut
from secenv.problem.queues import even_split
from secenv.problem.values import LARGEST, odds_as_fractions
from secenv.problem.words import listed

_TYPED_ODDS = 10**4  # a longer list was computed, so exact fractions would gain nothing


def queue_fields(
    candidates: Any, queues: Any, hires: Any, quotas: Any, queue_sizes: Any, interviews: Any
) -> dict[str, Any]:
    """The fields that every game has. Each count may be given, or implied by a list, or both."""
    n = require_int("candidates", candidates, 1, limits.CANDIDATES, "try `secenv solve --limit`")
    implied_queues, implied_hires = {}, {}
    if quotas is not None:
        quotas = _counts("quotas", quotas, 0)
        implied_queues["the length of quotas"] = len(quotas)
        implied_hires["the sum of quotas"] = sum(quotas)
    if queue_sizes is not None:
        queue_sizes = _counts("queue_sizes", queue_sizes, 1)
        implied_queues["the length of queue_sizes"] = len(queue_sizes)
    queues = _agreed_count("queues", queues, implied_queues, n, limits.QUEUES)
    hires = _agreed_count("hires", hires, implied_hires, n, n)
    if queue_sizes and sum(queue_sizes) != n:
        raise InputError(f"queue_sizes add up to {sum(queue_sizes)}; they must add up to {n}")
    if interviews is not None:
        interviews = require_int("interviews", interviews, 1, n, "there are no more candidates")
    return {
        "candidates": n,
        "queues": queues,
        "hires": hires,
        "quotas": quotas if queues > 1 else None,
        "queue_sizes": queue_sizes or even_split(n, queues),
        "interviews": None if interviews == n else interviews,
    }


def rank_fields(n: int, best: Any, weights: Any, payoffs: Any) -> dict[str, Any]:
    """The fields of a game by rank. `weights` holds what ranks earn, whichever was given."""
    name, given = ("weights", weights) if payoffs is None else ("payoffs", payoffs)
    if given is None:
        best = _agreed_count("best", best, {}, n, limits.BEST)
        return {"best": best, "weights": (1.0,) * best}
    amounts = _amounts(name, given)
    rises = any(a < b for a, b in itertools.pairwise(amounts))
    if rises and payoffs is None:
        raise InputError(
            f"weights must not increase, but are {listed(amounts)}; "
            "best goes first, or if that is meant, give them as payoffs"
        )
    # A problem's own fields hold rising payoffs under both names.
    both = weights is not None and payoffs is not None
    if both and not (rises and _amounts("weights", weights) == amounts):
        raise InputError("weights and payoffs both say what each rank earns; give one of them")
    best = _agreed_count("best", best, {f"the length of {name}": len(amounts)}, n, limits.BEST)
    return {"best": best, "weights": amounts, "payoffs": amounts if rises else None}


def no_rank_fields(best: Any, weights: Any, payoffs: Any, hires: int) -> dict[str, Any]:
    """Where values are given. `best` is 1 if only the highest of them pays, and else 0."""
    for name, given in {"weights": weights, "payoffs": payoffs}.items():
        if given is not None and np.size(given):  # a problem's own fields hold ()
            raise InputError(
                f"with values, a hire earns its value and not its rank's; remove {name}"
            )
    if (best := require_int("best", 0 if best is None else best, 0)) > 1:
        raise InputError(
            f"values together with best = {best} is not built; remove best, so that a hire earns "
            "its value, or set it to 1, so that only the highest pays"
        )
    if best and hires > 1:
        raise InputError("values with best = 1 is not built for several hires; set hires to 1")
    return {"best": best, "weights": ()}


def value_fields(cut: Cut, coarse_values: Any, minimize: bool) -> dict[str, Any]:
    """The fields of a game by value. `coarse_values` are given only by a stored problem."""
    coarse, best_first = cut.coarse_values, slice(None, None, -1 if minimize else 1)
    if coarse is None and coarse_values is not None:
        coarse = np.unique(plain_numbers("coarse_values", coarse_values))[::-1].astype(float)
    return {
        "values": tuple(cut.distribution.values[best_first].tolist()),
        "odds": tuple(cut.distribution.odds[best_first].tolist()),
        "coarse_values": None if coarse is None else tuple(coarse[best_first].tolist()),
    }


def checked_vacancy(given: Any, is_a_price: bool) -> float:
    """A price may be below 0, as the worst value may."""
    least, bound = (-LARGEST, "") if is_a_price else (0, " of 0 or more")
    if not is_number(vacancy := without_decimal(given)) or not least <= vacancy <= LARGEST:
        raise InputError(f"vacancy must be a finite number{bound}, not {given!r}")
    return float(vacancy)


def require_built(games: list[str], queues: int, interviews: int | None) -> None:
    """`games` are the keys that were given, of those that each make a game of their own."""
    if len(games) > 1:
        raise InputError(f"{games[0]} together with {games[1]} is not built; remove one of them")
    if games and queues > 1:
        raise InputError(f"{games[0]} is not built for {queues} queues; use one queue")
    if games and interviews:
        raise InputError(
            f"{games[0]} together with interviews is not built; lower candidates instead"
        )


def relative_odds(name: str, given: Any) -> tuple[float, ...]:
    """Odds as chances. Simple fractions stay the floats that are nearest to them."""
    odds = _amounts(name, given)
    if not any(odds):
        raise InputError(f"{name} must not all be 0; they are relative, as in [1, 2]")
    if abs((total := math.fsum(odds)) - 1) < 1e-14:  # so that a stored problem equals itself
        return odds
    if all(chance.is_integer() for chance in odds) or len(odds) > _TYPED_ODDS:
        return tuple(chance / total for chance in odds)
    return tuple(map(float, odds_as_fractions(odds)))


def _counts(name: str, values: Any, low: int) -> tuple[int, ...]:
    return tuple(require_int(f"each of {name}", item, low) for item in plain_numbers(name, values))


def _amounts(name: str, given: Any) -> tuple[float, ...]:
    amounts = plain_numbers(name, given)
    for amount in amounts:
        if not is_number(amount) or not 0 <= amount <= sys.float_info.max / limits.BEST:
            raise InputError(f"{name} must be finite numbers of 0 or more, not {amount!r}")
    return tuple(map(float, amounts))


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
