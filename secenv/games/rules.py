"""A game's rules, in words."""

from secenv.games.game import Game
from secenv.problem import Problem, pays
from secenv.problem.words import exact_number


def short_rules(game: Game) -> str:
    """For a person who has been shown the problem's name."""
    aim, sight = game.rules()
    return " ".join(
        [f"Hire up to {game.problem.hires}; {aim}.", sight, *term_sentences(game.problem)]
    )


def full_rules(game: Game) -> str:
    """All that is needed to work out the optimum, for one who knows nothing else."""
    problem, (aim, sight) = game.problem, game.rules()
    goal = "Make the expected total that you earn, less any costs, as high as you can."
    if pays(problem):
        goal = "Make the expected total that you pay, with any costs, as low as you can."
    sentences = [
        "You interview candidates one at a time, and must hire or pass each on the spot.",
        "One who is passed never comes back.",
        *game.candidates_in_words(),
        *_queue_sentences(problem),
        f"You may hire up to {problem.hires}; {aim}.",
        sight,
        "The search ends when no hires or no candidates are left.",
        *term_sentences(problem),
        goal,
    ]
    return " ".join(sentences)


def _queue_sentences(problem: Problem) -> list[str]:
    def each(counts: tuple[int, ...]) -> str:
        return ", ".join(map(str, counts))

    if problem.queues == 1:
        seen = f"Only the first {problem.interviews} are interviewed, and the rest are never seen."
        return [seen] if problem.interviews else []
    sentences = [
        f"They are split at random over {problem.queues} queues.",
        f"Their sizes are {each(problem.queue_sizes)}.",
        "Interviews go round by round: position 1 of each queue in turn, then position 2, "
        "and so on.",
    ]
    if problem.interviews:
        sentences.append(
            f"The queues stop after {each(problem.lengths)} positions, and the rest are never seen."
        )
    if not problem.quotas:
        return [*sentences, "All queues share the hires."]
    return [
        *sentences,
        f"Each queue has hires of its own ({each(problem.quotas)}), and one with none left "
        "holds no more interviews.",
    ]


def term_sentences(problem: Problem) -> list[str]:
    """What the vacancy, the cost, refusals and the discount mean."""
    sentences = []
    if problem.vacancy or pays(problem):
        verb = "costs" if pays(problem) else "earns"
        sentences.append(f"Each hire not made {verb} {exact_number(problem.vacancy)} at the end.")
    if problem.cost:
        sentences.append(
            f"Each interview costs {exact_number(problem.cost)}, the first too, "
            "and you cannot stop while hires are left."
        )
    if problem.acceptance < 1:
        sentences.append(
            f"An offer is accepted with chance {exact_number(problem.acceptance)}; "
            "after a refusal, that candidate is gone and the search goes on."
        )
    if problem.discount < 1:
        sentences.append(
            f"All that is earned or paid at position i is multiplied by "
            f"{exact_number(problem.discount)} to the power i - 1; what comes at the end "
            f"counts as at the last position{' of the longest queue' * (problem.queues > 1)}."
        )
    return sentences
