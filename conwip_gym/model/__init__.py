"""The line itself: instances, sequences, their costs and their schedules."""

from conwip_gym.model.evaluation import makespan, makespans, narrowest_type
from conwip_gym.model.identity import describe, without_spare_cards
from conwip_gym.model.instance import Instance, checked_instance
from conwip_gym.model.schedules import Schedule, schedule
from conwip_gym.model.sequences import checked_sequence

__all__ = [
    "Instance",
    "Schedule",
    "checked_instance",
    "checked_sequence",
    "describe",
    "makespan",
    "makespans",
    "narrowest_type",
    "schedule",
    "without_spare_cards",
]
