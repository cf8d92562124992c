"""Any game, solved and scored by a search over all histories, in fractions.

It shares no logic with secenv, and uses no formula: a policy's choice may depend on all that every
queue has seen, and each history's worth is the sum over the episodes that give it.
"""

import collections
import copy
import dataclasses
import itertools
import math
import random
import types
from fractions import Fraction

import numpy as np
import oracle
from hypothesis import strategies as st

from secenv import HighestState, Problem, State, Table, ValueState


def simple(chance):
    return Fraction(chance).limit_denominator(1000)


def chance_of(problem, values):
    """That an episode has these values, in this order."""
    if problem.markets:
        odds = [dict(zip(problem.values, map(simple, row), strict=True)) for row in problem.markets]
        return sum(math.prod(map(market.get, values)) for market in odds) / len(odds)
    seasons = problem.seasons or [problem]
    odds = [dict(zip(season.values, season.odds, strict=True)) for season in seasons]
    n = len(values)
    return math.prod(simple(odds[t * len(odds) // n].get(values[t], 0)) for t in range(n))


def best_of(problem, values):
    return min(values) if problem.minimize else max(values)


def episodes(problem, ranks_only=False):
    """Each (chance, what is seen at each interview, what each candidate earns)."""
    n = problem.candidates
    if problem.count:
        counts = [Fraction(1, n)] * n if problem.count == "uniform" else map(simple, problem.count)
        for comers, odds in enumerate(counts, 1):
            # A real problem may not have more hires than candidates.
            fewer = types.SimpleNamespace(**dataclasses.asdict(problem))
            vars(fewer).update(candidates=comers, queue_sizes=(comers,), count=None)
            for chance, seen, earns in episodes(fewer, ranks_only) if odds else ():
                yield odds * chance, seen, earns
        return
    if not problem.values:
        payoffs = [*map(Fraction, problem.weights), *[0] * n]
        for order in oracle.orders(problem):
            earns = [payoffs[rank - 1] for rank in order]
            yield Fraction(1, math.factorial(n)), oracle.ranks_so_far(problem, order), earns
        return
    for values in itertools.product(problem.values, repeat=n):
        chance, earns = chance_of(problem, values), [reward(problem, v) for v in values]
        if not chance:
            continue
        if problem.best:
            earns = [int(value == best_of(problem, values)) for value in values]
        if not ranks_only:
            yield chance, values, earns
            continue
        # Every order of true ranks that agrees with the values is as likely: ties fall at random.
        best_first = sorted(values, reverse=not problem.minimize)
        orders = [
            o for o in oracle.orders(problem) if tuple(best_first[r - 1] for r in o) == values
        ]
        for order in orders:
            yield chance / len(orders), oracle.ranks_so_far(problem, order), earns


def total(problem, rule=None, ranks_only=False):
    """The expected reward of `rule(state)`, which may give a chance, or else of the best policy."""
    slots = oracle.interviews(problem)
    cost, discount, acceptance = (
        Fraction(str(term)) for term in (problem.cost, problem.discount, problem.acceptance)
    )

    def ending(group, position, hired):
        unfilled = reward(problem, problem.vacancy) * (problem.hires - len(hired))
        return unfilled * discount ** (position - 1) * sum(chance for chance, _, _ in group)

    def onwards(group, t, hired):
        if t == len(slots) or len(hired) == problem.hires:
            return ending(group, slots[-1][1], hired)
        q, i = slots[t]
        quota = problem.quotas[q - 1] if problem.quotas else problem.hires
        count = hired.count(q) if problem.quotas else len(hired)
        by_sight, worth = collections.defaultdict(list), discount ** (i - 1)
        for episode in group:
            by_sight[episode[1][t] if t < len(episode[1]) else None].append(episode)
        result = ending(by_sight.pop(None, []), i - 1, hired)  # where nobody else comes
        for seen, part in by_sight.items():
            passing = onwards(part, t + 1, hired)
            if count == quota:
                result += passing
                continue
            taken = worth * sum(c * earns[t] for c, _, earns in part)
            taken += onwards(part, t + 1, (*hired, q))
            offering = acceptance * taken + (1 - acceptance) * passing
            result -= worth * cost * sum(c for c, _, _ in part)
            if rule is None:
                result += max(passing, offering)
            else:
                size = sum(queue == q for queue, _ in slots)
                fields = q, i, size, seen, count, quota - count
                p = Fraction(rule(state(problem, fields, part[0][1][:t], ranks_only)))
                result += p * offering + (1 - p) * passing
        return result

    return onwards(list(episodes(problem, ranks_only)), 0, ())


def total_of_agent(problem, agent):
    """The expected reward of an agent that draws nothing, by playing every episode to its end."""
    slots, result = oracle.interviews(problem), 0
    cost, discount, acceptance = (
        Fraction(str(term)) for term in (problem.cost, problem.discount, problem.acceptance)
    )

    def onwards(agent, seen, earns, t, hired):
        if t == len(seen) or len(hired) == problem.hires:
            unfilled = reward(problem, problem.vacancy) * (problem.hires - len(hired))
            return unfilled * discount ** (slots[len(seen) - 1][1] - 1)
        q, i = slots[t]
        quota = problem.quotas[q - 1] if problem.quotas else problem.hires
        count = hired.count(q) if problem.quotas else len(hired)
        if count == quota:
            return onwards(agent, seen, earns, t + 1, hired)
        fields = q, i, sum(queue == q for queue, _ in slots), seen[t], count, quota - count
        taken = acceptance * agent.act(state(problem, fields, seen[:t], False))
        worth = discount ** (i - 1)
        value = (1 - taken) * onwards(copy.copy(agent), seen, earns, t + 1, hired) - cost * worth
        if taken:
            value += taken * (worth * earns[t] + onwards(agent, seen, earns, t + 1, (*hired, q)))
        return value

    for chance, seen, earns in episodes(problem):
        agent.reset(None)
        result += chance * onwards(agent, seen[: len(slots)], earns, 0, ())
    return result


def state(problem, fields, earlier, ranks_only):
    if problem.values and problem.best and not ranks_only:
        return HighestState(*fields, fields[3] == best_of(problem, [*earlier, fields[3]]))
    return ValueState(*fields) if problem.values and not ranks_only else State(*fields)


def reward(problem, amount):
    """An amount as it counts: a price that is paid is a reward below 0."""
    return -Fraction(amount) if problem.minimize and not problem.best else Fraction(amount)


def divisor(problem):
    """The amount that someone earns or pays who sees everything."""
    vacancies = [reward(problem, problem.vacancy)] * problem.hires
    perfect = sum(
        chance * sum(sorted(earns + vacancies)[-problem.hires :])
        for chance, _, earns in episodes(problem)
    )
    return reward(problem, perfect)


def ratio(problem, total):
    perfect = divisor(problem)
    if reward(problem, 1) > 0:
        return total / perfect
    return 1 - (-total - perfect) / abs(perfect)


def random_table(problem, seed):
    """A random policy without memory, as a `Table` and as a function of the state."""
    columns = len(problem.values or ()) * (1 + problem.best) or problem.best + 1
    shape = sum(problem.lengths), problem.max_quota, columns
    table = Table(np.random.default_rng(seed).choice([0, 0, 0.25, 0.5, 1], shape))
    return table, table_rule(problem, table)


def table_rule(problem, table):
    chances, slots = table.probabilities, oracle.interviews(problem)
    columns = chances.shape[2]

    def rule(state):
        k = problem.values.index(state.value) if problem.values else min(state.rank, columns) - 1
        if problem.values and problem.best and not state.best_so_far:
            k += len(problem.values)
        return chances[slots.index((state.queue, state.position)), state.hired, k]

    return rule


def random_terms(rng, by_value):
    """Each term half of the time."""
    terms = {
        "cost": rng.choice([0.125, 0.5, 2]),
        "discount": rng.choice([0.5, 0.875]),
        "acceptance": rng.choice([0.25, 0.75]),
        "vacancy": rng.choice([0.5, 2, 8]),
    }
    if by_value:
        terms["minimize"] = True
    return {name: value for name, value in terms.items() if rng.random() < 0.5}


def random_problem(game, seed):
    """A small problem of this game, with terms combined."""
    rng = random.Random(f"{game} {seed}")
    n = rng.randint(2, 5)
    fields = {"hires": rng.randint(1, min(n, 3))}
    values = rng.sample([-2, 1, 2, 3, 5, 9], 3)
    if game in ("rank", "value"):
        split = {"quotas": [1, fields["hires"] - 1], "queue_sizes": [1, n - 1]}
        fields |= rng.choice([{}, {"queues": 2}, split, {"queues": 2, "interviews": n - 1}])
    if game.endswith("rank"):
        payoffs = [3, *rng.choices(range(4), k=rng.randint(0, min(n - 1, 2)))]
        fields["payoffs"] = rng.choice([sorted(payoffs)[::-1], payoffs[::-1]])
    else:
        fields |= {"values": values, "odds": rng.choices([1, 2, 3], k=3)}
    if game == "highest":
        fields |= {"best": 1, "hires": 1}
    if game == "markets":
        rows = [rng.sample([0, 1, 2, rng.randint(0, 3)], 3) for _ in range(rng.randint(1, 3))]
        fields |= {"odds": None, "markets": rows}
    if game == "seasons":
        del fields["values"], fields["odds"]
        fields["seasons"] = [[4, *rng.choices(values, k=2)] for _ in range(rng.randint(1, n))]
    if game.startswith("count"):
        odds = [*rng.choices(range(3), k=n - 1), 1]
        fields["count"] = rng.choice(["uniform", odds, [*odds[1:], 0]])
        fields |= {"payoffs": [1, *fields["payoffs"]][:n]} if "payoffs" in fields else {}
    terms = random_terms(rng, not game.endswith("rank"))
    if "minimize" in terms and "values" in fields:  # or what is paid might add up to 0
        fields["values"] = [value + 0.125 for value in values]
    return Problem(n, **fields, **terms)


GAMES = ["rank", "value", "count by rank", "count by value", "seasons", "highest", "markets"]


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
