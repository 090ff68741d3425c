"""The inputs and outputs of the guide's three networks, by name. Times are in mean processing times."""

from conwip_gym.features import numbered

PYRAMIDS = 8  # Ways to order the unplaced jobs; see `pyramids.py`.
_PYRAMID_NAMES = tuple(f"pyramid_{pyramid}" for pyramid in range(PYRAMIDS))

# Of a state at each machine:
_MACHINE_NAMES = (
    "gap",  # How much later than the machine before it this one is free, beyond a mean time.
    "queue",  # How long a mean job would wait there; negative if the machine would.
    "lead",  # How far the machine is behind a mean job that never waits.
    "slack",  # How far its bound lies below the largest, against what the jobs left could still change,
    "close_slack",  # and against one mean time.
    "mean",  # The mean time of the unplaced jobs,
    "spread",  # and their variance.
    "far_gap",  # The gap at the other end of the sequence.
    *("large_queue", "far_large_queue"),  # At each end, the queue for a job as large as the largest that is left.
    *_PYRAMID_NAMES,  # Its slack in each.
)
MACHINE, MACHINE_FEATURES = numbered(*_MACHINE_NAMES), len(_MACHINE_NAMES)

# Of a state as a whole. The sums of the learned traits of its unplaced jobs follow.
_STATE_NAMES = (
    "card_slack",  # How long the first machine waits for the next card; negative if the card waits.
    *("headway_1", "headway_2", "headway_3"),  # The gaps between the cards after that one,
    "headway_spread",  # and how uneven all are.
    "card_wait",  # The mean wait for a card, against an even flow,
    "early_card_wait",  # the same for the first half of the cards,
    "card_lag",  # and the longest.
    "card_pressure",  # How far the mean bound of the cards lies above that of the machines,
    "card_excess",  # and their largest above their mean.
    "imbalance",  # The largest bound of the machines against their mean.
    "line_fill",
    *("last_work", "most_work", "least_work", "work_spread"),  # The mean time of the last job, and of those left.
    "families_left",  # How many families are still to be set up, against the other states.
    "family_goes_on",  # Whether jobs of the last job's family are left.
    *_PYRAMID_NAMES,  # The makespan of each.
    *("best_pyramid", "mean_pyramid", "pyramid_above_bound", "pyramid_spread"),
)
STATE, STATE_FEATURES = numbered(*_STATE_NAMES), len(_STATE_NAMES)
TRAITS = 4

# Of a layer at each machine, after the mean of its states' features:
_PLACE_NAMES = (
    "place",
    "from_first",
    "from_last",
    "load",
    "setup",
    "skipped",
    "is_first",
    "is_last",
    "close_load",
    "load_step",
)
PLACE, PLACE_FEATURES = numbered(*_MACHINE_NAMES, *_PLACE_NAMES), MACHINE_FEATURES + len(_PLACE_NAMES)

# Of a layer as a whole, after the mean of its states' features. The stage follows, which the depth alone decides.
_LAYER_NAMES = ("pace", "late_share", "late_weight", "kinds", "released_share", "idle_until_release")
LAYER = numbered(*_STATE_NAMES, *_LAYER_NAMES)
STAGE_AT, STAGE_FEATURES = STATE_FEATURES + len(_LAYER_NAMES), 20
LAYER_FEATURES = STAGE_AT + STAGE_FEATURES

# Of a job in a layer. First come sums over its times with learned weights; the first of these is its size.
CHANNELS = 8
PROFILE_OF_CHANNEL = (0, 0, 0, 0, 1, 1, 2, 3)  # Which of `Backlog.profiles` each one sums.
_FIXED_JOB_NAMES = ("work", "spread", "slope", "most_behind", "most_ahead", "longest")
_JOB_NAMES = (
    *_FIXED_JOB_NAMES,
    *("log_work", "above_last", "below_most", "above_least"),  # Its mean time, against that of other jobs.
    "share",  # The share of the unplaced jobs that are like it.
    "rank",  # The share that is ahead of it in the plan.
    *("weight", "weight_per_work", "stake"),  # Against the mean weight, and against the cost of a delay.
    *("margin", "margin_share"),  # How long before its zero hour it would finish if it came next.
    *("late_if_fast", "late_if_slow"),  # Its lateness in the plan, at two paces,
    *("after_if_fast", "after_if_slow"),  # and the weight of the late jobs after it.
    *("release_wait", "release_in_plan"),
    *("setup_before", "setup_after"),  # Its short set-ups after and before the jobs of other families.
    *("alone_in_family", "family_share", "late_now"),
)
JOB = numbered(*(f"channel_{channel}" for channel in range(CHANNELS)), *_JOB_NAMES)
FIXED_JOB_FEATURES, JOB_FEATURES = len(_FIXED_JOB_NAMES), CHANNELS + len(_JOB_NAMES)

# What the layer's network says of each machine: three logits, the factors of the channels, and biases for the states'.
ADVICE = numbered("near", "far", "work")
CHANNELS_AT, TERMS_AT, BIASES_AT = ADVICE.work, 16, 32
# And of the whole: the same logits for the cards, what a delay costs, and biases for the two other networks.
DELAY, LAYER_BIASES_AT = 3, 16
# What the jobs' network says of each: the two parts of its price, and its traits.
PRICE = numbered("per_size", "extra", "traits")

# A child's key is a sum of terms, whose factors the states' network gives. At each machine:
_TERM_NAMES = ("idle", "short_idle", "time", "tiny_gap", "short_gap", "medium_gap", "next_idle", "constant")
TERM, TERMS = numbered(*_TERM_NAMES), len(_TERM_NAMES)
# And once. The traits of the job follow.
WHOLE = numbered("constant", "bound_growth", "card_gain", "setup", "traits")
