"""What the user states, and its checks."""

from secenv.problem.definition import (
    PROBLEM_ARGUMENTS,
    PROBLEM_FIELDS,
    Problem,
    as_merits,
    distribution_of,
    layout_of,
    needed_arguments,
    pays,
    problem_arguments,
    require_problem,
    schedule_of,
)
from secenv.problem.derived import (
    brief_arguments,
    file_format,
    in_natural_units,
    largest_amount,
    queue_fractions,
    value_count,
)
from secenv.problem.queues import Layout, Pool, Schedule, even_split, rounds_lasted
from secenv.problem.states import HighestState, State, ValueState
