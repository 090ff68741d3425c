"""A user's policy as a method for comparisons."""

import inspect
import os
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from agents.policies.line_env import LineEnv
from agents.policies.models import ModelPolicy
from agents.policies.wrappers import Wrappers
from baselines import Result
from baselines.core import Budget
from conwip_gym import ConwipEnv, Instance, cost, makespan
from conwip_gym.model import checked_instance, checked_prefix
from conwip_gym.support import MOST_SAMPLES, whole

_MOST_STEPS_A_JOB = 100  # A wrapper may take a step that places no job, and a greedy policy may repeat it for ever.


class _Method:
    """The names of this class and of `ModelPolicy`, and these attributes in this order, make up stored fingerprints."""

    def __init__(self, policy: Any, samples: int | None, env: Any, options: dict[str, Any]) -> None:
        is_model = isinstance(policy, str | os.PathLike) or hasattr(policy, "predict")
        if not (is_model or callable(policy)):
            raise TypeError(f"expected a function of an observation and a mask, or a model, not {policy!r}")
        if env is not None and not is_model:
            raise TypeError("env= gives the wrappers of a model; a function has to transform its observations itself")
        self.__name__ = getattr(
            policy, "__name__", os.fspath(policy) if isinstance(policy, str | os.PathLike) else type(policy).__name__
        )
        self._model = ModelPolicy(policy, env, options) if is_model else None
        self._function = None if is_model else policy
        self._takes_rng = not is_model and "rng" in inspect.signature(policy).parameters
        self._samples = None if samples is None else whole("samples", samples, most=MOST_SAMPLES)
        self._options = self._model.options if self._model else options
        ConwipEnv(**self._options)  # A wrong option should not wait for the comparison.

    def __call__(
        self, line: Instance, *, seed: int = 0, time_limit: float | None = None, prefix: ArrayLike | None = None
    ) -> Result:
        budget, rng = Budget(time_limit), np.random.default_rng(whole("seed", seed, 0))
        best = checked_prefix(checked_instance(line), prefix).tolist()
        play = self._player(line, best, seed, rng)
        if len(best) < line.jobs:
            best = play(False)
            for done in range(1, self._samples or 1):
                if budget.left < budget.elapsed / done:
                    break
                best = min(best, play(True), key=lambda order: cost(line, order))
        return Result(best, makespan(line, best), budget.elapsed, self.__name__, cost=cost(line, best))

    def _player(
        self, line: Instance, prefix: list[int], seed: int, rng: np.random.Generator
    ) -> Callable[[bool], list[int]]:
        """A function that makes one pass over `line`. Its argument says whether a model samples its actions."""
        model = self._model
        if model is None:
            env = LineEnv(line, self._options, prefix)
            function: Any = self._function
            return lambda _: _play_function(partial(function, rng=rng) if self._takes_rng else function, env)
        wrappers = model.wrappers.snapshot()
        base = LineEnv(line, wrappers.reward_options | self._options, prefix, not model.is_stateless)
        base.np_random = np.random.default_rng([seed, 1])  # For wrappers that draw random numbers.
        model.check(base)
        return lambda sampled: _play_model(model, wrappers, base, rng if sampled else None)


def _play_function(policy: Callable[..., Any], env: LineEnv) -> list[int]:
    observation, info = env.reset()
    while "sequence" not in info:
        observation, _, _, _, info = env.step(policy(observation, info["action_mask"]))
    return info["sequence"]


def _play_model(model: ModelPolicy, wrappers: Wrappers, base: LineEnv, rng: np.random.Generator | None) -> list[int]:
    base.finished = None
    env, state = wrappers.around(base), None
    action_masks = env.get_wrapper_attr("action_masks")  # A wrapper may have its own, as MaskablePPO allows.
    observation, _ = env.reset()
    steps = _MOST_STEPS_A_JOB * base.instance.jobs
    for _ in range(steps):
        action, state = model.choose(observation, action_masks(), state, rng)
        observation, *_ = env.step(action[()] if isinstance(action, np.ndarray) else action)
        if base.finished is not None:
            return base.finished
    raise ValueError(f"the model's wrappers placed only {len(base.sequence)} jobs in {steps} steps")


def as_method(policy: Any, *, samples: int | None = None, env: Any = None, **options: Any) -> Callable[..., Result]:
    """A policy as a method for `baselines.compare`. It plays each line through `Conwip-v0`.

    A model plays in copies of the wrappers of its environment, with their statistics frozen. A recurrent model keeps
    its state through an episode.

    Args:
        policy: A function `policy(observation, mask) -> action`, which also gets a seeded `rng` if it has such a
            parameter. Or a Stable-Baselines3 model, with or without masks, or the path of its zip; loading that runs
            code from the file.
        samples: Take the best of so many passes, as far as a time limit allows. A model's first pass is greedy.
        env: A Gymnasium environment or a `VecEnv` in the wrappers that the model was trained in; by default the
            model's own. A zip holds no wrappers. This environment is never stepped or changed.
        **options: Those of the environment that the policy was trained on. A model's size and kind of observation
            are read from its spaces, and so is a `FlattenObservation`. Smaller lines are padded. Each line keeps its
            own cards, objective and fields, since its sequence is judged by them.

    Returns:
        A function of an instance, and of `seed`, `time_limit` and `prefix`. It raises `ValueError` for a line that is
        too large for the policy.

    Raises:
        TypeError: `policy` or `env` is none of these.
        ValueError: An option is not valid, or the model cannot be played as it was trained.
    """
    return _Method(policy, samples, env, options)
