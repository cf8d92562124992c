"""Logging a model's exact ratio while it trains."""

from stable_baselines3.common.callbacks import BaseCallback

from secenv._support.checks import require_int
from secenv.errors import InputError, NoExactScore
from secenv.models.evidence import Trained, write_record
from secenv.models.live_play import check_against_play
from secenv.models.own_steps import check_through_steps
from secenv.models.sb3 import check_against_returns, is_recurrent, network_table
from secenv.models.setting import Setting
from secenv.models.wrappers import live_setting, plays_secenv
from secenv.problem import Problem
from secenv.theory.exact import Score, score

_EARLY_STEP = 3


class ExactScoreCallback(BaseCallback):
    """Logs `secenv/exact_ratio` and `secenv/share` of the greedy policy, about `every` steps.

    The model is scored under its environment's wrappers. If those have memory it has no exact
    score, and training stops at once with an `InputError`. The callback also notes the
    environment on the model, so that a saved file is scored as it was trained.

    Args:
        problem: What to score on; by default the problem of the training environment.
        every: Under an event callback, such as `EveryNTimesteps`, the events decide instead.

    Attributes:
        curve: (steps, `Score`), from before the first update to after the last.
    """

    def __init__(self, problem: Problem | None = None, every: int = 10_000) -> None:
        super().__init__()
        self.curve: list[tuple[int, Score]] = []
        self._setting: Setting | None = None
        self._contradicted = False
        self._doubted = False  # said once, however often `learn` is called
        self._problem, self._every = problem, require_int("every", every, 1)

    def _on_training_start(self) -> None:
        # Each call of `learn` may have another environment.
        self._setting, self._contradicted = None, False
        self._note_setting()

    def _on_rollout_start(self) -> None:
        if not self.curve or not 0 <= self.model.num_timesteps - self.curve[-1][0] < self._every:
            self._record()

    def _on_step(self) -> bool:
        if self.parent is not None:  # an event callback passes on nothing but its events
            self._record()
        elif self.n_calls == _EARLY_STEP:  # a wrapper's own step may show only now
            self._note_setting()
        return True

    def _on_training_end(self) -> None:
        self._record(final=True)
        self.logger.dump(self.model.num_timesteps)

    def _note_setting(self) -> Setting:
        if is_recurrent(self.model.policy):
            raise NoExactScore("a recurrent model has no exact score; simulate it in a tournament")
        if not plays_secenv(self.model):
            raise InputError("ExactScoreCallback needs a model that trains on Secretary-v0")
        setting = self._setting = live_setting(self.model, self._setting)
        write_record(self.model, setting, self._contradicted)
        return setting

    def _record(self, final: bool = False) -> None:
        setting = self._note_setting()  # afresh, since a wrapper's statistics move
        # Playing takes time, so it is done ever more seldom: at the powers of two.
        if not self._contradicted and (final or len(self.curve).bit_count() <= 1):
            self._contradicted = check_against_play(self.model, setting)
            if final and not self._contradicted:
                self._contradicted = check_through_steps(self.model, setting)
            write_record(self.model, setting, self._contradicted)
        trained, problem = (
            Trained(self.model.policy, vars(self.model)),
            self._problem or setting.problem,
        )
        assert problem
        table = network_table(trained, setting, problem, stochastic=False)
        if final and not (setting.verified or self._doubted) and problem == setting.problem:
            self._doubted = check_against_returns(trained, setting, problem, table)
        scored = score(problem, table)
        self.curve.append((self.model.num_timesteps, scored))
        self.logger.record("secenv/exact_ratio", scored.ratio)
        if scored.share is not None:
            self.logger.record("secenv/share", scored.share)
