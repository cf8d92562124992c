"""How many steps a learner may take past its budget, so that it can return by itself."""

import dataclasses
import traceback
from typing import Any

from secenv.models.sb3 import sb3_object

_LEAST, _LEAST_A_ROW = 2048, 256  # rollouts of the usual lengths
_MOST_ROLLOUTS = 20  # for many short calls of `learn`, which may also be an endless loop


@dataclasses.dataclass(frozen=True)
class LearnCall:
    """A call of a Stable-Baselines3 model's `learn`, and the steps that it was asked for."""

    model: Any
    steps: int


def learn_call_under_way() -> LearnCall | None:
    """Read from the stack, since what is watched may be a function or a part of the model."""
    call = None
    for frame, _ in traceback.walk_stack(None):  # the outermost has the steps as they were given
        if frame.f_code.co_name == "learn" and (model := sb3_object(frame.f_locals.get("self"))):
            steps = frame.f_locals.get("total_timesteps")
            call = LearnCall(model, int(min(steps, 2**62))) if steps else call
    return call


def steps_of_grace(budget: int, rows: int, call: LearnCall | None) -> int:
    """For an environment of so many `rows`, and the learner's latest `call`."""
    usual = max(budget // 10, _LEAST, _LEAST_A_ROW * rows)
    if call is None:
        return usual
    model = call.model
    if call.steps > budget and model._total_timesteps - model.num_timesteps > usual:
        return 0  # it could not return in time
    length = getattr(getattr(model, "train_freq", None), "frequency", None)
    rollout = (length or getattr(model, "n_steps", 1)) * model.n_envs
    # The budget may be spent in several such calls, and each is rounded up to whole rollouts.
    rounding = budget // max(call.steps, 1) * (-call.steps % rollout)
    return usual + max(rollout, min(rounding, _MOST_ROLLOUTS * rollout))
