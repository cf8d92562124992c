"""secenv: the benchmark for online selection in which the optimum is known."""

import importlib
from typing import TYPE_CHECKING, Any

import gymnasium

from secenv._version import __version__
from secenv.errors import InputError, Misfit, SecenvWarning, Unsupported
from secenv.policies import Agent, Rule, Table, Thresholds
from secenv.problem import Problem, State

if TYPE_CHECKING:
    from secenv.arena.results import Results
    from secenv.arena.tournament import run_tournament
    from secenv.conformance import check
    from secenv.envs import aec_env
    from secenv.envs.observation import Observer
    from secenv.hookspecs import hookimpl
    from secenv.models import from_model
    from secenv.report.files import write_report
    from secenv.scoring import evaluate, explain, tabulate
    from secenv.theory.certificate import certify
    from secenv.theory.gain import gains
    from secenv.theory.limit import solve_limit
    from secenv.theory.solver import solve

# Imported on first use: most of these need numba, which would slow every start.
_LAZY = {
    "Observer": "envs.observation",
    "Results": "arena.results",
    "aec_env": "envs",
    "certify": "theory.certificate",
    "check": "conformance",
    "evaluate": "scoring",
    "explain": "scoring",
    "from_model": "models",
    "gains": "theory.gain",
    "hookimpl": "hookspecs",
    "run_tournament": "arena.tournament",
    "solve": "theory.solver",
    "solve_limit": "theory.limit",
    "tabulate": "scoring",
    "write_report": "report.files",
}

__all__ = [
    "Agent",
    "InputError",
    "Misfit",
    "Observer",
    "Problem",
    "Results",
    "Rule",
    "SecenvWarning",
    "State",
    "Table",
    "Thresholds",
    "Unsupported",
    "__version__",
    "aec_env",
    "certify",
    "check",
    "evaluate",
    "explain",
    "from_model",
    "gains",
    "hookimpl",
    "run_tournament",
    "solve",
    "solve_limit",
    "tabulate",
    "write_report",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _LAZY:
            raise AttributeError(f"module 'secenv' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"secenv.{_LAZY[name]}"), name)
        return globals()[name]


def __dir__() -> list[str]:
    return __all__


gymnasium.register(
    "Secretary-v0",
    entry_point="secenv.envs.single:SecretaryEnv",
    vector_entry_point="secenv.envs.vector:SecretaryVectorEnv",
)
