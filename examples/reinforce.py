"""REINFORCE on Secretary-v0, in plain torch. Run it: python examples/reinforce.py"""

import gymnasium as gym
import torch

import secenv


def reinforce(problem, updates=150, seed=0, envs=512):
    """Return a network from observations to the logits of (pass, hire)."""
    torch.manual_seed(seed)
    env = gym.make_vec("secenv:Secretary-v0", envs, problem=problem, skip=True, reward="expected")
    inputs = env.single_observation_space.shape[0]
    network = torch.nn.Sequential(
        torch.nn.Linear(inputs, 32), torch.nn.Tanh(), torch.nn.Linear(32, 2)
    )
    optimiser = torch.optim.Adam(network.parameters(), lr=0.02)
    for update in range(updates):
        # One episode in each environment; the steps after its end are masked out.
        observations, _ = env.reset(seed=seed * updates + update)
        playing = torch.ones(envs, dtype=torch.bool)
        returns, log_chances = torch.zeros(envs), torch.zeros(envs)
        while playing.any():
            choice = torch.distributions.Categorical(logits=network(torch.as_tensor(observations)))
            actions = choice.sample()
            observations, rewards, over, _, _ = env.step(actions.numpy())
            returns += playing * torch.as_tensor(rewards)
            log_chances = log_chances + playing * choice.log_prob(actions)
            playing = playing & ~torch.as_tensor(over)
        optimiser.zero_grad()
        (-(returns - returns.mean()) * log_chances).mean().backward()
        optimiser.step()
    return network


if __name__ == "__main__":
    problem = secenv.Problem(candidates=100, queues=2, hires=2, best=2)
    score = secenv.evaluate(problem, reinforce(problem), skip=True, output="scores")
    print(f"{score.share:.2%} of the optimum")
