"""An actor-critic learner in plain torch.

secenv suite examples/torch_learner.py:learn --suite v1
"""

import torch
from torch import nn


def network(inputs, outputs):
    return nn.Sequential(nn.Linear(inputs, 32), nn.Tanh(), nn.Linear(32, outputs))


def learn(run, envs=64, rollout=32):
    env = run.make(envs)
    (inputs,) = env.single_observation_space.shape
    actor, critic = network(inputs, 2), network(inputs, 1)
    optimiser = torch.optim.Adam([*actor.parameters(), *critic.parameters()], lr=0.01)
    run.watch(actor, output="scores")  # it gives logits for (pass, hire)

    seen, over = torch.as_tensor(env.reset()[0]), torch.zeros(envs, dtype=torch.bool)
    while run.steps_taken < run.steps:
        steps = []
        for _ in range(rollout):
            with torch.no_grad():
                actions = torch.distributions.Categorical(logits=actor(seen)).sample()
            following, rewards, ended, _, _ = env.step(actions.numpy())
            # The step after an episode's end only resets, so it teaches nothing.
            steps.append(
                (seen, actions, torch.as_tensor(rewards).float(), ~over, ~torch.as_tensor(ended))
            )
            seen, over = torch.as_tensor(following), torch.as_tensor(ended)
        observations, actions, returns, real, goes_on = map(torch.stack, zip(*steps, strict=True))
        to_come = critic(seen)[:, 0].detach()
        for t in reversed(range(rollout)):
            to_come = returns[t] = returns[t] + goes_on[t] * to_come

        advantages = (returns - critic(observations)[..., 0])[real]
        choice = torch.distributions.Categorical(logits=actor(observations[real]))
        loss = advantages**2 - choice.log_prob(actions[real]) * advantages.detach()
        optimiser.zero_grad()
        (loss - 0.001 * choice.entropy()).mean().backward()
        optimiser.step()
