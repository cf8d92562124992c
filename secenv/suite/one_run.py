"""One run of one learner, as a piece of work that gives the same figures wherever it runs."""

import contextlib
import dataclasses
import importlib
import importlib.util
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from secenv._support.blame import defined_at, describe_error, raised_at
from secenv._support.files import is_disk_full
from secenv._support.seeding import seeded
from secenv.envs.catalogue import Task
from secenv.loading.entrant import Entrant
from secenv.loading.remarks import collecting_remarks
from secenv.loading.resolve import resolve_learner
from secenv.suite.counting import MOVED
from secenv.suite.learning import Referee, Run, RunOver
from secenv.theory.regret import split_gap
from secenv.tournament.json_file import to_json_text
from secenv.tournament.maps import hire_map

_PANELS = 3


@dataclasses.dataclass(frozen=True)
class Order:
    """What to run. With `with_map`, the final policy's hire map is made too."""

    task: Task
    seed: int
    steps: int
    timeout: float | None = None
    threads: int = 1
    with_map: bool = False


@dataclasses.dataclass(frozen=True)
class Learned:
    """A finished run: the ratio at each checkpoint, and any hire map, as JSON."""

    steps: int
    ratios: np.ndarray
    warnings: list[str] = dataclasses.field(default_factory=list)
    hire_map: str | None = None
    stderrs: np.ndarray | None = None  # if any checkpoint was simulated; 0 for the others


@dataclasses.dataclass(frozen=True)
class Failed:
    steps: int
    reason: str


class _TimedOut(BaseException):
    """Raised wherever the learner is, so that the line can be named."""


def learn(entrant: Entrant, order: Order) -> Learned | Failed:
    entrant.require_unchanged_files()
    _, learner = resolve_learner(entrant)
    _import_torch_if_used(entrant)
    referee = Referee(order.task.problem, order.steps, order.seed)
    with seeded(order.seed), _torch_threads(order.threads), collecting_remarks() as remarks:
        reason = _call(learner, Run(order.task, order.seed, referee), referee, order)
    entrant.require_unchanged_files()
    if reason:
        return Failed(referee.steps_taken, reason)
    if unwatched := sum(not checkpoint.watched for checkpoint in referee.checkpoints):
        remarks.warnings.append(
            f"its first {unwatched} checkpoints came before run.watch, and count as 0 in its area"
        )
    picture = None
    if order.with_map and referee.final_policy:
        explanation = split_gap(referee.problem, referee.final_policy)
        picture = to_json_text(0, hire_map(referee.problem, explanation, _PANELS))
    ratios = np.array([checkpoint.ratio for checkpoint in referee.checkpoints])
    stderrs = None
    if any(checkpoint.stderr is not None for checkpoint in referee.checkpoints):
        stderrs = np.array([checkpoint.stderr or 0.0 for checkpoint in referee.checkpoints])
    return Learned(referee.steps_taken, ratios, remarks.warnings, picture, stderrs)


def _call(learner: Callable[[Run], Any], run: Run, referee: Referee, order: Order) -> str | None:
    """Returns why the run failed, if it did."""
    reason = None
    try:
        with _alarm(order.timeout), contextlib.suppress(RunOver):
            learner(run)
            referee.finish()
    except _TimedOut as error:
        reason = timeout_message(order.timeout) + raised_at(error)
    except (Exception, SystemExit) as error:
        if is_disk_full(error):
            raise
        reason = describe_error(error)
    if referee.counter.was_moved:
        return MOVED + defined_at(learner)
    if referee.error or reason:
        return referee.error or reason
    if not referee.checkpoints[-1].watched:
        return (
            f"it never called run.watch(model), so there is nothing to score{defined_at(learner)}"
        )
    return None


def timeout_message(seconds: float | None) -> str:
    return f"it ran past the timeout of {seconds:g} s"


@contextlib.contextmanager
def _alarm(seconds: float | None) -> Iterator[None]:
    """If this cannot stop the learner, as inside C code, its worker is killed a little later."""

    def ring(number: int, frame: Any) -> None:
        raise _TimedOut

    can_ring = hasattr(signal, "SIGALRM") and threading.current_thread() is threading.main_thread()
    if seconds is None or not can_ring:
        yield
        return
    handler = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)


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
