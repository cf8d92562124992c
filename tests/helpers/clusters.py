"""A real Dask cluster for a test."""

import contextlib
import os
import subprocess
import sys


@contextlib.contextmanager
def dask_cluster(home, workers):
    """A scheduler and its workers on loopback, as `dask scheduler` and `dask worker` start them."""
    dask = [sys.executable, "-m", "dask"]
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    common += ["--scheduler-file", str(home / "scheduler.json")]
    commands = [[*dask, "scheduler", "--port", "0", *common]]
    commands += [[*dask, "worker", "--nthreads", "1", *common]] * workers
    environment = os.environ | {"PAUSE": "0.005", "CALLS": str(home / "calls")}
    processes = [
        subprocess.Popen(command, cwd=home, env=environment, stderr=subprocess.DEVNULL)
        for command in commands
    ]
    try:
        from distributed import Client

        with Client(scheduler_file=str(home / "scheduler.json"), timeout=60) as client:
            client.wait_for_workers(workers, timeout=60)
            address = client.scheduler.address
        yield address, home, processes
    finally:
        for process in reversed(processes):
            process.terminate()
            process.wait(60)
