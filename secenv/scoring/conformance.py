"""The checks that every strategy should pass, for `secenv check` and for an author's tests."""

import contextlib
import dataclasses
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from secenv._support.blame import describe_error
from secenv._support.seeding import seeded
from secenv.errors import Misfit, NotInThisGame, PluginError, SecenvNote, SecenvWarning, Unsupported
from secenv.plugins.entrant import Entrant
from secenv.plugins.resolve import build, resolve
from secenv.policies import ArrayPolicy, Rule, policy_arrays
from secenv.problem import Problem
from secenv.scoring.exact import Plugins, entrant_for
from secenv.scoring.rule_table import TooManyStates, rule_table
from secenv.scoring.status import Status
from secenv.simulation.replay import hires_by_episode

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
VALUE_PROBLEMS = (
    Problem(1, values=[5]),
    Problem(3, values=range(1, 7)),
    Problem(6, hires=6, values=(2, 1, -1)),
    Problem(21, queues=2, hires=3, values=(9, 4, 1), odds=(1, 2, 3), vacancy=2),
    Problem(20, quotas=(1, 0, 2), queue_sizes=(3, 5, 12), values=np.linspace(0, 1, 30)),
    Problem(20, queues=2, hires=2, values=(4, 3, 2, 1), interviews=11),
)
_EPISODES, _STEPS = 200, 8_000


@dataclasses.dataclass(frozen=True)
class Finding:
    """How a strategy did on one problem."""

    problem: Problem
    status: Status
    message: str = ""


def check(
    strategy: Any,
    problems: Iterable[Problem] | None = None,
    *,
    plugins: Plugins = (),
    **options: Any,
) -> None:
    """Raise `AssertionError` unless the strategy is sound on `problems`, by default edge cases.

    It must give valid answers, replay the same from the same seed, carry nothing from one
    episode to the next, and, if it is a rule, have no memory.

    Args:
        strategy, plugins, options: As for `evaluate`. It may also be an `Agent`.
        problems: Where to try it.

    Raises:
        AssertionError: With a line for each problem on which it failed.

    Example:
        >>> secenv.check(lambda state: state.rank == 1, [secenv.Problem(5)])
    """
    entrant = entrant_for(strategy, plugins, options)
    if problems is None:
        found = edge_findings(entrant)
    else:
        found = list(findings(entrant, [problems] if isinstance(problems, Problem) else problems))
    if complaint := verdict(found):
        lines = [f"on {f.problem}: {f.message}" for f in found if f.status is not Status.OK]
        raise AssertionError("\n".join([complaint, *lines]))


def verdict(found: list[Finding]) -> str | None:
    """What is wrong, if anything is."""
    if failed := sum(finding.status is Status.FAILED for finding in found):
        return f"it failed on {failed} of {len(found)} problems"
    if not any(finding.status is Status.OK for finding in found):
        return "it plays none of the problems, so nothing was checked; give it one that it plays"
    return None


def edge_findings(entrant: Entrant) -> list[Finding]:
    """On the edge cases by rank, or, for a strategy that declines them all, on those by value."""
    by_rank = list(findings(entrant, PROBLEMS, NotInThisGame))
    if any(finding.status is not Status.SKIPPED for finding in by_rank):
        return by_rank
    return list(findings(entrant, VALUE_PROBLEMS))


def findings(
    entrant: Entrant, problems: Iterable[Problem], *excused: type[Exception]
) -> Iterator[Finding]:
    """A problem on which it raises one of `excused` is skipped, as if it had declined."""
    declining: tuple[type[Exception], ...] = (Unsupported, Misfit, *excused)
    for problem in problems:
        with contextlib.suppress(PluginError):  # a wrong name or option is the caller's to hear of
            resolve(entrant, problem)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", SecenvWarning)
                warnings.simplefilter("ignore", SecenvNote)
                _check(entrant, problem)
        except declining as error:
            yield Finding(problem, Status.SKIPPED, str(error))
        except (Exception, SystemExit) as error:
            yield Finding(problem, Status.FAILED, describe_error(error))
        else:
            yield Finding(problem, Status.OK)


def _check(entrant: Entrant, problem: Problem) -> None:
    def built() -> Any:
        with seeded(0):
            policy = build(entrant, problem)
        if isinstance(policy, Rule):
            with contextlib.suppress(TooManyStates):
                return rule_table(policy, problem)
        return policy

    first, second = built(), built()
    if isinstance(first, ArrayPolicy):
        arrays = [policy_arrays(policy, problem) for policy in (first, second)]
        if not all(map(np.array_equal, *arrays)):
            raise PluginError("built twice, it gave two policies; seed whatever its factory draws")
        return
    # The global generators are left unseeded, so that drawing from them shows.
    episodes = range(min(_EPISODES, max(2, _STEPS // problem.candidates)))
    forwards = hires_by_episode(first, problem, episodes)
    if hires_by_episode(second, problem, episodes) != forwards:
        raise PluginError(
            "from the same seed it played differently; take all randomness from the rng that "
            "reset is given, and carry no state between episodes"
        )
    if hires_by_episode(built(), problem, reversed(episodes)) != forwards:
        raise PluginError(
            "an episode went differently after other episodes; "
            "it carries state between them, so clear that in reset"
        )
