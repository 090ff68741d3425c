"""The line itself: instances, sequences, their costs and their schedules."""

from conwip_gym.model.alike import alike_jobs, first_equal_rows
from conwip_gym.model.by_order import (
    IN_THE_LINE,
    OrderOutcome,
    entry_of,
    late_orders,
    order_list,
    order_of_jobs,
    order_outcomes,
    release_runs,
    run_label,
    tardiness_by_order,
    with_unit,
)
from conwip_gym.model.display import counted, shown, shown_bound, shown_share, time_decimals
from conwip_gym.model.due_dates import due_or_none, overdue_cost, stated_due, true_due_times
from conwip_gym.model.evaluation import cost, cost_of, costs, makespan, makespans, narrowest_type
from conwip_gym.model.event_form import EventTerms
from conwip_gym.model.fields import DueDate, MachineState
from conwip_gym.model.identity import (
    OPTIONAL_FIELDS,
    STATION_FIELDS,
    describe,
    given_fields,
    given_station_fields,
    without_spare_cards,
)
from conwip_gym.model.instance import (
    Instance,
    checked_instance,
    event_terms,
    is_fast,
    random_event_terms,
    search_obstacles,
    terms,
)
from conwip_gym.model.kernel_form import Terms, horizon_of
from conwip_gym.model.loads import StationLoad, bottlenecks, station_loads
from conwip_gym.model.objectives import OBJECTIVES
from conwip_gym.model.orders import blocks_of, has_pieces, keeps_orders_together, pieces_by_order
from conwip_gym.model.schedules import Schedule, delays_of, is_late, partial_schedule, schedule
from conwip_gym.model.sequences import checked_prefix, checked_sequence, given_order
from conwip_gym.model.stations import general_features, machine_counts, machine_label, merged_stops
from conwip_gym.model.tables import frozen
from conwip_gym.model.ticks import exact_scale
from conwip_gym.model.work_in_progress import jobs_in_line, operations_of, remaining_times
from conwip_gym.model.working_time import (
    SECONDS,
    Calendar,
    breaks_until,
    calendar_texts,
    end_of_day,
    moment,
    tidy,
)

__all__ = [
    "IN_THE_LINE",
    "OBJECTIVES",
    "OPTIONAL_FIELDS",
    "SECONDS",
    "STATION_FIELDS",
    "Calendar",
    "DueDate",
    "EventTerms",
    "Instance",
    "MachineState",
    "OrderOutcome",
    "Schedule",
    "StationLoad",
    "Terms",
    "alike_jobs",
    "blocks_of",
    "bottlenecks",
    "breaks_until",
    "calendar_texts",
    "checked_instance",
    "checked_prefix",
    "checked_sequence",
    "cost",
    "cost_of",
    "costs",
    "counted",
    "delays_of",
    "describe",
    "due_or_none",
    "end_of_day",
    "entry_of",
    "event_terms",
    "exact_scale",
    "first_equal_rows",
    "frozen",
    "general_features",
    "given_fields",
    "given_order",
    "given_station_fields",
    "has_pieces",
    "horizon_of",
    "is_fast",
    "is_late",
    "jobs_in_line",
    "keeps_orders_together",
    "late_orders",
    "machine_counts",
    "machine_label",
    "makespan",
    "makespans",
    "merged_stops",
    "moment",
    "narrowest_type",
    "operations_of",
    "order_list",
    "order_of_jobs",
    "order_outcomes",
    "overdue_cost",
    "partial_schedule",
    "pieces_by_order",
    "random_event_terms",
    "release_runs",
    "remaining_times",
    "run_label",
    "schedule",
    "search_obstacles",
    "shown",
    "shown_bound",
    "shown_share",
    "stated_due",
    "station_loads",
    "tardiness_by_order",
    "terms",
    "tidy",
    "time_decimals",
    "true_due_times",
    "with_unit",
    "without_spare_cards",
]
