"""What the terms and the further games cost, each beside the plain game.

python benchmarks/searches.py
"""

import functools

import gymnasium as gym
import numpy as np
from timing import HEADER, cost_row, timed

import secenv
from secenv import Problem
from secenv.games import game_of

TERMS = {"cost": 1e-8, "discount": 1 - 1e-7, "acceptance": 0.5}
VALUES = range(1, 21)
MARKETS = [[0] * m + [1] * 5 + [0] * (15 - m) for m in range(16)]
GAMES = {
    "a hidden count by rank": Problem(100, best=2, count="uniform"),
    "a hidden count by value": Problem(100, values=VALUES, count="uniform"),
    "four seasons": Problem(100, seasons=[range(1, top) for top in (7, 21, 4, 7)]),
    "only the highest": Problem(100, values=VALUES, best=1),
    "16 markets": Problem(100, values=VALUES, markets=MARKETS),
}


def solving(problem):
    return functools.partial(secenv.solve, problem)


def stepping(problem):
    env = gym.make_vec("Secretary-v0", 1024, problem=problem)
    actions = (np.random.default_rng(0).random((500, 1024)) < 0.02).astype(int)
    env.reset(seed=0)
    return lambda: all(env.step(action) for action in actions)


def the_dearest_term(work, job, plain, terms):
    problems = [Problem(**plain, **{name: terms[name]}) for name in terms]
    base, *times = timed(*map(job, [Problem(**plain), *problems]), rounds=11)
    name = list(terms)[np.argmax(times)]
    cost_row(f"{work}, with the dearest term (`{name}`)", max(times), "with none", base)


def terms():
    by_rank = {"candidates": 3 * 10**6, "queues": 2, "hires": 2, "best": 2}
    by_value = {"candidates": 10**6, "hires": 10, "values": VALUES}
    every = TERMS | {"minimize": True}
    the_dearest_term("solve, (2, 2, 2), n = 3 x 10^6", solving, by_rank, TERMS)
    many = {"candidates": 10**5, "hires": 100, "best": 100}
    the_dearest_term("solve, J = K = 100, n = 10^5", solving, many, TERMS)
    the_dearest_term("solve, 20 values, J = 10, n = 10^6", solving, by_value, every)
    short = {"candidates": 100, "hires": 2}
    the_dearest_term("1,024 envs by rank, 500 steps", stepping, by_rank | short, TERMS)
    the_dearest_term("1,024 envs by value, 500 steps", stepping, by_value | short, every)


def games():
    base, *times = timed(*map(stepping, [Problem(100, values=VALUES), *GAMES.values()]), rounds=11)
    for name, seconds in zip(GAMES, times, strict=True):
        cost_row(f"1,024 envs, {name}, 500 steps", seconds, "by value", base)


def markets():
    def afresh(**fields):
        game_of.cache_clear()  # or the beliefs would be found only once
        secenv.solve(Problem(40, hires=4, **fields))

    hidden, one = timed(
        lambda: afresh(values=VALUES, markets=MARKETS),
        lambda: afresh(values=range(1, 6)),
        rounds=51,
    )
    cost_row("state and solve 16 markets, n = 40, J = 4", hidden, "one of them, by value", one)


if __name__ == "__main__":
    print(HEADER)
    terms()
    games()
    markets()
