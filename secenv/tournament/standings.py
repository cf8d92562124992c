"""From a finished contest to its standings: exact scores, gaps, ranking and sanity checks."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from secenv._support.deferred import Deferred
from secenv.games import game_of
from secenv.problem import Problem
from secenv.scoring.episodes import explain_offers
from secenv.scoring.estimates import SEES_THE_FUTURE, beyond_chance
from secenv.scoring.maps import HireMap, fits_a_map, hire_map, hire_map_of
from secenv.scoring.status import Status
from secenv.simulation.moments import Moments, interval_half_width
from secenv.theory.exact import Score, exact_ratio, share_of
from secenv.theory.judge import can_judge
from secenv.tournament.contest import OPTIMUM, Contest
from secenv.tournament.records import Pair, Result, Standings
from secenv.tournament.tally import Tally
from secenv.tournament.work import mapped_episodes

_CHEAP_LIMIT = 16  # hires x best x distinct queue sizes


def final_standings(
    contest: Contest, point: Mapping[str, Any], maps: bool, limit: bool
) -> Standings:
    """With `maps` and `limit`, it has hire maps and the limit, where those are cheap."""
    contest.close_round()
    problem = contest.problem
    maps = maps and fits_a_map(problem)
    results = [_result(contest, tally, maps) for tally in contest.tallies]
    # Rounded, so that strategies that are equal but for rounding keep the order they were given in.
    results.sort(
        key=lambda r: (r.gap is None, r.status is not Status.SKIPPED, round(r.gap or 0, 10))
    )
    finished = {result.name for result in results if result.status is Status.OK}
    pairs = [
        Pair(tally.entrant.name, other, lead.mean, lead.stderr, lead.size)
        for tally in contest.tallies
        for other, lead in tally.leads.items()
        if {tally.entrant.name, other} <= finished
    ]
    return Standings(
        problem=problem,
        optimum=contest.solution.ratio,
        results=tuple(results),
        point=dict(point),
        limit=_cheap_limit(problem) if limit else None,
        pairs=tuple(pairs),
    )


def _result(contest: Contest, tally: Tally, maps: bool) -> Result:
    name, ratios, problem = tally.entrant.name, tally.ratios, contest.problem
    if tally.status is not Status.OK:
        return Result(name, tally.status, message=tally.reason)
    doubts, counts, exact = list(tally.warnings), tally.rank_counts, None
    picture: Any = None
    gap_stderr: float | None = 0.0
    gap_interval = gap_method = None
    notes = list(tally.notes)
    if _misses_rare_values(ratios, problem):  # this spoils the interval, but no exact score
        (notes if tally.arrays else doubts).append(
            "values that matter are too rare for this many episodes, so its interval is too "
            "narrow; raise episodes"
        )
    if tally.replies.unreadable:
        doubts.append(str(tally.replies))
    if tally.arrays:
        scored = Score(exact_ratio(problem, tally.arrays), contest.solution.ratio)
        exact, gap = scored.ratio, scored.gap
        if beyond_chance(abs(ratios.mean - exact), ratios, problem):
            doubts.append(
                f"its simulated mean {ratios.mean:.6f} is far from its exact ratio {exact:.6f}; "
                "trust neither, and please report this"
            )
        if maps:
            picture = Deferred(functools.partial(hire_map_of, problem, tally.arrays))
    else:
        lead = tally.leads[OPTIMUM]
        gap, gap_stderr, gap_interval, gap_method, disagrees = tally.gaps.estimate(problem)
        if maps and can_judge(problem):
            picture = Deferred(functools.partial(_map_of_episodes, problem, contest.seed, tally))
        if beyond_chance(lead.mean, lead, problem) or beyond_chance(
            ratios.mean - contest.solution.ratio, ratios, problem
        ):
            doubts.append(
                f"its mean {ratios.mean:.6f} is far above the optimum, which no strategy can beat "
                "that sees only its states; check what else it reads"
            )
        elif disagrees:
            doubts.append(SEES_THE_FUTURE)
    return Result(
        name,
        Status.OK,
        exact=exact,
        episodes=ratios.size,
        mean=ratios.mean if ratios.size else None,
        stderr=ratios.stderr,
        gap=gap,
        gap_stderr=gap_stderr,
        share=share_of(gap, contest.solution.ratio),
        message="; ".join(filter(None, [*doubts, *notes, tally.reason])) or None,
        warning=bool(doubts),
        hired_ranks=None
        if counts is None or not game_of(problem).counted_ranks
        else tuple((counts / ratios.size).tolist()),
        hire_map=picture,
        gap_method=gap_method,
        gap_interval=gap_interval,
    )


def _map_of_episodes(problem: Problem, seed: int, tally: Tally) -> HireMap:
    offers = np.concatenate([np.empty((0, 3), np.int64), *tally.offers])
    episodes = range(min(tally.ratios.size, mapped_episodes(problem)))
    return hire_map(problem, explain_offers(problem, seed, episodes, offers))


def _misses_rare_values(sample: Moments, problem: Problem) -> bool:
    """Whether the top values that the run may never have drawn are worth more than its interval."""
    half = interval_half_width(sample.stderr, sample.size)
    game = game_of(problem)
    return half is not None and game.unseen_worth(sample.size) / game.divisor > half


def _cheap_limit(problem: Problem) -> float | None:
    size = problem.hires * problem.best * max(1, len(set(problem.lengths)) - 1)
    if game_of(problem).no_limit or not size or size > _CHEAP_LIMIT:
        return None
    from secenv.theory.limit import solve_limit

    return solve_limit(problem).ratio
