"""What the model loaders share: the options of the environment that a model was trained in."""

import warnings
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge

import secenv

MaxRank = Annotated[int, Ge(1)]


def env_options(recorded: dict[str, Any], **given: Any) -> dict[str, Any]:
    """What the user gave, over what the file recorded."""
    return recorded | {key: value for key, value in given.items() if value is not None}


def misfit(model: tuple[int, ...], wanted: tuple[int, ...], features: bool) -> secenv.Misfit:
    hint = "train it on this problem"
    if features and len(model) == 1 and model[0] > 4:
        hint += f", or set max_rank = {model[0] - 4} to show it the ranks that it knows"
    what = "observations of shape" if features else "indices of sizes"
    return secenv.Misfit(f"the model takes {what} {model}, but this problem gives {wanted}; {hint}")


def table(
    predict: Callable[[np.ndarray], Any], problem: secenv.Problem, options: dict[str, Any]
) -> secenv.Table:
    with warnings.catch_warnings():
        if "skip" in options:  # the warning asks a question that has been answered
            warnings.simplefilter("ignore", secenv.SecenvWarning)
        return secenv.from_model(predict, problem, **options)
