from typing import Any, NamedTuple


class _Setting(NamedTuple):
    envs: int
    n_steps: int
    target_every: int


_SETTINGS = {"v0": _Setting(200, 5, 5_000), "v1": _Setting(100, 3, 1_000)}


def dqn(
    run: Any,
    envs: int | None = None,
    learning_rate: float = 3e-3,
    n_steps: int | None = None,
    epsilon: float = 0.01,
    target_every: int | None = None,
) -> None:
    """Stable-Baselines3's DQN, with a [32, 32] network and `n_steps` returns.

    An option that is None depends on the suite's version.
    """
    from stable_baselines3 import DQN
    from stable_baselines3.common.vec_env import VecNormalize

    setting = _SETTINGS[run.task.suite]
    envs = setting.envs if envs is None else envs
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
        n_steps=setting.n_steps if n_steps is None else n_steps,
        target_update_interval=setting.target_every if target_every is None else target_every,
        exploration_fraction=0.1,
        exploration_final_eps=epsilon,
        policy_kwargs={"net_arch": [32, 32]},
        seed=run.seed,
        device="cpu",
    )
    run.watch(model)
    model.learn(run.steps)
