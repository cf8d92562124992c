"""The reference PPO recipe."""

from collections.abc import Callable

import torch
from stable_baselines3 import PPO
from stable_baselines3.common.utils import LinearSchedule

from secenv._support.checks import require_int
from secenv._support.progress import stage
from secenv.envs.sb3 import SecretaryVecEnv
from secenv.games import game_of
from secenv.learn.callback import ExactScoreCallback
from secenv.problem import Problem, in_natural_units, problem_arguments, require_problem
from secenv.theory.exact import Score

_ENVS, _ROLLOUT, _BATCHES = 256, 128, 8
_LEARNING_RATE, _ENTROPY = 3e-3, 3e-3


def train(
    problem: Problem,
    steps: int = 2_500_000,
    seed: int = 0,
    *,
    skip: bool | None = None,
    reward: str = "expected",
    progress: Callable[[float], None] = lambda fraction: None,
) -> tuple[PPO, list[tuple[int, Score]]]:
    """Train PPO, and score it exactly as it learns.

    Args:
        problem: The game.
        steps: The most that it may take.
        seed: Of the model and the environments.
        skip: As in the environment. By default it is on, in a game by rank with no cost.
        reward: As in the environment.
        progress: Called with the fraction that is done.

    Returns:
        The final model, and its learning curve as pairs of steps and a `Score`.

    Raises:
        InputError: If an argument is wrong.

    Example:
        >>> model, curve = secenv.learn.train(secenv.Problem(10), steps=5000)
        >>> 0 <= curve[-1][1].share <= 1
        True
    """
    require_problem(problem)
    steps, seed = require_int("steps", steps, _ROLLOUT), require_int("seed", seed, 0, 2**32 - 1)
    envs = min(_ENVS, max(1, steps // (_ROLLOUT * 32)))  # a short run still gets many updates
    total = steps - steps % (envs * _ROLLOUT)
    if skip is None:  # with a cost, it may pay to hire anyone, just to end the search
        skip = game_of(problem).can_skip and not problem.cost
    # Ratios do not depend on the unit of what is earned, but PPO's value loss would.
    env = SecretaryVecEnv(envs, in_natural_units(problem), skip=skip, reward=reward)

    class Annealing(ExactScoreCallback):
        def _on_rollout_start(self) -> None:
            super()._on_rollout_start()
            model.ent_coef = _ENTROPY * (1 - model.num_timesteps / total)
            training.fraction = model.num_timesteps / total
            progress(training.fraction)

    threads = torch.get_num_threads()
    torch.set_num_threads(1)  # faster for so small a network, and the same on any number of cores
    try:
        model = PPO(
            "MlpPolicy",
            env,
            learning_rate=LinearSchedule(_LEARNING_RATE, 0.0, 1.0),
            n_steps=_ROLLOUT,
            batch_size=envs * _ROLLOUT // _BATCHES,
            n_epochs=4,
            gamma=1.0,
            # Bootstrapping is biased where the value to come depends on what is not observed:
            # on weight that is yet to be paid, or on the other queues' quotas.
            gae_lambda=1.0 if reward == "deferred" or problem.quotas else 0.8,
            policy_kwargs={"net_arch": [32, 32]},
            seed=seed,
            device="cpu",
        )
        callback = Annealing(problem, every=max(1, total // 100))
        with stage("training") as training:
            model.learn(total, callback)
    finally:
        torch.set_num_threads(threads)
    vars(model)["secenv_training"]["problem"] = problem_arguments(problem)  # in the user's unit
    return model, callback.curve
