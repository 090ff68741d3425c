"""Where torch runs, and on how many threads."""

from collections.abc import Iterator
from contextlib import contextmanager

import torch


def check_device(device: str) -> None:
    try:
        torch.zeros(1, device="cpu" if device == "auto" else device).cpu()
    except (RuntimeError, AssertionError, ImportError) as error:
        raise ValueError(f"torch cannot use the device {device!r}: {str(error).splitlines()[0]}") from None


@contextmanager
def torch_threads(count: int) -> Iterator[None]:
    before = torch.get_num_threads()
    torch.set_num_threads(count)
    try:
        yield
    finally:
        torch.set_num_threads(before)
