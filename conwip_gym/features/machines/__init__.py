"""All that the Q-network reads and does not learn, machine by machine and job by job.

`names.py` lists every input. They describe three things: a context, which all states of a frontier share; each state;
and each action, which appends one job to a state. `inputs.py` gathers them into named arrays
for training, and `observation.py` into the environment's observation.
"""

from conwip_gym.features.machines.actions import NO_ACTION, enter_line, leave_line, pass_machine, release_horizon
from conwip_gym.features.machines.backlog import WINDOW, Backlog
from conwip_gym.features.machines.block import FAR, NEAR, Block, gather, put_soft, soft
from conwip_gym.features.machines.context import SCALAR, Context, describe_context
from conwip_gym.features.machines.inputs import ActionInputs, ContextInputs, Inputs, StateInputs, joined, record_inputs
from conwip_gym.features.machines.line_kinds import EVEN, GENERAL, UNEVEN, line_kind
from conwip_gym.features.machines.line_windows import LineWindows
from conwip_gym.features.machines.names import (
    ACTION,
    ACTION_NAMES,
    CONTEXT,
    CONTEXT_MACHINE_NAMES,
    CONTEXT_NAMES,
    JOB_NAMES,
    LAST_JOBS,
    LONGEST_TERM,
    MACHINE_NAMES,
    OPERATION,
    OPERATION_NAMES,
    PROFILE,
    PROFILE_NAMES,
    STATE_NAMES,
)
from conwip_gym.features.machines.observation import (
    OBSERVED_JOB,
    OBSERVED_NAMES,
    OBSERVED_OPERATION,
    OBSERVED_SCALAR,
    EpisodeScratch,
    Observed,
    observe,
)
from conwip_gym.features.machines.plan import PLAN
from conwip_gym.features.machines.states import describe_states
from conwip_gym.features.machines.summaries import make_children, root_of, turned
from conwip_gym.features.machines.window import Step, Window

__all__ = [
    "ACTION",
    "ACTION_NAMES",
    "CONTEXT",
    "CONTEXT_MACHINE_NAMES",
    "CONTEXT_NAMES",
    "EVEN",
    "FAR",
    "GENERAL",
    "JOB_NAMES",
    "LAST_JOBS",
    "LONGEST_TERM",
    "MACHINE_NAMES",
    "NEAR",
    "NO_ACTION",
    "OBSERVED_JOB",
    "OBSERVED_NAMES",
    "OBSERVED_OPERATION",
    "OBSERVED_SCALAR",
    "OPERATION",
    "OPERATION_NAMES",
    "PLAN",
    "PROFILE",
    "PROFILE_NAMES",
    "SCALAR",
    "STATE_NAMES",
    "UNEVEN",
    "WINDOW",
    "ActionInputs",
    "Backlog",
    "Block",
    "Context",
    "ContextInputs",
    "EpisodeScratch",
    "Inputs",
    "LineWindows",
    "Observed",
    "StateInputs",
    "Step",
    "Window",
    "describe_context",
    "describe_states",
    "enter_line",
    "gather",
    "joined",
    "leave_line",
    "line_kind",
    "make_children",
    "observe",
    "pass_machine",
    "put_soft",
    "record_inputs",
    "release_horizon",
    "root_of",
    "soft",
    "turned",
]
