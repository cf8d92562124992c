"""A single-file PPO in the style of CleanRL, ported from CartPole to the suite.

    secenv suite cleanrl_ppo.py:train --suite v1 --jobs 2

Five lines differ from the CartPole script. Each follows a comment that gives the line as it was.
"""

from dataclasses import dataclass

import gymnasium as gym  # noqa: F401  (the CartPole script uses it)
import numpy as np
import torch
from torch import nn
from torch.distributions import Categorical


@dataclass
class Args:
    seed: int = 1
    total_timesteps: int = 500_000
    num_envs: int = 32
    num_steps: int = 128
    learning_rate: float = 3e-3
    # PORT, was: gamma: float = 0.99
    gamma: float = 1.0
    gae_lambda: float = 0.95
    update_epochs: int = 4
    num_minibatches: int = 4
    clip_coef: float = 0.2
    ent_coef: float = 0.01
    vf_coef: float = 0.5
    max_grad_norm: float = 0.5


def mlp(inputs, outputs, last_gain):
    layers = [nn.Linear(inputs, 64), nn.Linear(64, 64), nn.Linear(64, outputs)]
    for layer, gain in zip(layers, (np.sqrt(2), np.sqrt(2), last_gain), strict=True):
        nn.init.orthogonal_(layer.weight, gain)
        nn.init.zeros_(layer.bias)
    return nn.Sequential(layers[0], nn.Tanh(), layers[1], nn.Tanh(), layers[2])


class Agent(nn.Module):
    def __init__(self, envs):
        super().__init__()
        (inputs,) = envs.single_observation_space.shape
        self.actor = mlp(inputs, envs.single_action_space.n, 0.01)
        self.critic = mlp(inputs, 1, 1.0)

    def get_value(self, obs):
        return self.critic(obs).squeeze(-1)

    def get_action_and_value(self, obs, action=None):
        policy = Categorical(logits=self.actor(obs))
        action = policy.sample() if action is None else action
        return action, policy.log_prob(action), policy.entropy(), self.get_value(obs)


# PORT, was: def train():
def train(run):
    # PORT, was: args = Args()
    args = Args(seed=run.seed, total_timesteps=run.steps)
    torch.manual_seed(args.seed)
    # PORT, was: envs = gym.make_vec("CartPole-v1", args.num_envs, "sync", {"autoreset_mode": "SameStep"})  # noqa: E501
    envs = run.make(args.num_envs, autoreset_mode="SameStep")
    agent = Agent(envs)
    # PORT, was: nothing
    run.watch(agent.actor, output="scores")
    optimizer = torch.optim.Adam(agent.parameters(), lr=args.learning_rate, eps=1e-5)

    shape = (args.num_steps, args.num_envs)
    obs = torch.zeros(shape + envs.single_observation_space.shape)
    actions, logprobs, rewards, dones, values = torch.zeros(5, *shape)
    next_obs = torch.as_tensor(envs.reset(seed=args.seed)[0])
    num_iterations = args.total_timesteps // rewards.numel()

    for iteration in range(num_iterations):
        optimizer.param_groups[0]["lr"] = args.learning_rate * (1 - iteration / num_iterations)

        # Play.
        for step in range(args.num_steps):
            obs[step] = next_obs
            with torch.no_grad():
                action, logprobs[step], _, values[step] = agent.get_action_and_value(next_obs)
            observation, reward, terminated, truncated, _ = envs.step(action.numpy())
            actions[step], rewards[step] = action, torch.as_tensor(reward)
            dones[step] = torch.as_tensor(terminated | truncated)
            next_obs = torch.as_tensor(observation)

        # Estimate advantages.
        advantages, advantage = torch.zeros(shape), 0
        next_value = agent.get_value(next_obs).detach()
        for step in reversed(range(args.num_steps)):
            carried = args.gamma * (1 - dones[step])
            delta = rewards[step] + carried * next_value - values[step]
            advantages[step] = advantage = delta + carried * args.gae_lambda * advantage
            next_value = values[step]
        batch = [x.flatten(0, 1) for x in (obs, actions, logprobs, advantages, advantages + values)]

        # Learn.
        for _ in range(args.update_epochs):
            for rows in torch.randperm(rewards.numel()).chunk(args.num_minibatches):
                mb_obs, mb_actions, mb_logprobs, mb_advantages, mb_returns = (
                    x[rows] for x in batch
                )
                _, logprob, entropy, value = agent.get_action_and_value(mb_obs, mb_actions)
                ratio = (logprob - mb_logprobs).exp()
                clipped = ratio.clamp(1 - args.clip_coef, 1 + args.clip_coef)
                scaled = (mb_advantages - mb_advantages.mean()) / (mb_advantages.std() + 1e-8)
                gain = torch.minimum(scaled * ratio, scaled * clipped) + args.ent_coef * entropy
                loss = args.vf_coef * (value - mb_returns) ** 2 - gain
                optimizer.zero_grad()
                loss.mean().backward()
                nn.utils.clip_grad_norm_(agent.parameters(), args.max_grad_norm)
                optimizer.step()

    envs.close()
    return agent
