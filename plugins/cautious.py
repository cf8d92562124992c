"""The smallest plugin. Try it: secenv tournament q2j2k2 --plugin cautious.py --strategy cautious"""

import secenv


def cautious(problem, wait: float = 0.5):
    """Watch part of each queue, then hire any best-so-far."""
    return lambda state: state.rank == 1 and state.position > wait * state.queue_size


@secenv.hookimpl
def secenv_strategies():
    return {"cautious": cautious}
