"""What sets a problem apart from the plain games by rank and by value."""

import dataclasses

import secenv

TERMS = ("cost", "discount", "acceptance", "minimize")
_PLAIN = (
    *("candidates", "queues", "hires", "best", "weights", "quotas", "queue_sizes", "interviews"),
    *("payoffs", "vacancy", "values", "odds", "coarse_values"),
)


def extras(problem: secenv.Problem) -> list[str]:
    """The names of its terms, and of any key that makes it another game."""
    names = [
        field.name
        for field in dataclasses.fields(problem)
        if field.name not in _PLAIN and getattr(problem, field.name) != field.default
    ]
    return [*names, "values and best"] if problem.values and problem.best else names


def decline_extras(problem: secenv.Problem, allowed: tuple[str, ...] = ()) -> None:
    """Skip the strategy, if the problem has any but these."""
    if names := [name for name in extras(problem) if name not in allowed]:
        raise secenv.Unsupported(f"it is not made for a problem with {names[0]}; use optimal")
