"""The pieces of a tournament's work. Each gives the same answer wherever it runs."""

import contextlib
import copy
import dataclasses
import hashlib
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from secenv._support.blame import describe_error
from secenv._support.seeding import BUILDING, PLAYING, seeded
from secenv.errors import InputError, Misfit, NoExactScore, PluginError, SecenvWarning, Unsupported
from secenv.loading.entrant import Entry
from secenv.loading.registry import Plugin, Registry
from secenv.loading.resolve import UnknownStrategy, build, find
from secenv.loading.rules import InconsistentRule, rule_table
from secenv.loading.sources import allow_imports_from, allowed_imports
from secenv.policies import ArrayPolicy, Rule, Thresholds
from secenv.problem import Problem
from secenv.simulation.batches import play_arrays, play_stepwise, rank_bins
from secenv.simulation.moments import Moments, moments

Value = dict[str, Any]
_KINDS = {
    Unsupported: "skipped",
    Misfit: "misfit",
    UnknownStrategy: "unknown",
    PluginError: "failed",
    InputError: "refused",
}


class Outcome(NamedTuple):
    """`kind` is "ok", "failed", "crashed", "late", or another value of `_KINDS`."""

    kind: str
    value: Value
    message: str = ""
    seconds: float = 0.0


def attempt(function: Callable[..., Value], *args: Any, in_worker: bool = False) -> Outcome:
    started = time.perf_counter()
    try:
        return Outcome("ok", function(*args), "", time.perf_counter() - started)
    except BaseException as error:
        if isinstance(error, KeyboardInterrupt) and not in_worker:
            raise
        kind = next((kind for base, kind in _KINDS.items() if isinstance(error, base)), "failed")
        return Outcome(kind, {}, str(error) if kind == "skipped" else describe_error(error))


def probe(plugins: Sequence[Plugin]) -> Value:
    registry = Registry(plugins)
    return {"faults": registry.faults, "broken": registry.broken}


def inspect(entry: Entry, problem: Problem) -> Value:
    found = find(entry, problem)
    return {"origin": found.origin, "files": sorted(found.files), "plugins": found.plugins}


def prepare(entry: Entry, problem: Problem, seed: int, episodes: int, portable: bool) -> Value:
    """Build the policy: its arrays, or else what `play_code` needs and why."""
    with seeded(seed, BUILDING), _heard() as heard:
        policy = build(entry, problem)
        reason = "an Agent has memory, so no exact score"
        if isinstance(policy, Rule):
            try:
                policy = rule_table(policy, problem)
            except NoExactScore as error:
                reason = str(error)
                if isinstance(error, InconsistentRule):
                    policy = build(entry, problem)  # one that has not heard our questions
    if isinstance(policy, Thresholds):
        return {"thresholds": policy.positions, "warnings": heard}
    if isinstance(policy, ArrayPolicy):
        return {"table": policy.probabilities, "warnings": heard}
    folders = [(entry.there(folder), names) for folder, names in allowed_imports()]
    frozen = Frozen(_pickled(policy) if portable else policy, folders)
    # How it plays a few episodes tells apart two versions that differ in a file we cannot see.
    trial = min(-(-episodes // 8), 16, max(2, 2**18 // problem.candidates))
    player = _thawed(entry, problem, seed, frozen)
    manner, again = (_manner(_play(problem, player, seed, 0, trial)) for _ in range(2))
    if again != manner:
        # Every piece of work starts from the same copy, so pieces would not be independent.
        heard.append(
            "it plays the same episodes in two ways, so its mean and interval cannot be trusted; "
            "keep no generator or other state between episodes, and draw from the rng of reset"
        )
    return {"frozen": frozen, "reason": reason, "manner": manner, "warnings": heard}


@dataclasses.dataclass(frozen=True)
class Frozen:
    """A policy as it was built: itself, its pickle, or None if it must be built again."""

    policy: Any
    folders: list[tuple[Path, set[str]]]


def play_code(
    entry: Entry, problem: Problem, seed: int, frozen: Frozen, start: int, stop: int
) -> Value:
    """Play a fresh copy, so that no figure depends on what this process played before."""
    return _play(problem, _thawed(entry, problem, seed, frozen), seed, start, stop)


def play_compiled(
    problem: Problem, policies: Sequence[ArrayPolicy], seed: int, start: int, stop: int
) -> Value:
    totals = [Moments()] * len(policies)
    counts = np.zeros((len(policies), rank_bins(problem) + 1), np.int64)
    batches = []
    for ratios, hired in play_arrays(problem, policies, seed, start, stop):
        batches.append(ratios)
        counts += hired
        start += ratios.shape[1]
        if len(batches) * ratios.shape[1] >= 2**13 or start == stop:
            rows, batches = np.hstack(batches), []
            totals = [total.merged(moments(row)) for total, row in zip(totals, rows, strict=True)]
    return {"moments": np.array(totals), "counts": counts}


def _thawed(entry: Entry, problem: Problem, seed: int, frozen: Frozen) -> Any:
    if isinstance(frozen.policy, bytes):
        for folder, names in frozen.folders:
            allow_imports_from(entry.here(folder), names)
        return cloudpickle.loads(frozen.policy)
    if frozen.policy is None:
        with seeded(seed, BUILDING):
            return build(entry, problem)
    try:
        return copy.deepcopy(frozen.policy)
    except Exception:
        return frozen.policy


def _play(problem: Problem, policy: Any, seed: int, start: int, stop: int) -> Value:
    with seeded(seed, PLAYING, start) as rng, _heard() as heard:
        ratios, counts = play_stepwise(problem, policy, rng, seed, start, stop)
    return {"ratios": ratios, "counts": counts, "warnings": heard}


def _manner(played: Value) -> str:
    return hashlib.sha256(played["ratios"].tobytes() + played["counts"].tobytes()).hexdigest()


def _pickled(policy: Any) -> bytes | None:
    try:
        cloudpickle.loads(data := cloudpickle.dumps(policy))
    except Exception:
        return None
    return data


@contextlib.contextmanager
def _heard() -> Iterator[list[str]]:
    """Collect our own warnings, to show beside the figure. Others take their usual way."""
    heard: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("always", SecenvWarning)
        show = warnings.showwarning

        def hear(message: Any, category: type[Warning], *rest: Any, **more: Any) -> None:
            if not issubclass(category, SecenvWarning):
                show(message, category, *rest, **more)
            elif str(message) not in heard and len(heard) < 5:
                heard.append(str(message))

        warnings.showwarning = hear
        yield heard
