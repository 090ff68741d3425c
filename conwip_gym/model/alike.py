"""Grouping the jobs that are alike. Such jobs can trade places in any sequence, so a search need try only one order."""

import numpy as np

from conwip_gym.model.kernel_form import Terms
from conwip_gym.support import Array


def alike_jobs(line: Terms) -> Array:
    """(jobs,) for each job, the first job that equals it in all that the cost depends on.

    The tables of `line` may have a leading axis of several lines, which the result then has too.
    """
    delays = () if line.delays is None else (line.delays.release, line.delays.families[..., :-1])
    return first_equal_rows(line.times, *delays, *(line.charges or ()))


def first_equal_rows(table: Array, *columns: Array) -> Array:
    """For each row of `table` (..., rows, entries), the first row that equals it there and in each of `columns`."""
    parts = [table, *(column[..., None] for column in columns)]
    bits = np.concatenate([x.astype(np.float64 if x.dtype.kind == "f" else np.int64).view(np.int64) for x in parts], -1)
    rows = bits.view(np.dtype((np.void, 8 * bits.shape[-1])))[..., 0]
    order = np.argsort(rows, axis=-1, kind="stable")
    in_order = np.take_along_axis(rows, order, -1)
    is_first = np.ones(rows.shape, bool)
    is_first[..., 1:] = in_order[..., 1:] != in_order[..., :-1]
    group_start = np.maximum.accumulate(is_first * np.arange(rows.shape[-1]), axis=-1)
    first = np.empty_like(order)
    np.put_along_axis(first, order, np.take_along_axis(order, group_start, -1), -1)
    return first
