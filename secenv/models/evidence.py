"""The setting of a Stable-Baselines3 model whose environment is gone, inferred from the model.

The evidence is what `ExactScoreCallback` recorded and whether training went on after that, the
bounds of the observation space, the last observations, and the optimiser's running gradients.
"""

import dataclasses
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium import spaces

from secenv.envs.observation import RANK_OFFSET, Observer, encode, make_views
from secenv.errors import NoExactScore, SecenvNote, SecenvWarning
from secenv.games import game_of
from secenv.models.setting import (
    Rescaling,
    Setting,
    Transform,
    can_arise,
    rescaling_of,
    transform_behind,
    unchanged,
    undo,
)
from secenv.models.wrappers import takes_masks
from secenv.problem import Problem, problem_arguments

_SCORE_IT_LIVE = "score it live in that environment, as in evaluate(problem, PPO.load(path, env))"
_FADED = 1e-3  # a running gradient this far below its neighbours' has had no input for long


@dataclasses.dataclass(frozen=True)
class Trained:
    """A policy network, and the attributes of its algorithm, which are what a file holds."""

    policy: Any
    attributes: Mapping[str, Any]


@dataclasses.dataclass(frozen=True)
class Record:
    """What the callback notes on a model, as the dict `secenv_training`.

    Attributes:
        start_time: That of the call of `learn` that it saw. A later call changes the model's.
        problem: The arguments of the problem.
        wrappers: Those whose work cannot be inferred from the model alone.
    """

    start_time: float
    problem: dict[str, Any]
    wrappers: list[str]
    normalised: bool
    verified: bool


def write_record(model: Any, setting: Setting, contradicted: bool) -> None:
    """Note the setting on the model, to be saved with it. `contradicted`: by its live play."""
    assert setting.problem
    options: dict[str, Any] = {"observation": setting.observation, "skip": setting.skip}
    if setting.max_rank is not None:
        options["max_rank"] = setting.max_rank
    wrappers = [] if _can_be_inferred(setting, model.observation_space) else [*setting.wrappers]
    if contradicted:
        unnamed = "action masks" if takes_masks(model.policy) else "a wrapper that changes its play"
        wrappers = [*setting.wrappers] or [unnamed]
    record = Record(
        start_time=model.start_time,
        problem=problem_arguments(setting.problem),
        wrappers=wrappers,
        normalised=setting.normalise is not unchanged,
        verified=setting.verified,
    )
    vars(model).update(secenv_options=options, secenv_training=dataclasses.asdict(record))


def inferred_setting(
    trained: Trained, problem: Problem, skip: bool | None, normalise: Transform | None
) -> Setting:
    """Warns where the evidence leaves a doubt, and raises where it shows an unknown setting."""
    attributes, space = trained.attributes, trained.policy.observation_space
    record = current_record(attributes)
    if record and record.wrappers:
        raise NoExactScore(
            f"the model was trained under {', '.join(record.wrappers)}, which its file does not "
            f"hold; {_SCORE_IT_LIVE}"
        )
    transform, last = _transform_and_last_observations(attributes, space, bool(record), problem)
    check_normaliser(trained, problem, normalise is not None)
    indices = isinstance(space, spaces.MultiDiscrete)
    if skip is None and takes_masks(trained.policy) and not record:
        _warn(
            "the model was trained with action masks, which its file does not hold, so it is "
            "scored without them; if they forbid hiring the ranks past K set skip = true, if they "
            "forbid nothing set skip = false, and otherwise use secenv.from_model"
        )
        skip = False
    must_infer = skip is None and game_of(problem).can_skip
    if must_infer:
        skip = inferred_skip(trained, transform, last)
    if not (record or indices or last is None or can_arise(last, problem)):
        message = "its last observations cannot arise here, so it was trained on another problem"
        warnings.warn(f"{message}, or under a wrapper", SecenvNote, stacklevel=1)
    return Setting(
        observation="indices" if indices else "features",
        max_rank=attributes.get("secenv_options", {}).get("max_rank"),
        skip=skip,
        problem=Problem(**record.problem) if record else None,
        transform=transform,
        normalise=normalise or unchanged,
        skip_is_inferred=must_infer and not record,
        verified=bool(record and record.verified and normalise is None and not record.normalised),
    )


