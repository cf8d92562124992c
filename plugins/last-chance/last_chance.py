"""A secenv plugin that offers the strategy "last-chance"."""

import secenv


def last_chance(problem: secenv.Problem, wait: float = 0.35, relax: float = 0.85) -> secenv.Rule:
    """Watch part of each queue, then hire any best-so-far, and near the end a second best too."""

    def rule(state: secenv.State) -> bool:
        # A state has queue, position, queue_size, rank, hired and hires_left.
        progress = state.position / state.queue_size
        if state.rank == 2 and problem.best >= 2:
            return progress > relax
        return state.rank == 1 and progress > wait

    # Ranks past max_rank are all treated alike, which keeps exact scores cheap at large n.
    return secenv.Rule(rule, max_rank=2)


@secenv.hookimpl
def secenv_strategies():
    return {"last-chance": last_chance}
