"""Shortening the gaps between releases in which a line stands empty, for searches whose clocks are float32.

A float32 has seven digits. After one gap of a million processing times, it could no longer tell two jobs apart.
"""

import numpy as np

from conwip_gym.kernels import LONG_WAIT
from conwip_gym.model import Terms
from conwip_gym.support import Array


def with_short_gaps(line: Terms) -> Terms:
    """A line in whole numbers on which all sequences that wait for no far release rank as they do on `line`.

    Each gap stays long enough that no good sequence keeps a released job waiting across it.
    """
    times, _, delays, charges, _ = line
    if delays is None:
        return line
    by_release = np.argsort(delays.release)
    release = delays.release[by_release].astype(np.int64)
    work = times.sum(axis=1, dtype=np.int64)[by_release] + int(delays.setups.max())
    # Even one job at a time, the line has finished all jobs up to each one by then.
    empty_by = np.maximum.accumulate(release - (work.cumsum() - work)) + work.cumsum()
    kept = int(LONG_WAIT * (times.shape[1] + 1) * (times.mean() or 1)) + 1
    is_long = release[1:] - empty_by[:-1] > kept
    if not is_long.any():
        return line
    begins, ends = empty_by[:-1][is_long] + kept // 2, release[1:][is_long] - kept // 2
    cut_before = np.append(0, (ends - begins).cumsum())

    def shortened(moments: Array) -> Array:
        passed = np.searchsorted(ends, moments)
        before_next_cut = np.minimum(moments, np.append(begins, np.iinfo(np.int64).max)[passed])
        return (before_next_cut - cut_before[passed]).astype(moments.dtype)

    return line._replace(
        delays=delays._replace(release=shortened(delays.release)),
        charges=charges and charges._replace(zero_hours=shortened(charges.zero_hours)),
    )