def current_record(attributes: Mapping[str, Any]) -> Record | None:
    """The callback's record, unless the model has been trained since."""
    noted = attributes.get("secenv_training")
    if noted and noted["start_time"] == attributes.get("start_time"):
        return Record(**noted)
    return None


def has_last_observations(attributes: Mapping[str, Any]) -> bool:
    return any(attributes.get(key) is not None for key in ("_last_obs", "_last_original_obs"))


def check_normaliser(trained: Trained, problem: Problem, applied: bool) -> None:
    """Warn if a normaliser is not `applied` though the model had one, or the other way round."""
    attributes = trained.attributes
    shown = attributes.get("_last_obs")
    if record := current_record(attributes):
        normalised = record.normalised
    elif shown is not None:
        normalised = transform_behind(shown, trained.policy.observation_space, problem) is None
    elif (one_hot := _inputs_were_one_hot(trained.policy, problem)) is not None:
        normalised = not one_hot  # loading a model into an environment drops `_last_obs`
    elif applied or "buffer_size" in attributes:
        return
    else:
        # An algorithm without a replay buffer keeps an original observation only under one.
        normalised = attributes.get("_last_original_obs") is not None
    if normalised and not applied:
        _warn(
            "the model was trained under VecNormalize or the like, so this figure is not its own; "
            'set vecnormalize = "the file that VecNormalize.save wrote"'
        )
    elif applied and not normalised:
        _warn("the model was trained on observations that were not normalised; remove vecnormalize")


def _transform_and_last_observations(
    attributes: Mapping[str, Any], space: spaces.Space[Any], recorded: bool, problem: Problem
) -> tuple[Transform, np.ndarray | None]:
    """What was done to observations before any normaliser, and the last as we gave them."""
    for key in ("_last_obs", "_last_original_obs"):
        if transform := transform_behind(attributes.get(key), space, problem):
            return transform, undo(transform, attributes[key])
    if has_last_observations(attributes):
        raise NoExactScore(
            "the model's last observations are not those of Secretary-v0, so a wrapper changed "
            f"them. If that has no memory, {_SCORE_IT_LIVE}; if it has, as VecFrameStack does, "
            "write an Agent"
        )
    rescaling = rescaling_of(space)
    unbounded = isinstance(space, spaces.Box) and not space.is_bounded()
    if (rescaling or unbounded) and not recorded:
        guess = "rescaled to its bounds" if rescaling else "as they are"
        _warn(
            f"the model's observation space is {space}, not the environment's, and it is shown "
            f"observations {guess}; if its wrapper did otherwise, {_SCORE_IT_LIVE}"
        )
    return rescaling or unchanged, None


def inferred_skip(trained: Trained, transform: Transform, last: np.ndarray | None) -> bool | None:
    """Whether it was last trained with skip, or None if that is in doubt."""
    recorded = trained.attributes.get("secenv_options", {}).get("skip")
    if current_record(trained.attributes):
        return recorded
    shown = _was_shown_ranks_past_the_last(trained.policy, transform, last)
    if recorded is None:
        return False if shown else None
    if shown is None:
        # Without `secenv_training`, there is no telling whether the options are out of date.
        return None if "secenv_training" in trained.attributes else recorded
    return None if recorded == shown else recorded


