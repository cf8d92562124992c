"""The game played out on all n! orders, in fractions. It shares no logic with secenv."""

import itertools
import math
from fractions import Fraction

from hypothesis import strategies as st

from secenv import Problem, State

VARIANTS = [
    Problem(6, 2, 2, 2),
    Problem(5, 3, 2, weights=(3, 2, 1)),
    Problem(6, quotas=(1, 2), queue_sizes=(2, 4), weights=(3, 2, 1)),
    Problem(6, quotas=(0, 1, 1), best=2),
    Problem(6, 2, 2, 3, interviews=5),
    Problem(5),
]


def interviews(problem):
    """(queue, position), round by round."""
    rounds = range(1, problem.candidates + 1)
    sizes = list(enumerate(problem.queue_sizes, 1))
    return [(q, i) for i in rounds for q, size in sizes if i <= size][: problem.interviews]


def ranks_so_far(problem, order):
    slots = interviews(problem)
    return [
        sum(order[s] <= order[t] for s in range(t + 1) if slots[s][0] == q)
        for t, (q, _) in enumerate(slots)
    ]


def ratio_on(problem, order, rule):
    """The expected ratio on one order of `rule(state)`, which may give a probability."""
    slots, ranks = interviews(problem), ranks_so_far(problem, order)

    def onwards(t, hired):
        if t == len(slots):
            return 0
        q, i = slots[t]
        quota = problem.quotas[q - 1] if problem.quotas else problem.hires
        count = hired.count(q) if problem.quotas else len(hired)
        size = sum(queue == q for queue, _ in slots)
        p = Fraction(
            rule(State(q, i, size, ranks[t], count, quota - count)) if count < quota else 0
        )
        weight = Fraction(problem.weights[order[t] - 1]) if order[t] <= problem.best else 0
        hiring = p and p * (weight + onwards(t + 1, (*hired, q)))
        return hiring + ((1 - p) and (1 - p) * onwards(t + 1, hired))

    return onwards(0, ()) / Fraction(sum(problem.weights[: problem.hires]))


def orders(problem):
    return itertools.permutations(range(1, problem.candidates + 1))


def mean_ratio(problem, rule):
    total = sum(ratio_on(problem, order, rule) for order in orders(problem))
    return total / math.factorial(problem.candidates)


def threshold_rule(thresholds):
    def rule(state):
        row = thresholds[state.queue - 1][state.hired]
        return bool(state.rank <= len(row) and state.position >= row[state.rank - 1])

    return rule


def table_rule(problem, table):
    slots = interviews(problem)
    return lambda s: table[
        slots.index((s.queue, s.position)), s.hired, min(s.rank, table.shape[2]) - 1
    ]


@st.composite
def problems(draw, most=12):
    """Shared, exclusive and fractional problems, with even or uneven queues."""
    n = draw(st.integers(1, most))
    queues = draw(st.integers(1, min(n, 3)))
    weights = draw(st.lists(st.integers(0, 5), min_size=1, max_size=min(n, 4)))
    fields = {"weights": sorted([weights[0] + 1, *weights[1:]], reverse=True), "queues": queues}
    if queues > 1 and draw(st.booleans()):
        cuts = draw(st.sets(st.integers(1, n - 1), min_size=queues - 1, max_size=queues - 1))
        fields["queue_sizes"] = [b - a for a, b in itertools.pairwise([0, *sorted(cuts), n])]
    hires = draw(st.integers(1, min(n, 4)))
    if draw(st.booleans()):
        owners = [
            0,
            *draw(st.lists(st.integers(0, queues - 1), min_size=hires - 1, max_size=hires - 1)),
        ]
        fields["quotas"] = [owners.count(q) for q in range(queues)]
    return Problem(n, hires=hires, interviews=draw(st.none() | st.integers(1, n)), **fields)
