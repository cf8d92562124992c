"""What a learner is given: environments, a budget, and a place to show its policy."""

import dataclasses
import functools
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn, Self

import gymnasium as gym
import numpy as np

from secenv._support.blame import describe_error
from secenv._support.checks import import_extra, require_choice
from secenv._support.seeding import seeded
from secenv.envs.batch import GameBatch
from secenv.errors import InputError, UnknownArgument
from secenv.models.options import OutputKind
from secenv.models.recurrent import moved_to
from secenv.policies import Agent, ArrayPolicy, Rule, Table
from secenv.suite.counting import MOVED, CountedEnv, CountedVectorEnv, Counter
from secenv.suite.grace import LearnCall, learn_call_under_way, steps_of_grace
from secenv.suite.habits import Habits
from secenv.suite.simulating import simulate
from secenv.suite.task import Task
from secenv.suite.watching import Watched
from secenv.theory.exact import optimal_ratio, score
from secenv.theory.regret import Explanation, split_gap

CHECKPOINTS = 20


class RunOver(BaseException):
    """Ends a learner from inside a step. It is no `Exception`, so that learners do not catch it."""


@dataclasses.dataclass(frozen=True)
class Checkpoint:
    """The watched policy's ratio. Before any is watched, it is the task's floor."""

    ratio: float
    watched: bool = True
    stderr: float | None = None  # of a policy with memory, which is simulated
    mean: float | None = None  # then also the plain mean of its episodes
    method: str | None = None  # by which its gap is estimated


class Referee:
    """Keeps one run's budget, and scores its checkpoints.

    The score is fixed at the first step that would pass the budget. The learner then gets some
    steps of grace, which count for nothing, so that it can end its rollout and return.

    Attributes:
        steps_taken: Those that counted.
        overran: Whether a step has passed the budget.
        is_scored: Whether the final score is fixed, so that nothing can fail the run any more.
        error: What was wrong with the watched policy, if that ended the run.
        doubt: Why the final score may not be the learner's own.
        explain: Gives the explanation of the policy as it was last scored.
        table: That policy, unless it has memory.
    """

    def __init__(self, task: Task, steps: int, seed: int) -> None:
        self.problem, self.steps, self.steps_taken = task.problem, steps, 0
        self._task, self._seed = task, seed
        self.counter = Counter(self._before_step)
        self.checkpoints: list[Checkpoint] = []
        self.error: str | None = None
        self.doubt: str | None = None
        self.explain: Callable[[], Explanation] | None = None
        self.table: Table | None = None
        self.overran = False
        self.is_scored = False
        self._watched: Watched | None = None
        self._watched_at = ""
        self._habits = Habits(task.problem, task.training_problem)
        self._grace = 0
        self._learn_call: LearnCall | None = None
        self._over = False

    def watch(self, watched: Watched, place: str) -> None:
        """Score this from now on, unless the score is already fixed."""
        if self._watched:
            self._watched.release()
        self._watched, self._watched_at = watched, place
        if self._over:
            watched.release()

    def finish(self) -> None:
        """The policy as it now stands is final, and fills the checkpoints that remain."""
        if not self._over:
            self._over = True
            self._fill_checkpoints(CHECKPOINTS)
            if self._watched:
                self._watched.release()
                self.is_scored = not (self.error or self.counter.was_moved)

    def _before_step(self, games: GameBatch, actions: Any) -> None:
        count = len(games.state.over)
        if self.steps_taken + count > self.steps and not self._over:
            self.overran = True
            self.finish()
            if self.is_scored:
                self._grace = steps_of_grace(self.steps, count, self._learn_call)
        # Scored now and not after the last step, so that the learner has learned from that.
        due = self.steps_taken * CHECKPOINTS // self.steps
        if due > len(self.checkpoints) and not self._over:
            self._fill_checkpoints(due)
        if self._over:
            self._grace -= count
            if self._grace < 0:
                raise RunOver
            return
        self.steps_taken += count
        self._habits.note(games, actions)

    def _fill_checkpoints(self, count: int) -> None:
        self._learn_call = learn_call_under_way() or self._learn_call
        try:
            with seeded(0):  # the learner's random state is put back afterwards
                checkpoint = self._checkpoint(final=count == CHECKPOINTS)
        except Exception as error:
            self.error = f"the policy watched at {self._watched_at} failed: {describe_error(error)}"
            self._over = True
        else:
            self.checkpoints += [checkpoint] * (count - len(self.checkpoints))

    def _checkpoint(self, final: bool) -> Checkpoint:
        if self._watched is None:
            return Checkpoint(self._task.floor, watched=False)
        policy = self._watched.policy(self.problem, final)
        self.table = policy if isinstance(policy, Table) else None
        if not isinstance(policy, ArrayPolicy):
            return self._simulated(policy, final)
        self.explain = functools.partial(split_gap, self.problem, policy)
        if isinstance(policy, Table):
            self._habits.compare(policy)
            self.doubt = self._habits.doubt() if final else None
        return Checkpoint(score(self.problem, policy).ratio)

    def _simulated(self, policy: Rule | Agent, final: bool) -> Checkpoint:
        interviews = self.steps if final else self.steps // 10
        gap, mean, self.doubt, self.explain = simulate(
            self._task, policy, self._seed, len(self.checkpoints), interviews, final
        )
        ratio = optimal_ratio(self.problem) - gap.value
        return Checkpoint(ratio, stderr=gap.stderr, mean=mean, method=gap.method)


