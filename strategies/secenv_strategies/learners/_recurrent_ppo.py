"""The learner `ppo-gru`. It is a file apart, so that torch is imported only when it runs."""

import math
from typing import Any, NamedTuple

import numpy as np
import torch
from gymnasium.wrappers.utils import RunningMeanStd
from torch import Tensor, nn

import secenv

_UNITS = 32
_ROLLOUT, _CHUNK = 128, 16  # steps between updates, and those that gradients flow back through
_EPOCHS, _MINIBATCHES = 4, 4
_CLIP, _GRADIENT_NORM = 0.2, 0.5


class _Steps(NamedTuple):
    """Tensors of [time, row, ...]. `memory` is the GRU's state before the step."""

    seen: Tensor
    starts: Tensor
    memory: Tensor
    hires: Tensor
    log_chances: Tensor
    advantages: Tensor
    returns: Tensor


class _Network(nn.Module):
    def __init__(self, inputs: int, first_chance: float, has_memory: bool) -> None:
        super().__init__()
        self.has_memory = has_memory
        self.gru = nn.GRUCell(inputs, _UNITS)
        self.actor = _head(inputs + _UNITS, 0.01, math.log(first_chance / (1 - first_chance)))
        self.critic = _head(inputs + _UNITS, 1, 0)

    def remember(self, seen: Tensor, memory: Tensor, starts: Tensor) -> Tensor:
        return self.gru(seen, memory.masked_fill(starts[:, None], 0) if self.has_memory else None)

    def logits(self, seen: Tensor, memory: Tensor) -> Tensor:
        return self.actor(torch.cat([seen, memory], -1))[..., 0]

    def values(self, seen: Tensor, memory: Tensor) -> Tensor:
        return self.critic(torch.cat([seen, memory], -1))[..., 0]

    @torch.inference_mode()
    def predict(self, observations: np.ndarray, memory: Any, starts: np.ndarray) -> tuple[Any, Any]:
        """The likelier actions, as `secenv.from_recurrent` takes them."""
        seen = torch.from_numpy(observations)
        memory = torch.zeros(len(seen), _UNITS) if memory is None else memory
        memory = self.remember(seen, memory, torch.from_numpy(starts))
        return self.logits(seen, memory).numpy() > 0, memory


class RecurrentPPO:
    """PPO that trains on short chunks of each row, from the memory with which each began."""

    def __init__(self, run: Any, envs: int, first_chance: float, has_memory: bool) -> None:
        envs = max(1, min(envs, run.steps // (_ROLLOUT * 8)))  # a small budget still gets updates
        self._run, self._env = run, run.make(envs, autoreset_mode="SameStep")
        (inputs,) = self._env.single_observation_space.shape
        self._network = network = _Network(inputs, first_chance, has_memory)
        self._optimiser = torch.optim.Adam(network.parameters(), eps=1e-5, fused=True)
        self._seen = torch.from_numpy(self._env.reset()[0])
        self._starts, self._memory = torch.ones(envs, dtype=torch.bool), torch.zeros(envs, _UNITS)
        self._earned, self._earnings = np.zeros(envs), RunningMeanStd()
        if has_memory:
            run.watch(secenv.from_recurrent(network.predict, run.task.problem))
        else:
            run.watch(lambda seen: network.predict(seen, None, np.ones(len(seen), np.bool_))[0])

    def learn(self, learning_rate: float, entropy: float) -> None:
        updates = max(1, self._run.steps // (_ROLLOUT * self._env.num_envs))
        for update in range(updates):
            self._optimiser.param_groups[0]["lr"] = learning_rate * (1 - update / updates)
            chunks = [torch.cat(field.split(_CHUNK), dim=1) for field in self._rollout()]
            for _ in range(_EPOCHS):
                for rows in torch.randperm(chunks[0].shape[1]).chunk(_MINIBATCHES):
                    self._optimiser.zero_grad()
                    self._loss(_Steps(*(field[:, rows] for field in chunks)), entropy).backward()
                    nn.utils.clip_grad_norm_(self._network.parameters(), _GRADIENT_NORM)
                    self._optimiser.step()

    @torch.no_grad()
    def _rollout(self) -> _Steps:
        network, steps, all_rewards, earned = self._network, [], [], []
        for draws in torch.rand(_ROLLOUT, self._env.num_envs).logit():
            after = network.remember(self._seen, self._memory, self._starts)
            logits = network.logits(self._seen, after)
            hires = logits > draws
            steps.append((self._seen, self._starts, self._memory, after, logits, hires))
            observations, rewards, ended, _, _ = self._env.step(hires.numpy().astype(np.int64))
            all_rewards.append(rewards)
            earned.append(self._earned + rewards)
            self._earned = np.where(ended, 0, earned[-1])
            self._seen, self._starts = torch.from_numpy(observations), torch.from_numpy(ended)
            self._memory = after
        seen, starts, memory, after, logits, hires = map(torch.stack, zip(*steps, strict=True))

        # Rewards are scaled by the spread of the running totals, as in Stable-Baselines3.
        self._earnings.update(np.concatenate(earned))
        returns = torch.tensor(np.array(all_rewards) / np.sqrt(self._earnings.var + 1e-8)).float()
        last = network.remember(self._seen, self._memory, self._starts)
        to_come = network.values(self._seen, last) * ~self._starts
        for t in reversed(range(_ROLLOUT)):
            returns[t] += to_come
            to_come = returns[t] * ~starts[t]
        advantages = returns - network.values(seen, after)
        return _Steps(seen, starts, memory, hires, _log_chances(logits, hires), advantages, returns)

    def _loss(self, steps: _Steps, entropy: float) -> Tensor:
        network, states = self._network, [steps.memory[0]]
        for seen, starts in zip(steps.seen, steps.starts, strict=True):
            states.append(network.remember(seen, states[-1], starts))
        memory = torch.stack(states[1:])
        logits = network.logits(steps.seen, memory)
        change = (_log_chances(logits, steps.hires) - steps.log_chances).exp()
        advantages = (steps.advantages - steps.advantages.mean()) / (steps.advantages.std() + 1e-8)
        gain = torch.minimum(advantages * change, advantages * change.clamp(1 - _CLIP, 1 + _CLIP))
        doubt = nn.functional.softplus(logits) - logits * logits.sigmoid()  # the entropy
        error = (network.values(steps.seen, memory) - steps.returns) ** 2
        return (error / 2 - gain - entropy * doubt).mean()


def _head(inputs: int, last_gain: float, last_bias: float) -> nn.Module:
    first, second, last = nn.Linear(inputs, 32), nn.Linear(32, 32), nn.Linear(32, 1)
    for layer, gain, bias in (
        (first, 2**0.5, 0),
        (second, 2**0.5, 0),
        (last, last_gain, last_bias),
    ):
        nn.init.orthogonal_(layer.weight, gain)
        nn.init.constant_(layer.bias, bias)
    return nn.Sequential(first, nn.Tanh(), second, nn.Tanh(), last)


def _log_chances(logits: Tensor, hires: Tensor) -> Tensor:
    return nn.functional.logsigmoid(torch.where(hires, logits, -logits))
