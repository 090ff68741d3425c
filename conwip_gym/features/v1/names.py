"""The columns of a row, and of the table that the two halves of the calculation share."""

from conwip_gym.kernels import numbered

LIMIT = 10.0  # Every feature lies within plus and minus this.
SEGMENTS = 5
HEADWAYS = 3


def _along_line(*names: str) -> tuple[str, ...]:
    return tuple(f"{name}_{segment}" for name in names for segment in range(SEGMENTS))


_JOB_NAMES = (
    *_along_line("idle", "wait", "time", "next_queue"),
    *("idle_critical", "idle_loaded", "time_critical", "time_loaded", "tail_critical", "tail_loaded"),
    *("bound_growth", "time_spread", "most_behind", "most_ahead", "first_time", "last_time", "makespan_growth"),
    *("work", "starving", "starving_loaded", "next_wait", "next_idle", "next_card_wait", "wait"),
)
_STATE_NAMES = (
    *("unplaced", "jobs_left", "few_left", "share_left", "left_per_card", "left_per_machine", "placed_per_card"),
    *("cards_per_machine", "machines", "hands_on_card", "card_pressure", "imbalance", "critical_place"),
    *("card_slack", "headway_1", "headway_2", "headway_3", "headway_spread", "line_fill"),
    *_along_line("slack"),
)
NAMES = (*_JOB_NAMES, *_STATE_NAMES)
JOB, STATE = numbered(*_JOB_NAMES), numbered(*_STATE_NAMES)
FEATURES, JOB_FEATURES, STATE_FEATURES = len(NAMES), len(_JOB_NAMES), len(_STATE_NAMES)

# Estimates of the makespan: the mean, the load-weighted mean and the largest of the machine bounds, and the card bound.
_BOUND_NAMES = ("mean", "loaded", "largest", "cards")
BOUND, BOUNDS = numbered(*_BOUND_NAMES), len(_BOUND_NAMES)

# The table has a row for each machine:
_MACHINE_NAMES = (
    "mean",  # The mean time of the unplaced jobs on it,
    "ahead",  # and on all machines before it.
    "slack",  # How far its bound lies below the largest.
    "critical",  # Its weight in a sharp weighting by that slack,
    "loaded",  # and in a broad one.
    "critical_before",  # The same weights, summed over the machines before it.
    "loaded_before",
)
MACHINE, TABLE_COLUMNS = numbered(*_MACHINE_NAMES), len(_MACHINE_NAMES)
# Then one row for the line: the wait for the card after the next, and one over the sum of each weighting.
LINE = numbered("next_card", "per_critical", "per_loaded")
