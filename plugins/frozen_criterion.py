"""Algorithm 2 of Sun, Zhang and Zhang as it is printed, and an example of an `Agent`.

The print compares a candidate with a criterion frozen at the start of the phase. The proof uses
the rank among everyone seen so far, as `aosp` does. With more than one hire, this scores less.
"""

import secenv


class FrozenCriterion(secenv.Agent):
    """In phase k, hire whoever beats the k-th best of those who came before the phase."""

    def __init__(self, problem):
        self.thresholds = secenv.solve(problem).thresholds.tolist()

    def reset(self, rng):
        self.best_first = [[] for _ in self.thresholds]  # each queue's positions so far

    def act(self, state):
        seen = self.best_first[state.queue - 1]
        seen.insert(state.rank - 1, state.position)
        starts = self.thresholds[state.queue - 1][state.hired]
        phase = sum(start <= state.position for start in starts)
        if phase == 0:
            return False
        earlier_and_better = 0
        for position in seen:
            if position == state.position:
                return True
            earlier_and_better += position < starts[phase - 1]
            if earlier_and_better == phase:
                return False


@secenv.hookimpl
def secenv_strategies():
    return {"frozen-criterion": FrozenCriterion}
