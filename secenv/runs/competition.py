"""The steps that every run takes: enrol, claim the folder, connect, play, and end the workers."""

import abc
import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, TypeVar

from secenv import limits
from secenv._support.checks import require_int
from secenv.plugins.entrant import Entrant
from secenv.runs.execution.cluster import Cluster
from secenv.runs.execution.runner import Runner
from secenv.runs.folder import RunFolder
from secenv.runs.results import RunResults

Found = TypeVar("Found", bound=RunResults)


class Competition(abc.ABC, Generic[Found]):
    """A tournament or a run of the suite. It is played once."""

    def __init__(
        self, jobs: Any, warm_up: Callable[[], None] | None = None, threads: int = 1
    ) -> None:
        jobs = require_int("jobs", jobs, 1, limits.JOBS, "for more, use a Dask scheduler")
        self._runner = Runner(jobs, warm_up, threads)
        self._plugin_faults: tuple[str, ...] = ()
        self._entrants: list[Entrant] = []

    def play(self, scheduler: str | None = None, folder: RunFolder | None = None) -> Found:
        """Check every entrant, then play. With a `folder`, work is saved there and resumed."""
        with contextlib.closing(self._runner) as runner:
            self._entrants = self._enrol()
            if folder:
                folder.claim(self._extend, self._fingerprint)
                runner.store = folder.store
            if scheduler is not None:
                named = (item for e in self._entrants for item in (*e.paths, *e.plugins))
                runner.cluster = Cluster(scheduler, {i for i in named if isinstance(i, Path)})
            return self._play()

    @abc.abstractmethod
    def _enrol(self) -> list[Entrant]:
        """Check the plugins and note their faults, then return the entrants, each checked."""

    @abc.abstractmethod
    def _extend(self, saved: RunResults) -> None:
        """Make this run's results hold all of `saved` too, or raise `DifferentRun`."""

    @abc.abstractmethod
    def _fingerprint(self) -> str:
        """A hash of all that defines the run, known before it is played."""

    @abc.abstractmethod
    def _play(self) -> Found: ...
