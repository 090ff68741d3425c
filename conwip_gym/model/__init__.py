"""The line itself: instances, sequences, their costs and their schedules."""

from conwip_gym.model.alike import alike_jobs, first_equal_rows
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
from conwip_gym.model.instance import Instance, checked_instance, event_terms, is_fast, terms
from conwip_gym.model.kernel_form import Terms
from conwip_gym.model.objectives import OBJECTIVES
from conwip_gym.model.schedules import Schedule, delays_of, is_late, partial_schedule, schedule
from conwip_gym.model.sequences import checked_prefix, checked_sequence, given_order
from conwip_gym.model.stations import general_features, machine_counts, machine_label, merged_stops
from conwip_gym.model.ticks import exact_scale
from conwip_gym.model.work_in_progress import jobs_in_line, operations_of, remaining_times
from conwip_gym.model.working_time import (
    SECONDS,
    Calendar,
    breaks_until,
    calendar_texts,
    end_of_day,
    moment,
    shown,
    tidy,
)

__all__ = [
    "OBJECTIVES",
    "OPTIONAL_FIELDS",
    "SECONDS",
    "STATION_FIELDS",
    "Calendar",
    "DueDate",
    "EventTerms",
    "Instance",
    "MachineState",
    "Schedule",
    "Terms",
    "alike_jobs",
    "breaks_until",
    "calendar_texts",
    "checked_instance",
    "checked_prefix",
    "checked_sequence",
    "cost",
    "cost_of",
    "costs",
    "delays_of",
    "describe",
    "due_or_none",
    "end_of_day",
    "event_terms",
    "exact_scale",
    "first_equal_rows",
    "general_features",
    "given_fields",
    "given_order",
    "given_station_fields",
    "is_fast",
    "is_late",
    "jobs_in_line",
    "machine_counts",
    "machine_label",
    "makespan",
    "makespans",
    "merged_stops",
    "moment",
    "narrowest_type",
    "operations_of",
    "overdue_cost",
    "partial_schedule",
    "remaining_times",
    "schedule",
    "shown",
    "stated_due",
    "terms",
    "tidy",
    "true_due_times",
    "without_spare_cards",
]
