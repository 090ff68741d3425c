"""The line itself: instances, sequences, their costs and their schedules."""

from conwip_gym.model.evaluation import Schedule, checked_sequence, makespan, makespans, narrowest_type, schedule
from conwip_gym.model.instance import Instance, checked_instance

__all__ = [
    "Instance",
    "Schedule",
    "checked_instance",
    "checked_sequence",
    "makespan",
    "makespans",
    "narrowest_type",
    "schedule",
]
