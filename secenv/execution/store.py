"""A run's folder: finished pieces of work, and the guard against overwriting another run."""

import contextlib
import hashlib
import io
import json
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from secenv._support.files import write_atomic
from secenv.errors import InputError
from secenv.tournament.results import Results
from secenv.tournament.tasks import Outcome

_OUTPUTS = ("results.json", "results.csv", "results.md", "results.tex", "report.html")


def fingerprint(*parts: Any) -> str:
    """A hash of plain values. Work is filed under the hash of all that it depends on."""
    return hashlib.sha256(json.dumps(parts, default=repr, sort_keys=True).encode()).hexdigest()


class Store:
    """Outcomes, as .npz files free of pickle, in `folder/.work`."""

    def __init__(self, folder: Path, overwrite: bool = False) -> None:
        self._folder, self._overwrite = folder, overwrite
        self._work = folder / ".work"
        self._unfinished = self._work / "unfinished"  # holds the fingerprint of a run under way

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        import filelock

        try:
            self._work.mkdir(parents=True, exist_ok=True)
            lock = filelock.FileLock(self._work / "lock").acquire(timeout=0)
        except filelock.Timeout:
            raise InputError(f"another run is using {self._folder}; choose another --out") from None
        except OSError as error:
            raise InputError(
                f"cannot write in {self._folder} ({error.strerror}); choose another --out"
            ) from None
        with lock:
            yield

    def claim(self, run: str) -> None:
        """Refuse a folder that holds the results of anything but this `run`."""
        taken = [name for name in _OUTPUTS if (self._folder / name).exists()]
        if self._overwrite:
            if not (self._unfinished.exists() and self._unfinished.read_bytes() == run.encode()):
                shutil.rmtree(self._work / "tasks", ignore_errors=True)
        elif taken and not ((saved := self._saved()) and saved.fingerprint == run):
            raise InputError(
                f"{self._folder} holds the {taken[0]} of a different run (another config, seed, "
                "plugin, model or version); choose another --out, or add --overwrite"
            )
        write_atomic(self._unfinished, run)

    def finish(self, results: Results) -> None:
        """Refuse to replace figures that this run should have repeated, and has not."""
        if not self._overwrite and (saved := self._saved()):
            before = _figures(saved)
            for (k, name), figures in _figures(results).items():
                if before.get((k, name), figures) != figures:
                    raise InputError(
                        f"{self._folder} holds other figures for {name}, so something that it "
                        "reads has changed; they are kept, unless you add --overwrite"
                    )
        self._unfinished.unlink(missing_ok=True)

    def get(self, key: str) -> Outcome | None:
        try:
            with np.load(self._work / "tasks" / f"{key}.npz") as saved:
                value = {name: saved[name] for name in saved.files}
            value["warnings"] = value["warnings"].tolist()
            return Outcome("ok", value, "", float(value.pop("seconds")))
        except Exception:  # missing or damaged: the work is done again
            return None

    def put(self, key: str, outcome: Outcome) -> None:
        buffer = io.BytesIO()
        np.savez_compressed(buffer, **{"warnings": [], **outcome.value, "seconds": outcome.seconds})
        (self._work / "tasks").mkdir(parents=True, exist_ok=True)
        write_atomic(self._work / "tasks" / f"{key}.npz", buffer.getvalue())

    def _saved(self) -> Results | None:
        try:
            return Results.load(self._folder)
        except InputError:
            return None


def _figures(results: Results) -> dict[tuple[int, str], Any]:
    return {
        (k, result.name): (result.exact, result.mean)
        for k, standings in enumerate(results.problems)
        for result in standings.results
        if result.status == "ok"
    }
