"""The example task, under Inspect AI itself, with its own mock model."""

import re
import runpy

import inspect_ai
import pytest
from inspect_ai.model import ModelOutput, ModelUsage, get_model
from locations import ROOT

import secenv

pytestmark = pytest.mark.slow


def figures(reply, episodes, tmp_path):
    def output(messages, *_):
        answer = ModelOutput.from_content("mockllm", reply(messages[-1].text.split("\n")[-1]))
        answer.usage = ModelUsage()  # or Inspect would fetch a tokenizer to count with
        return answer

    example = runpy.run_path(str(ROOT / "examples" / "inspect_task.py"))
    model = get_model("mockllm/model", custom_outputs=output, memoize=False)
    (log,) = inspect_ai.eval(
        example["secretary"](episodes), model, display="none", log_dir=str(tmp_path)
    )
    assert log.status == "success", log.error
    return {score.name: score.metrics["mean"].value for score in log.results.scores}, example


def test_the_optimum_loses_nothing(tmp_path):
    prices = secenv.solve(secenv.Problem(5, values=range(1, 7))).prices[:, 0]

    def reply(turn):
        position, _, value = map(int, re.findall(r"\d+", turn)[:3])
        return "Hire." if value > prices[position - 1] else "I would not hire."

    assert figures(reply, 8, tmp_path)[0] == {"loss": 0, "unreadable": 0}


def test_a_model_that_cannot_be_read_loses_what_passing_everyone_does(tmp_path):
    found, example = figures(lambda turn: "Hiring is hard", 4, tmp_path)
    rows = []
    for seed in range(4):
        env, text = example["start"](seed)
        for _ in range(5):
            rows.append(
                {"episode": seed, "action": "pass", "value": re.findall(r"value (\d)\. H", text)[0]}
            )
            text = env.step(0)[0]
    (player,) = secenv.grade(example["PROBLEM"], rows).players
    assert found == {"loss": pytest.approx(player.loss), "unreadable": 5}
    assert player.loss > 1
