"""An agent's action for the environment's observation `machines`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from agents.network import Model
from agents.network.q_network import NUMPY, action_values, candidates
from conwip_gym.features.machines import Observed
from conwip_gym.support import Array

_OPERATIONS_AT_ONCE = 200_000


def best_actions(model: Model, observation: Any, mask: Any) -> int | Array:
    if not model.q_networks:
        raise ValueError(
            "this agent has a policy but no Q-network, so it cannot predict; use solve, or train with guide="
        )
    parts, batch_shape = _checked_parts(observation)
    legal = parts["mask"] > 0 if mask is None else checked_mask(mask, (*batch_shape, parts["mask"].shape[1]))
    networks = {name: network.with_all_inputs for name, network in model.q_networks.items()}
    actions, chunk = np.empty(len(legal), np.int64), max(_OPERATIONS_AT_ONCE // parts["operations"][0, ..., 0].size, 1)
    for first in range(0, len(legal), chunk):
        rows = slice(first, first + chunk)
        some = {name: part[rows] for name, part in parts.items()}
        allowed = candidates(some, legal[rows])
        actions[rows] = np.where(allowed, action_values(NUMPY, networks, some), np.inf).argmin(axis=1)
    return actions.reshape(batch_shape) if batch_shape else actions.item()


def _checked_parts(observation: Any) -> tuple[dict[str, Array], tuple[int, ...]]:
    """With one first axis of episodes; and the shape of the batch as it was given."""
    if not isinstance(observation, Mapping) or not observation.keys() >= set(Observed._fields):
        given = f"a dict of {', '.join(map(str, observation))}" if isinstance(observation, Mapping) else "an array"
        raise ValueError(
            f'predict needs the observation of an environment with observation="machines", not {given}; '
            'the agent for the running line is load("live")'
        )
    parts = {name: np.asarray(observation[name], np.float32) for name in Observed._fields}
    if parts["operations"].ndim < 3 or not parts["operations"].size:
        raise ValueError(f"the observation's operations have the shape {parts['operations'].shape}, which is too small")
    *batch_shape, jobs, machines, _ = parts["operations"].shape
    for name, shape in Observed.shapes(jobs, machines).items():
        if parts[name].shape != (*batch_shape, *shape):
            raise ValueError(
                f"the observation's {name} has the shape {parts[name].shape}, not {(*batch_shape, *shape)}"
            )
        if not np.isfinite(parts[name]).all():
            raise ValueError(f"the observation's {name} has a value that is not finite")
        parts[name] = parts[name].reshape(-1, *shape)
    return parts, tuple(batch_shape)


def checked_mask(mask: Any, shape: tuple[int, ...]) -> Array:
    legal = np.asarray(mask).astype(bool)
    if legal.shape != shape:
        raise ValueError(f"the mask has the shape {legal.shape}, but the observation needs {shape}")
    if not legal.any(axis=-1).all():
        raise ValueError("the mask allows no action")
    return legal.reshape(-1, shape[-1])
