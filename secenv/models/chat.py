"""A language model, or anything else that answers in text, as a policy."""

import copy
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from secenv._support.blame import defined_at
from secenv.envs.observation import Observer
from secenv.errors import InputError, PluginError
from secenv.models.replies import read_reply
from secenv.policies import Agent
from secenv.problem import Problem, require_problem

Reply = Callable[[list[dict[str, str]]], str]


class Replies(NamedTuple):
    """How many there were, how many of them could not be read, and one of those."""

    total: int = 0
    unreadable: int = 0
    example: str = ""

    def merged(self, later: "Replies") -> "Replies":
        example = self.example if self.unreadable else later.example
        return Replies(self.total + later.total, self.unreadable + later.unreadable, example)

    def since(self, before: "Replies") -> "Replies":
        return Replies(self.total - before.total, self.unreadable - before.unreadable, self.example)

    def __str__(self) -> str:
        return (
            f"{self.unreadable:,} of {self.total:,} replies could not be read, and count as "
            f"passes; one began {self.example[:60]!r}"
        )


def from_chat(reply: Reply, problem: Problem) -> Agent:
    """An agent that is told the rules, and then asked about each candidate, in one conversation.

    Args:
        reply: Takes the episode so far, as a list of dicts with a `role` and a `content`, and
            returns text. An answer that cannot be read as "hire" or "pass" is a pass.
        problem: What it is to play.

    Returns:
        An agent. Its `unreadable` counts the replies that could not be read. A tournament, the
        suite and `explain` report them.

    Raises:
        InputError: If `reply` cannot be called, or the problem has too many values to list.

    Example:
        >>> def reply(messages):
        ...     return "Hire." if "value 6" in messages[-1]["content"] else "I would not hire."
        >>> die = secenv.Problem(3, values=range(1, 7))
        >>> secenv.explain(die, secenv.from_chat(reply, die), episodes=100).too_eager
        0.0
    """
    require_problem(problem)
    if not callable(reply):
        raise InputError(f"from_chat needs a function of the messages, not {type(reply).__name__}")
    return ChatAgent(reply, problem)


class ChatAgent(Agent):
    """What `from_chat` gives."""

    def __init__(self, reply: Reply, problem: Problem) -> None:
        self.problem = problem
        self._reply, self._observer = reply, Observer(problem, "text")
        self._messages: list[dict[str, str]] = []
        self.count = Replies()

    @property
    def unreadable(self) -> int:
        return self.count.unreadable

    def __deepcopy__(self, memo: dict[int, Any]) -> "ChatAgent":
        return copy.copy(self)  # a client or a model is too heavy to copy, and need not be

    def reset(self, rng: np.random.Generator) -> None:
        self._messages = []

    def act(self, state: Any) -> bool:
        self._messages.append({"role": "user", "content": self._observer(state)})
        text = self._reply([dict(message) for message in self._messages])
        if not isinstance(text := "" if text is None else text, str):
            raise PluginError(
                f"reply{defined_at(self._reply)} gave {type(text).__name__}; return its text"
            )
        self._messages.append({"role": "assistant", "content": text})
        hires = read_reply(text)
        self.count = self.count.merged(Replies(1, 1, text) if hires is None else Replies(1))
        return bool(hires)

    def for_problem(self, problem: Problem) -> "ChatAgent":
        """One that is told the rules of the problem that it really plays."""
        return self if problem == self.problem else ChatAgent(self._reply, problem)
