"""Timing things side by side, and printing their ratio as a row of a Markdown table."""

import statistics
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
SECENV = str(Path(sys.executable).with_name("secenv"))
HEADER = "| work | takes | yardstick | takes | ratio |\n|---|--:|---|--:|--:|"


def timed(*jobs, rounds=7, warm=True):
    """Each job's median seconds. They take turns, so that noise falls on all alike."""
    for job in jobs if warm else ():
        job()
    times = [[] for _ in jobs]
    for _ in range(rounds):
        for job, own in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            own.append(time.perf_counter() - start)
    return [statistics.median(own) for own in times]


def command(*args, **settings):
    return lambda: subprocess.run(args, check=True, capture_output=True, cwd=ROOT, **settings)


def peak_megabytes(*args):
    """Of the largest process of a command."""
    # Through a small process, since a child's peak counts its parent's memory at the fork.
    code = (
        "import resource, subprocess, sys; "
        "subprocess.run(sys.argv[1:], capture_output=True, check=True); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    return int(command(sys.executable, "-c", code, *args)().stdout) / 1024


def cost_row(work, ours, yardstick, theirs):
    _print_row(work, _span(ours), yardstick, _span(theirs), _factor(ours / theirs))


def speed_row(work, ours, yardstick, theirs):
    _print_row(work, _span(ours), yardstick, _span(theirs), f"{_factor(theirs / ours)} faster")


def memory_row(work, ours, yardstick, theirs):
    _print_row(work, f"{ours:.3g} MB", yardstick, f"{theirs:.3g} MB", _factor(ours / theirs))


def _print_row(work, ours, yardstick, theirs, ratio):
    print(f"| {work} | {ours} | {yardstick} | {theirs} | **{ratio}** |", flush=True)


def _factor(ratio):
    """A large ratio gets two digits, since it moves by a tenth between runs."""
    return f"{float(f'{ratio:.2g}'):,.0f}x" if ratio > 20 else f"{ratio:.2f}x"


def _span(seconds):
    scale, unit = next((s, u) for s, u in ((1, "s"), (1e-3, "ms"), (0, "us")) if seconds >= s)
    return f"{float(f'{seconds / (scale or 1e-6):.3g}'):,g} {unit}"
