"""What a strategy can return: a rule, an array policy, or an agent with memory."""

from secenv.policies.arrays import Prices, Thresholds
from secenv.policies.code import Agent, Rule, is_agent
from secenv.policies.kinds import (
    ArrayPolicy,
    Policy,
    PolicyArrays,
    as_policy,
    fitted,
    policy_arrays,
)
from secenv.policies.memory import MemoryTable
from secenv.policies.table import Table
