"""The options that several kinds of model share, and what they do."""

import math
import pickle
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Ge

from secenv._support.checks import import_extra
from secenv.envs.observation import RANK_OFFSET, Observer
from secenv.errors import InputError, Misfit, SecenvNote, SecenvWarning
from secenv.problem import Problem, in_natural_units, problem_arguments

MaxRank = Annotated[int, Ge(1)]
ObservationKind = Literal["features", "indices"]
OutputKind = Literal["probability", "scores"]


def chances_from(answers: np.ndarray, output: OutputKind, stochastic: bool, who: str) -> np.ndarray:
    """A network's `answers`, which are of the kind `output`, as chances of hiring."""
    if answers.dtype.kind == "f" and np.isnan(answers).any():
        raise InputError(f"{who} gives NaN; its training may have diverged")
    if output == "scores":
        if answers.shape[1:] != (2,):
            raise InputError(f"{who} must give two logits or Q-values a row, for pass and hire")
        lead = answers[:, 1].astype(np.float64) - answers[:, 0]
        return (1 + np.tanh(lead / 2)) / 2 if stochastic else lead > 0
    if answers.dtype.kind == "f" and not ((answers >= 0) & (answers <= 1)).all():
        hint = 'for logits or Q-values, set output = "scores"'
        raise InputError(f"{who} gives numbers outside 0 to 1; {hint}")
    if stochastic and answers.dtype.kind != "f":
        raise InputError(
            f"{who} gives actions, so stochastic has no chances to draw from; "
            "export its probabilities or its scores, or remove stochastic"
        )
    return answers


def load_normaliser(path: Path) -> Callable[[Any], Any]:
    """What a `VecNormalize` that was saved at `path` does to observations."""
    if not path.is_file():
        raise InputError(f"vecnormalize file {path} not found; check the path")
    import_extra("stable_baselines3", "rl")
    try:
        return pickle.loads(path.read_bytes()).normalize_obs
    except (AttributeError, EOFError, pickle.UnpicklingError):
        hint = "write it with VecNormalize.save"
        raise InputError(f"{path.name} holds no statistics; {hint}") from None


def shape_misfit(taken: tuple[int, ...], given: tuple[int, ...], confirmed: bool) -> Misfit:
    """The error for features of another shape. `confirmed`: the model is known to take ours."""
    hint = "train it on this problem"
    if len(taken) == 1 and min(taken[0], given[0]) > RANK_OFFSET + 1:  # both by rank
        if confirmed or taken[0] % given[0]:
            ranks = taken[0] - RANK_OFFSET - 1
            hint += f", or set max_rank = {ranks} to show it the ranks that it knows"
        else:
            hint += "; if it stacks observations it has memory, so write an Agent for it"
    return Misfit(
        f"the model takes observations of shape {taken}, but this problem gives {given}; {hint}"
    )


def warn_if_cut_finer(problem: Problem, observer: Observer, who: str = "the model") -> None:
    """For a model that does not say how many indices it knows."""
    if problem.coarse_values and observer.space.dtype == np.int64:
        warnings.warn(
            f"indices count this problem's {observer.columns:,} values; if {who} was trained "
            f"on the coarser {len(problem.coarse_values):,}, set levels = 1000",
            SecenvWarning,
            stacklevel=1,
        )


def note_other_problem(origin: Problem | None, problem: Problem, verb: str = "trained on") -> None:
    """Say that a policy is not on its own problem. Another unit is no other problem."""
    if origin in (None, problem):
        return
    assert origin
    first, second = (problem_arguments(in_natural_units(p)) for p in (origin, problem))
    if not _alike(first, second):
        warnings.warn(f"it was {verb} another problem: {origin}", SecenvNote, stacklevel=2)


def _alike(first: Any, second: Any) -> bool:
    """Equal, but for rounding."""
    if first == second:
        return True
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(_alike(first[k], second[k]) for k in first)
    if isinstance(first, tuple) and isinstance(second, tuple):
        return len(first) == len(second) and all(map(_alike, first, second))
    return (
        isinstance(first, float)
        and isinstance(second, float)
        and math.isclose(first, second, rel_tol=1e-12)
    )