def _was_shown_ranks_past_the_last(
    policy: Any, transform: Transform, last: np.ndarray | None
) -> bool | None:
    """Whether it lately met a rank past `max_rank`, as it cannot with skip. None if unknown.

    Such a rank alone sets the network's last input, so only then do that input's weights get a
    gradient, of which the optimiser keeps a running mean.
    """
    space = policy.observation_space
    if isinstance(space, spaces.MultiDiscrete):
        if last is not None and (last[:, -1] == space.nvec[-1] - 1).any():
            return True
    elif last is not None and (last[:, -1] > 0.5).any():
        return True
    elif transform is not unchanged and not (
        isinstance(transform, Rescaling) and space.low[-1] == 0
    ):
        return None
    verdicts = []
    for weights, _ in _input_layer_states(policy):
        running = weights.get("exp_avg", weights.get("square_avg"))
        if running is not None and running.any():
            verdicts.append(bool(running[:, -1].abs().max() > _FADED * running.abs().max()))
    return any(verdicts) if verdicts else None


def _inputs_were_one_hot(policy: Any, problem: Problem) -> bool | None:
    """Whether it lately saw ranks as we give them. None if unknown.

    One of those inputs is 1 and the others 0, so their weights' gradients add up to the bias's.
    """
    space = policy.observation_space
    if (
        not isinstance(space, spaces.Box)
        or space.shape[0] <= RANK_OFFSET + 1
        or game_of(problem).shows_values
        or rescaling_of(space)
    ):
        return None
    for weights, bias in _input_layer_states(policy):
        if "exp_avg" in weights and "exp_avg" in bias and bias["exp_avg"].any():
            error = weights["exp_avg"][:, RANK_OFFSET:].sum(dim=1) - bias["exp_avg"]
            return bool(error.abs().max() < 0.02 * weights["exp_avg"].abs().max())
    return None


def _input_layer_states(policy: Any) -> list[tuple[dict[str, Any], dict[str, Any]]]:
    """The optimiser's state for the weights and the bias of each layer that reads observations.

    There are none if those layers cannot be told from the others, or their gradients are altered.
    """
    optimiser, width = getattr(policy, "optimizer", None), spaces.flatdim(policy.observation_space)
    if optimiser is None or policy.features_extractor_class.__name__ != "FlattenExtractor":
        return []
    if any(group.get("weight_decay") for group in optimiser.param_groups):
        return []
    if any(weights.ndim == 2 and len(weights) in (width, 4 * width) for weights in optimiser.state):
        return []  # a hidden layer, plain or LSTM, as wide as the input would pass for it
    states = []
    for layer in policy.modules():
        weights = getattr(layer, "weight", getattr(layer, "weight_ih_l0", None))
        bias = getattr(layer, "bias_ih_l0", getattr(layer, "bias", None))
        if weights is not None and weights in optimiser.state and weights.shape[1:] == (width,):
            states.append((optimiser.state[weights], optimiser.state.get(bias, {})))
    return states


def _can_be_inferred(setting: Setting, space: spaces.Space[Any]) -> bool:
    """Whether the wrappers leave actions alone, and observations too but for rescaling."""
    if setting.actions != (0, 1):
        return False
    if setting.transform is unchanged:
        return True
    problem, rng = setting.problem, np.random.default_rng(0)
    assert problem
    observer = Observer(problem, setting.observation, setting.max_rank)
    interviews = rng.integers(sum(problem.lengths), size=200)
    queue, position = (column[interviews] for column in problem.schedule())
    hired, rank = (
        rng.integers(0, problem.max_quota, 200),
        rng.integers(observer.columns, size=200) + 1,
    )
    sample = encode(observer, make_views(queue, position, hired, rank))
    shown = setting.transform(sample)
    if not isinstance(shown, np.ndarray) or shown.shape != sample.shape:
        return False
    guess = rescaling_of(space) or unchanged
    return np.allclose(shown, guess(sample), atol=1e-5) or np.allclose(shown, sample, atol=1e-5)


def _warn(message: str) -> None:
    warnings.warn(message, SecenvWarning, stacklevel=2)
