"""The columns of a row: 36 of the order, and 24 of the state, as the policy's scorer takes them.

Times on the line are in the pace, the mean time of the orders so far divided by a station's machines. Times in the
backlog are in slots, the mean time between two releases. The plan releases the backlog by due date, one order a slot.
"""

from conwip_gym.features import v1
from conwip_gym.kernels import numbered

SEGMENTS = 4

_JOB_NAMES = (
    "is_wait",  # 1 in the row of the action that waits, whose other columns of the order are 0.
    # What is expected if the order is released now:
    *(f"idle_{segment}" for segment in range(SEGMENTS)),  # The idle and set-up time that it adds to a machine.
    *(f"time_{segment}" for segment in range(SEGMENTS)),  # Its time less the mean time.
    "idle_loaded",  # Its idle time, weighted toward the stations with the most work.
    *("wait", "work", "setup"),  # Its time in queues, its work less the mean, and its mean set-up.
    *("next_wait", "next_idle"),  # The waits and the idle time of an order of mean times that follows it.
    "starving",  # How far it leaves the machines with little to do before that order comes.
    *("family_share", "setup_after"),  # The other waiting orders of its family, and their mean set-up after it.
    *("weight", "weight_per_work", "age"),
    *("margin", "wide_margin"),  # How long before its due date it leaves, on two scales.
    "plan_margin",  # The same at its place in the plan.
    "rank",  # That place, as a share of the backlog.
    *("gain", "wide_gain"),  # The tardiness that it saves against that place, smoothed over 1 and over 4 slots.
    *("loss", "wide_loss"),  # The tardiness that it adds to the orders before it in the plan.
    "urgency",  # What a delay of one slot costs it.
    "family_urgency",  # The same, summed over the other waiting orders of its family.
    "family_margin",  # The least margin of a waiting order of its family.
    *("family_gain", "family_loss"),  # `gain` and `loss` if its whole family goes first.
    "best_next_wait",  # `next_wait` for the one of the most urgent orders that would wait least after it.
)
_STATE_NAMES = (
    "is_action",  # 1, or 0 in a row with no order.
    *("waiting", "hidden"),  # How many orders the window shows, and how many more wait.
    *("load", "slot"),  # The slot over the mean gap between arrivals, and over the pace.
    *("price", "wide_price"),  # What a delay of the whole plan by one slot costs.
    "plan_cost",  # The plan's tardiness.
    "line_cost",  # The tardiness that the jobs in the line are expected to add.
    *("least_margin", "allowance"),  # The least margin in the plan, and the mean time from arrival to due date.
    *("cards_per_machine", "cards_free", "stations", "parallel_share"),
    *("card_1", "card_2", "card_4"),  # How long until there is a card for the order so many places after the next.
    "line_fill",  # How long the line stays busy if nothing is released.
    "mean_setup",
    *("variability", "down_share"),  # `cv`, and `mttr` over `mtbf`.
    *("is_flow_time", "wip_cost"),
)
NAMES = (*_JOB_NAMES, *_STATE_NAMES)
COLUMN, FEATURES, JOB_FEATURES = numbered(*NAMES), len(NAMES), len(_JOB_NAMES)
assert len(_STATE_NAMES) == v1.STATE_FEATURES
