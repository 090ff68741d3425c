"""The event simulator, which times the jobs of any line. Not public."""

from conwip_gym.events.simulator import cost_after, next_opening, run
from conwip_gym.events.state import (
    CARDS_OUT,
    ENTERED,
    ENTRY,
    LATEST,
    LOST,
    MACHINES,
    PENDING,
    RECORD,
    RECORD_NAMES,
    EventLine,
    add_event,
    copy_state,
    event_state_size,
    pending_event,
)
from conwip_gym.events.stations import next_stop, work

__all__ = [
    "CARDS_OUT",
    "ENTERED",
    "ENTRY",
    "LATEST",
    "LOST",
    "MACHINES",
    "PENDING",
    "RECORD",
    "RECORD_NAMES",
    "EventLine",
    "add_event",
    "copy_state",
    "cost_after",
    "event_state_size",
    "next_opening",
    "next_stop",
    "pending_event",
    "run",
    "work",
]
