"""One run of one learner, as a piece of work that gives the same figures wherever it runs."""

import contextlib
import dataclasses
import functools
import importlib
import importlib.util
import logging
import sys
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from secenv._support.blame import defined_at, describe_error, raised_at
from secenv._support.files import is_disk_full
from secenv._support.remarks import collecting_remarks
from secenv._support.seeding import seeded
from secenv.errors import SecenvWarning
from secenv.plugins.entrant import Entrant
from secenv.plugins.resolve import resolve_learner
from secenv.runs.json_file import to_json_text
from secenv.scoring.maps import hire_map
from secenv.suite.alarm import TimedOut, alarm
from secenv.suite.counting import MOVED
from secenv.suite.editions import EDITIONS
from secenv.suite.learning import Referee, Run, RunOver
from secenv.suite.packed_table import pack
from secenv.suite.task import Task

_PANELS = 3


@dataclasses.dataclass(frozen=True)
class RunSettings:
    """What to run. With seed 0, the final policy's hire map is made too."""

    task: Task
    seed: int
    steps: int
    timeout: float | None = None
    threads: int = 1


@dataclasses.dataclass(frozen=True)
class Learned:
    """A finished run: the ratio at each checkpoint, and any hire map, as JSON."""

    steps: int
    ratios: np.ndarray
    warnings: list[str] = dataclasses.field(default_factory=list)
    hire_map: str | None = None
    stderrs: np.ndarray | None = None  # if any checkpoint was simulated; 0 for the others
    mean: float | None = None  # as the last checkpoint has them
    method: str | None = None
    packed_table: str | None = None


@dataclasses.dataclass(frozen=True)
class Failed:
    """A run with no score, and the steps that it took."""

    steps: int
    reason: str


def learn(entrant: Entrant, settings: RunSettings) -> Learned | Failed:
    """Call the learner under a referee, with every generator seeded."""
    entrant.require_unchanged_files()
    _, learner = resolve_learner(entrant)
    _import_torch_if_used(entrant)
    referee = Referee(settings.task, settings.steps, settings.seed)
    with seeded(settings.seed), _torch_threads(settings.threads), collecting_remarks() as remarks:
        reason = _call(learner, Run(settings.task, settings.seed, referee), referee, settings)
    entrant.require_unchanged_files()
    if reason:
        return Failed(referee.steps_taken, reason)
    remarks.warnings += _doubts(referee)
    picture = None
    if settings.seed == 0 and referee.explain:
        picture = to_json_text(0, hire_map(referee.problem, referee.explain(), _PANELS))
    ratios = np.array([checkpoint.ratio for checkpoint in referee.checkpoints])
    stderrs = None
    if any(checkpoint.stderr is not None for checkpoint in referee.checkpoints):
        stderrs = np.array([checkpoint.stderr or 0.0 for checkpoint in referee.checkpoints])
    last, steps = referee.checkpoints[-1], referee.steps_taken
    table = referee.table if EDITIONS[settings.task.suite].diagnoses else None
    packed = pack(table) if table else None
    return Learned(
        steps, ratios, remarks.warnings, picture, stderrs, last.mean, last.method, packed
    )


def _call(
    learner: Callable[[Run], Any], run: Run, referee: Referee, settings: RunSettings
) -> str | None:
    """Returns why the run failed, if it did. Nothing fails it once its score is fixed."""
    reason = None
    try:
        with alarm(settings.timeout):
            learner(run)
            referee.finish()
    except RunOver as ending:
        if referee.is_scored:
            _say_it_was_ended(raised_at(ending))
    except TimedOut as error:
        reason = timeout_message(settings.timeout) + raised_at(error)
    except (Exception, SystemExit) as error:
        if is_disk_full(error) and not referee.is_scored:
            raise
        reason = describe_error(error)
    if referee.is_scored:
        if reason:
            message = f"its score was fixed at the budget and stands, but after that: {reason}"
            warnings.warn(message, SecenvWarning, stacklevel=1)
        return None
    if referee.counter.was_moved:
        return MOVED + defined_at(learner)
    unwatched = "it never called run.watch(model) within its budget, so there is nothing to score"
    return referee.error or reason or unwatched + defined_at(learner)


def _doubts(referee: Referee) -> list[str]:
    """What a reader of this run's figures should know."""
    doubts = [referee.doubt] if referee.doubt else []
    if unwatched := sum(not checkpoint.watched for checkpoint in referee.checkpoints):
        doubts.append(
            f"its first {unwatched} checkpoints came before run.watch, and count as 0 in its area"
        )
    if not referee.steps_taken and referee.overran:
        doubts.append("it counted no steps, since its first would pass the budget; use fewer envs")
    elif not referee.steps_taken:
        doubts.append(
            "it counted no steps, so any training was outside the budget; take the environment "
            "from run.make(), run.make(num_envs) or run.make_sb3(num_envs), not from gym.make"
        )
    return doubts


@functools.cache  # once a process, and not for each of its runs
def _say_it_was_ended(place: str) -> None:
    """No warning, since a learner may well loop for ever, and its figures are not in doubt."""
    logging.getLogger("secenv.suite").warning(
        "note: a learner went on past its budget and was ended%s, so any code after that did not "
        "run. To let it return, train for run.steps, or while run.steps_taken < run.steps.",
        place,
    )


def timeout_message(seconds: float | None) -> str:
    return f"it ran past the timeout of {seconds:g} s"


def _import_torch_if_used(entrant: Entrant) -> None:
    """Before seeding, or a learner that imports it late would be seeded only in a used worker."""
    sources = [entrant.local_path(path) for path in entrant.paths if path.suffix == ".py"]
    if any(b"torch" in path.read_bytes() for path in sources) and importlib.util.find_spec("torch"):
        importlib.import_module("torch")


@contextlib.contextmanager
def _torch_threads(count: int) -> Iterator[None]:
    """Whatever one learner sets, neither the next nor the caller inherits."""
    torch = sys.modules.get("torch")
    before = torch.get_num_threads() if torch else count
    if torch:
        torch.set_num_threads(count)
    try:
        yield
    finally:
        if torch := sys.modules.get("torch"):
            torch.set_num_threads(before)
