"""What is said of a policy is said once."""

import warnings

from secenv import SecenvWarning
from secenv._support.remarks import collecting_remarks


def test_of_warnings_that_differ_in_their_figures_the_latest_stands():
    with collecting_remarks() as remarks:
        for message in [*(f"its last {k} earned {k / 7:.3f}, far above" for k in range(8)), "more"]:
            warnings.warn(message, SecenvWarning, stacklevel=1)
    assert remarks.warnings == ["its last 7 earned 1.000, far above", "more"]
