"""The built-in strategies and model loaders. They arrive by the same hooks as anyone's."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import secenv
from secenv.loading.models.onnx_file import onnx_model
from secenv.loading.models.sb3_file import sb3_model
from secenv_strategies.aosp import aosp
from secenv_strategies.lp import lp, lp_fair
from secenv_strategies.npz_table import npz_table
from secenv_strategies.one_over_e import one_over_e
from secenv_strategies.random_set import random_set
from secenv_strategies.two_threshold import two_threshold

_LOADERS: dict[str, Callable[..., Any]] = {
    ".zip": sb3_model,
    ".onnx": onnx_model,
    ".npz": npz_table,
}


@secenv.hookimpl
def secenv_strategies() -> dict[str, Callable[..., Any]]:
    return {
        "aosp": aosp,
        "one-over-e": one_over_e,
        "two-threshold": two_threshold,
        "lp": lp,
        "lp-fair": lp_fair,
        "random": random_set,
    }


@secenv.hookimpl(trylast=True)
def secenv_load_policy(path: Path) -> Callable[..., Any] | None:
    loader = _LOADERS.get(path.suffix.lower())
    return loader and functools.partial(loader, path)
