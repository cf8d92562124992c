from typing import Any

import numpy as np

_FRACTIONS = 3  # position, queue and hired, before the one-hot rank or the value


def q_learning(run: Any, envs: int = 64, bins: int = 10, decay: float = 0.5) -> None:
    """Tabular Q-learning on binned observations, with NumPy alone.

    A cell's learning rate is its visits to the power of -`decay`. It explores by hiring blindly,
    at a rate that is drawn anew for each episode, so that it reaches the late states of long ones.
    """
    envs = max(1, min(envs, run.steps // 200))
    env, rng = run.make(envs), np.random.default_rng(run.seed)
    ranks = env.single_observation_space.shape[0] - _FRACTIONS
    shape = (bins,) * _FRACTIONS + (ranks if ranks > 1 else 2 * bins,)
    q, visits = np.zeros((2, np.prod(shape), 2))

    def cells(observations: np.ndarray) -> np.ndarray:
        fractions = (observations[:, :_FRACTIONS] * bins + 1e-4).astype(int)
        rest = observations[:, _FRACTIONS:]
        seen = rest.argmax(axis=1) if ranks > 1 else (rest[:, 0] * shape[-1]).astype(int)
        return np.ravel_multi_index((*fractions.T, seen), shape, mode="clip")

    def hiring_rates() -> np.ndarray:
        return 10 ** rng.uniform(-3.5, -0.3, envs)

    run.watch(lambda observations: q[cells(observations)].argmax(axis=1))
    now, playing = cells(env.reset()[0]), np.ones(envs, np.bool_)
    hiring = hiring_rates()
    for _ in range(run.steps // envs):
        actions = (rng.random(envs) < hiring).astype(int)
        observations, rewards, over, _, _ = env.step(actions)
        following = cells(observations)
        targets = rewards + np.where(over, 0, q[following].max(axis=1))
        # Environments that share a cell move it together, towards the mean of their targets.
        taken = (2 * now + actions)[playing]
        entries, which, counts = np.unique(taken, return_inverse=True, return_counts=True)
        visits.flat[entries] += counts
        rate = 1 - (1 - visits.flat[entries] ** -decay) ** counts
        q.flat[entries] += rate * (np.bincount(which, targets[playing]) / counts - q.flat[entries])
        now, playing = following, ~over  # the step after an episode's end only resets
        if over.any():
            hiring = np.where(over, hiring_rates(), hiring)
