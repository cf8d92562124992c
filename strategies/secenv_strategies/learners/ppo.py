from typing import Any

_ROLLOUT, _MINIBATCHES = 128, 8


def ppo(
    run: Any,
    envs: int = 64,
    learning_rate: float = 3e-3,
    gae_lambda: float = 1.0,
    entropy: float = 3e-3,
) -> None:
    """Stable-Baselines3's PPO, with a [32, 32] network, whole returns and normalised rewards."""
    from stable_baselines3 import PPO
    from stable_baselines3.common.vec_env import VecNormalize

    envs = max(1, min(envs, run.steps // (_ROLLOUT * 8)))  # a small budget still gets updates
    model = PPO(
        "MlpPolicy",
        VecNormalize(run.make_sb3(envs), norm_obs=False, gamma=1.0),
        learning_rate=lambda remaining: learning_rate * max(remaining, 0),
        n_steps=_ROLLOUT,
        batch_size=envs * _ROLLOUT // _MINIBATCHES,
        n_epochs=4,
        gamma=1.0,
        gae_lambda=gae_lambda,
        ent_coef=entropy,
        policy_kwargs={"net_arch": [32, 32]},
        seed=run.seed,
        device="cpu",
    )
    run.watch(model)
    model.learn(run.steps)
