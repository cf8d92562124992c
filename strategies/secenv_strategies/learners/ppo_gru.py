from typing import Any


def ppo_gru(
    run: Any,
    envs: int = 32,
    learning_rate: float = 3e-3,
    entropy: float = 3e-3,
    first_chance: float = 0.05,
    memory: bool = True,
) -> None:
    """PPO in plain torch, with a GRU of 32 units beside the observation, and whole returns.

    Without `memory`, the GRU's state is cleared before every step.
    """
    from secenv_strategies.learners._recurrent_ppo import RecurrentPPO

    RecurrentPPO(run, envs, first_chance, memory).learn(learning_rate, entropy)
