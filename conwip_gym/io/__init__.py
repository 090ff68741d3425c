"""Instances from files, and schedules to files."""

from conwip_gym.io.export import WRITERS, write_schedule
from conwip_gym.io.options import ROLES
from conwip_gym.io.plan_tables import release_list
from conwip_gym.io.reading import Reading, accepted, explain, load, read
from conwip_gym.io.stored_dates import dates_to_json
from conwip_gym.io.template import write_template

__all__ = [
    "ROLES",
    "WRITERS",
    "Reading",
    "accepted",
    "dates_to_json",
    "explain",
    "load",
    "read",
    "release_list",
    "write_schedule",
    "write_template",
]
