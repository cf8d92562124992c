"""What every game tells the rest of secenv.

At an interview the candidate falls in a *column*, which has a chance and an expected gain. The
player sees that column's *reading*: a rank so far, or a value. Behind it lies the candidate's
*true rank*, from 1, which decides what a hire really earns.

A game states itself three times: as columns, as the terms of a linear program, and as episodes to
deal. The three share no formula, so that each checks the others.

Gains and totals are always such that more is better: a price that is paid is a gain below 0.
"""

import abc
import functools
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from secenv import limits
from secenv._support.checks import require_at_most
from secenv.errors import InputError
from secenv.games.contexts import Contexts
from secenv.games.draws import NO_DRAWS, Draws
from secenv.problem import HighestState, Problem, State, ValueState, pays
from secenv.problem.values import as_typed

BATCH_CANDIDATES = 2**16  # dealt at once: they stay in the processor's cache


class Terms(NamedTuple):
    """What holds for all columns, on the scale of their gains and in their type of number."""

    vacancy: Any  # what a hire that is not made earns
    cost: Any
    discount: Any
    acceptance: Any
    goes_on: np.ndarray  # [position - 1]: the chance that another comes; empty if one always does


class Columns(NamedTuple):
    """The columns at one position; at first, the last. A backward pass changes a copy of `gain`.

    Attributes:
        gain: Each column's, and last that of all further ranks.
        mass: Each column's chance. If they are `ranked`, it is still to be divided by the position.
        ranked: Whether the columns are ranks, which change with the position.
        falling: Whether no gain is above the one before it.
        final: Where gains depend on when the candidates run out, those at the last one. Else empty.
    """

    gain: np.ndarray
    mass: np.ndarray
    terms: Terms
    ranked: bool
    falling: bool
    final: np.ndarray = np.empty(0)


class Program(NamedTuple):
    """The terms of the linear program of `theory.checker`, `[position - 1, column]`."""

    chance: np.ndarray
    worth: np.ndarray  # the gain times the chance of getting to it, over the divisor


class Dealing(NamedTuple):
    """An environment's way to deal.

    Attributes:
        draws: Empty where the candidates are shuffled, and ranked as they come.
        count_edges: `[k]`: the chance that at most k + 1 come. Empty if all do.
        rows_take_turns: Whether the rows of `draws` follow each other evenly over the positions.
            If not, one is drawn for the whole episode.
        pays_the_highest: Whether a hire earns only if no value of the episode is better.
    """

    draws: Draws
    count_edges: np.ndarray = np.empty(0)
    rows_take_turns: bool = False
    pays_the_highest: bool = False


class Hires(NamedTuple):
    """The hires of a batch of games."""

    total: np.ndarray  # (games,)
    by_pool: np.ndarray  # (games, pools)
    interviews: np.ndarray  # (games, J): where they were made, from 0; the first `total` are set


PASSED, HIRED, REFUSED = range(3)  # what became of a candidate


class Decisions(NamedTuple):
    """What a player saw and did in a batch of episodes. An interview not held is a pass."""

    columns: np.ndarray  # [episode, interview]
    outcomes: np.ndarray  # the same, of int8: PASSED, HIRED or REFUSED
    comers: np.ndarray | None  # as `Game.comers` gives them


class Accounts(NamedTuple):
    """What a batch of episodes has `earned`, and what each of its hires is multiplied by."""

    earned: np.ndarray  # (episodes,)
    discounts: np.ndarray  # (episodes, J)


class Sight(NamedTuple):
    """What an environment shows of each column.

    Attributes:
        readings: What the info says.
        slots, levels: The first of the features after the first three that it sets, and a row of
            what it sets them to.
        max_rank: The largest rank that is shown as itself, or 0 where no ranks are shown.
        placeholder: The column, from 1, that gives nothing away before a queue's first turn.
        best_so_far: What the info says of that, if anything.
    """

    readings: np.ndarray
    slots: np.ndarray
    levels: np.ndarray
    max_rank: int
    placeholder: int
    best_so_far: np.ndarray | None = None


class Words(NamedTuple):
    """A game's terms, for infos, messages and reports."""

    reading: str  # the field of the state, and the key of the info
    seen: str  # a reading in a sentence, with {} for the number
    truth: str  # what is revealed of a hire at the end
    hires_key: str  # under which the last info reveals that
    episode_option: str  # of `reset`, that gives the whole episode
    columns: str  # the argument that sets how many there are
    fewer_states: str  # how to make a rule small enough to tabulate
    smaller: str  # how else to make it small enough to solve
    letters: str  # what the letters in a problem's name stand for, after n and Q


