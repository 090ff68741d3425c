"""How large a file may be."""

from pathlib import Path

MAX_BYTES = 64 * 2**20
MAX_TIMES = 10_000_000
_PIECE = 2**16  # One read of the whole limit would take that much memory for any file.


def check_count(jobs: float, machines: float) -> None:
    if jobs * machines > MAX_TIMES:
        raise ValueError(f"{jobs:,} x {machines:,} is more than the limit of {MAX_TIMES:,} processing times")


def content_of(path: Path) -> bytes:
    if path.is_dir():
        raise ValueError(f"{path} is a folder, not a file")
    content = bytearray()
    with path.open("rb") as stream:
        while piece := stream.read(_PIECE):
            content += piece
            if len(content) > MAX_BYTES:
                raise ValueError(f"{path} is larger than the limit of {MAX_BYTES >> 20} MB")
    return bytes(content)
