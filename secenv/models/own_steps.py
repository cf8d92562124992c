"""Checking that no wrapper's `step` overrules a Stable-Baselines3 model, or ends its episodes.

The model plays through all its wrappers, and the moves that reach our games are compared with
those that are scored. Afterwards the environment is put back as it was.
"""

import contextlib
import csv
import dataclasses
import io
import logging
import warnings
from collections.abc import Iterator
from typing import Any

import gymnasium as gym
import numpy as np

from secenv._support.blame import describe_error
from secenv._support.seeding import seeded
from secenv.envs.batch import GameBatch
from secenv.envs.state import HIRE, PASS, RESTART
from secenv.errors import SecenvWarning
from secenv.models.live_play import make_quiet
from secenv.models.setting import Setting
from secenv.models.snapshot import replace_values, restoring
from secenv.models.torch_module import evaluation_mode
from secenv.models.wrappers import chain, has_known_step, is_masked, trial_steps

_ROWS = 8  # the most games that are listened to
_CSV_WRITER = type(csv.writer(io.StringIO()))
_TIES = 1  # decisions that may differ by rounding
_CUT_SHORT = "has its episodes cut short, but is scored on whole ones"
_SCORE_A_FUNCTION = "Score a function that does what they do, by secenv.from_model or run.watch"
_LIFT_THE_LIMIT = "Let its episodes run to their end"


@dataclasses.dataclass
class _Received:
    """What reached the games. `past` marks the ranks past `max_rank`."""

    observations: list[np.ndarray] = dataclasses.field(default_factory=list)
    moves: list[int] = dataclasses.field(default_factory=list)
    past: list[bool] = dataclasses.field(default_factory=list)
    cut_short: bool = False

    def listen_to(self, games: GameBatch) -> None:
        move, state = games.move, games.state
        begun = np.zeros_like(state.over)  # to reset twice cuts nothing short

        def noting(moves: np.ndarray) -> None:
            deciding = (moves == PASS) | (moves == HIRE)
            rows = np.flatnonzero(deciding[:_ROWS])
            self.observations.extend(games.observe()[rows])
            self.moves.extend(moves[rows])
            self.past.extend(state.views["rank"][rows] > (games.observer.max_rank or np.inf))
            self.cut_short |= bool(((moves == RESTART) & begun & ~state.over).any())
            begun[:] = (begun | deciding) & (moves != RESTART)
            move(moves)

        vars(games)["move"] = noting


def check_through_steps(model: Any, setting: Setting) -> bool:
    """Warn unless the games receive the moves that `setting` gives. True if it warned."""
    layers = [model.get_env()]
    while "venv" in vars(layers[-1]):
        layers.append(layers[-1].venv)
    envs = vars(layers[-1]).get("envs", ())
    if not envs and "_batch" not in vars(layers[-1]):
        return _check_time_limit(layers[-1])
    parts = [*layers, *(part for env in envs for part in (*chain(env), env.unwrapped))]
    names = ", ".join(sorted({type(part).__name__ for part in parts if _may_interfere(part)}))
    if not names:
        return False
    batches = [env.unwrapped._batch for env in envs] or [layers[-1]._batch]
    try:
        with seeded(0), evaluation_mode(model.policy), restoring(layers[0]):
            with _muted(parts, envs):
                received = _play(model, batches)
            shown = setting.show(np.array(received.observations))
            scored = np.take(setting.actions, model.policy.predict(shown, deterministic=True)[0])
    except Exception as error:
        finding = f"could not be played in its own environment ({describe_error(error)})"
        return _warn(names, finding, _SCORE_A_FUNCTION)
    scored[np.array(received.past) & bool(setting.skip)] = PASS
    if np.count_nonzero(scored != received.moves) > _TIES:
        finding = "takes other actions in its own environment than those that are scored"
        return _warn(names, finding, _SCORE_A_FUNCTION)
    return received.cut_short and _warn(names, _CUT_SHORT, _LIFT_THE_LIMIT)


def _check_time_limit(envs: Any) -> bool:
    """Games in other processes cannot be put back after playing, but their limit can be read."""
    if not envs.has_attr("_max_episode_steps"):
        return False
    is_short = min(envs.get_attr("_max_episode_steps")) < envs.get_attr("problem", 0)[0].candidates
    return is_short and _warn("TimeLimit", _CUT_SHORT, _LIFT_THE_LIMIT)


def _warn(names: str, finding: str, advice: str) -> bool:
    message = f"under {names}, the model {finding}, so this figure may not be what it earns there"
    warnings.warn(f"{message}. {advice}", SecenvWarning, stacklevel=1)
    return True


def _may_interfere(part: Any) -> bool:
    if isinstance(part, gym.wrappers.TimeLimit):
        return part._max_episode_steps < part.get_wrapper_attr("problem").candidates
    if isinstance(part, gym.Env):
        return not has_known_step(part)
    return not type(part).__module__.startswith(("stable_baselines3.", "secenv."))


@contextlib.contextmanager
def _muted(parts: list[Any], envs: list[Any]) -> Iterator[None]:
    """Keep the play out of logs, statistics and budgets. Call it under `restoring`."""
    replace_values(parts, _without_output)
    for env in envs:
        make_quiet(env, own_steps=True)
    for part in parts:
        own, kind = vars(part), type(part).__name__
        if "norm_obs" in own:  # a VecNormalize
            part.training = False
        elif "results_writer" in own:  # a Monitor or a VecMonitor
            own.update(results_writer=None, allow_early_resets=True)
        elif kind == "VecVideoRecorder":
            own.update(step_wait=lambda p=part: p.venv.step_wait(), reset=part.venv.reset)
        elif kind == "CountedVecEnv":
            own["step_wait"] = super(type(part), part).step_wait
    disabled = logging.root.manager.disable
    logging.disable()
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            yield
    finally:
        logging.disable(disabled)


def _without_output(held: Any) -> Any:
    """For a file or a CSV writer, one that leads nowhere."""
    if isinstance(held, csv.DictWriter):
        return csv.DictWriter(io.StringIO(), held.fieldnames, extrasaction="ignore")
    if isinstance(held, _CSV_WRITER):
        return csv.writer(io.StringIO())
    if isinstance(held, io.IOBase):
        return io.StringIO() if isinstance(held, io.TextIOBase) else io.BytesIO()
    return held


def _play(model: Any, batches: list[GameBatch]) -> _Received:
    env, masked, received = model.get_env(), is_masked(model), _Received()
    for games in batches[:_ROWS]:
        received.listen_to(games)
    env.seed(0)
    shown, problem = env.reset(), batches[0].problem
    steps = trial_steps(problem)
    for _ in range(max(steps // min(env.num_envs, _ROWS), min(problem.candidates, steps))):
        masks = {"action_masks": np.stack(env.env_method("action_masks"))} if masked else {}
        shown = env.step(model.policy.predict(shown, deterministic=True, **masks)[0])[0]
    return received
