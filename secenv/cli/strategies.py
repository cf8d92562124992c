import contextlib
import inspect
import json
from pathlib import Path

from secenv.cli._shared import Plugins, working


def strategies(plugin: Plugins = None) -> None:
    """List the strategies, with their origins and options."""
    from secenv._support.grids import Grid, printable
    from secenv.plugins.options import named_options
    from secenv.plugins.paths import find_plugins
    from secenv.plugins.registry import Registry
    from secenv.report.terminal import print_grid, print_message
    from secenv.runs.execution.runner import Runner
    from secenv.runs.roster import check_plugins

    with working(), contextlib.closing(Runner()) as runner:
        plugins = check_plugins(runner, find_plugins(plugin or (), Path.cwd()), None)
        registry = Registry(plugins.safe)
    for fault in plugins.faults:
        print_message(fault)
    header, rows = ["name", "origin", "options", "what it does"], []
    for name, offer in registry.offers.items():
        options = [printable(_option(option)) for option in named_options(offer.factory).values()]
        summary = (inspect.getdoc(offer.factory) or "").partition("\n")[0]
        rows.append(
            [printable(name), printable(offer.origin), "\n".join(options), printable(summary)]
        )
    print_grid(Grid([], header, rows, range(4), []))


def _option(option: inspect.Parameter) -> str:
    if option.default is option.empty:
        return f"{option.name} (required)"
    if option.default is None:
        return option.name
    if isinstance(option.default, float):
        return f"{option.name}={option.default:.4g}"
    return f"{option.name}={json.dumps(option.default, default=str)}"
