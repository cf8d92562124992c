import math
from typing import Any, NamedTuple

_ROLLOUT = 128
_LEARNING_RATE, _ENTROPY = 3e-3, 3e-3
_GAE_LAMBDA, _GAMMA = 1.0, 1.0


class _Setting(NamedTuple):
    envs: int
    minibatches: int
    first_chance: float


_SETTINGS = {"v0": _Setting(64, 8, 0.5), "v1": _Setting(32, 4, 0.05)}


def ppo(
    run: Any,
    envs: int | None = None,
    learning_rate: float = _LEARNING_RATE,
    gae_lambda: float = _GAE_LAMBDA,
    entropy: float = _ENTROPY,
    gamma: float = _GAMMA,
    first_chance: float | None = None,
) -> None:
    """Stable-Baselines3's PPO, with a [32, 32] network, whole returns and normalised rewards.

    Before it has learned, it hires with `first_chance`. At even odds it would spend its hires at
    once, and never see the later states. An option that is None depends on the suite's version.
    """
    model = ppo_model(run, envs, learning_rate, gae_lambda, entropy, gamma, first_chance)
    run.watch(model)
    model.learn(run.steps)


def ppo_model(
    run: Any,
    envs: int | None = None,
    learning_rate: float = _LEARNING_RATE,
    gae_lambda: float = _GAE_LAMBDA,
    entropy: float = _ENTROPY,
    gamma: float = _GAMMA,
    first_chance: float | None = None,
    **policy_options: Any,
) -> Any:
    """The model that `ppo` trains."""
    from stable_baselines3 import PPO
    from stable_baselines3.common.vec_env import VecNormalize

    setting = _SETTINGS[run.task.suite]
    envs = setting.envs if envs is None else envs
    envs = max(1, min(envs, run.steps // (_ROLLOUT * 8)))  # a small budget still gets updates
    model: Any = PPO(
        "MlpPolicy",
        VecNormalize(run.make_sb3(envs), norm_obs=False, gamma=1.0),
        learning_rate=lambda remaining: learning_rate * max(remaining, 0),
        n_steps=_ROLLOUT,
        batch_size=envs * _ROLLOUT // setting.minibatches,
        n_epochs=4,
        gamma=gamma,
        gae_lambda=gae_lambda,
        ent_coef=entropy,
        policy_kwargs={"net_arch": [32, 32]} | policy_options,
        seed=run.seed,
        device="cpu",
    )
    chance = setting.first_chance if first_chance is None else first_chance
    model.policy.action_net.bias.data[1] = math.log(chance / (1 - chance))
    return model
