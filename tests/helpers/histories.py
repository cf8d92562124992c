"""Any game, solved and scored by a search over all histories, in fractions.

It shares no logic with secenv, and uses no formula: a policy's choice may depend on all that every
queue has seen, and each history's worth is the sum over the episodes that give it.
"""

import collections
import itertools
import math
from fractions import Fraction

import oracle
from hypothesis import strategies as st

from secenv import Problem, State, ValueState


def episodes(problem, ranks_only=False):
    """Each (chance, what is seen at each interview, what each candidate earns)."""
    n = problem.candidates
    if not problem.values:
        payoffs = [*map(Fraction, problem.weights), *[0] * n]
        for order in oracle.orders(problem):
            earns = [payoffs[rank - 1] for rank in order]
            yield Fraction(1, math.factorial(n)), oracle.ranks_so_far(problem, order), earns
        return
    odds = {
        v: Fraction(p).limit_denominator(1000)
        for v, p in zip(problem.values, problem.odds, strict=True)
    }
    for values in itertools.product(problem.values, repeat=n):
        chance, earns = math.prod(map(odds.get, values)), [*map(Fraction, values)]
        if not ranks_only:
            yield chance, values, earns
            continue
        # Every order of true ranks that agrees with the values is as likely: ties fall at random.
        best_first = sorted(values, reverse=True)
        orders = [
            o for o in oracle.orders(problem) if tuple(best_first[r - 1] for r in o) == values
        ]
        for order in orders:
            yield chance / len(orders), oracle.ranks_so_far(problem, order), earns


def total(problem, rule=None, ranks_only=False):
    """The expected total of `rule(state)`, which may give a chance, or else of the best policy."""
    slots = oracle.interviews(problem)
    state_type = ValueState if problem.values and not ranks_only else State

    def onwards(group, t, hired):
        if t == len(slots) or len(hired) == problem.hires:
            unfilled = Fraction(problem.vacancy) * (problem.hires - len(hired))
            return unfilled * sum(chance for chance, _, _ in group)
        q, i = slots[t]
        quota = problem.quotas[q - 1] if problem.quotas else problem.hires
        count = hired.count(q) if problem.quotas else len(hired)
        by_sight, result = collections.defaultdict(list), 0
        for episode in group:
            by_sight[episode[1][t]].append(episode)
        for seen, part in by_sight.items():
            passing = hiring = onwards(part, t + 1, hired)
            if count < quota:
                hiring = sum(c * earns[t] for c, _, earns in part) + onwards(
                    part, t + 1, (*hired, q)
                )
            if rule is None or count == quota:
                result += max(passing, hiring)
            else:
                size = sum(queue == q for queue, _ in slots)
                p = Fraction(rule(state_type(q, i, size, seen, count, quota - count)))
                result += p * hiring + (1 - p) * passing
        return result

    return onwards(list(episodes(problem, ranks_only)), 0, ())


def divisor(problem):
    vacancy = Fraction(problem.vacancy)
    return sum(
        chance * sum(max(amount, vacancy) for amount in sorted(earns)[-problem.hires :])
        for chance, _, earns in episodes(problem)
    )


@st.composite
def games(draw, most=5, by_value=None):
    """Payoffs in any order or values, with any vacancy, on every kind of quota."""
    shape = draw(oracle.problems(most))
    fields = {key: getattr(shape, key) for key in ("hires", "quotas", "queue_sizes", "interviews")}
    if draw(st.booleans()) if by_value is None else by_value:
        fields["values"] = [7, *draw(st.lists(st.integers(-3, 9), max_size=2))]
        fields["odds"] = [draw(st.integers(1, 3)) for _ in fields["values"]]
    else:
        rest = draw(st.lists(st.integers(0, 5), max_size=min(shape.candidates, 4) - 1))
        fields["payoffs"] = draw(st.permutations([3, *rest]))
    return Problem(shape.candidates, vacancy=draw(st.sampled_from([0, 0, 0.5, 2, 8])), **fields)
