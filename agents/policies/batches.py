"""A user's policy on many episodes of one line at once."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from baselines.core import Budget
from conwip_gym import ConwipVectorEnv
from conwip_gym.envs import row_of
from conwip_gym.support import Array

_BYTES_AT_ONCE = 32 * 2**20  # Of observations.


class Player(NamedTuple):
    """Each function takes a batch of observations of `Conwip-v0`.

    Attributes:
        actions: From these and their masks, the greedy actions.
        preferences: From the same, (episodes, jobs) numbers that are higher for likelier actions; or `None`.
        values: The return still to come, in the environment's rewards.
        compares_states: Whether `values` is `MachinePolicy.frontier_values`, which includes the cost so far.
    """

    actions: Callable[[Any, Array], Array]
    preferences: Callable[[Any, Array], Array] | None
    values: Callable[[Any], Any]
    compares_states: bool = False


def rows_of(observations: Any) -> Iterator[Any]:
    some_part = observations
    while isinstance(some_part, dict):
        some_part = next(iter(some_part.values()))
    return (row_of(observations, index) for index in range(len(some_part)))


def stacked(rows: list[Any]) -> Any:
    if isinstance(rows[0], dict):
        return {key: stacked([row[key] for row in rows]) for key in rows[0]}
    return np.stack(rows)


def size_in_bytes(observations: Any) -> int:
    return sum(map(size_in_bytes, observations.values())) if isinstance(observations, dict) else observations.nbytes


def episodes_at_once(one_observation: Any) -> int:
    return max(_BYTES_AT_ONCE // size_in_bytes(one_observation), 1)


def play_out(envs: ConwipVectorEnv, observations: Any, choose: Callable[[Any, Array], Array]) -> list[int]:
    """The best sequence of a batch, once `choose` has played it to the end. All episodes have as many jobs left."""
    while True:
        observations, _, ended, _, infos = envs.step(choose(observations, envs.action_masks()))
        if ended.all():
            return infos["sequence"][infos["cost"].argmin()]


def batch_sizes(passes: int, most: int, budget: Budget) -> Iterator[int]:
    """Sizes that add up to `passes`, or to as many as fit in the time. The budget so far went on a single pass."""
    seconds_a_pass = budget.elapsed
    while passes:
        size, started = int(min(passes, most, budget.left / max(seconds_a_pass, 1e-9))), budget.elapsed
        if size < 1:
            return
        yield size
        passes, seconds_a_pass = passes - size, (budget.elapsed - started) / size
