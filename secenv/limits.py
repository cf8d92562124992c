"""Sizes past which secenv refuses at once, rather than run out of memory or for days."""

CANDIDATES = 10**9
QUEUES = 10**5
BEST = 10**4
THRESHOLDS = 10**7  # queues x hires x best
SOLVER_STEPS = 10**11  # interviews x hires x best
CERTIFIED_CELLS = 2 * 10**7  # interviews x hires x best
CERTIFIED_BEST = 900  # past this, terms of the checker's binomial sums would underflow
CHECKER_STEPS = 4 * 10**9  # queue size x best x best
SIMULATED_CANDIDATES = 10**7
EPISODES = 10**10
TABLE_CELLS = 5 * 10**7
RULE_STATES = 5 * 10**6
ENV_CELLS = 5 * 10**8  # num_envs x candidates
ODE_THRESHOLDS = 2_500  # hires x best
STRATEGIES = 200
SWEEP_POINTS = 10**4
CONFIG_BYTES = 10**6
JOBS = 512
