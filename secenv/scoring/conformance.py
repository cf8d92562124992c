"""The checks that every strategy should pass, for `secenv check` and for an author's tests."""

import contextlib
import dataclasses
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from secenv._support.blame import describe_error
from secenv._support.seeding import seeded
from secenv.errors import Misfit, NoExactScore, PluginError, SecenvWarning, Unsupported
from secenv.loading.entrant import Entry
from secenv.loading.resolve import build, find
from secenv.loading.rules import InconsistentRule, rule_table
from secenv.policies import Agent, ArrayPolicy, Rule, as_table
from secenv.problem import Problem
from secenv.scoring.exact import Plugins, entry_for
from secenv.simulation.stepwise import play, random_ranks

PROBLEMS = (
    Problem(1),
    Problem(2),
    Problem(20),
    Problem(5, queues=5, hires=2, best=2),
    Problem(6, hires=6),
    Problem(6, hires=2, best=6),
    Problem(21, queues=2, hires=3, best=2),
    Problem(20, queues=3, hires=2, weights=(3, 2, 1)),
    Problem(20, quotas=(1, 0, 2), queue_sizes=(3, 5, 12), best=3),
    Problem(20, queues=2, hires=2, best=3, interviews=11),
    Problem(100, queues=2, hires=2, best=2),
)
_EPISODES, _STEPS = 200, 8_000


@dataclasses.dataclass(frozen=True)
class Finding:
    problem: Problem
    status: str  # "ok", "skipped" or "failed"
    message: str = ""


def check(
    strategy: Any,
    problems: Iterable[Problem] = PROBLEMS,
    *,
    plugins: Plugins = (),
    **options: Any,
) -> None:
    """Raise `AssertionError` unless the strategy is sound on `problems`, by default edge cases.

    It must give valid answers, replay the same from the same seed, carry nothing from one
    episode to the next, and, if it is a rule, have no memory.
    """
    problems = [problems] if isinstance(problems, Problem) else problems
    found = list(findings(entry_for(strategy, plugins, options), problems))
    if complaint := verdict(found):
        lines = [f"on {f.problem}: {f.message}" for f in found if f.status != "ok"]
        raise AssertionError("\n".join([complaint, *lines]))


def verdict(found: list[Finding]) -> str | None:
    """What is wrong, if anything is."""
    if failed := sum(finding.status == "failed" for finding in found):
        return f"it failed on {failed} of {len(found)} problems"
    if not any(finding.status == "ok" for finding in found):
        return "it plays none of the problems, so nothing was checked; give it one that it plays"
    return None


def findings(entry: Entry, problems: Iterable[Problem]) -> Iterator[Finding]:
    for problem in problems:
        with contextlib.suppress(PluginError):  # a wrong name or option is the caller's to hear of
            find(entry, problem)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", SecenvWarning)
                _check(entry, problem)
        except (Unsupported, Misfit) as error:
            yield Finding(problem, "skipped", str(error))
        except (Exception, SystemExit) as error:
            yield Finding(problem, "failed", describe_error(error))
        else:
            yield Finding(problem, "ok")


def _check(entry: Entry, problem: Problem) -> None:
    def built() -> Any:
        with seeded(0):
            policy = build(entry, problem)
        if isinstance(policy, Rule):
            try:
                return rule_table(policy, problem)
            except InconsistentRule:
                raise
            except NoExactScore:
                pass
        return policy

    first, second = built(), built()
    if isinstance(first, ArrayPolicy):
        tables = [as_table(policy, problem).probabilities for policy in (first, second)]
        if not np.array_equal(tables[0], tables[1]):
            raise PluginError("built twice, it gave two policies; seed whatever its factory draws")
        return
    count = min(_EPISODES, max(2, _STEPS // problem.candidates))
    ranks = random_ranks(problem, count, np.random.default_rng(0))
    forwards = _replay(first, problem, ranks, range(count))
    if _replay(second, problem, ranks, range(count)) != forwards:
        raise PluginError(
            "from the same seed it played differently; take all randomness from the rng that "
            "reset is given, and carry no state between episodes"
        )
    if _replay(built(), problem, ranks, range(count - 1, -1, -1)) != forwards:
        raise PluginError(
            "an episode went differently after other episodes; "
            "it carries state between them, so clear that in reset"
        )


def _replay(
    policy: Rule | Agent, problem: Problem, ranks: np.ndarray, order: range
) -> dict[int, list[int]]:
    # The global generators are left unseeded, so that drawing from them shows.
    return {e: next(play(policy, problem, ranks[[e]], np.random.default_rng(e))) for e in order}
