"""The largest sizes that may be asked for: far above real use, but they stop a typing error before it takes memory."""

MOST_JOBS = 1_000_000
MOST_MACHINES = 10_000
MOST_ENVIRONMENTS = 1_000_000
MOST_SAMPLES = 10**9
MOST_BYTES = 8 * 2**30


def check_memory(what: str, needed: float) -> None:
    """Refuse sizes that are each within their limit, but too large together."""
    if needed > MOST_BYTES:
        raise ValueError(f"{what} would take {needed / 2**30:,.0f} GB, more than the limit of {MOST_BYTES >> 30} GB")
