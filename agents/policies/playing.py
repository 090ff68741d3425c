"""A user's policy as a method for comparisons."""

import inspect
import os
from collections.abc import Callable
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import ArrayLike

from agents.policies.models import ModelPolicy
from baselines import Result
from baselines.core import Budget
from conwip_gym import ConwipEnv, Instance, cost, makespan
from conwip_gym.model import checked_instance, checked_prefix
from conwip_gym.support import MOST_SAMPLES, whole, whole_range


def _environment_for(line: Instance, options: dict[str, Any]) -> ConwipEnv:
    """An environment with these options, and with room for `line` in whatever they leave open."""
    for name in ("jobs", "machines"):
        most = whole_range(name, options.get(name) or getattr(line, name))[1]
        if getattr(line, name) > most:
            raise ValueError(f"{line!r} is too large for this policy, which takes up to {most} {name}")
    has_own_source = options.keys() & {"instance", "generator", "all_fields", "objective", "setups"}
    return ConwipEnv(
        **{"jobs": line.jobs, "machines": line.machines} | ({} if has_own_source else {"instance": line}) | options
    )


class _Method:
    def __init__(self, policy: Any, samples: int | None, options: dict[str, Any]) -> None:
        is_model = isinstance(policy, str | os.PathLike) or hasattr(policy, "predict")
        if not (is_model or callable(policy)):
            raise TypeError(f"expected a function of an observation and a mask, or a model, not {policy!r}")
        self.__name__ = getattr(
            policy, "__name__", os.fspath(policy) if isinstance(policy, str | os.PathLike) else type(policy).__name__
        )
        self._model = ModelPolicy(policy) if is_model else None
        self._function = None if is_model else policy
        self._takes_rng = not is_model and "rng" in inspect.signature(policy).parameters
        self._samples = None if samples is None else whole("samples", samples, most=MOST_SAMPLES)
        self._options = (self._model.environment_options() if self._model else {}) | options
        ConwipEnv(**self._options)  # A wrong option should not wait for the comparison.

    def __call__(
        self, line: Instance, *, seed: int = 0, time_limit: float | None = None, prefix: ArrayLike | None = None
    ) -> Result:
        budget, rng = Budget(time_limit), np.random.default_rng(whole("seed", seed, 0))
        env, fixed = _environment_for(checked_instance(line), self._options), checked_prefix(line, prefix)
        best = self._play(env, line, fixed.tolist(), rng, sampled=False)
        for done in range(1, self._samples or 1):
            if budget.left < budget.elapsed / done:
                break
            best = min(
                best, self._play(env, line, fixed.tolist(), rng, sampled=True), key=lambda order: cost(line, order)
            )
        return Result(best, makespan(line, best), budget.elapsed, self.__name__, cost=cost(line, best))

    def _play(
        self, env: ConwipEnv, line: Instance, prefix: list[int], rng: np.random.Generator, sampled: bool
    ) -> list[int]:
        if len(prefix) == line.jobs:
            return prefix
        observation, info = env.reset(options={"instance": line, "prefix": prefix})
        flatten = self._needs_flattening(env.observation_space)
        while "sequence" not in info:
            seen = spaces.flatten(env.observation_space, observation) if flatten else observation
            action = self._choose(seen, info["action_mask"], rng, sampled)
            observation, _, _, _, info = env.step(action)
        return info["sequence"]

    def _needs_flattening(self, space: spaces.Space[Any]) -> bool:
        if self._model is None:
            return False
        if spaces.flatdim(self._model.space) != spaces.flatdim(space):
            raise ValueError("the model was trained on other observations than this line and these options give")
        return self._model.space.shape != space.shape

    def _choose(self, observation: Any, mask: Any, rng: np.random.Generator, sampled: bool) -> Any:
        if self._function is not None:
            return self._function(observation, mask, **({"rng": rng} if self._takes_rng else {}))
        assert self._model is not None
        return self._model.choose(observation, mask, rng if sampled else None)


def as_method(policy: Any, *, samples: int | None = None, **options: Any) -> Callable[..., Result]:
    """A policy as a method for `baselines.compare`. It plays each line through `Conwip-v0`.

    Args:
        policy: A function `policy(observation, mask) -> action`, which also gets a seeded `rng` if it has such a
            parameter. Or a Stable-Baselines3 model, with or without masks, or the path of its zip; loading that runs
            code from the file.
        samples: Take the best of so many passes, as far as a time limit allows. A model's first pass is greedy.
        **options: Those of the environment that the policy was trained on. A model's size and kind of observation
            are read from its spaces, and so is a `FlattenObservation`. Smaller lines are padded.

    Returns:
        A function of an instance, and of `seed`, `time_limit` and `prefix`. It raises `ValueError` for a line that is
        too large for the policy.

    Raises:
        TypeError: `policy` is none of these.
        ValueError: An option is not valid.
    """
    return _Method(policy, samples, options)
