"""The line itself: instances, sequences, their costs and their schedules."""

from conwip_gym.model.evaluation import cost, cost_of, costs, makespan, makespans, narrowest_type
from conwip_gym.model.identity import OPTIONAL_FIELDS, describe, without_spare_cards
from conwip_gym.model.instance import Instance, checked_instance, terms
from conwip_gym.model.kernel_form import Terms
from conwip_gym.model.objectives import OBJECTIVES
from conwip_gym.model.schedules import Schedule, is_late, schedule
from conwip_gym.model.sequences import checked_sequence

__all__ = [
    "OBJECTIVES",
    "OPTIONAL_FIELDS",
    "Instance",
    "Schedule",
    "Terms",
    "checked_instance",
    "checked_sequence",
    "cost",
    "cost_of",
    "costs",
    "describe",
    "is_late",
    "makespan",
    "makespans",
    "narrowest_type",
    "schedule",
    "terms",
    "without_spare_cards",
]
