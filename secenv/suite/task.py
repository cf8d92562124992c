"""A task as the suite scores it, and the tasks that a user names."""

import dataclasses
import functools
import logging
from collections.abc import Iterable
from typing import TypeVar

import numpy as np

from secenv._support.checks import unknown_name_message
from secenv.envs.catalogue import LISTINGS, Listing, listing_named
from secenv.errors import InputError
from secenv.suite.editions import EDITIONS, edition_named
from secenv.theory.exact import optimal_ratio

Ratios = TypeVar("Ratios", float, np.ndarray)


class Task(Listing):
    """One task of the suite.

    Attributes:
        skill, level: Together they are its `name`, such as BudgetHard.
        tests: What its skill is about.
        suite: The version that it belongs to, such as "v1".

    Example:
        >>> task = secenv.suite.tasks(suite="v1")[1]
        >>> task.id, round(task.floor, 4)
        ('secenv/PaperMedium-v1', 0.3659)
    """

    @property
    def floor(self) -> float:
        """The ratio that scores 0."""
        return EDITIONS[self.suite].floor(self.problem)


TaskNames = str | Task | Iterable[str | Task] | None
TASKS = tuple(Task(*dataclasses.astuple(listing)) for listing in LISTINGS)


def tasks_of(suite: str) -> dict[str, Task]:
    """By name, in the suite's order."""
    return {task.name: task for task in TASKS if task.suite == suite}


def score_unit(task: Task) -> float:
    """The ratio that is worth a score of 1."""
    return optimal_ratio(task.problem) - task.floor


def score_of(task: Task, ratios: Ratios) -> Ratios:
    return (ratios - task.floor) / score_unit(task)


def chosen_suite(suite: str | None) -> str:
    """With none, it is v0, for programs that were written before there was a choice."""
    if suite is None:
        _point_to_v1()
    return edition_named("v0" if suite is None else suite).name


def chosen_tasks(names: TaskNames, suite: str | None) -> list[Task]:
    """In the suite's own order, each once. An id or a `Task` implies its suite."""
    if names is None:
        return list(tasks_of(chosen_suite(suite)).values())
    listed = [names] if isinstance(names, str | Task) else names
    text = " ".join(item.id if isinstance(item, Task) else str(item) for item in listed)
    if not (words := text.replace(",", " ").split()):
        raise InputError("there is no task to run; name one, such as PaperEasy, or leave tasks out")
    if suite is None:
        with_versions = (listing_named(word) for word in words if "-" in word)
        suite = next((listing.suite for listing in with_versions if listing), None)
    suite = chosen_suite(suite)
    chosen = {task for word in words for task in _tasks_named(word, suite)}
    return [task for task in TASKS if task in chosen]


def _tasks_named(word: str, suite: str) -> list[Task]:
    def spellings(task: Task) -> list[str]:
        return [one.lower() for one in (task.skill, task.name, task.id, task.id.split("/")[1])]

    anywhere = [task for task in TASKS if word.lower() in spellings(task)]
    if found := [task for task in anywhere if task.suite == suite]:
        return found
    if anywhere:
        other = anywhere[-1].suite
        raise InputError(
            f"{word} is in suite {other}, and this run is of {suite}; "
            f'give --suite {other}, or in Python suite="{other}"'
        )
    own = tasks_of(suite)
    valid = [*dict.fromkeys(task.skill for task in own.values()), *own]
    raise InputError(unknown_name_message("task or skill", word, valid))


@functools.cache  # once a process
def _point_to_v1() -> None:
    """No warning, since a program that treats warnings as errors must keep working."""
    logging.getLogger("secenv.suite").warning(
        'note: this is suite v0; for new work give --suite v1, or in Python suite="v1"'
    )
