"""What sets a problem apart from the plain games by rank and by value."""

import secenv


def terms(problem: secenv.Problem) -> list[str]:
    """The names of the terms that it has."""
    is_set = {
        "cost": problem.cost > 0,
        "discount": problem.discount < 1,
        "acceptance": problem.acceptance < 1,
        "minimize": problem.minimize,
    }
    return [name for name in is_set if is_set[name]]


def decline(names: list[str]) -> None:
    """Skip the strategy, if there are any."""
    if names:
        raise secenv.Unsupported(f"it is not made for a problem with {names[0]}; use optimal")
