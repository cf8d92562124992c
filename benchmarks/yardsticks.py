"""The same problems, solved in the usual ways."""

import itertools

import numba
import numpy as np
from quantecon.markov import DiscreteDP, backward_induction
from scipy import sparse

import secenv


def quantecon_solver(problem):
    """A function that gives a shared problem's value. Time is in the state, as DiscreteDP needs."""
    position, gains = problem.schedule()[1], secenv.gains(problem)
    steps, hires, best = len(position), problem.hires, problem.best
    states = list(itertools.product(range(steps), range(hires), range(best + 1)))
    end = len(states)
    rewards, moves = np.zeros(2 * end + 2), sparse.lil_matrix((2 * end + 2, end + 1))
    moves[2 * end :, end] = 1
    for (s, (t, hired, k)), hire in itertools.product(enumerate(states), (0, 1)):
        if hire and k < best:
            rewards[2 * s + 1] = gains[position[t] - 1, k]
        if t + 1 == steps or hired + hire == hires:
            moves[2 * s + hire, end] = 1
            continue
        first, i = ((t + 1) * hires + hired + hire) * (best + 1), position[t + 1]
        moves[2 * s + hire, first : first + best + 1] = (i - np.arange(best + 1)).clip(
            0, [1] * best + [i]
        ) / i
    pairs = np.arange(2 * end + 2)
    process = DiscreteDP(rewards, moves.tocsr(), 1 - 2**-53, pairs // 2, pairs % 2)
    return lambda: backward_induction(process, steps)[0][0, 0]


def numpy_by_value(problem):
    """The value of a one-queue game by value, by the plain recursion on a (hires, levels) array."""
    values, odds = np.array(problem.values), np.array(problem.odds)
    to_come = np.zeros(problem.hires + 1)
    for _ in range(problem.candidates):
        to_come[:-1] += np.maximum(values + np.diff(to_come)[:, None], 0) @ odds
    return to_come[0]


@numba.njit
def _nested_loops(gains, hires):
    to_come = np.zeros(hires + 1)
    for i in range(len(gains), 0, -1):
        for j in range(hires):
            price, rise = to_come[j] - to_come[j + 1], 0.0
            for gain in gains[i - 1]:
                if gain <= price:
                    break
                rise += gain - price
            to_come[j] += rise / i
    return to_come[0]


def nested_loops(problem):
    """A function that gives a one-queue problem's value by a compiled loop over hires and ranks."""
    gains = np.ascontiguousarray(secenv.gains(problem))
    return lambda: _nested_loops(gains, problem.hires)
