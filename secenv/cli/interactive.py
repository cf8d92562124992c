"""One episode, played by a person at a terminal."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from secenv import limits
from secenv._support.grids import Grid, plain_number
from secenv.envs.single import SecretaryEnv
from secenv.games import Game, game_of
from secenv.games.rules import short_rules
from secenv.grading.grade import grade_quietly
from secenv.policies import Agent, ArrayPolicy, Prices, Thresholds
from secenv.problem import Problem, as_merits, pays
from secenv.report.terminal import print_grid, print_text
from secenv.theory.judge import can_judge
from secenv.theory.solver import solve

_ANSWERS = dict.fromkeys(["h", "hire", "y", "yes", "1"], True)
_ANSWERS |= dict.fromkeys(["", "p", "pass", "n", "no", "0"], False)
_KEYS = "Type h to hire, Enter to pass, or q to quit."
_LISTED = 200  # candidates up to which every one is shown at the end

Info = dict[str, Any]


def play_by_hand(problem: Problem, seed: int, hint: bool, skip: bool) -> list[Info]:
    """Returns the rows of its log, which are none if it was left before the end."""
    game, solution = game_of(problem), solve(problem)
    true_ranks = game.deal(np.random.default_rng(seed))
    true_ranks = true_ranks[true_ranks > 0]
    episode = {game.words.episode_option: game.revealed(true_ranks)}
    max_rank = None
    if game.can_skip and not skip:  # a person is shown every rank
        max_rank = max(problem.best, min(max(problem.lengths), limits.BEST))
    env = SecretaryEnv(problem, observation="indices", max_rank=max_rank, skip=skip)
    expert = "the optimum" if solution.thresholds is None else "AOSP"

    def advice(info: Info) -> bool:
        return _hires(solution.policy, game, info)

    def ask(info: Info) -> bool:
        prompt = _situation(problem, info, max_rank or 0)
        return _ask(
            f"{prompt} ({expert}: {'hire' if advice(info) else 'pass'})" if hint else prompt
        )

    print_text(f"{problem}; seed {seed}", short_rules(game), _KEYS, "")
    try:
        yours = _play(env, seed, episode, ask, lambda: print_text("Your offer is refused."))
    except EOFError:
        print_text("", "Left before the end.")
        return []
    theirs = _play(env, seed, episode, advice, lambda: None)
    print_text("")
    _reveal(problem, true_ranks, {"you": yours, expert: theirs})
    print_text(
        "",
        f"Your ratio is {yours[-1]['ratio']:.3f}, and {expert}'s on the same order "
        f"{theirs[-1]['ratio']:.3f}. Over all orders it averages {solution.ratio:.3f}.",
    )
    rows = [_logged(game, turn) for turn in yours[:-1]]
    if can_judge(problem):
        print_text("", *_mistakes(problem, rows))
    return rows


def _logged(game: Game, turn: Info) -> Info:
    row = {name: turn[name] for name in ("queue", "position", game.words.reading)}
    accepted = ("yes" if turn["is_hired"] else "no") if turn["offered"] else None
    return row | {"action": "hire" if turn["offered"] else "pass", "accepted": accepted}


def _mistakes(problem: Problem, rows: list[Info]) -> list[str]:
    (you,) = grade_quietly(problem, [row | {"episode": 1} for row in rows], whole=True).players
    if not you.loss:
        return ["You made no mistake: whatever came of it, each choice was the best one."]
    lines = [f"You {one.text}, which cost {plain_number(one.loss, 3)}." for one in you.mistakes]
    return [*lines, f"Luck aside, your mistakes cost {plain_number(you.loss, 3)} in all."]


def _situation(problem: Problem, info: Info, max_rank: int) -> str:
    q = info["queue"]
    left = (problem.quotas[q - 1] if problem.quotas else problem.hires) - info["hired"]
    game, size = game_of(problem), str(problem.lengths[q - 1])
    words, size = game.words, size if game.fewest == problem.candidates else f"at most {size}"
    worse = "+" if max_rank and info[words.reading] > max_rank else ""
    seen = words.seen.format(plain_number(info[words.reading]) + worse)
    return f"queue {q}, {info['position']} of {size}: {seen}, {left} to hire"


def _ask(prompt: str) -> bool:
    while (answer := input(f"{prompt} > ").strip().lower()) not in _ANSWERS:
        if answer in ("q", "quit", "exit"):
            raise EOFError
        print_text(_KEYS)
    if not sys.stdin.isatty():
        print_text(answer)
    return _ANSWERS[answer]


def _hires(policy: ArrayPolicy, game: Game, info: Info) -> bool:
    """A policy with memory must be asked about each interview, once."""
    problem = game.problem
    if isinstance(policy, Agent):
        return policy.act(_state(game, info))
    if isinstance(policy, Thresholds):
        row = policy.positions[info["queue"] - 1, info["hired"]]
        return bool(info["rank"] <= len(row) and info["position"] >= row[info["rank"] - 1])
    queue, position = problem.schedule()
    (t,) = np.flatnonzero((queue == info["queue"]) & (position == info["position"]))
    if isinstance(policy, Prices):
        return bool(as_merits(problem, info["value"] - policy.prices[t, info["hired"]]) > 0)
    chances = policy.probabilities[t, info["hired"]]
    return bool(chances[min(game.column_of(_state(game, info)), len(chances) - 1)])


def _state(game: Game, info: Info) -> Any:
    """It lacks the fields that the optimum does not read."""
    return game.state_type._make(info.get(name, 0) for name in game.state_type._fields)


def _play(
    env: SecretaryEnv,
    seed: int,
    episode: dict[str, Any],
    choose: Callable[[Info], bool],
    on_refusal: Callable[[], None],
) -> list[Info]:
    """The info of each turn with what became of it, then the last info.

    `seed + 1` decides who refuses.
    """
    turns: list[Info] = []
    hires = env._batch.state.hires.total
    (_, info), over = env.reset(seed=seed + 1, options=episode), False
    while not over:
        offered, before, hired = choose(info), info, hires.item()
        _, _, over, _, info = env.step(int(offered))
        turns.append(before | {"offered": offered, "is_hired": hires.item() > hired})
        if offered and hires.item() == hired:
            on_refusal()
    return [*turns, info]


def _reveal(problem: Problem, true_ranks: np.ndarray, episodes: dict[str, list[Info]]) -> None:
    """Show who came, and whom each player hired."""
    queue, position = (array[: len(true_ranks)] for array in problem.schedule())
    game = game_of(problem)
    what, candidates = game.words.truth, game.revealed(true_ranks)
    if problem.candidates <= _LISTED:
        shown = np.array([plain_number(candidate) for candidate in candidates])
        print_text(f"The {what}s, in order of arrival:")
        for q in np.unique(queue):
            print_text(f"queue {q}: {' '.join(shown[: len(queue)][queue == q])}")
        if problem.interviews:
            print_text(f"never seen: {' '.join(shown[len(queue) :])}")
    rows = []
    for who, (*turns, _) in episodes.items():
        hires = [turn for turn in turns if turn["is_hired"]]
        for hire in hires:
            (t,) = np.flatnonzero((queue == hire["queue"]) & (position == hire["position"]))
            amount = game.as_amount(game.earning(true_ranks, int(t)))
            figures = queue[t], position[t], candidates[t], amount
            rows.append([who, *map(plain_number, figures)])
        unfilled = problem.hires - len(hires)
        if not hires or (unfilled and problem.vacancy):
            rows.append([who, "-", "-", "nobody", plain_number(unfilled * problem.vacancy)])
    header = ["hired by", "queue", "position", what, "costs" if pays(problem) else "earns"]
    has_more = problem.cost or problem.discount < 1
    notes = ["These amounts are before any cost of interviews or discount."] if has_more else []
    print_grid(Grid([], header, rows, range(1), notes))
