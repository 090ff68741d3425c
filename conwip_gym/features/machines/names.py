"""Every input of the Q-network, by name. Times are in the backlog's unit, which is about a mean processing time.

A new input goes at the end of `MACHINE_NAMES`, `STATE_NAMES`, `CONTEXT_MACHINE_NAMES`, `CONTEXT_NAMES` or `JOB_NAMES`.
Saved networks then get zero weights for it, and give the same Q-values. `docs/networks.md` walks through an example.
Most inputs pass through `soft`, which keeps them between -4 and 4.
"""

from conwip_gym.kernels import numbered

PYRAMIDS = 8  # So many fixed orders of the unplaced jobs are timed; see `pyramids.py`.
_PYRAMID_NAMES = tuple(f"pyramid_{pyramid}" for pyramid in range(PYRAMIDS))

# A state at each machine; `states.py` computes these.
MACHINE_NAMES = (
    "gap",  # How much later this machine is free than the one before it, beyond a mean time.
    "queue",  # How long a job of mean times would wait here; negative if the machine would wait for that job.
    "lead",  # How far the machine is behind a job of mean times that never waits.
    "slack",  # How far the machine's bound lies below the largest bound, against what the jobs left could change.
    "close_slack",  # The same slack against one mean time.
    "mean",  # The mean time of the unplaced jobs on this machine.
    "spread",  # The variance of those times.
    "far_gap",  # `gap` at the other end of the sequence.
    "large_queue",  # `queue` for a job as large as the largest unplaced one.
    "far_large_queue",  # `large_queue` at the other end of the sequence.
    *_PYRAMID_NAMES,  # The machine's slack in each pyramid.
)
MACHINE = numbered(*MACHINE_NAMES)

# A state as a whole; `states.py` computes these.
STATE_NAMES = (
    "card_slack",  # How long the first machine waits for the next card; negative if the card waits.
    *("headway_1", "headway_2", "headway_3"),  # The gaps between the returns of the cards after that one.
    "headway_spread",  # The mean square of all such gaps.
    "card_wait",  # The mean wait for a card, against an even flow.
    "early_card_wait",  # The same for the first half of the cards.
    "card_lag",  # The longest such wait.
    "card_pressure",  # How far the mean bound of the cards lies above the largest bound of the machines.
    "card_excess",  # How far the largest bound of the cards does.
    "imbalance",  # The largest bound of the machines against their mean bound.
    "line_fill",  # How long the last machine stays busy, against the way of a job of mean times through the line.
    "last_work",  # The mean time of the last job, against that of the unplaced jobs.
    *("most_work", "least_work", "work_spread"),  # The largest, the least and the variance of the jobs' mean times.
    "families_left",  # How many families still need a set-up, against the frontier's mean.
    "family_goes_on",  # Whether jobs of the last job's family are left.
    *_PYRAMID_NAMES,  # The makespan of each pyramid, against the machines' mean load.
    *("best_pyramid", "mean_pyramid", "pyramid_above_bound", "pyramid_spread"),
)
STATE = numbered(*STATE_NAMES)

# The context at each machine: the frontier's mean of `MACHINE_NAMES`, and then these; `context.py` computes them.
CONTEXT_MACHINE_NAMES = (
    *MACHINE_NAMES,
    *("place", "from_first", "from_last"),  # Where in the line the machine stands.
    "load",  # Its work left, as a share of the busiest machine's.
    "setup",  # Its mean set-up.
    "skipped",  # The share of the jobs that need no time on it.
    *("is_first", "is_last"),
    "close_load",  # Its work left less the busiest machine's, against what the jobs left could change.
    "load_step",  # Its work left less that of the machine before it.
)
CONTEXT_MACHINE = numbered(*CONTEXT_MACHINE_NAMES)

