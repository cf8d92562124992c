"""Returns far above the score are told of once."""

import pytest

from secenv import SecenvWarning, suite
from secenv.learn import ExactScoreCallback

from .test_live_play import Latest, made, patient_model


def learn_in_parts(model, callback=None):
    model.learn(4)
    model.policy.action_net.bias.data[1] = -5000  # it never hires
    for part in range(4):
        model.ep_info_buffer.extend({"r": 0.9 + part / 50, "l": 1} for _ in range(100))
        model.learn(4, callback, reset_num_timesteps=False)


def test_by_the_callback():
    with pytest.warns(SecenvWarning) as caught:
        learn_in_parts(patient_model(made(Latest)), ExactScoreCallback())
    assert sum("far above" in str(warning.message) for warning in caught) == 1


def test_by_the_suite():
    def learner(run):
        run.watch(model := patient_model(Latest(run.make())))
        learn_in_parts(model)

    with pytest.warns(SecenvWarning):
        (result,) = suite.run({"it": learner}, "PaperEasy", 1, 20)["it"].runs
    assert result.message.count("far above") == 1
