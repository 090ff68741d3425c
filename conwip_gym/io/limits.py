"""How large a file may be."""

MAX_BYTES = 64 * 2**20
MAX_TIMES = 10_000_000


def check_count(jobs: float, machines: float) -> None:
    if jobs * machines > MAX_TIMES:
        raise ValueError(f"{jobs:,} x {machines:,} is more than the limit of {MAX_TIMES:,} processing times")
