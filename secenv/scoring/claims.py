"""The claims of Sun, Zhang and Zhang, each recomputed and set beside what they published."""

import dataclasses
import itertools
import math
from collections.abc import Iterator

import numpy as np

from secenv.plugins.registry import built_in_plugin
from secenv.problem import Problem
from secenv.scoring.exact import evaluate
from secenv.theory.certificate import certify
from secenv.theory.limit import solve_limit
from secenv.theory.solver import solve

TABLE_1 = """
    0.3679 0.5736 0.7083 0.7988 0.8604 0.9028 0.9321 0.9525 0.9667 0.9766
    0.9835 0.9884 0.9918 0.9942 0.9959 0.9971 0.9980 0.9986 0.9990 0.9993
    0.9995 0.9996 0.9997 0.9998 0.9999 0.9999 0.9999 >0.9999 >0.9999 >0.9999
"""
GAMMAS = (("0.1765", "0.3658"), ("0.2398", "0.4379"))  # [hired][rank - 1]


@dataclasses.dataclass(frozen=True)
class Claim:
    what: str
    published: str
    computed: str
    holds: bool


def claims() -> Iterator[Claim]:
    for best, published in enumerate(TABLE_1.split(), 1):
        yield _figure(f"Table 1: K = {best}", published, solve(Problem(10_000, best=best)).ratio)
    yield from _theorem_3()
    yield from _theorem_2()
    yield _proposition_3()
    yield from _theorem_1()


def _figure(what: str, published: str, computed: float) -> Claim:
    """A published figure holds if ours rounds to it, or if it is a bound that ours beats."""
    if published.startswith(">"):
        holds = computed > float(published[1:])
    else:
        holds = f"{computed:.{len(published) - 2}f}" == published
    return Claim(what, published, f"{computed:.6f}", holds)


def _theorem_3() -> Iterator[Claim]:
    limit = solve_limit(Problem(100, 2, 2, 2))
    assert limit.ratio is not None
    assert limit.thresholds is not None
    yield _figure("Theorem 3: (2, 2, 2) ratio", "0.372", limit.ratio)
    yield _figure("Theorem 3: beats the earlier best", ">0.356", limit.ratio)
    for hired, k in itertools.product(range(2), repeat=2):
        what = f"Theorem 3: gamma, hire {hired + 1}, rank {k + 1}"
        yield _figure(what, GAMMAS[hired][k], limit.thresholds[0, hired, k])


def _theorem_2() -> Iterator[Claim]:
    """The miss rate in units of ln^2 K / K^2, against the proof's bound, which tends to 8."""
    for k in (10, 30, 100, 300):
        x, unit = k ** (-2 / k), (math.log(k) / k) ** 2
        bound = (1 - x) * (1 - x * x) + x ** (k + 1) / (x + 1)
        bound -= (x**4 + (k - 2) * x * x - k) * x ** (2 * k) / (x + 1)
        miss = 1 - evaluate(Problem(100_000, best=k), built_in_plugin().THEOREM_2_RULE).ratio
        what = f"Theorem 2: miss / (ln K / K)^2, K = {k}"
        # The bound is for infinite n; whole positions move the miss by about 1 / (n (1 - x)).
        holds = miss <= bound * (1 + 2 / (100_000 * (1 - x))) and miss < 8 * unit
        yield Claim(what, f"<={bound / unit:.3f}", f"{miss / unit:.3f}", holds)


def _proposition_3() -> Claim:
    """Thresholds fall with the queue's number, and rise with the hires made and the rank."""
    grid = list(itertools.product((12, 120, 1200), (1, 2, 3, 4), (1, 2, 5), (1, 2, 5)))
    ordered = 0
    for n, queues, hires, best in grid:
        for weights in ([1] * best, range(best, 0, -1)):
            t = solve(Problem(n, queues, hires, weights=weights)).thresholds
            assert t is not None
            steps = (-np.diff(t, axis=0), np.diff(t, axis=1), np.diff(t, axis=2))
            ordered += all((step >= 0).all() for step in steps)
    total = 2 * len(grid)
    return Claim(
        "Proposition 3: thresholds in order", "always", f"{ordered} of {total}", ordered == total
    )


def _theorem_1() -> Iterator[Claim]:
    for name, problem in {
        "(2, 2, 2), n = 8": Problem(8, 2, 2, 2),
        "(2, 2, 2), n = 100": Problem(100, 2, 2, 2),
        "weighted, n = 60": Problem(60, 3, 2, weights=(3, 2, 1)),
        "exclusive, n = 100": Problem(100, quotas=(1, 2), queue_sizes=(30, 70), best=3),
        "fractional, n = 100": Problem(100, 1, 2, 3, interviews=60),
    }.items():
        proof = certify(problem)
        difference = f"{float(proof.dual - proof.primal):g}"
        yield Claim(f"Theorem 1: dual - primal, {name}", "0", difference, proof.valid)
