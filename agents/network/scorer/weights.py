"""The shapes of the network, and its weights as the kernels read them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from agents.network.dense import as_panels
from conwip_gym.features import live, stations, v1, v2
from conwip_gym.kernels import LANES
from conwip_gym.support import Array, whole

SHORTLIST = 8  # Sampling, the beam and REINFORCE consider this many of the best-scored jobs.
FURTHER_NAMES = v2.NAMES[v1.FEATURES :]
# By the version of the features. All further columns of version 2 count as a job's, after those of version 1.
OF_STATIONS, OF_LIVE = 3, 4  # The features of a general line and of a running one. The kernels here read neither.
_FEATURE_SETS = {1: v1, 2: v2, OF_STATIONS: stations, OF_LIVE: live}
JOB_FEATURES = {version: kind.FEATURES - v1.STATE_FEATURES for version, kind in _FEATURE_SETS.items()}
# Further columns that are set to 0 unless the cost is a sum, and unless there are set-ups. So a plain line has none.
FOR_SUMS = tuple(
    map(
        FURTHER_NAMES.index,
        ("weight", "weight_per_work", "margin", "margin_share", "cost_growth", "late_share", "weight_left"),
    )
)
IS_FLOW_TIME, IS_TARDINESS, FAMILY_SHARE, MEAN_SETUP = map(
    FURTHER_NAMES.index, ("is_flow_time", "is_tardiness", "family_share", "mean_setup")
)
_MOST_HIDDEN = 4096


def checked_hidden(hidden: Any) -> int:
    if whole("hidden", hidden, most=_MOST_HIDDEN) % LANES:
        raise ValueError(f"hidden must be a multiple of {LANES}, not {hidden}")
    return int(hidden)


def summary_size(job_features: int) -> int:
    """A state's own features, then each job feature's mean, least and most over the unplaced jobs."""
    return v1.STATE_FEATURES + 3 * job_features


def for_features(named: Mapping[str, Array], features: int) -> dict[str, Array]:
    """The same network on another version of the features. Further columns get weights of 0, or lose theirs."""
    had, wanted = named["first.weight"].shape[1], JOB_FEATURES[features]
    if had != wanted and {had, wanted} != {JOB_FEATURES[1], JOB_FEATURES[2]}:
        raise ValueError("fast, general and running lines each have their own features, so no weights serve two")

    def resized(name: str, *starts: int) -> Array:
        matrix = named[name]
        for start in reversed(starts):
            added = np.zeros((len(matrix), max(wanted - had, 0)), matrix.dtype)
            matrix = np.hstack([matrix[:, : start + min(had, wanted)], added, matrix[:, start + had :]])
        return matrix

    starts = {"first": [0], "prior_first": [0], "context": [v1.STATE_FEATURES + part * had for part in range(3)]}
    return {**named, **{f"{name}.weight": resized(f"{name}.weight", *at) for name, at in starts.items()}}


def weight_shapes(hidden: int, features: int) -> dict[str, tuple[int, ...]]:
    job_features = JOB_FEATURES[features]
    matrices = {
        "context": (hidden, summary_size(job_features)),
        "steer": (3 * hidden, hidden),
        "first": (hidden, job_features),
        "second": (hidden, hidden),
        "critic": (hidden, 2 * hidden),
        "value": (1, hidden),
        "prior_first": (hidden, job_features + v1.STATE_FEATURES),
        "prior_second": (2 * v1.BOUNDS - 1, hidden),
    }
    biases = {f"{name}.bias": shape[:1] for name, shape in matrices.items() if name not in ("first", "second")}
    return {**{f"{name}.weight": shape for name, shape in matrices.items()}, **biases}


class ScorerWeights(NamedTuple):
    context: Array
    steer: Array
    first: Array
    second: Array
    critic: Array
    context_bias: Array
    steer_bias: Array
    critic_bias: Array
    value: Array  # (hidden + 1,) weights, then the bias

    @property
    def job_features(self) -> int:
        return self.first.shape[1]

    @classmethod
    def of(cls, named: Mapping[str, Array]) -> "ScorerWeights":
        panels = [as_panels(named[f"{name}.weight"]) for name in ("context", "steer", "first", "second", "critic")]
        biases = [named[f"{name}.bias"].copy() for name in ("context", "steer", "critic")]
        return cls._make([*panels, *biases, np.append(named["value.weight"], named["value.bias"])])