class Run:
    """One learner's turn at one task, with one seed.

    Attributes:
        task: The task. Its problem is there to read, but a fair learner does not solve it.
        seed: For all of the learner's randomness. The global generators are seeded from it too.
        steps: The budget. A step of a vector environment counts once for each of its rows.
    """

    def __init__(self, task: Task, seed: int, referee: Referee) -> None:
        self.task, self.seed, self.steps = task, seed, referee.steps
        self._referee = referee
        self._counter = referee.counter
        self._env_seeds = np.random.default_rng([seed, *task.name.encode()])

    @property
    def steps_taken(self) -> int:
        """In all of this run's environments. Once a step has passed the budget, it is all spent."""
        return self.steps if self._referee.overran else self._referee.steps_taken

    def make(
        self,
        num_envs: int | None = None,
        *,
        info: str = "default",
        autoreset_mode: gym.vector.AutoresetMode | str | None = None,
        **refused: Any,
    ) -> Any:
        """The task's Gymnasium environment, or with `num_envs` its native vector environment.

        Args:
            info: "fixed" for the same keys and shapes at every step.
            autoreset_mode: Of the vector environment. By default the step after an episode's end
                only resets, and is billed all the same; "SameStep" spends no step on that.
        """
        if refused:
            raise UnknownArgument(
                f"run.make takes no {', '.join(refused)}: the task is the same for every learner, "
                "so its only options are num_envs, info and autoreset_mode"
            )
        options: dict[str, Any] = {} if info == "default" else {"info": info}
        if autoreset_mode is not None:
            if num_envs is None:
                raise InputError("autoreset_mode is for a vector environment; give num_envs too")
            options["autoreset_mode"] = autoreset_mode
        env: Any
        spec = gym.spec(self.task.id)  # given an id of v0, Gymnasium would warn that there is a v1
        if num_envs is None:
            env = CountedEnv(gym.make(spec, **options), self._counter)
        else:
            env = CountedVectorEnv(gym.make_vec(spec, num_envs, **options), self._counter)
        env.reset(seed=self._seed_spaces(env))
        return env

    def make_sb3(self, num_envs: int) -> Any:
        """Many environments in compiled code, as a Stable-Baselines3 `VecEnv`."""
        import_extra("stable_baselines3", "rl")
        from secenv.suite.counting_sb3 import CountedVecEnv

        env = CountedVecEnv(num_envs, self.task.training_problem, self._counter)
        env.seed(self._seed_spaces(env))
        return env

    def watch(
        self, model: Any, *, output: OutputKind = "probability", stochastic: bool = False
    ) -> None:
        """Have `model` scored after each twentieth of the budget, and at the end.

        Args:
            model: A Stable-Baselines3 model, a torch module, or a function from a NumPy batch of
                the environment's observations to chances of hiring. A recurrent model, or what
                `from_recurrent` gives, is simulated, and its scores have standard errors.
            output: "scores" if it gives logits or Q-values for (pass, hire).
            stochastic: Whether to draw from a Stable-Baselines3 model's distribution, or from the
                softmax of scores, and not take the likelier action. Chances are always drawn from.
        """
        require_choice("output", output, ("probability", "scores"))
        caller = traceback.extract_stack(limit=2)[0]
        model = moved_to(model, self.task.problem, made_for=self.task.training_problem)
        place = f"{Path(caller.filename).name}:{caller.lineno}"
        self._referee.watch(Watched(model, output, stochastic), place)

    def __reduce__(self) -> NoReturn:
        raise InputError(MOVED)

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    def _seed_spaces(self, env: Any) -> int:
        """Returns a seed for the environment, so that a learner that gives none still repeats."""
        self._counter.require_this_process()
        actions, observations, episodes = self._env_seeds.integers(2**31, size=3).tolist()
        env.action_space.seed(actions)
        env.observation_space.seed(observations)
        return episodes
