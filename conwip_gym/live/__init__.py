"""The running line: orders arrive, times vary, and each release is decided on what is known by then."""

from conwip_gym.live.chance import Conditions
from conwip_gym.live.dynamics import WAIT, cost_so_far, decide, go_on
from conwip_gym.live.expectation import card_at, expected_line, look_ahead, mean_gap, mean_weight, pace_of, slot_of
from conwip_gym.live.mix import mixed_stream
from conwip_gym.live.run import COUNT, JOB, NUMBER, Run, Stream, with_live_objective
from conwip_gym.live.streams import capacity_gap, generate_stream

__all__ = [
    "COUNT",
    "JOB",
    "NUMBER",
    "WAIT",
    "Conditions",
    "Run",
    "Stream",
    "capacity_gap",
    "card_at",
    "cost_so_far",
    "decide",
    "expected_line",
    "generate_stream",
    "go_on",
    "look_ahead",
    "mean_gap",
    "mean_weight",
    "mixed_stream",
    "pace_of",
    "slot_of",
    "with_live_objective",
]
