"""Tabular Q-learning on Secretary-v0, with NumPy alone. Run it: python examples/q_learning.py"""

import gymnasium as gym
import numpy as np

import secenv


def q_learning(problem, steps=2_000_000, seed=0, skip=True, reward="expected", envs=256):
    """Learn for `steps` steps, and return the greedy policy as a table."""
    env = gym.make_vec(
        "secenv:Secretary-v0",
        envs,
        problem=problem,
        observation="indices",
        skip=skip,
        reward=reward,
    )
    rng = np.random.default_rng(seed)
    q = np.zeros((*env.single_observation_space.nvec, 2))
    visits = np.zeros_like(q)
    # Q-learning is off-policy, and a behaviour that mostly passes gets to see the late states.
    hiring = 0.15 if skip else problem.hires / problem.candidates
    state, _ = env.reset(seed=seed)
    playing = np.ones(envs, bool)  # the step after an episode's end only resets
    for _ in range(steps // envs):
        action = (rng.random(envs) < hiring).astype(int)
        following, earned, over, _, _ = env.step(action)
        target = earned + q[tuple(following.T)].max(axis=1) * ~over
        cell = (*state[playing].T, action[playing])
        np.add.at(visits, cell, 1)
        now = np.zeros_like(q)
        np.add.at(now, cell, 1)
        rate = np.minimum(visits[cell] ** -0.8, 1 / now[cell])  # many games may share a cell
        np.add.at(q, cell, rate * (target[playing] - q[cell]))
        state, playing = following, ~over

    def predict(indices):
        return q[tuple(indices.T)].argmax(axis=1)

    return secenv.from_model(predict, problem, skip=skip, observation="indices")


if __name__ == "__main__":
    problem = secenv.Problem(candidates=100, queues=2, hires=2, best=2)
    print(f"{secenv.evaluate(problem, q_learning(problem)).share:.2%} of the optimum")
