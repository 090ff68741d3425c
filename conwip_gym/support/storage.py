"""Stored files: a kill never leaves half of one, and each states its format version."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def digest(content: str | bytes) -> str:
    """Sixteen hexadecimal digits that stand for `content`."""
    return hashlib.sha256(content.encode() if isinstance(content, str) else content).hexdigest()[:16]


def check_format(source: object, found: object, known: int) -> None:
    """Every version up to `known` is read."""
    if found not in range(1, known + 1):
        raise ValueError(
            f"{source} has format version {found}, but this release reads up to {known}; upgrade conwip-gym"
        )


def write_atomically(path: Path, content: bytes) -> None:
    temporary = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        with temporary.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def exclusive(path: Path) -> Iterator[None]:
    """Refuse to go on if another process is writing `path`. The system frees the lock of a killed one."""
    import filelock

    try:
        lock = filelock.FileLock(path.with_name(f".{path.name}.lock")).acquire(blocking=False)
    except filelock.Timeout:
        raise FileExistsError(f"{path} is in use by another process") from None
    with lock:
        yield
