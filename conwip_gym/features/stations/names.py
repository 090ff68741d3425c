"""The columns of a row. Times are in the line's pace: the mean processing time over the station's machines.

A row is laid out like one of version 2, so the same policy reads it: 40 columns of the job, 24 of the state, the 16
further columns of version 2, and then 8 more.
"""

from conwip_gym.features import v1, v2
from conwip_gym.kernels import numbered

SEGMENTS = 5


def _along_line(*names: str) -> tuple[str, ...]:
    return tuple(f"{name}_{segment}" for name in names for segment in range(SEGMENTS))


# What happens if the job comes next. The "followers" are a few jobs of mean times that come after it.
_JOB_NAMES = (
    *_along_line("idle"),  # The idle and set-up time that it adds to a machine.
    *_along_line("wait"),  # How long it waits.
    *_along_line("time"),  # Its time less the mean time, over the machines.
    # From here on, a column is the difference to a job of mean times.
    *_along_line("next_idle"),  # The idle time that the followers add.
    *("idle_loaded", "next_idle_loaded", "time_loaded"),  # The same three, weighted toward the loaded stations.
    "time_critical",  # Its time, weighted sharply toward them.
    "tail_loaded",  # Its time behind them.
    *("time_single", "time_parallel"),  # Its time at stations of one machine, and at the others.
    *("work", "time_spread", "first_time", "last_time"),
    *("most_behind", "most_ahead"),  # How far it falls behind a job of mean times on its way, and how far it leads.
    "wait",
    "others_delay",  # How much later the jobs in the line leave, in all, because it overtakes them.
    "overtakes",  # How many of them leave after it.
    "next_wait",  # How long the followers wait in all.
    "next_start",  # When the last follower starts.
    *("makespan_growth", "next_makespan"),  # When the line is empty without the followers, and with them.
)
_STATE_NAMES = (
    *("unplaced", "jobs_left", "few_left", "share_left", "left_per_card", "placed_per_card", "cards_per_machine"),
    *("stations", "hands_on_card", "card_pressure", "imbalance", "critical_place", "parallel_share", "stop_ahead"),
    *_along_line("slack"),  # How far the stations' bounds lie below the largest.
    *_along_line("machines"),  # One less one over a station's machines.
)
_MORE_NAMES = (
    *_along_line("queue"),  # How long a job of mean times would wait.
    "cards_out",  # The share of the cards whose jobs the simulator has not yet settled.
    "line_fill",  # How long the line stays busy if no further job enters.
    "paused",  # How long the job's work pauses for stops.
)
assert (len(_JOB_NAMES), len(_STATE_NAMES)) == (v1.JOB_FEATURES, v1.STATE_FEATURES)
NAMES = (*_JOB_NAMES, *_STATE_NAMES, *v2.NAMES[v1.FEATURES :], *_MORE_NAMES)
COLUMN, FEATURES = numbered(*NAMES), len(NAMES)