class Game(abc.ABC):
    """One problem, as something to compute, to deal, to show and to describe.

    Attributes:
        readings: Of every column that can arise, as a Python policy is shown them.
        earnings: What a hire of each true rank earns. Any further rank earns 0.
        vacancy: What a hire that is not made earns.
        column_merits: Where values are seen, each column's, with the sign that makes more better.
        gaining_columns: How many columns can be worth a hire. They come first.
        column_count: Those, and perhaps one that stands for all the others.
        unit: In which the solver measures gains.
        exact_cells: Up to how many states a certificate can afford fractions.
        shows_values: Whether the reading is what a hire earns, and not a rank.
        has_thresholds: Whether the optimum is sure to hire each rank from some position on.
        has_contexts: Whether the past changes what is to come, so that `contexts` must be used in
            place of `columns`.
        has_prices: Whether the optimum can be told as a price for each interview.
        can_skip: Whether the candidates in the last column can be passed unseen.
        deals_best_first: Whether `shuffling` deals it, so that most candidates need not be drawn.
        no_limit: Why there is no limit to find as n grows, if there is none.
        saturation: A price, in units, past which `columns_from_top` keeps more digits.
        highest_price: One that only rounding could exceed.
        fewest, most: Bounds on the number of candidates that an episode has.
        counted_ranks: How many true ranks a tournament counts the hires of, one by one.
    """

    state_type: type[State] | type[ValueState] | type[HighestState]
    words: Words
    readings: Sequence[float]
    earnings: np.ndarray
    column_merits: np.ndarray
    gaining_columns: int
    column_count: int
    exact_cells: int
    shows_values: bool
    unit = 1.0
    has_prices = True
    has_contexts = has_thresholds = can_skip = deals_best_first = False
    no_limit: str | None = None
    saturation = highest_price = math.inf
    counted_ranks = 0

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.fewest = self.most = problem.candidates
        self.vacancy = self.as_amount(problem.vacancy)

    def as_amount(self, total: Any) -> Any:
        """A gain or a total as a user states it, which for a buyer is what is paid; or back."""
        return 0 - total if pays(self.problem) else total

    # What someone earns who sees everything.

    @abc.abstractmethod
    def perfect(self) -> float:
        """The expected total of someone who sees all beforehand."""

    @abc.abstractmethod
    def total_range(self) -> tuple[float, float]:
        """The least and the most that one episode can earn, if there are no terms."""

    @functools.cached_property
    def perfect_total(self) -> float:
        """`perfect`, once it is sure that ratios can be measured against it."""
        cancelling = max(0, min(self.earnings.max(), -self.vacancy))
        if abs(total := self.perfect()) <= 1e-12 * cancelling:
            raise InputError(
                "someone who sees everything beforehand would come out at 0, so no ratio can be "
                "measured; change the vacancy, or the amounts"
            )
        return total

    @functools.cached_property
    def divisor(self) -> float:
        """How much of a total makes 1 of a ratio."""
        return abs(self.perfect_total)

    @functools.cached_property
    def ratio_of_nothing(self) -> int:
        """The ratio of a total of 0. It is such that the perfect total has the ratio 1."""
        return 2 if self.perfect_total < 0 else 0

    def ratio(self, total: Any) -> Any:
        """The ratio of a total, or of each of an array."""
        share = total / self.divisor
        return share + self.ratio_of_nothing if self.ratio_of_nothing else share

    def without_noise(self, ratio: float) -> float:
        """0 for what rounding leaves where earnings and costs cancel."""
        may_cancel = self.problem.cost or self.ratio_of_nothing
        return 0.0 if may_cancel and abs(ratio) < 1e-15 else ratio

    def ratio_range(self) -> tuple[float, float]:
        """Bounds on one episode's ratio."""
        problem, (least, most) = self.problem, self.total_range()
        if problem.discount < 1:
            least, most = min(least, 0), max(most, 0)
        rounds = 1 / (1 - problem.discount) if problem.discount < 1 else math.inf
        costs = problem.cost * min(sum(problem.lengths), problem.queues * rounds)
        return self.ratio(least - costs), self.ratio(most)

    # The columns, for solving, exact scores and `explain`.

    def terms(self, unit: float = 1.0) -> Terms:
        """In floats, with amounts in multiples of `unit`."""
        problem = self.problem
        amounts = self.vacancy / unit, problem.cost / unit
        return Terms(*amounts, problem.discount, problem.acceptance, np.empty(0))

    def terms_in_fractions(self) -> Terms:
        """As they were typed."""
        return Terms._make([*map(as_typed, self.terms()[:-1]), np.empty(0)])

    @abc.abstractmethod
    def columns(self, unit: float = 1.0) -> Columns:
        """In floats, with gains in multiples of `unit`."""

    @abc.abstractmethod
    def columns_in_fractions(self) -> Columns:
        """With every amount as it was typed."""

    @abc.abstractmethod
    def rank_columns(self, unit: float) -> Columns:
        """The game to one who sees only ranks so far, as `Thresholds` do."""

    def columns_from_top(self, unit: float) -> Columns:
        """With every gain less the first. Only a game with a `saturation` needs it."""
        raise NotImplementedError

    def columns_at(self, columns: Columns, position: int) -> tuple[Columns, int]:
        """`columns` with the mass that they have at a position, and the first that has it too."""
        return columns, 1

    @abc.abstractmethod
    def gains(self, columns: Columns) -> np.ndarray:
        """`[position - 1, column]`, with `column_count` columns."""

    @abc.abstractmethod
    def chances(self, columns: Columns) -> np.ndarray:
        """The chance of each entry of `gains`."""

    @abc.abstractmethod
    def arising(self, position: Any, columns: int) -> Any:
        """How many of the first `columns` can arise at a position, or at each of an array."""

    @abc.abstractmethod
    def threshold_table(self, thresholds: np.ndarray) -> np.ndarray:
        """The chances of a `Table` that earns what these `Thresholds` do, or `NoExactScore`."""

    def contexts(self, exact: bool = False) -> Contexts:
        """In floats, or if `exact` in fractions. Only a game that `has_contexts` needs it."""
        raise NotImplementedError

    def trimmed(self, table: np.ndarray) -> np.ndarray:
        """A table's chances, less any columns that it needs not have."""
        return table

    def require_scorable_ranks(self) -> None:  # noqa: B027
        """Raise `TooLargeToScore` if `rank_columns` would take too long."""

    # The linear program, for certificates.

    @abc.abstractmethod
    def program(
        self, positions: np.ndarray, number: Callable[[float], Any], divisor: Any
    ) -> Program:
        """`positions` is a column from 1 up, of the type of number that `number` makes."""

    def endings(self, positions: np.ndarray) -> np.ndarray:
        """The chance that each position is the last, in the same type of number."""
        return (positions[:, 0] == len(positions)) * positions[0, 0]

    @abc.abstractmethod
    def perfect_in_fractions(self) -> Fraction:
        """`perfect`, exactly."""

    # Dealing, for simulation and the environments.

    @abc.abstractmethod
    def draw_episodes(self, seed: int, start: int, stop: int) -> Iterator[tuple[int, np.ndarray]]:
        """Yield (first episode, sort keys of shape (episodes, n)), reusing one buffer.

        The lowest *sort key* is the best candidate's. An episode depends on its number and the
        seed alone, so it is the same however work is split.
        """

    def comers(self, seed: int, first: int, episodes: int) -> np.ndarray | None:
        """How many candidates come in each of these episodes. None if all do."""
        return None

    @abc.abstractmethod
    def true_ranks(self, sort_keys: np.ndarray) -> np.ndarray:
        """Those of the candidates with these keys."""

    @abc.abstractmethod
    def pay(
        self, sort_keys: np.ndarray, hires: Hires, accounts: Accounts, counts: np.ndarray
    ) -> None:
        """Add each episode's hires to its account, and to any `counts` of true ranks."""

    @abc.abstractmethod
    def deal(self, rng: np.random.Generator) -> np.ndarray:
        """The true ranks of one whole episode, and 0 for any who do not come."""

    @abc.abstractmethod
    def given_episodes(self, given: np.ndarray) -> np.ndarray:
        """The true ranks of the episodes that `reset`'s option gives, as rows of floats."""

    @abc.abstractmethod
    def revealed(self, true_ranks: np.ndarray) -> np.ndarray:
        """What the end of an episode tells of these candidates, in a new array. 0 stays 0."""

    def earning(self, true_ranks: np.ndarray, t: int) -> float:
        """What hiring at interview t of this episode earns, before any term."""
        return self.earnings.item(true_ranks[t] - 1) if true_ranks[t] <= len(self.earnings) else 0.0

    @property
    def draws(self) -> Draws:
        """How a compiled loop draws one candidate, where they are drawn: in one row of odds."""
        return NO_DRAWS

    def dealing(self) -> Dealing:
        """How a compiled environment deals an episode, a candidate at a time."""
        return Dealing(self.draws)

    def unseen_worth(self, episodes: int) -> float:
        """The total that comes from candidates too rare for so many episodes to show."""
        return 0.0

    def best_gain(self, episodes: int) -> float:
        """The most that a hire earns; or if that is very rare, the mean of what these may miss."""
        return float(self.earnings.max())

    def require_playable(self) -> None:
        """Refuse a problem whose whole episodes are too long to draw."""
        n, hint = self.problem.candidates, "at that size use exact scores alone (episodes = 0)"
        require_at_most("candidates, to play whole episodes,", n, limits.SIMULATED_CANDIDATES, hint)

    # What a player sees.

    @abc.abstractmethod
    def sight(self, max_rank: Any) -> Sight:
        """With the environment's option of this name, or None for its default."""

    def state_maker(self) -> Callable[[tuple[Any, ...]], Any]:
        """From the six fields of a `State`, with one of `readings` for the rank, to a state."""
        return functools.partial(tuple.__new__, self.state_type)  # twice as fast as a call

    def readings_of(self, true_ranks: np.ndarray) -> np.ndarray:
        """Where values are seen: the `readings` of whole episodes, a row each."""
        return self.revealed(true_ranks)

    def columns_of(self, true_ranks: np.ndarray) -> np.ndarray:
        """Where values are seen: the columns of whole episodes, a row each."""
        return true_ranks - 1

    def columns_seen(self, sort_keys: np.ndarray) -> np.ndarray:
        """`columns_of` these episodes, for a compiled loop. Empty if `draws` gives them."""
        return np.empty((0, 0), np.int64)

    @abc.abstractmethod
    def column_of(self, state: Any) -> int:
        """The column of a state of `state_type`, from 0."""

    @abc.abstractmethod
    def placed(
        self, readings: np.ndarray, is_best: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The nearest column of each reading, and how much more than that column it gains.

        In a game with contexts, `is_best` says whether each is the best so far.
        """

    def can_show(self, readings: np.ndarray, positions: Any) -> np.ndarray:
        """Whether each can be seen at its position. Any value can be judged, but not any rank."""
        return np.ones(readings.shape, bool)

    def true_rank_of(self, state: Any) -> int:
        """Where values are seen, that of the candidate in a state."""
        return self.column_of(state) % len(self.earnings) + 1

    @abc.abstractmethod
    def random_readings(
        self, rng: np.random.Generator, episodes: int, positions: np.ndarray
    ) -> np.ndarray:
        """Enough to watch a policy, but not to score it. The positions make up whole rounds."""

    def require_ranks(self, option: str) -> None:  # noqa: B027
        """Raise `NotInThisGame` unless ranks are seen, which `option` needs."""

    def hidden_gains(self) -> np.ndarray:
        """`gains` for the expected reward. Empty where the plain reward is known at the hire."""
        return np.empty((0, 0))

    def warn_of_features(self) -> None:  # noqa: B027
        """Warn if a model that reads the features cannot come near the optimum."""

    # Its words.

    @abc.abstractmethod
    def rules(self) -> tuple[str, str]:
        """What a hire earns, as a clause, and what the player sees, as a sentence."""

    @abc.abstractmethod
    def candidates_in_words(self) -> list[str]:
        """How many come and how they are drawn, exactly, and whatever `rules` leaves out."""

    def _count_in_words(self) -> str:
        return f"There are {self.problem.candidates} candidates."

    def price_in_words(self, price: str, gain: float) -> str:
        """For one offer, which is expected to earn `gain`."""
        return f"The break-even price is {price}."

    def price_rule(self) -> str:
        """How to use the optimum's prices, where values are seen."""
        return f"Take an offer if it is {'below' if self.problem.minimize else 'above'} its price."

    def mistake_groups(self) -> list[slice]:
        """The columns whose mistakes are told together."""
        return [slice(k, k + 1) for k in range(self.column_count)]

    def value_range(self, first: int, last: int) -> tuple[float, float] | None:
        """The least and the greatest value of these columns, where they are values."""
        return None
