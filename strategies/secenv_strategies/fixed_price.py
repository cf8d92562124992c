import collections

import numpy as np

import secenv
from secenv_strategies._search import best_option
from secenv_strategies._sizes import require_few_cells
from secenv_strategies._variants import extras

_EVERY_PRICE = 30_000  # interviews x prices, up to which all are tried
_SEARCHED_STATES = 10**6


def fixed_price(problem: secenv.Problem, price: float | None = None) -> secenv.Prices:
    """By value: hire any value at least as good as `price`, by default the best such price.

    The single threshold of the prophet inequality (Samuel-Cahn, 1984).
    """
    if not problem.values:
        raise secenv.Unsupported("it needs to see values; give the problem some")
    shape = sum(problem.lengths), problem.max_quota
    require_few_cells(shape[0] * shape[1])
    never, worse = (-np.inf, np.inf) if problem.minimize else (np.inf, -np.inf)

    def policy(worst_taken: float) -> secenv.Prices:
        return secenv.Prices(np.full(shape, np.nextafter(worst_taken, worse)))

    if price is not None:
        return policy(price)
    if not extras(problem):
        return policy(_best_price(problem))
    prices = [never, *problem.values]
    if shape[0] * shape[1] > _SEARCHED_STATES:
        raise secenv.Unsupported("too large to search for the best price; give price")
    every = len(prices) * max(shape[0], 20) <= _EVERY_PRICE
    best = best_option(
        range(len(prices)), lambda k: secenv.evaluate(problem, policy(prices[k])).ratio, every
    )
    return policy(prices[best])


def _best_price(problem: secenv.Problem) -> float:
    """A pool hires min(quota, a binomial count), and each hire has the mean of the values taken."""
    from scipy.special import betainc, betaincc

    values, odds = np.array(problem.values), np.array(problem.odds)
    chance = odds.cumsum().clip(0, 1)
    mean_lead = (odds * (values - problem.vacancy)).cumsum() / chance
    hires = np.zeros(len(values))
    pools = [
        (sum(problem.lengths[q - 1] for q in pool.queues), pool.quota) for pool in problem.pools
    ]
    for (offers, quota), count in collections.Counter(pools).items():
        if cap := min(offers, quota):
            full = cap * betainc(cap, offers - cap + 1, chance)
            short = offers * chance * betaincc(cap - 1, offers - cap + 1, chance) if cap > 1 else 0
            hires += count * (full + short)
    lead = hires * mean_lead
    return float(values[lead.argmax()]) if lead.max() > 0 else np.inf
