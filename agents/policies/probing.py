"""Telling wrappers apart by what they do, for the fingerprint of a method.

A pickle of the wrappers would not serve, since it holds the state of their last episode and differs between processes.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from gymnasium import spaces

from agents.policies.line_env import LineEnv
from agents.policies.wrappers import Env
from conwip_gym import generate
from conwip_gym.support import digest, whole_range

_FAMILIES_AND_CARDS = ("uniform", 2), ("skewed", 5), ("lots", None)
_MACHINES = 10


def behaviour(wrap: Callable[[LineEnv], Env], options: dict[str, Any], line_options: dict[str, Any]) -> str:
    """A digest of the observations, masks and placed jobs of three fixed episodes in the wrapped environment."""
    sizes = {"machines": _MACHINES} | line_options
    sizes |= {name: whole_range(name, options[name])[1] for name in ("jobs", "machines") if name in options}
    parts = []
    for family, cards in _FAMILIES_AND_CARDS:
        base = LineEnv(generate(**sizes, cards=cards, family=family, seed=0), options, [])
        env = wrap(base)
        observation, _ = env.reset(seed=0)
        for step in range(sizes["jobs"]):
            mask = np.asarray(env.get_wrapper_attr("action_masks")())
            parts += [_as_bytes(observation), mask.astype(bool).tobytes()]
            observation, *_ = env.step(_action(env.action_space, mask, step))
            if base.finished is not None:
                break
        parts.append(repr(base.sequence).encode())
    return digest(b"".join(parts))


def _as_bytes(observation: Any) -> bytes:
    if isinstance(observation, dict):
        return b"".join(_as_bytes(observation[key]) for key in sorted(observation))
    return np.asarray(observation, np.float32).tobytes()


def _action(space: spaces.Space[Any], mask: Any, step: int) -> Any:
    """Any action that depends on the step alone, and is legal if the mask says which are."""
    if isinstance(space, spaces.Discrete):
        legal = np.flatnonzero(mask) if len(mask) == space.n else np.arange(space.n)
        return space.start + legal[step % len(legal)]
    space.seed(step)
    return space.sample()
