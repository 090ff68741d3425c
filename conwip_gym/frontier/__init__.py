"""The frontier of a beam search: the partial sequences of one depth, in float32, and the jobs that they choose from.

The baselines' beam and the agent's share it. They differ only in how they evaluate a child.
"""

from conwip_gym.frontier.ancestry import Ancestry
from conwip_gym.frontier.children import (
    child_charges,
    child_entries,
    child_hash,
    child_hashes,
    child_setups,
    make_child,
)
from conwip_gym.frontier.columns import LONGEST, RELEASE, WEIGHT, ZERO_HOUR, Columns, ScaledJobs, job_hashes
from conwip_gym.frontier.states import JOB_SET, LAST_JOB, Frontier, Shape, final_costs

__all__ = [
    "JOB_SET",
    "LAST_JOB",
    "LONGEST",
    "RELEASE",
    "WEIGHT",
    "ZERO_HOUR",
    "Ancestry",
    "Columns",
    "Frontier",
    "ScaledJobs",
    "Shape",
    "child_charges",
    "child_entries",
    "child_hash",
    "child_hashes",
    "child_setups",
    "final_costs",
    "job_hashes",
    "make_child",
]
