"""The reference `ppo`, with changes that it has no option for."""

import torch
from stable_baselines3.common.torch_layers import FlattenExtractor

from secenv_strategies.learners.ppo import ppo_model

HIRED = 2  # its place in the observation
# A linear policy needs far larger weights than a deep one, so they must move faster.
LINEAR_SPEED = 10


class WithoutHires(FlattenExtractor):
    def forward(self, observations):
        return observations.index_fill(1, torch.tensor([HIRED]), 0)


def blind_to_hires(run):
    run.watch(model := ppo_model(run, features_extractor_class=WithoutHires))
    model.learn(run.steps)


def linear(run, entropy: float, learning_rate: float, gae_lambda: float):
    """The value function keeps its hidden layers."""
    layers = {"pi": [], "vf": [32, 32]}
    model = ppo_model(run, None, learning_rate, gae_lambda, entropy, net_arch=layers)
    model.policy.action_net.bias.data /= LINEAR_SPEED
    model.policy.action_net.register_forward_hook(lambda _, __, logits: LINEAR_SPEED * logits)
    run.watch(model)
    model.learn(run.steps)
