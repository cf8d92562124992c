"""What `secenv solve` prints."""

import functools
import sys
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from secenv import limits
from secenv._support.grids import Grid, to_text
from secenv.errors import SecenvWarning
from secenv.games import game_of
from secenv.games.rules import term_sentences
from secenv.policies import MemoryTable, Table
from secenv.problem import Problem, as_merits, pays, problem_arguments, queue_fractions
from secenv.report import price_advice, rank_advice
from secenv.report.screen import HEIGHT, Parts, even_decimals, height
from secenv.report.terminal import print_grid, print_text
from secenv.scoring.wording import percent
from secenv.theory.checker import Certificate
from secenv.theory.solver import Solution, ignores_values

if TYPE_CHECKING:  # it needs scipy, which is slow to import
    from secenv.theory.limit import Limit

_MORE = "This is only part of the rule; --all prints all of it."
_TOO_LARGE = f"has over {limits.TABLE_CELLS:,} entries, too many to give; lower n or the hires"


class _Rule(NamedTuple):
    """`short(lines)` gives what fits, and whether that is all; `whole()` gives every figure."""

    short: Callable[[int], tuple[Parts, bool]]
    whole: Callable[[], Grid]


def print_parts(parts: Parts) -> None:
    for part in parts:
        if not isinstance(part, Grid):
            print_text(part)
        elif len(part.rows) < HEIGHT:
            print_grid(part)
        else:  # the terminal's library would take minutes over a long table
            sys.stdout.write(f"\n{to_text(part)}\n")


def solution_parts(
    solution: Solution, proof: Certificate | None, in_full: bool, more: str = _MORE
) -> Parts:
    """`more` says where the rest is, if the rule does not fit."""
    problem, thresholds = solution.problem, proof.thresholds if proof else solution.thresholds
    is_blind = ignores_values(solution)
    rule: _Rule | str = f"The rule {_TOO_LARGE}."
    if thresholds is not None:
        rule = _threshold_rule(problem, thresholds)
    elif is_blind:
        rule = "The best rule on ranks is no threshold here."
    elif _rule_fits_in_memory(problem) and not game_of(problem).has_prices:
        rule = price_advice.rule_with_memory(_first_offers(solution))
    elif _rule_fits_in_memory(problem) and (stops := _stop_prices(solution)) is not None:
        stopping = price_advice.short_stopping_rule, price_advice.stopping_grid
        rule = _bound(*stopping, problem, np.hstack([solution.prices, stops]))
    elif _rule_fits_in_memory(problem) and game_of(problem).shows_values:
        rule = _bound(
            price_advice.short_price_rule, price_advice.price_grid, problem, solution.prices
        )
    elif _rule_fits_in_memory(problem):
        rule = _bound(
            rank_advice.short_table_rule, rank_advice.table_grid, problem, _hires(solution)
        )
    details = [*_reminders(problem), str(problem), f"optimal ratio {solution.ratio:.12f}"]
    earnings = _earnings(problem, solution.value)
    if is_blind:
        earnings = f"Suppose that you see only ranks. {earnings}"
    return _answer(rule, earnings, details, in_full, more)


def solution_json(solution: Solution, proof: Certificate | None) -> dict[str, Any]:
    problem, thresholds = solution.problem, proof.thresholds if proof else solution.thresholds
    data = {"problem": problem_arguments(problem), "ratio": solution.ratio, "value": solution.value}
    data["perfect"] = problem.perfect
    if proof:
        data["primal"], data["dual"] = _objectives(proof)
        data |= {"tolerance": proof.tolerance, "valid": proof.valid, "faults": proof.faults}
    data["thresholds"] = None if thresholds is None else thresholds.tolist()
    if thresholds is None and not _rule_fits_in_memory(problem):
        data["prices"] = None
        warnings.warn(f"prices is null, since the rule {_TOO_LARGE}", SecenvWarning, stacklevel=2)
    elif thresholds is None and not game_of(problem).has_prices:
        data |= {"prices": None, "first_offers": _first_offers(solution)}
    elif thresholds is None:
        data["prices"] = _with_nulls(solution.prices)
        if (stops := _stop_prices(solution)) is not None:
            data["stop_prices"] = _with_nulls(stops)
        if not game_of(problem).shows_values:
            data["hires"] = (
                _hires(solution)[:, :, : None if problem.cost else -1].astype(int).tolist()
            )
    return data


def certificate_lines(proof: Certificate) -> list[str]:
    primal, dual = _objectives(proof)
    how = f"in floats, to within {proof.tolerance:g}" if proof.tolerance else "in exact fractions"
    verdict = f"Certified optimal {how}: both are feasible, and their objectives agree."
    if not proof.valid:
        verdict = f"NOT certified: {'; '.join(proof.faults)}."
    return [f"primal {primal}", f"dual   {dual}", verdict]


