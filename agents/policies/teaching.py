"""A method's sequences as examples for imitation."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from gymnasium.vector.utils import concatenate, create_empty_array

import baselines
from conwip_gym import ConwipEnv, Instance
from conwip_gym.model import checked_sequence
from conwip_gym.support import Array


class Demonstrations(NamedTuple):
    """The steps of some episodes, one after the other.

    Attributes:
        observations: What the policy sees before each step, batched as a vector environment does.
        masks: (steps, jobs) which actions are legal then.
        actions: (steps,) the expert's.
        rewards: (steps,)
        terminated: (steps,) true at the last step of each episode.
    """

    observations: Any
    masks: Array
    actions: Array
    rewards: Array
    terminated: Array


def replay(lines: Instance | Iterable[Instance], expert: Any, **options: Any) -> Demonstrations:
    """Play an expert's sequences through `Conwip-v0`.

    Args:
        lines: An instance, or several. Smaller ones are padded.
        expert: A method's name, or a function of an instance as `compare` takes it. Or the results or sequences
            themselves: one for one instance, and a list for several.
        **options: Those of the environment. As there, `cards` and `objective` replace each line's own, and options
            such as `setups` draw the fields that it lacks. The expert gets the changed line.

    Returns:
        The observations, masks and actions of every step.

    Raises:
        ValueError: A sequence is not valid, their number is not that of the lines, or a line does not fit the options.
    """
    is_single = isinstance(lines, Instance)
    given = [lines] if isinstance(lines, Instance) else lines
    pool = [_with_options(line, options, seed) for seed, line in enumerate(given)]
    env = ConwipEnv(**{"instance": pool} | options if "generator" not in options else options)
    answers = _answers(pool, expert, is_single)
    observations, masks, actions, rewards, ends = [], [], [], [], []
    for line, answer in zip(pool, answers, strict=True):
        observation, info = env.reset(options={"instance": line})
        for job in checked_sequence(line, getattr(answer, "sequence", answer))[len(line.in_line or ()) :]:
            observations.append(observation)
            masks.append(info["action_mask"])
            observation, reward, terminated, _, info = env.step(job)
            actions.append(job)
            rewards.append(reward)
            ends.append(terminated)
    space = env.observation_space
    empty: Any = create_empty_array(space, len(observations))
    batch: Any = concatenate(space, observations, empty)
    return Demonstrations(batch, np.array(masks), np.array(actions), np.array(rewards), np.array(ends))


def _with_options(line: Instance, options: dict[str, Any], seed: int) -> Instance:
    """The line that an environment with these options makes of `line`. `reset` would take a line unchanged."""
    env = ConwipEnv(**options | {"instance": line, "generator": None})
    env.reset(seed=seed)
    return env.instance


def _answers(lines: list[Instance], expert: str | Callable[[Instance], Any] | Any, is_single: bool) -> list[Any]:
    if isinstance(expert, str):
        return [baselines.solve(line, expert) for line in lines]
    if callable(expert):
        return [expert(line) for line in lines]
    answers = [expert] if is_single else list(expert)
    if len(answers) != len(lines):
        raise ValueError(f"there are {len(answers)} sequences for {len(lines)} lines")
    return answers
