"""Adding learners, seeds or tasks to the results that a folder holds."""

import warnings
from collections.abc import Sequence

from secenv._version import __version__
from secenv.errors import SecenvNote
from secenv.plugins.entrant import Entrant
from secenv.runs.earlier import DifferentRun, entry_key, stored_fields
from secenv.scoring.status import Status
from secenv.suite.records import LearnerResult
from secenv.suite.results import SuiteResults


def learners_to_keep(
    saved: object,
    entrants: Sequence[Entrant],
    suite: str,
    tasks: tuple[str, ...],
    seeds: int,
    steps: int,
    versions: dict[str, str],
) -> list[LearnerResult]:
    """Those of `saved` that are not run again. Raises `DifferentRun` if any would be lost."""
    if not isinstance(saved, SuiteResults):
        raise DifferentRun("a tournament, or a graded log")
    if (saved.suite, saved.versions.get("secenv")) != (suite, __version__):
        raise DifferentRun("another suite or version")
    if steps != saved.steps or seeds < saved.seeds or not set(saved.tasks) <= set(tasks):
        raise DifferentRun(f"it has {_flags(saved)}; only tasks and seeds can be added")
    if not (kept := _not_entered(saved, entrants)):
        return []
    # These are not run again, so they must fit the new results as they are.
    names = ", ".join(learner.name for learner in kept)
    if (tasks, seeds) != (saved.tasks, saved.seeds):
        raise DifferentRun(
            f"further seeds or tasks are for all its learners, so name {names} too, "
            f"or give {_flags(saved)}"
        )
    if versions != saved.versions:
        raise DifferentRun(f"it had other versions of packages, so name {names} too")
    message = (
        f"the folder's results for {names} are kept as they are, unchecked; "
        "--overwrite drops any learner that is not named"
    )
    warnings.warn(message, SecenvNote, stacklevel=1)
    return kept


def _not_entered(saved: SuiteResults, entrants: Sequence[Entrant]) -> list[LearnerResult]:
    """Those of `saved` that are not among `entrants`. One with only failures may be replaced."""
    keys = {entry_key(entrant.stored_fields()) for entrant in entrants}
    names, kept = {entrant.name for entrant in entrants}, []
    for learner in saved.learners:
        if entry_key(stored_fields(learner)) in keys:
            continue
        if learner.name not in names:
            kept.append(learner)
        elif any(run.status == Status.OK for run in learner.runs):
            raise DifferentRun(
                f"its {learner.name} had other code or options; to have both, name the new one, "
                f"""as in '{{use = "{learner.use}", name = "second"}}'"""
            )
    return kept


def _flags(saved: SuiteResults) -> str:
    return f"--tasks {','.join(saved.tasks)} --seeds {saved.seeds} --steps {saved.steps}"
