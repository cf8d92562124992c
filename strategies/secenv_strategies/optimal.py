import secenv


def optimal(problem: secenv.Problem) -> object:
    """The optimum of any game: hire whoever is expected to gain more than the hire's price.

    The prices come from backward induction, as in Algorithm 1 of Sun, Zhang and Zhang. Where
    the past tells of the future, it has memory.
    """
    try:
        return secenv.solve(problem).policy
    except secenv.InputError as error:  # only its size can be at fault
        raise secenv.Unsupported(str(error)) from None
