"""The paper's primal LP, made sparse by a variable for the chance of reaching each state.

For a pool's interview t, at position i, with j hired and rank k (or any rank past K):

    maximise    sum of g(i, k) x[t,j,k] / i
    such that   x[t,j,k] <= r[t,j],   r[t+1,j] = r[t,j] - h[t,j] + h[t,j-1],   r[0,j] = (j = 0)

By value, the columns k are the values, and their odds stand for 1 / i. Every gain is less the
vacancy, which a hire gives up.
Here h[t,j] = sum over ranks of x[t,j,k] / i is the chance of a hire.
"""

import concurrent.futures
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

import secenv
from secenv_strategies._variants import decline_extras

_VARIABLES = 30_000  # HiGHS can need minutes past this


def lp(problem: secenv.Problem) -> secenv.Table:
    """Solve the primal LP with HiGHS, and hire with chance x / P(state reached).

    The program is that of Sun, Zhang and Zhang, after Buchbinder, Jain and Singh, "Secretary
    Problems via Linear Programming" (2010). It shares only the gains with the solver.
    """
    return _table(problem, fair=False)


def lp_fair(problem: secenv.Problem) -> secenv.Table:
    """The LP, with every interview of a pool equally likely to end in a hire.

    Nobody gains by arriving later; the price is that it must sometimes hire at random.
    This is the incentive compatibility of Buchbinder, Jain and Singh (2010).
    """
    return _table(problem, fair=True)


def _table(problem: secenv.Problem, fair: bool) -> secenv.Table:
    decline_extras(problem)
    # Only fairness hires ranks past K.
    columns = len(problem.values or ()) or problem.best + (1 if fair else 0)
    size = sum(problem.lengths) * problem.max_quota * (columns + 1)
    if size > _VARIABLES:
        same = "optimal" if problem.values or problem.payoffs else "aosp"
        hint = "lower n" if fair else f"{same} has the same ratio"
        raise secenv.Unsupported(
            f"the LP has {size:,} variables, over the {_VARIABLES:,} allowed; {hint}"
        )
    queue, position = problem.schedule()
    unit = max(map(abs, [*problem.weights, *(problem.values or ()), problem.vacancy]))
    gain = (np.pad(secenv.gains(problem), ((0, 0), (0, 1))) - problem.vacancy) / unit
    table = np.zeros((len(queue), problem.max_quota, max(columns, problem.best + 1)))
    for pool in problem.pools:
        t = np.flatnonzero(np.isin(queue, pool.queues))
        if pool.quota and len(t):
            arrives = _column_chances(problem, position[t], columns)
            worth = gain[position[t] - 1, :columns]
            table[t, : pool.quota, :columns] = _solve_pool(arrives, worth, pool.quota, fair)
    return secenv.Table(table)


def _column_chances(problem: secenv.Problem, position: np.ndarray, columns: int) -> np.ndarray:
    """Shape (interviews, columns). By rank, a column past K stands for all further ranks."""
    if problem.odds:
        return np.tile(problem.odds, (len(position), 1))
    most = [1] * problem.best + [position.max()] * (columns - problem.best)
    return (position[:, None] - np.arange(columns)).clip(0, most) / position[:, None]


def _solve_pool(arrives: np.ndarray, gain: np.ndarray, quota: int, fair: bool) -> np.ndarray:
    from scipy import sparse
    from scipy.optimize import linprog

    steps, columns = gain.shape
    states = steps * quota
    arrives, gain = (array.repeat(quota, axis=0) for array in (arrives, gain))

    eye, kron = sparse.identity, sparse.kron
    by_state = kron(eye(states), np.ones((1, columns)))
    hires = by_state @ sparse.diags(arrives.ravel())
    earlier = sparse.eye(steps, k=-1)
    moved = kron(earlier, eye(quota) - sparse.eye(quota, k=-1)) @ hires
    equal = [[moved, eye(states) - kron(earlier, eye(quota))]]
    if fair and steps > 1:
        change = sparse.eye(steps - 1, steps) - sparse.eye(steps - 1, steps, k=1)
        equal.append([kron(change, np.ones((1, quota))) @ hires, None])
    equalities = sparse.bmat(equal)
    result = _call_interruptibly(
        linprog,
        # Scaled up, or at large n HiGHS would take the costs for rounding noise.
        -np.append(
            gain * arrives * (steps / (np.abs(gain * arrives).sum() or 1)), np.zeros(states)
        ),
        A_ub=sparse.hstack([eye(states * columns), -by_state.T]),
        b_ub=np.zeros(states * columns),
        A_eq=equalities,
        b_eq=np.arange(equalities.shape[0]) == 0,
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    if not result.success:
        raise RuntimeError(f"HiGHS could not solve the LP: {result.message}")
    x, reached = result.x[:-states].reshape(states, columns), result.x[-states:, None]
    chances = np.divide(x, reached, out=np.zeros_like(x), where=reached > 0).clip(0, 1)
    return (chances * (arrives > 0)).reshape(steps, quota, columns)


def _call_interruptibly(function: Callable[..., Any], *args: Any, **settings: Any) -> Any:
    """Call it in a thread, and wait here, where Ctrl-C is heard. HiGHS itself never hears it."""
    future: concurrent.futures.Future[Any] = concurrent.futures.Future()

    def call() -> None:
        try:
            future.set_result(function(*args, **settings))
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=call, daemon=True).start()
    while not concurrent.futures.wait([future], 0.2).done:
        pass
    return future.result()
