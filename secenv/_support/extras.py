"""The optional dependencies, and how to install them."""

# Each extra: its module, and what pip installs to get that.
_EXTRAS = {
    "rl": ("stable_baselines3", "stable-baselines3"),
    "onnx": ("onnxruntime", "onnxruntime"),
    "multiagent": ("pettingzoo", "pettingzoo"),
    "cluster": ("distributed", "dask[distributed]"),
}


def install_hint(extra: str) -> str:
    _, requirement = _EXTRAS[extra]
    return f'run pip install "{requirement}", or in a clone pip install ".[{extra}]"'


def extra_with(module: str | None) -> str | None:
    """The extra that brings this module, if any does."""
    return next((extra for extra, (ours, _) in _EXTRAS.items() if ours == module), None)