# The context as a whole: the frontier's mean of `STATE_NAMES`, then these, which `plan.py` and `context.py` compute.
CONTEXT_NAMES = (
    *STATE_NAMES,
    "pace",  # The least mean time between two jobs.
    *("late_share", "late_weight"),  # The weight of the jobs that the plan has late, for each job and in all.
    "kinds",  # How many of the unplaced jobs are like another one.
    "released_share",  # How many of them are not yet released.
    "idle_until_release",  # How long the line must wait for the first release.
    # The size of the line and the depth alone decide the rest.
    *("is_flow_time", "is_tardiness"),  # Whether the cost is a sum that counts from releases, or from due dates.
    *("has_setups", "has_releases"),
    *("jobs_left", "few_left", "left_per_machine", "left_per_card"),
    "hands_on_card",  # Whether a later job will need the next job's card.
    *("placed_per_card", "placed_per_machine", "few_placed"),  # The jobs at the end that grows.
    *("far_per_machine", "has_far_end"),  # The jobs at the other end.
    *("will_turn", "turns_soon", "to_turn_per_machine"),  # The jobs still to place before the other end grows.
    *("machines", "cards_per_machine", "cards_bind"),
)
CONTEXT = numbered(*CONTEXT_NAMES)

# The context of each job. `backlog.py` computes the fixed inputs, and `plan.py` the others.
# The fixed inputs come first, so their list cannot grow: a new one would shift the saved weights of all the others.
FIXED_JOB_NAMES = (
    "work",  # Its total time against that of a job of mean times.
    "spread",  # The variance of its times about the mean times.
    "slope",  # How its times grow along the line.
    *("most_behind", "most_ahead"),  # How far it falls behind a job of mean times on its way, and how far it leads.
    "longest",  # Its longest time.
)
JOB_NAMES = (
    *FIXED_JOB_NAMES,
    *("log_work", "above_last", "below_most", "above_least"),  # Its mean time, against that of other jobs.
    "share",  # The share of the unplaced jobs that are like it.
    "rank",  # The share that is ahead of it in the plan.
    *("weight", "weight_per_work"),  # Against the mean weight.
    "stake",  # Its weight against the cost of delaying all jobs.
    *("margin", "margin_share"),  # How long before its zero hour it would finish if it came next.
    *("late_if_fast", "late_if_slow"),  # Its lateness in the plan, at two paces.
    *("after_if_fast", "after_if_slow"),  # The weight of the late jobs after it in the plan, at those paces.
    *("release_wait", "release_in_plan"),  # How long the line would wait for it now, and at its place in the plan.
    *("setup_before", "setup_after"),  # A soft minimum of its set-ups after and before jobs of other families.
    *("alone_in_family", "family_share"),  # How many unplaced jobs its family has.
    "late_now",  # Whether it would be late even if it came next.
)
JOB = numbered(*JOB_NAMES)

# A job at each machine, whatever the state; `backlog.py` computes these. The network sums them with learned weights.
PROFILE_NAMES = (
    "excess",  # The job's time less the mean time.
    "squared_excess",
    "squared_lead",  # The square of how far the job is then behind a job of mean times.
    "squared_step",  # The square of the change in its excess from the machine before.
)
PROFILE = numbered(*PROFILE_NAMES)

# An action at each machine; `actions.py` computes these. The network gives a factor for each but the last.
OPERATION_NAMES = (
    "idle",  # How long the machine stands idle or is set up before the job.
    "short_idle",  # The same, up to half a mean time.
    "time",  # The job's time, less a mean time.
    *("tiny_gap", "short_gap", "medium_gap"),  # By how much the job stays here for less than 0.7, 1.5 and 3.
    "next_idle",  # How long the machine would stand idle before a job of mean times that came next.
    "finish",  # When the job finishes here, against when the machine is free in the frontier's mean state.
)
OPERATION = numbered(*OPERATION_NAMES)

# An action as a whole; `actions.py` computes these.
ACTION_NAMES = (
    "charge",  # What the job adds to a sum, in the context's unit of cost.
    "bound_growth",  # By how much the job raises the largest bound of the machines.
    "card_gain",  # By how much it raises the mean of when the cards can be used again.
    "setup",  # Its mean set-up over the machines.
)
ACTION = numbered(*ACTION_NAMES)
LONGEST_TERM = 12  # A learned factor meets no longer time, lest one far beyond those of training outweigh all else.
LAST_JOBS = 2  # With so few left, an action decides the whole sequence, so its true cost takes the Q-value's place.
