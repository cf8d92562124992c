"""One episode, played by a person at a terminal."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from secenv import limits
from secenv._tables import Grid
from secenv.envs.single import SecretaryEnv
from secenv.problem import Problem
from secenv.report.terminal import print_grid, print_text
from secenv.theory.solver import solve

_ANSWERS = dict.fromkeys(["h", "hire", "y", "yes", "1"], True)
_ANSWERS |= dict.fromkeys(["", "p", "pass", "n", "no", "0"], False)
_LISTED = 200  # candidates up to which every true rank is shown

Info = dict[str, Any]


def play_by_hand(problem: Problem, seed: int, hint: bool, skip: bool) -> None:
    max_rank = problem.best if skip else max(problem.best, min(max(problem.lengths), limits.BEST))
    env = SecretaryEnv(problem, observation="indices", max_rank=max_rank, skip=skip)
    order = np.random.default_rng(seed).permutation(problem.candidates) + 1
    solution = solve(problem)

    def advice(info: Info) -> bool:
        row = solution.thresholds[info["queue"] - 1, info["hired"]]
        return bool(info["rank"] <= len(row) and info["position"] >= row[info["rank"] - 1])

    def ask(info: Info) -> bool:
        q = info["queue"]
        left = (problem.quotas[q - 1] if problem.quotas else problem.hires) - info["hired"]
        rank = f"{info['rank']}+" if info["rank"] > max_rank else info["rank"]
        prompt = f"queue {q}, {info['position']} of {problem.lengths[q - 1]}: rank {rank} so far, "
        prompt += f"{left} to hire"
        if hint:
            prompt += f" (AOSP: {'hire' if advice(info) else 'pass'})"
        while (answer := input(f"{prompt} > ").strip().lower()) not in _ANSWERS:
            if answer in ("q", "quit", "exit"):
                raise EOFError
            print_text("Type h to hire, Enter to pass, or q to quit.")
        if not sys.stdin.isatty():
            print_text(answer)
        return _ANSWERS[answer]

    aim = "the best" if problem.best == 1 else f"those among the {problem.best} best"
    print_text(
        f"{problem}; seed {seed}",
        f"Hire up to {problem.hires}; only {aim} of all {problem.candidates:,} will earn anything. "
        "You see each candidate's rank among those so far in the same queue, where 1 is best.",
        "Type h to hire, Enter to pass, or q to quit.",
        "",
    )
    try:
        yours = _episode(env, order, ask)
    except EOFError:
        print_text("", "Left before the end.")
        return
    theirs = _episode(env, order, advice)
    print_text("")
    _reveal(problem, order, {"you": yours, "AOSP": theirs})
    print_text(
        "",
        f"Your ratio is {yours[-1]['ratio']:.3f}, and AOSP's on the same order "
        f"{theirs[-1]['ratio']:.3f}. Over all orders it averages {solution.ratio:.3f}.",
    )


def _episode(env: SecretaryEnv, order: np.ndarray, choose: Callable[[Info], bool]) -> list[Info]:
    """The info of each hire, then the last info."""
    hires, over = [], False
    _, info = env.reset(options={"order": order})
    while not over:
        if hire := choose(info):
            hires.append(info)
        _, _, over, _, info = env.step(int(hire))
    return [*hires, info]


def _reveal(problem: Problem, order: np.ndarray, episodes: dict[str, list[Info]]) -> None:
    queue, _ = problem.schedule()
    if problem.candidates <= _LISTED:
        print_text("The true ranks, in order of arrival:")
        for q in np.unique(queue):
            print_text(f"queue {q}: {' '.join(map(str, order[: len(queue)][queue == q]))}")
        if problem.interviews:
            print_text(f"never seen: {' '.join(map(str, order[len(queue) :]))}")
    rows = []
    for who, (*hires, last) in episodes.items():
        for hire, rank in zip(hires, last["global_ranks"], strict=True):
            weight = problem.weights[rank - 1] if rank <= problem.best else 0
            rows.append([who, *map(str, (hire["queue"], hire["position"], rank)), f"{weight:g}"])
        if not hires:
            rows.append([who, "-", "-", "nobody", "0"])
    print_grid(
        Grid([], ["hired by", "queue", "position", "true rank", "earns"], rows, range(1), [])
    )
