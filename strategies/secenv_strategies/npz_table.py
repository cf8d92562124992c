from pathlib import Path

import secenv


def npz_table(path: Path, problem: secenv.Problem) -> secenv.Table:
    """A table that `Table.save` wrote."""
    return secenv.Table.load(path)
