"""From a finished contest to its standings: exact scores, gaps, ranking and sanity checks."""

from collections.abc import Mapping
from typing import Any

from secenv.problem import Problem
from secenv.simulation.moments import Moments
from secenv.theory.exact import score
from secenv.theory.regret import split_gap
from secenv.tournament.contest import OPTIMUM, Contest, Tally
from secenv.tournament.maps import hire_map
from secenv.tournament.results import Pair, Result, Standings

_MAP_CELLS = 10**7
_CHEAP_LIMIT = 16  # hires x best x distinct queue sizes


def standings(contest: Contest, point: Mapping[str, Any], maps: bool, limit: bool) -> Standings:
    contest.close_round()
    problem = contest.problem
    maps &= sum(problem.lengths) * problem.max_quota * (problem.best + 1) <= _MAP_CELLS
    results = [_result(contest, tally, maps) for tally in contest.tallies]
    # Rounded, so that strategies that are equal but for rounding keep the order they were given in.
    results.sort(key=lambda r: (r.gap is None, r.status != "skipped", round(r.gap or 0, 10)))
    finished = {result.name for result in results if result.status == "ok"}
    pairs = [
        Pair(tally.player.entry.name, other, lead.mean, lead.stderr, lead.size)
        for tally in contest.tallies
        for other, lead in tally.leads.items()
        if {tally.player.entry.name, other} <= finished
    ]
    return Standings(
        problem=problem,
        optimum=contest.solution.ratio,
        results=tuple(results),
        point=dict(point),
        limit=_limit(problem) if limit else None,
        pairs=tuple(pairs),
    )


def _result(contest: Contest, tally: Tally, maps: bool) -> Result:
    name, ratios, problem = tally.player.entry.name, tally.ratios, contest.problem
    if tally.status != "ok":
        return Result(name, tally.status, message=tally.reason)  # type: ignore[arg-type]
    doubts, exact, picture = list(tally.warnings), None, None
    gap_stderr: float | None = 0.0
    if tally.policy:
        scored = score(problem, tally.policy)
        exact, gap = scored.ratio, scored.gap
        if _beyond_chance(abs(ratios.mean - exact), ratios):
            doubts.append(
                f"its simulated mean {ratios.mean:.6f} is far from its exact ratio {exact:.6f}; "
                "trust neither, and please report this"
            )
        if maps:
            picture = hire_map(problem, split_gap(problem, tally.policy))
    else:
        lead = tally.leads[OPTIMUM]
        gap, gap_stderr = 0.0 - lead.mean, lead.stderr
        if _beyond_chance(lead.mean, lead) or _beyond_chance(
            ratios.mean - contest.solution.ratio, ratios
        ):
            doubts.append(
                f"its mean {ratios.mean:.6f} is far above the optimum, which no strategy can beat "
                "that sees only its states; check what else it reads"
            )
    return Result(
        name,
        "ok",
        exact=exact,
        episodes=ratios.size,
        mean=ratios.mean if ratios.size else None,
        stderr=ratios.stderr,
        gap=gap,
        gap_stderr=gap_stderr,
        share=1 - gap / contest.solution.ratio,
        message="; ".join(filter(None, [*doubts, tally.reason])) or None,
        warning=bool(doubts),
        hired_ranks=tuple((tally.counts / ratios.size).tolist()) if ratios.size else None,
        hire_map=picture,
    )


def _beyond_chance(excess: float, sample: Moments) -> bool:
    # The last term allows for rare events, which a small sample's own error does not show.
    return sample.stderr is not None and excess > 5 * sample.stderr + 15 / sample.size


def _limit(problem: Problem) -> float | None:
    if problem.hires * problem.best * max(1, len(set(problem.lengths)) - 1) > _CHEAP_LIMIT:
        return None
    from secenv.theory.limit import solve_limit

    return solve_limit(problem).ratio
