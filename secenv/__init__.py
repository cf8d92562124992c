"""secenv: the benchmark for online selection in which the optimum is known."""

import importlib
from typing import TYPE_CHECKING, Any

from secenv import games  # noqa: F401  (it gives problems their `perfect`)
from secenv._support.notebook_view import NotebookView as _NotebookView
from secenv._version import __version__
from secenv.envs.catalogue import register_environments
from secenv.errors import (
    InputError,
    Misfit,
    NoExactScore,
    PluginError,
    SecenvNote,
    SecenvWarning,
    Unsupported,
)
from secenv.policies import Agent, Prices, Rule, Table, Thresholds
from secenv.problem import HighestState, Pool, Problem, State, ValueState

if TYPE_CHECKING:
    from secenv import suite
    from secenv.envs.multiagent import aec_env
    from secenv.envs.observation import Observer
    from secenv.grading.grade import grade
    from secenv.grading.records import Grades, LoggedMistake, PlayerGrade
    from secenv.models.chat import from_chat
    from secenv.models.kinds import from_model
    from secenv.models.recurrent import from_recurrent
    from secenv.models.replies import read_reply
    from secenv.plugins.hookspecs import hookimpl
    from secenv.report.saving import write_report
    from secenv.scoring.conformance import check
    from secenv.scoring.exact import evaluate, explain, tabulate
    from secenv.suite import Comparison, SuiteResults, Task
    from secenv.theory.certificate import certify
    from secenv.theory.checker import Certificate
    from secenv.theory.exact import Score
    from secenv.theory.limit import Limit, solve_limit
    from secenv.theory.regret import Explanation, Mistake
    from secenv.theory.solver import Solution, gains, solve
    from secenv.tournament.records import Pair, Result, Standings
    from secenv.tournament.results import Results
    from secenv.tournament.run import run_tournament

# Imported on first use: most of these need numba, which would slow every start.
_LAZY = {
    "envs.multiagent": ["aec_env"],
    "envs.observation": ["Observer"],
    "grading.grade": ["grade"],
    "grading.records": ["Grades", "LoggedMistake", "PlayerGrade"],
    "models.chat": ["from_chat"],
    "models.kinds": ["from_model"],
    "models.recurrent": ["from_recurrent"],
    "models.replies": ["read_reply"],
    "plugins.hookspecs": ["hookimpl"],
    "report.saving": ["write_report"],
    "scoring.conformance": ["check"],
    "scoring.exact": ["evaluate", "explain", "tabulate"],
    "suite": ["Comparison", "SuiteResults", "Task"],
    "theory.certificate": ["certify"],
    "theory.checker": ["Certificate"],
    "theory.exact": ["Score"],
    "theory.limit": ["Limit", "solve_limit"],
    "theory.regret": ["Explanation", "Mistake"],
    "theory.solver": ["Solution", "gains", "solve"],
    "tournament.records": ["Pair", "Result", "Standings"],
    "tournament.results": ["Results"],
    "tournament.run": ["run_tournament"],
}

__all__ = [
    "Agent",
    "Certificate",
    "Comparison",
    "Explanation",
    "Grades",
    "HighestState",
    "InputError",
    "Limit",
    "LoggedMistake",
    "Misfit",
    "Mistake",
    "NoExactScore",
    "Observer",
    "Pair",
    "PlayerGrade",
    "PluginError",
    "Pool",
    "Prices",
    "Problem",
    "Result",
    "Results",
    "Rule",
    "Score",
    "SecenvNote",
    "SecenvWarning",
    "Solution",
    "Standings",
    "State",
    "SuiteResults",
    "Table",
    "Task",
    "Thresholds",
    "Unsupported",
    "ValueState",
    "__version__",
    "aec_env",
    "certify",
    "check",
    "evaluate",
    "explain",
    "from_chat",
    "from_model",
    "from_recurrent",
    "gains",
    "grade",
    "hookimpl",
    "read_reply",
    "run_tournament",
    "solve",
    "solve_limit",
    "suite",
    "tabulate",
    "write_report",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "suite":
            return importlib.import_module("secenv.suite")
        for module, names in _LAZY.items():
            if name in names:
                globals()[name] = getattr(importlib.import_module(f"secenv.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'secenv' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


def _as_html(thing: object) -> str:
    from secenv.report.notebook import as_html

    return as_html(thing)


_NotebookView._as_html = _as_html
register_environments()
