"""Grading a log: each decision's loss, summed by episode and averaged by player."""

import functools
import hashlib
import warnings
from typing import Any, NamedTuple

import numpy as np

from secenv._support.checks import errors_prefixed
from secenv._support.deferred import Deferred
from secenv._support.grids import plain_number
from secenv.config.tables.cell_numbers import checked_decimal
from secenv.config.tables.notices import Notices
from secenv.errors import SecenvNote
from secenv.games import game_of
from secenv.grading.log import read_log, source_name
from secenv.grading.records import Grades, LoggedMistake, PlayerGrade
from secenv.grading.replay import Replay, replayed
from secenv.grading.verdicts import verdicts
from secenv.problem import Problem
from secenv.runs.roster import package_versions
from secenv.scoring.episodes import explain_tallies
from secenv.scoring.estimates import loss_interval
from secenv.scoring.maps import HireMap, fits_a_map, hire_map
from secenv.simulation.moments import moments
from secenv.theory.exact import optimal_ratio, share_of
from secenv.theory.judge import Tallies, judge_of

_MISTAKES, _MAPPED_PLAYERS = 10, 12


class _Graded(NamedTuple):
    """A log with each row's column and loss."""

    problem: Problem
    replay: Replay
    columns: np.ndarray
    losses: np.ndarray


def grade(problem: Problem, log: Any, *, decimal: str | None = None) -> Grades:
    """What each player of a log loses against the optimum, decision by decision.

    Args:
        problem: The game that was played.
        log: A CSV, Excel or JSON Lines file, a DataFrame, or a list of dicts. A row has `episode`,
            `action`, and `value` or `rank`. It may have `player`, `queue`, `position` and
            `accepted`.
        decimal: "." or ",", if the way in which its values are written leaves a doubt.

    Returns:
        Each player's loss and gap, with an interval, and their costliest mistakes.

    Raises:
        InputError: If a row cannot be read, or cannot be. The message gives its line.

    Example:
        >>> die = secenv.Problem(3, values=range(1, 7))
        >>> secenv.grade(die, [{"episode": 1, "value": 4, "action": "hire"}]).players[0].loss
        0.25
    """
    grades = grade_quietly(problem, log, decimal)
    for caveat in grades.caveats():
        warnings.warn(caveat, SecenvNote, stacklevel=2)
    return grades


def grade_quietly(
    problem: Problem, source: Any, decimal: str | None = None, whole: bool = False
) -> Grades:
    """`grade`, for a caller that shows the caveats itself.

    If its episodes are known to be `whole`, none is left out, and every mistake is listed.
    """
    judge, notices = judge_of(problem), Notices()
    with errors_prefixed(source_name(source)):
        replay = replayed(read_log(source, problem, checked_decimal(decimal), notices), problem)
        if whole:
            replay.finished[:] = True
        log, where = replay.log, (replay.episodes, replay.interviews, replay.hired)
        found = verdicts(problem, *where, log.readings)
        fault = (
            "that value cannot come after the episode's earlier ones; correct it, or the problem"
        )
        log.refuse_first(~found.possible, lambda _: fault)
    if problem.acceptance < 1 and (log.offers & (log.accepted < 0)).any():
        notices.warn("an offer counts as accepted unless the column accepted says no")
    notices.issue(source_name(source))
    losses = judge.losses_of(replay.interviews, found.edges, log.offers)
    players = _players(
        _Graded(problem, replay, found.columns, losses), None if whole else _MISTAKES
    )
    players.sort(key=lambda player: np.inf if player.gap is None else player.gap)
    fingerprint = hashlib.sha256(losses.tobytes() + repr(log.players.cells).encode()).hexdigest()
    return Grades(
        problem, optimal_ratio(problem), tuple(players), package_versions(()), fingerprint
    )


def _players(graded: _Graded, most_mistakes: int | None) -> list[PlayerGrade]:
    """Rows and episodes are sorted by player, so each has a stretch of them."""
    problem, replay = graded.problem, graded.replay
    names, divisor = replay.log.players.cells, game_of(problem).divisor
    by_episode = np.bincount(replay.episodes, graded.losses)
    row_starts = np.searchsorted(replay.log.players.codes, np.arange(len(names) + 1))
    starts = np.searchsorted(replay.players, np.arange(len(names) + 1))
    players = []
    for p, name in enumerate(names):
        own = slice(starts[p], starts[p + 1])
        finished = replay.finished[own]
        rows = np.arange(row_starts[p], row_starts[p + 1])
        rows = rows[replay.finished[replay.episodes[rows]]]
        count, ungraded = int(finished.sum()), int(replay.ungraded[own][finished].sum())
        counts = name, count, len(rows), len(finished) - count, ungraded
        if not count:
            players.append(PlayerGrade(*counts))
            continue
        losses, offers = graded.losses[rows], replay.log.offers[rows]
        ratios, loss = by_episode[own][finished] / divisor, float(losses.sum()) / count
        wrong = rows[losses > 0]
        if most_mistakes and len(wrong) > most_mistakes:
            least = np.partition(graded.losses[wrong], -most_mistakes)[-most_mistakes]
            wrong = wrong[graded.losses[wrong] >= least]
        costliest = wrong[np.argsort(-graded.losses[wrong], kind="stable")[:most_mistakes]]
        picture: Any = None
        if len(names) <= _MAPPED_PLAYERS and fits_a_map(problem):
            picture = Deferred(functools.partial(_hire_map, graded, rows, count))
        players.append(
            PlayerGrade(
                *counts,
                loss=loss,
                gap=loss / divisor,
                interval=loss_interval(moments(ratios), float(ratios.max()), problem),
                share=share_of(loss / divisor, optimal_ratio(problem)),
                too_eager=float(losses[offers].sum()) / count / divisor,
                too_picky=float(losses[~offers].sum()) / count / divisor,
                mistakes=tuple(_mistake(graded, row) for row in costliest),
                hire_map=picture,
            )
        )
    return players


def _mistake(graded: _Graded, row: int) -> LoggedMistake:
    problem, replay, log = graded.problem, graded.replay, graded.replay.log
    queue, position = (array.item(replay.interviews[row]) for array in problem.schedule())
    seen, hired, offers = log.readings.item(row), replay.hired.item(row), log.offers[row]
    whom = game_of(problem).words.seen.format(plain_number(seen))
    text = f"{'hired' if offers else 'passed'} {whom}"
    text += f" at position {position:,}" + f" of queue {queue}" * (problem.queues > 1)
    return LoggedMistake(
        line=log.lines.item(row),
        episode=log.episodes.cells[log.episodes.codes[row]],
        queue=queue,
        position=position,
        hired=hired,
        seen=seen,
        action="hire" if offers else "pass",
        loss=graded.losses.item(row),
        text=text + f", with {hired} hired" * (problem.max_quota > 1),
    )


def _hire_map(graded: _Graded, rows: np.ndarray, episodes: int) -> HireMap:
    problem, replay = graded.problem, graded.replay
    tallies, offers = judge_of(problem).no_tallies(), replay.log.offers[rows]
    states = replay.interviews[rows], replay.hired[rows], graded.columns[rows]
    losses = graded.losses[rows]
    amounts = Tallies(np.ones(len(rows)), offers, losses * offers, losses * ~offers)
    for tally, each in zip(tallies, amounts, strict=True):
        np.add.at(tally, states, each)
    return hire_map(problem, explain_tallies(problem, tallies, episodes))
