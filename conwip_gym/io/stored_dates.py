"""The calendar due dates of an instance in JSON: for each job `null`, or an object with `date` and `overdue`."""

import datetime
from typing import Any

from conwip_gym.model import DueDate, Instance

# Releases that do not know this key leave it out. They would take a key such as "due_dates" for the due times.
DATES_KEY = "stated_due"


def dates_to_json(line: Instance) -> dict[str, Any]:
    """The entry to add to a JSON object, or no entry for a line with no calendar due dates."""
    if line.due_dates is None:
        return {}
    return {
        DATES_KEY: [label and {"date": label.date.isoformat(), "overdue": label.overdue} for label in line.due_dates]
    }


def dates_from_json(entries: Any) -> list[DueDate | None]:
    try:
        return [None if entry is None else DueDate(_date(entry["date"]), entry["overdue"]) for entry in entries]
    except (KeyError, TypeError, ValueError):
        raise ValueError(f'{DATES_KEY} must list null or {{"date": "2027-03-01", "overdue": 0}} for each job') from None


def _date(text: str) -> datetime.date:
    return datetime.datetime.fromisoformat(text) if ":" in text else datetime.date.fromisoformat(text)
