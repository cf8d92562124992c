import dataclasses

import typer

from secenv.cli._shared import Json, print_json, working


def reproduce(as_json: Json = False) -> None:
    """Recompute the paper's claims. Each is set beside the published value."""
    from secenv._support.grids import Grid
    from secenv.report.terminal import print_grid
    from secenv.scoring.claims import claims

    with working():
        found = list(claims())
    held = sum(claim.holds for claim in found)
    if as_json:
        print_json([dataclasses.asdict(claim) for claim in found])
    else:
        title = ['Sun, Zhang and Zhang, "Solving Multi-choice Secretary Problem in Parallel"']
        rows = [
            [c.what, c.published, c.computed, "holds" if c.holds else "MISMATCH"] for c in found
        ]
        header = ["claim", "published", "computed", "verdict"]
        print_grid(Grid(title, header, rows, range(1), [f"{held} of {len(found)} claims hold."]))
    if held < len(found):
        raise typer.Exit(1)
