"""What a strategy is shown at an interview."""

from typing import NamedTuple

from secenv.errors import MissingStateField


class State(NamedTuple):
    """All that a strategy sees at an interview.

    Attributes:
        queue, position: Which interview this is, from 1.
        queue_size: How many this queue will interview.
        rank: Among those seen so far in this queue; 1 is best.
        hired, hires_left: Of the quota that this queue draws on.
    """

    queue: int
    position: int
    queue_size: int
    rank: int
    hired: int
    hires_left: int

    @property
    def value(self) -> float:
        raise MissingStateField("this game shows ranks, and no values; read state.rank")


class ValueState(NamedTuple):
    """All that a strategy sees at an interview of a game by value: `State`, with `value`."""

    queue: int
    position: int
    queue_size: int
    value: float  # what hiring this candidate earns
    hired: int
    hires_left: int

    @property
    def rank(self) -> int:
        raise MissingStateField(
            "this game shows values, and no ranks; read state.value, or return Thresholds"
        )


class HighestState(NamedTuple):
    """All that a strategy sees where only the highest value pays: `ValueState`, and one more."""

    queue: int
    position: int
    queue_size: int
    value: float
    hired: int
    hires_left: int
    best_so_far: bool  # whether no earlier value was better

    @property
    def rank(self) -> int:
        raise MissingStateField(
            "this game shows values, and no ranks; read state.value and state.best_so_far"
        )
