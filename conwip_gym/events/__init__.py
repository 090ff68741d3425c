"""The event simulator, which times the jobs of any line. Not public."""

from conwip_gym.events.simulator import arrive, cost_after, next_opening, run, run_on_guesses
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
from conwip_gym.events.stations import Guesses, next_stop, occupy, offer, work, working_time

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
    "Guesses",
    "add_event",
    "arrive",
    "copy_state",
    "cost_after",
    "event_state_size",
    "next_opening",
    "next_stop",
    "occupy",
    "offer",
    "pending_event",
    "run",
    "run_on_guesses",
    "work",
    "working_time",
]
