"""The pieces of a tournament's work. Each gives the same answer wherever it runs."""

import copy
import dataclasses
import functools
import hashlib
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from secenv import limits
from secenv._support.blame import describe_error
from secenv._support.imports import allow_imports_from, allowed_imports
from secenv._support.remarks import collecting_remarks
from secenv._support.seeding import BUILDING, PLAYING, seeded
from secenv.errors import Misfit, TooLargeToScore, Unsupported
from secenv.games import game_of
from secenv.models.chat import ChatAgent, Replies
from secenv.models.recurrent import from_recurrent
from secenv.plugins.entrant import Entrant, parse_entrants
from secenv.plugins.registry import built_in_plugin
from secenv.plugins.resolve import build
from secenv.policies import Agent, ArrayPolicy, MemoryTable, Prices, Rule, Table, Thresholds
from secenv.problem import Problem
from secenv.scoring.episodes import play_graded
from secenv.scoring.rule_table import InconsistentRule, TooManyStates, rule_table
from secenv.simulation.agents import BatchAgent
from secenv.simulation.batches import play_arrays
from secenv.simulation.moments import Moments, moments
from secenv.simulation.replay import hires_by_episode
from secenv.simulation.stepwise import largest_rank_told_apart
from secenv.theory.exact import require_scorable

_EPISODES_A_SUM = 2**13  # fewer would make merging moments a large part of the work
_MAPPED_INTERVIEWS, _MAPPED_HIRES = 2**24, 2**19


@dataclasses.dataclass(frozen=True)
class ExactPolicy:
    """A policy that can be scored exactly: one of the four arrays."""

    thresholds: np.ndarray | None = None
    table: np.ndarray | None = None
    prices: np.ndarray | None = None
    by_case: np.ndarray | None = None
    warnings: list[str] = dataclasses.field(default_factory=list)
    notes: list[str] = dataclasses.field(default_factory=list)

    def policy(self) -> ArrayPolicy:
        if self.thresholds is not None:
            return Thresholds(self.thresholds)
        if self.prices is not None:
            return Prices(self.prices)
        if self.by_case is not None:
            return MemoryTable(self.by_case)
        assert self.table is not None
        return Table(self.table)


@dataclasses.dataclass(frozen=True)
class SimulatedPolicy:
    """A policy that can only be simulated, kept as it was before it played.

    Attributes:
        snapshot: The policy, its pickle, or None if it must be built again for each piece.
        imports: The arguments of `allow_imports_from` that its pickle needs.
        reason: Why it has no exact score.
        too_many_states: Whether that is the reason, which its user can remove.
        is_quick: Whether it skips, or plays in batches, so that its pieces should be larger.
        behaviour_hash: Of its first episodes, to notice a change in a file that we cannot see.
    """

    snapshot: Any
    imports: list[tuple[Path, set[str]]]
    reason: str = "an Agent has memory, so no exact score"
    too_many_states: bool = False
    is_quick: bool = False
    behaviour_hash: str = ""
    warnings: list[str] = dataclasses.field(default_factory=list)
    notes: list[str] = dataclasses.field(default_factory=list)


@dataclasses.dataclass(frozen=True)
class Declined:
    """The strategy does not play this problem; if it is a `misfit`, it was made for another."""

    reason: str
    misfit: bool


@dataclasses.dataclass(frozen=True)
class EpisodeTotals:
    """A row for each policy: its `Moments`, and its hires of each true rank."""

    moments: np.ndarray
    counts: np.ndarray


@dataclasses.dataclass(frozen=True)
class EpisodeRatios:
    """One policy's ratio in each episode, and its hires of each true rank."""

    ratios: np.ndarray
    counts: np.ndarray
    warnings: list[str] = dataclasses.field(default_factory=list)
    losses: np.ndarray | None = None
    offers: np.ndarray | None = None  # as `Graded` has them, in the `mapped_episodes`
    replies: int = 0  # these three are the fields of `Replies`
    unreadable: int = 0
    example: str = ""


BuildResult = ExactPolicy | SimulatedPolicy | Declined


