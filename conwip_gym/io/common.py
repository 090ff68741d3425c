"""What all readers share: their options, their limits, and what counts as a number."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass

from conwip_gym.support import choice

MAX_BYTES = 64 * 2**20
MAX_TIMES = 10_000_000
JOB_ROWS, MACHINE_ROWS = "job-rows", "machine-rows"
PASS_LAYOUT = f'pass layout="{JOB_ROWS}" or layout="{MACHINE_ROWS}" (--layout)'
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)

note = logging.getLogger("conwip_gym.files").info


@dataclass(frozen=True)
class Options:
    layout: str | None = None
    columns: Sequence[str] | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.layout is not None:
            choice("layout", self.layout, (JOB_ROWS, MACHINE_ROWS))
        if self.decimal is not None:
            choice("decimal mark", self.decimal, (".", ","))
        if isinstance(self.columns, str):
            raise TypeError(f"columns must be a list of names, not the string {self.columns!r}")


def check_count(jobs: float, machines: float) -> None:
    if jobs * machines > MAX_TIMES:
        raise ValueError(f"{jobs:,} x {machines:,} is more than the limit of {MAX_TIMES:,} processing times")


def time_of(text: str, place: str) -> float:
    """The processing time that `text` spells with a decimal point."""
    if not NUMBER.fullmatch(text):
        raise ValueError(
            f"{place}: {text[:40]!r} is not a number" if text else f"{place} is blank; write 0 for no work"
        )
    value = int(text) if text.isdigit() and len(text) < 19 else float(text)
    if not 0 <= value < float("inf"):
        raise ValueError(f"{place}: {text[:40]} is {'negative' if value < 0 else 'not finite'}")
    return value
