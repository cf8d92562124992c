import secenv


def aosp(problem: secenv.Problem) -> secenv.Thresholds:
    """The optimal protocol: hire a rank from its threshold on.

    Algorithms 1 and 2 of Sun, Zhang and Zhang. The rank is among everyone the queue has seen.
    """
    return secenv.Thresholds(secenv.solve(problem).thresholds)
