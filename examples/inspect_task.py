"""A task for Inspect AI. Its score is what the model's decisions lose, so lower is better.

inspect eval examples/inspect_task.py --model PROVIDER/NAME -T episodes=30
"""

import gymnasium as gym
from inspect_ai import Task, task
from inspect_ai.dataset import Sample
from inspect_ai.model import ChatMessageUser
from inspect_ai.scorer import Score, mean, scorer, stderr
from inspect_ai.solver import solver

import secenv

PROBLEM = secenv.Problem(5, values=range(1, 7))  # up to five throws of a die; keep one


def start(seed):
    """The environment of one episode, and its first observation, which has the rules."""
    env = gym.make("secenv:Secretary-v0", problem=PROBLEM, observation="text", grade=True)
    return env, env.reset(seed=seed)[0]


@solver
def interview():
    async def play(state, generate):
        env, _ = start(state.metadata["seed"])
        over, unreadable = False, 0
        while not over:
            state = await generate(state)
            hires = secenv.read_reply(state.output.completion)
            unreadable += hires is None
            observation, _, over, _, info = env.step(int(bool(hires)))
            if not over:
                state.messages.append(ChatMessageUser(content=observation))
        state.store.set("result", {"loss": info["loss"], "unreadable": unreadable})
        return state

    return play


@scorer(metrics={"loss": [mean(), stderr()], "unreadable": [mean()]})
def decisions():
    async def score(state, target):
        return Score(value=state.store.get("result"))

    return score


@task
def secretary(episodes=30):
    samples = [Sample(start(seed)[1], metadata={"seed": seed}) for seed in range(episodes)]
    return Task(dataset=samples, solver=interview(), scorer=decisions())
