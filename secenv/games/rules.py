"""A game's rules, in words."""

from secenv._support.grids import plain_number
from secenv.games.game import Game
from secenv.problem import Problem, pays


def short_rules(game: Game) -> str:
    """For a person who has been shown the problem's name."""
    aim, sight = game.rules()
    return " ".join(
        [f"Hire up to {game.problem.hires}; {aim}.", sight, *term_sentences(game.problem)]
    )


def term_sentences(problem: Problem) -> list[str]:
    """What the vacancy, the cost, refusals and the discount mean."""
    sentences = []
    if problem.vacancy or pays(problem):
        verb = "costs" if pays(problem) else "earns"
        sentences.append(f"Each hire not made {verb} {plain_number(problem.vacancy)} at the end.")
    if problem.cost:
        sentences.append(
            f"Each interview costs {plain_number(problem.cost)}, the first too, "
            "and you cannot stop while hires are left."
        )
    if problem.acceptance < 1:
        sentences.append(
            f"An offer is accepted with chance {plain_number(problem.acceptance)}; "
            "after a refusal, that candidate is gone and the search goes on."
        )
    if problem.discount < 1:
        sentences.append(
            f"All that is earned or paid at position i is multiplied by "
            f"{plain_number(problem.discount)} to the power i - 1."
        )
    return sentences
