from typing import Any

import numpy as np

_FRACTIONS = 3  # position, queue and hired, before the one-hot rank or the value


def threshold_search(
    run: Any, rules: int = 64, generations: int = 10, spread: float = 0.4, rate: float = 0.7
) -> None:
    """The cross-entropy method on three thresholds. It learns from whole returns alone.

    A rule hires once the position passes a threshold. That rises with the candidate's distance from
    the best rank or value, and with the hires that are spent. All `rules` of a generation play the
    same episodes, and the search moves by `rate` towards the best quarter of them.
    """
    rng, length = np.random.default_rng(run.seed), run.task.training_problem.candidates
    episodes = max(1, run.steps // (generations * rules * length))
    env = run.make(rules * episodes)
    mean, spreads = np.array([0.3, 0.5, 0.0]), np.full(3, spread)
    run.watch(lambda observations: _hires(observations, mean))
    while True:
        tried = rng.normal(mean, spreads, (rules, 3))
        of_each_row = tried.repeat(episodes, axis=0)
        observations, _ = env.reset(seed=rng.integers(2**31, size=episodes).tolist() * rules)
        earned, playing = np.zeros(env.num_envs), np.ones(env.num_envs, np.bool_)
        while playing.any():
            if run.steps_taken >= run.steps:
                return
            observations, rewards, over, _, _ = env.step(_hires(observations, of_each_row))
            earned += playing * rewards
            playing &= ~over
        totals = earned.reshape(rules, episodes).sum(axis=1)
        best = tried[totals >= np.quantile(totals, 0.75)]
        spreads += rate * (np.sqrt(((best - mean) ** 2).mean(axis=0)) - spreads)
        mean += rate * (best.mean(axis=0) - mean)


def _hires(observations: np.ndarray, thresholds: np.ndarray) -> np.ndarray:
    position, _, hired = observations[:, :_FRACTIONS].T
    seen = observations[:, _FRACTIONS:]
    if seen.shape[1] == 1:
        distance, may_earn = 1 - seen[:, 0], np.ones(len(seen), np.bool_)
    else:
        distance, may_earn = seen.argmax(axis=1) / (seen.shape[1] - 1), seen[:, -1] == 0
    start, by_distance, by_hires = thresholds.T
    return (may_earn & (position > start + by_distance * distance + by_hires * hired)).astype(int)
