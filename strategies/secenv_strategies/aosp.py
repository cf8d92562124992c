import secenv


def aosp(problem: secenv.Problem) -> secenv.Thresholds:
    """The optimal protocol on ranks: hire a rank from its threshold on.

    The Adaptive Observation-Selection Protocol: Algorithms 1 and 2 of Sun, Zhang and Zhang. The
    rank is among everyone the queue has seen. By value, it is the best that ranks alone can do.
    """
    if problem.payoffs:
        raise secenv.Unsupported("with payoffs that rise, no thresholds need be best; use optimal")
    try:
        thresholds = secenv.solve(problem, ranks_only=True).thresholds
    except secenv.InputError as error:  # only its size can be at fault
        raise secenv.Unsupported(str(error)) from None
    assert thresholds is not None
    return secenv.Thresholds(thresholds)
