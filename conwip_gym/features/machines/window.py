"""What the features' kernels know of the line and of the depth."""

from typing import NamedTuple

from conwip_gym.frontier import Columns
from conwip_gym.support import Array

SIZE, WORK, FIXED_FEATURES = range(3)  # Rows of `Window.jobs`; the last is the first of `FIXED_JOB_NAMES`.
USUAL_SETUP, SKIPPED = range(2)  # Rows of `Window.machines`.
BEFORE, AFTER, SAME = range(3)  # Parts of `Window.nearness`.


class Window(NamedTuple):
    """The kinds of jobs that a search looks at, a column each, with all about them that no state changes."""

    columns: Columns
    jobs: Array  # (2 + FIXED_JOB_NAMES, width) a job's time on the loaded machines, its mean time, and its features
    profiles: Array  # (PROFILE_NAMES, machines, width)
    nearness: (
        Array  # (3, families + 1, width) near 1 for a short set-up from a family, to it, or for that family itself
    )
    machines: Array  # (2, machines)
    by_size: Array  # (count,) the columns from the smallest job up
    rising: Array  # (count, 16) in that order, 1 in the lane of each pyramid in which the job comes before the peak
    setup_scale: float  # The differences between set-ups that matter.
    cost_kind: int
    has_releases: bool
    pyramids_from: int  # States with no more jobs left than this are described by pyramids too.


class Step(NamedTuple):
    """A depth, in numbers of jobs. A sequence grows at its near end; after a turn, what was built is the far end."""

    near: int
    left: int
    far: int = 0
    to_turn: int = 0  # How many jobs the near end gets before the turn; 0 if no turn is ahead.
