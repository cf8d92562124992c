"""A model of the wrong form gets an error that names the cause and the fix."""

import pytest
import torch

import secenv
from secenv import InputError, Problem, suite

pytestmark = pytest.mark.filterwarnings("ignore::secenv.SecenvWarning")


class ActorCritic(torch.nn.Module):
    def __init__(self):
        super().__init__()
        self.actor, self.critic = torch.nn.Linear(5, 2), torch.nn.Linear(5, 1)


class Remembering(torch.nn.Module):
    def forward(self, seen, hidden):
        return seen[:, 3], hidden


def recurrent(observations, memory, starts):
    return (observations[:, 3] == 1) & (observations[:, 0] > 0.4), None


def watching(make, task="PaperEasy"):
    return suite.run({"it": lambda run: run.watch(make(run))}, task, 1, 2000)["it"].runs[0]


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (ActorCritic(), "ActorCritic has no forward; use the part of it that chooses actions"),
        (Remembering(), "secenv.from_recurrent"),
        (recurrent, "secenv.from_recurrent"),
        (lambda seen: seen[3] == 1 and seen[0] > 0.37, "takes one observation"),
        (lambda seen: seen[3] * (seen[0] > 0.37), "takes one observation"),
        (lambda seen: int(seen.argmax() == 3), "takes one observation"),
        (lambda seen: seen[..., 3] * 2 - 1, "not probabilities"),
    ],
)
def test_the_hint_names_the_cause(model, words):
    with pytest.raises(InputError, match=words):
        secenv.from_model(model, Problem(100))
    assert words in watching(lambda run: model).message


def test_a_module_without_forward_as_a_strategy():
    with pytest.raises(InputError, match=r"no forward.*module\.actor"):
        secenv.evaluate(Problem(100), ActorCritic())


def test_a_recurrent_policy_for_the_training_problem_is_scored_on_the_larger():
    small = watching(
        lambda run: secenv.from_recurrent(recurrent, run.task.training_problem), "TransferEasy"
    )
    large = watching(lambda run: secenv.from_recurrent(recurrent, run.task.problem), "TransferEasy")
    assert (small.status, small.curve) == ("ok", large.curve)
    other = watching(lambda run: secenv.from_recurrent(recurrent, Problem(7)))
    assert "run.task.problem" in other.message
