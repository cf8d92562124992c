from typing import Any


def dqn(
    run: Any,
    envs: int = 200,
    learning_rate: float = 3e-3,
    n_steps: int = 5,
    epsilon: float = 0.01,
    target_every: int = 5_000,
) -> None:
    """Stable-Baselines3's DQN, with a [32, 32] network and `n_steps` returns."""
    from stable_baselines3 import DQN
    from stable_baselines3.common.vec_env import VecNormalize

    envs = max(1, min(envs, run.steps // 200))  # a small budget still gets updates
    model = DQN(
        "MlpPolicy",
        VecNormalize(run.make_sb3(envs), norm_obs=False, gamma=1.0),
        learning_rate=lambda remaining: learning_rate * max(remaining, 0),
        buffer_size=run.steps // 2,
        learning_starts=run.steps // 100,
        batch_size=512,
        gamma=1.0,
        train_freq=1,
        n_steps=n_steps,
        target_update_interval=target_every,
        exploration_fraction=0.1,
        exploration_final_eps=epsilon,
        policy_kwargs={"net_arch": [32, 32]},
        seed=run.seed,
        device="cpu",
    )
    run.watch(model)
    model.learn(run.steps)
