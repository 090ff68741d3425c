"""What a model's observation space and its stored observations tell about the environment that it was trained in."""

import math
from typing import Any

import numpy as np
from gymnasium import spaces

from conwip_gym import FEATURE_NAMES, STATION_FEATURE_NAMES, WIDE_FEATURE_NAMES

Space = spaces.Space[Any]
# Idle and waiting times are never negative, but a standardised column is negative wherever it is below its mean.
_DURATION_COLUMNS = [FEATURE_NAMES.index(f"{name}_{segment}") for name in ("idle", "wait") for segment in range(5)]


def environment_options(space: Space, jobs: int) -> dict[str, Any]:
    """The options of `Conwip-v0` that give this observation space, which may have been flattened."""
    options: dict[str, Any] = {"jobs": jobs}
    if keys := _observation_and_mask_keys(space):
        assert isinstance(space, spaces.Dict)
        space, options["mask_in_observation"] = space[keys[0]], keys
    if isinstance(space, spaces.Dict) and "operations" in space.spaces:
        return options | {"observation": "machines", "machines": (space["operations"].shape or ())[1]}
    if isinstance(space, spaces.Dict) and "times" in space.spaces:
        options |= {"observation": "raw", "machines": (space["times"].shape or ())[1]}
        if "parallel" in space.spaces:
            stops = (space["stops"].shape or ())[0] if "stops" in space.spaces else 0
            options |= {"general": True, "parallel": (space["machine_free"].shape or ())[1], "stops": stops}
        if "setups" in space.spaces:
            return options | {"setups": 1, "families": (space["setups"].shape or ())[1]}
        return options | ({"objective": "flow-time"} if "objective" in space.spaces else {})
    size = math.prod(space.shape or ())
    if size == jobs * len(STATION_FEATURE_NAMES):
        return options | {"general": True}
    if size in (jobs * len(FEATURE_NAMES), jobs * len(WIDE_FEATURE_NAMES)):
        return options | {"all_fields": size != jobs * len(FEATURE_NAMES)}
    machines = (size - 2 * jobs - 3) // (jobs + 1)  # A flattened raw observation.
    return options | {"observation": "raw", "machines": max(machines, 1)}


def _observation_and_mask_keys(space: Space) -> tuple[str, str] | None:
    """The two keys of a space that `mask_in_observation` made."""
    if not isinstance(space, spaces.Dict) or len(space) != 2:
        return None
    masks = [key for key, part in space.items() if isinstance(part, spaces.MultiBinary)]
    others = [key for key in space if key not in masks]
    return (others[0], masks[0]) if len(masks) == 1 else None


def shapes(space: Space) -> Any:
    """The shape of a space, or the shapes of its parts by key."""
    return {key: shapes(part) for key, part in space.items()} if isinstance(space, spaces.Dict) else space.shape


def difference(trained: Space, given: Space, is_raw: bool) -> str | None:
    """How the observations that a model was trained on differ from the given ones, or `None` if they seem the same."""
    if shapes(trained) != shapes(given):
        return f"its observations have the shape {shapes(trained)}, not {shapes(given)}"
    ours, theirs = spaces.flatten_space(given), spaces.flatten_space(trained)
    assert isinstance(ours, spaces.Box)
    assert isinstance(theirs, spaces.Box)
    if is_raw:  # The finite bounds of a raw observation depend on the options, and carry no sign of a wrapper.
        same = np.array_equal(np.isinf(ours.low), np.isinf(theirs.low))
    else:
        same = np.array_equal(ours.low, theirs.low) and np.array_equal(ours.high, theirs.high)
    if same:
        return None
    return (
        f"its observations range from {theirs.low.min():g} to {theirs.high.max():g}, not from {ours.low.min():g} to "
        f"{ours.high.max():g}, as after a wrapper such as NormalizeObservation"
    )


def were_transformed(batch: Any, space: Space) -> bool:
    """Whether a batch of observations, flattened or not, holds values that `Conwip-v0` never gives in `space`."""
    if not isinstance(space, spaces.Dict):
        rows = np.reshape(batch, (-1, (space.shape or ())[-1]))
        return bool((rows[:, _DURATION_COLUMNS] < 0).any())
    if not isinstance(batch, dict):
        return any(were_transformed(spaces.unflatten(space, row), space) for row in batch)
    if keys := _observation_and_mask_keys(space):
        return were_transformed(batch[keys[0]], space[keys[0]])
    return not np.isin(batch["mask"], (0, 1)).all()