def limit_parts(
    problem: Problem, limit: "Limit", name: str, sizes_given: bool, in_full: bool
) -> Parts:
    if limit.prices is not None:
        endless = price_advice.short_endless_rule, price_advice.endless_grid
        earnings = _earnings(problem, limit.value, hindsight=False)
        return _answer(_bound(*endless, problem, limit.prices), earnings, [name], in_full)
    details = [name, f"optimal ratio {limit.ratio:.8f} as n goes to infinity"]
    if len(set(queue_fractions(problem))) > 1:
        details.append("The queues keep their unequal fractions of n.")
    elif sizes_given and len(set(problem.queue_sizes)) > 1:
        details.append(
            "These sizes are n dealt evenly, so the queues count as equal. "
            "To keep their proportions, double n and the sizes."
        )
    rule: _Rule | str = "Payoffs that rise have no thresholds; for the rule, solve a large n."
    if limit.thresholds is not None:
        rule = _threshold_rule(problem, limit.thresholds)
    return _answer(rule, _earnings(problem, limit.value), details, in_full)


def limit_json(problem: Problem, limit: "Limit") -> dict[str, Any]:
    data: dict[str, Any] = {"ratio": limit.ratio, "value": limit.value, "thresholds": None}
    if limit.prices is not None:
        data["prices"] = limit.prices.tolist()
    if limit.thresholds is None:
        return data
    tables = zip(_with_nulls(limit.thresholds), problem.pools, strict=True)
    pools = [rows[: pool.quota] for rows, pool in tables]
    return data | {"thresholds": pools if problem.quotas else pools[0]}


def _bound(
    short: Callable[..., Any], whole: Callable[..., Grid], problem: Problem, array: np.ndarray
) -> _Rule:
    return _Rule(functools.partial(short, problem, array), functools.partial(whole, problem, array))


def _threshold_rule(problem: Problem, thresholds: np.ndarray) -> _Rule:
    return _bound(rank_advice.short_threshold_rule, rank_advice.threshold_grid, problem, thresholds)


def _answer(
    rule: _Rule | str, earnings: str, details: list[str], in_full: bool, more: str = _MORE
) -> Parts:
    """What it earns and the rule come first. A `rule` that is text says why there is none."""
    if isinstance(rule, str):
        return [earnings, rule, "", *details]
    shown, complete = rule.short(HEIGHT - height([earnings, "", "", more, *details]))
    if in_full:
        words = [part for part in shown if not isinstance(part, Grid)]
        return [earnings, "", *(words if complete else words[:1]), rule.whole(), "", *details]
    return [earnings, "", *shown, "", *([] if complete else [more]), *details]


def _earnings(problem: Problem, total: float, hindsight: bool = True) -> str:
    counts_hires = problem.best and set(problem.weights) <= {1} and problem.discount == 1
    if counts_hires and not (problem.vacancy or problem.cost):
        best = f"the {problem.best:,} best"
        if min(problem.hires, problem.best) > 1:
            return f"On average, the best rule hires {total:,.3f} of {best}."
        whom = "the very best" if problem.best == 1 else f"one of {best}"
        return f"The best rule hires {whom} {percent(total)} of the time."
    decimals = even_decimals(np.array([total, problem.perfect if hindsight else 0]), abs(total))
    verb = "pay" if pays(problem) else "earn"
    how = [f"{'with' if pays(problem) else 'after'} the cost of looking"] * bool(problem.cost)
    how += ["in today's money"] * (problem.discount < 1)
    best = ", ".join([f"On average, the best rule {verb}s {total:z,.{decimals}f}", *how])
    if not hindsight:
        return f"{best}."
    return f"{best}. With hindsight, you would {verb} {problem.perfect:,.{decimals}f}."


def _reminders(problem: Problem) -> list[str]:
    """A buyer may not have given the vacancy, and so may not know of it."""
    return term_sentences(problem)[:1] if pays(problem) else []


def _objectives(proof: Certificate) -> list[Any]:
    """As floats, or as the text of fractions."""
    return [x if proof.tolerance else str(x) for x in (proof.primal, proof.dual)]


def _rule_fits_in_memory(problem: Problem) -> bool:
    game = game_of(problem)
    width = len(game.contexts().after) if game.has_contexts else problem.best + 1
    return sum(problem.lengths) * problem.max_quota * width <= limits.TABLE_CELLS


def _stop_prices(solution: Solution) -> np.ndarray | None:
    """None unless the optimum has both prices and memory."""
    if not isinstance(policy := solution.policy, MemoryTable):
        return None
    contexts = game_of(solution.problem).contexts()
    return as_merits(solution.problem, contexts.stop_prices(policy.probabilities > 0))


def _first_offers(solution: Solution) -> list[float]:
    """The values that an optimum with memory takes, if they are the first to come."""
    game, policy = game_of(solution.problem), solution.policy
    assert isinstance(policy, MemoryTable)
    true_ranks = np.arange(len(game.earnings)) + 1
    cases = game.contexts().cases_of_episodes(true_ranks[:, None])[:, 0]
    return game.revealed(true_ranks[policy.probabilities[0, 0, cases] > 0]).tolist()


def _hires(solution: Solution) -> np.ndarray:
    assert isinstance(solution.policy, Table)
    return solution.policy.probabilities > 0


def _with_nulls(array: np.ndarray) -> list[Any]:
    """JSON has no infinity."""
    return np.where(np.isfinite(array), array, np.array(None)).tolist()
