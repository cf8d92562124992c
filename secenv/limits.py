"""Sizes past which secenv refuses at once, rather than run out of memory or for days.

Each comment is the limit's row in docs/reference/limits.md.
"""

CANDIDATES = 10**9  # candidates
SIMULATED_CANDIDATES = 10**7  # candidates, in an environment or a whole episode
QUEUES = 10**5  # queues
BEST = 10**4  # best
VALUES = 2 * 10**6  # distinct values, or levels
VALUE_FILE_BYTES = 2 * 10**8  # bytes in a CSV file of values
RANKED_VALUES = 10**5  # queue size, for Thresholds in a game by value
SWEPT_VALUES = 2 * 10**7  # distinct values, added up over a sweep
THRESHOLDS = 10**7  # queues x hires x best
SOLVER_STEPS = 10**11  # interviews x (hires + columns), to solve
SCORING_STEPS = 10**11  # interviews x hires x ranks, to score thresholds that fall with the rank
CERTIFIED_CELLS = 2 * 10**7  # interviews x hires x columns, to certify
# Past this, terms of the checker's binomial sums would underflow.
CERTIFIED_BEST = 900  # best, to certify
CHECKER_STEPS = 4 * 10**9  # queue size x best x best, to certify
ODE_THRESHOLDS = 2_500  # hires x best, for a limit
TABLE_CELLS = 5 * 10**7  # cells in a table
CONTEXTS = 50_000  # contexts that a game must remember
CASES = 10**6  # pairs of such a context and a value that must be told apart
CONTEXT_STEPS = 2 * 10**10  # interviews x hires x those pairs
JUDGED_CELLS = 2 * 10**7  # interviews x hires, or x best, for a gap to be found from losses
RULE_STATES = 5 * 10**6  # states of a rule that is scored exactly
TEXT_VALUES = 20_000  # distinct values, for observations as text
ENV_CELLS = 5 * 10**8  # environments x candidates
EPISODES = 10**10  # episodes
STRATEGIES = 200  # strategies
SWEEP_POINTS = 10**4  # points in a sweep
CONFIG_BYTES = 10**6  # bytes in a config
SEEDS = 1_000  # seeds in the suite
SUITE_STEPS = 10**10  # steps in a run of the suite
JOBS = 512  # jobs
