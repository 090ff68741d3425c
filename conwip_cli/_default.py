"""The method for a user who names none."""

from typing import Any

import agents
import baselines
from conwip_gym import Instance
from conwip_gym.model import terms


def solve_by_default(line: Instance, **limits: Any) -> baselines.Result:
    """`agent-ig` for the plain makespan, which is what the agent knows, and otherwise `ig`."""
    return agents.method("agent-ig")(line, **limits) if terms(line).plain else baselines.solve(line, "ig", **limits)