def mapped_episodes(problem: Problem) -> int:
    """How many of a simulated policy's episodes its hire map is made from, at most."""
    return max(1, min(_MAPPED_INTERVIEWS // problem.candidates, _MAPPED_HIRES // problem.hires))


def build_policy(entrant: Entrant, problem: Problem, seed: int, for_workers: bool) -> BuildResult:
    """Build the entrant's policy. `for_workers` pickles one that must be simulated."""
    entrant.require_unchanged_files()
    try:
        built = _build(entrant, problem, seed, for_workers)
    except (Unsupported, TooLargeToScore) as error:
        return Declined(str(error), misfit=False)
    except Misfit as error:
        return Declined(describe_error(error), misfit=True)
    entrant.require_unchanged_files()
    return built


def play_code(
    entrant: Entrant, problem: Problem, seed: int, built: SimulatedPolicy, episodes: range
) -> EpisodeRatios:
    """Play a fresh copy, so that no figure depends on what this process played before.

    Its generators are seeded afresh at each step of `episodes`, so that an agent draws the same
    numbers however large its pieces are.
    """
    policy = _fresh_copy(entrant, problem, seed, built)
    size = episodes.stop - episodes.start if isinstance(policy, BatchAgent) else episodes.step
    parts = [
        _play(policy, problem, seed, start, min(start + size, episodes.stop))
        for start in range(episodes.start, episodes.stop, size)
    ]
    played = EpisodeRatios(
        np.concatenate([part.ratios for part in parts]),
        np.sum([part.counts for part in parts], axis=0),
        list(dict.fromkeys(warning for part in parts for warning in part.warnings)),
        joined([part.losses for part in parts]),
        joined([part.offers for part in parts]),
        *functools.reduce(Replies.merged, map(replies_of, parts)),
    )
    entrant.require_unchanged_files()  # it may have imported a helper only now
    return played


def play_compiled(
    problem: Problem, policies: Sequence[ArrayPolicy], seed: int, start: int, stop: int
) -> EpisodeTotals:
    """Play all the policies on the same episodes, from `start` up to `stop`."""
    totals = [Moments()] * len(policies)
    counts = np.zeros((len(policies), game_of(problem).counted_ranks + 1), np.int64)
    waiting: list[np.ndarray] = []
    held = 0
    for ratios, rank_counts in play_arrays(problem, policies, seed, start, stop):
        counts += rank_counts
        waiting.append(ratios)
        start, held = start + ratios.shape[1], held + ratios.shape[1]
        # Summed in lots of one size, so that not a bit depends on how episodes came in batches.
        while held >= _EPISODES_A_SUM or (held and start == stop):
            rows, rest = np.hsplit(np.hstack(waiting), [_EPISODES_A_SUM])
            totals = [total.merged(moments(row)) for total, row in zip(totals, rows, strict=True)]
            waiting, held = [rest], rest.shape[1]
    return EpisodeTotals(np.array(totals), counts)


@functools.cache
def warm_up() -> None:
    """Load and compile what tasks need, so that it does not count against a timeout."""
    problem = Problem(2)
    for entrant in parse_entrants(built_in_plugin().WARM_UP, Path()):
        build_policy(entrant, problem, 0, True)
    for max_rank in (None, 1):
        _play(Rule(bool, max_rank), problem, 0, 0, 1)
    _play(from_recurrent(lambda seen, memory, starts: (starts, None), problem), problem, 0, 0, 1)


def _build(entrant: Entrant, problem: Problem, seed: int, for_workers: bool) -> BuildResult:
    why_simulated: dict[str, Any] = {}
    with seeded(seed, BUILDING), collecting_remarks() as remarks:
        policy = build(entrant, problem)
        if isinstance(policy, Rule):
            try:
                policy = rule_table(policy, problem)
            except TooManyStates as error:
                why_simulated = {"reason": str(error), "too_many_states": True}
            except InconsistentRule as error:
                why_simulated = {"reason": str(error)}
                policy = build(entrant, problem)  # one whose memory our questions have not filled
    if isinstance(policy, Thresholds):
        require_scorable(policy, problem)
        return ExactPolicy(thresholds=policy.positions, **vars(remarks))
    if isinstance(policy, Prices):
        return ExactPolicy(prices=policy.prices, **vars(remarks))
    if isinstance(policy, MemoryTable):
        return ExactPolicy(by_case=policy.probabilities, **vars(remarks))
    if isinstance(policy, Table):
        return ExactPolicy(table=policy.probabilities, **vars(remarks))

    if entrant.episodes and problem.candidates > limits.SIMULATED_CANDIDATES:
        most = f"{limits.SIMULATED_CANDIDATES:,}"
        raise Unsupported(f"it can only be simulated, which for Python code stops at n = {most}")
    in_batches = isinstance(policy, BatchAgent)
    skips = not isinstance(policy, Rule) and largest_rank_told_apart(policy, problem) is not None
    imports = [(entrant.original_path(folder), names) for folder, names in allowed_imports()]
    built = SimulatedPolicy(
        _pickled(policy) if for_workers else policy,
        imports,
        is_quick=in_batches or skips,
        **why_simulated,
    )
    trials = min(math.ceil((entrant.episodes or 0) / 8), 16, max(2, 2**18 // problem.candidates))
    player = _fresh_copy(entrant, problem, seed, built)
    first = _play(player, problem, seed, 0, trials)
    # A language model may draw its own answers, and each of them may cost money.
    is_chat = isinstance(policy, ChatAgent)
    if not is_chat and not _repeats_itself(
        player, problem, seed, min(trials, 2) if in_batches else trials
    ):
        # Every piece of work starts from the same copy, so pieces would not be independent.
        remarks.warnings.append(
            "it plays the same episodes in two ways, so its mean and interval cannot be trusted; "
            "keep no generator or other state between episodes, and draw from the rng of reset"
        )
    behaviour = hashlib.sha256(first.ratios.tobytes() + first.counts.tobytes()).hexdigest()
    return dataclasses.replace(
        built, behaviour_hash=behaviour, warnings=remarks.warnings, notes=remarks.notes
    )


def _repeats_itself(policy: Rule | Agent, problem: Problem, seed: int, episodes: int) -> bool:
    replays = []
    for _ in range(2):
        with seeded(seed, PLAYING), collecting_remarks():
            replays.append(hires_by_episode(policy, problem, range(episodes)))
    return replays[0] == replays[1]


def _fresh_copy(entrant: Entrant, problem: Problem, seed: int, built: SimulatedPolicy) -> Any:
    """The policy as it was before it played, or itself if it cannot be copied."""
    if isinstance(built.snapshot, bytes):
        for folder, names in built.imports:
            allow_imports_from(entrant.local_path(folder), names)
        return cloudpickle.loads(built.snapshot)
    if built.snapshot is None:
        with seeded(seed, BUILDING), collecting_remarks():
            return build(entrant, problem)
    try:
        return copy.deepcopy(built.snapshot)
    except Exception:
        return built.snapshot


def _play(
    policy: Rule | Agent, problem: Problem, seed: int, start: int, stop: int
) -> EpisodeRatios:
    with seeded(seed, PLAYING, start) as rng, collecting_remarks() as remarks:
        ratios, counts, losses, offers, replies = play_graded(
            problem, policy, rng, seed, range(start, stop)
        )
    kept = offers[offers[:, 0] < mapped_episodes(problem)]
    some = kept if len(kept) else None
    return EpisodeRatios(ratios, counts, remarks.warnings, losses, some, *replies)


def replies_of(played: EpisodeRatios) -> Replies:
    return Replies(played.replies, played.unreadable, played.example)


def joined(arrays: list[np.ndarray | None]) -> np.ndarray | None:
    """End to end, or None if all are."""
    present = [array for array in arrays if array is not None]
    return np.concatenate(present) if present else None


def _pickled(policy: Any) -> bytes | None:
    try:
        data = cloudpickle.dumps(policy)
        cloudpickle.loads(data)
    except Exception:
        return None
    return data
