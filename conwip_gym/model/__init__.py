"""The line itself: instances, sequences, their costs and their schedules."""

from conwip_gym.model.alike import alike_jobs, first_equal_rows
from conwip_gym.model.due_dates import due_or_none, overdue_cost, stated_due, true_due_times
from conwip_gym.model.evaluation import cost, cost_of, costs, makespan, makespans, narrowest_type
from conwip_gym.model.fields import DueDate
from conwip_gym.model.identity import OPTIONAL_FIELDS, describe, given_fields, without_spare_cards
from conwip_gym.model.instance import Instance, checked_instance, terms
from conwip_gym.model.kernel_form import Terms
from conwip_gym.model.objectives import OBJECTIVES
from conwip_gym.model.schedules import Schedule, delays_of, is_late, schedule
from conwip_gym.model.sequences import checked_prefix, checked_sequence
from conwip_gym.model.working_time import SECONDS, Calendar, moment, shown, tidy

__all__ = [
    "OBJECTIVES",
    "OPTIONAL_FIELDS",
    "SECONDS",
    "Calendar",
    "DueDate",
    "Instance",
    "Schedule",
    "Terms",
    "alike_jobs",
    "checked_instance",
    "checked_prefix",
    "checked_sequence",
    "cost",
    "cost_of",
    "costs",
    "delays_of",
    "describe",
    "due_or_none",
    "first_equal_rows",
    "given_fields",
    "is_late",
    "makespan",
    "makespans",
    "moment",
    "narrowest_type",
    "overdue_cost",
    "schedule",
    "shown",
    "stated_due",
    "terms",
    "tidy",
    "true_due_times",
    "without_spare_cards",
]
