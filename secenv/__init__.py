"""secenv: the benchmark for online selection in which the optimum is known."""

import importlib
from typing import TYPE_CHECKING, Any

from secenv import games  # noqa: F401  (it gives problems their `perfect`)
from secenv._version import __version__
from secenv.envs.catalogue import register_environments
from secenv.errors import InputError, Misfit, SecenvNote, SecenvWarning, Unsupported
from secenv.policies import Agent, Prices, Rule, Table, Thresholds
from secenv.problem import Problem, State, ValueState

if TYPE_CHECKING:
    from secenv import suite
    from secenv.envs.multiagent import aec_env
    from secenv.envs.observation import Observer
    from secenv.models.kinds import from_model
    from secenv.models.recurrent import from_recurrent
    from secenv.plugins.hookspecs import hookimpl
    from secenv.report.saving import write_report
    from secenv.scoring.conformance import check
    from secenv.scoring.exact import evaluate, explain, tabulate
    from secenv.theory.certificate import certify
    from secenv.theory.limit import solve_limit
    from secenv.theory.solver import gains, solve
    from secenv.tournament.results import Results
    from secenv.tournament.run import run_tournament

# Imported on first use: most of these need numba, which would slow every start.
_LAZY = {
    "Observer": "envs.observation",
    "Results": "tournament.results",
    "aec_env": "envs.multiagent",
    "certify": "theory.certificate",
    "check": "scoring.conformance",
    "evaluate": "scoring.exact",
    "explain": "scoring.exact",
    "from_model": "models.kinds",
    "from_recurrent": "models.recurrent",
    "gains": "theory.solver",
    "hookimpl": "plugins.hookspecs",
    "run_tournament": "tournament.run",
    "solve": "theory.solver",
    "solve_limit": "theory.limit",
    "tabulate": "scoring.exact",
    "write_report": "report.saving",
}

__all__ = [
    "Agent",
    "InputError",
    "Misfit",
    "Observer",
    "Prices",
    "Problem",
    "Results",
    "Rule",
    "SecenvNote",
    "SecenvWarning",
    "State",
    "Table",
    "Thresholds",
    "Unsupported",
    "ValueState",
    "__version__",
    "aec_env",
    "certify",
    "check",
    "evaluate",
    "explain",
    "from_model",
    "from_recurrent",
    "gains",
    "hookimpl",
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
        if name not in _LAZY:
            raise AttributeError(f"module 'secenv' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"secenv.{_LAZY[name]}"), name)
        return globals()[name]


def __dir__() -> list[str]:
    return __all__


register_environments()
