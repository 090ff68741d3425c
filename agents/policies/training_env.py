"""Finding the wrappers in the environment of a Stable-Baselines3 model. Importing this module loads torch."""

import re
import warnings
from dataclasses import replace
from functools import partial
from operator import itemgetter
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces
from stable_baselines3.common import vec_env

from agents.policies.wrappers import (
    RECORDERS,
    Env,
    MappedObservation,
    Wrappers,
    active_layers,
    are_stateless,
    changes_only_rewards,
    detached,
    layers,
)
from conwip_gym import ConwipEnv

_VEC_RECORDERS = vec_env.VecMonitor, vec_env.VecCheckNan, vec_env.VecVideoRecorder
_REMEDY = "give env= an environment in this process with the wrappers that change its observations, masks or actions"


def wrappers_of(env: Any) -> Wrappers:
    """The wrappers of a Gymnasium environment or of a `VecEnv`. Raises `ValueError` for any that cannot be played."""
    if isinstance(env, gymnasium.Env):
        return _of_single(env)
    if isinstance(env, vec_env.VecEnvWrapper):
        return _with_vec_wrapper(wrappers_of(env.venv), env)
    if not isinstance(env, vec_env.VecEnv):
        raise TypeError(f"env must be a Gymnasium environment or a Stable-Baselines3 VecEnv, not {env!r}")
    if not hasattr(env, "envs"):
        names = _remote_wrappers(env)
        _check_remote_wrappers(env, names)
        return replace(from_spaces(env), changes_rewards=bool(names & _reward_wrappers()))
    if len({tuple(type(layer).__qualname__ for layer in active_layers(each)) for each in env.envs}) > 1:
        raise ValueError(f"the model's environments have different wrappers; {_REMEDY}")
    return _of_single(env.envs[0])


def from_spaces(owner: Any) -> Wrappers:
    """No wrappers but perhaps `FlattenObservation`, for a policy or `VecEnv` of which only the spaces are known."""
    if not isinstance(owner.action_space, spaces.Discrete):
        raise ValueError(f"the model chooses from {owner.action_space}, not from the jobs of Conwip-v0; {_REMEDY}")
    return Wrappers(owner.observation_space, int(owner.action_space.n))


def _inherits(value: Any, kind: type, *methods: str) -> bool:
    """Whether `value` is of this class, or of a subclass that overrides none of these methods."""
    return isinstance(value, kind) and all(getattr(type(value), name) is getattr(kind, name) for name in methods)


def _of_single(env: Env) -> Wrappers:
    base = env.unwrapped
    if not (isinstance(base, ConwipEnv) and _inherits(base, ConwipEnv, "reset", "step", "action_masks")):
        raise ValueError(
            f"the model was trained in {type(base).__name__}, which may not observe and step as Conwip-v0 does; "
            "give env= a Conwip-v0 in wrappers that make it do the same"
        )
    episodes = base._episodes  # An environment that `gymnasium.make` did not make keeps its options nowhere else.
    found = replace(
        from_spaces(base),
        reward_options={"reward": episodes.reward, "normalize": episodes.batch.normalize},
        changes_rewards=any(map(changes_only_rewards, layers(env))),
    )
    if not active_layers(env):
        return found
    detached(env)  # A wrapper that cannot be copied should not wait for the comparison.
    return replace(
        found,
        single=env,
        is_stateless=are_stateless(env),
        line_options={"machines": episodes.source.machines, "objective": episodes.source.objective or "makespan"},
    )


def _reward_wrappers() -> set[str]:
    return {"ClipReward", "NormalizeReward", *(kind.__name__ for kind in gymnasium.RewardWrapper.__subclasses__())}


def _remote_wrappers(env: vec_env.VecEnv) -> set[str]:
    """The names of the wrappers in other processes."""
    if getattr(env, "closed", False):
        return set()  # As with a zip, only the spaces and the stored observations are left to check.
    # An environment prints as "<Monitor<OrderEnforcing<ConwipEnv<Conwip-v0>>>>", or ends in "<ConwipEnv instance>".
    return {name for text in env.env_method("__str__") for name in re.findall(r"<(\w+)(?=<| instance>)", text)}


def _check_remote_wrappers(env: vec_env.VecEnv, names: set[str]) -> None:
    """Wrappers in other processes cannot be copied, so refuse any that matter."""
    names = names - RECORDERS - _reward_wrappers() - {"FlattenObservation", "ConwipEnv"}
    place = f"in the processes of its {type(env).__name__}"
    if names == {"ActionMasker"}:  # Nearly always it passes on the environment's own masks.
        message = f"the model's ActionMasker is {place}, so it gets the masks of Conwip-v0; if they differ, {_REMEDY}"
        warnings.warn(message, stacklevel=2)
    elif names:
        raise ValueError(f"the model's {', '.join(sorted(names))} cannot be reached {place}; {_REMEDY}")


def _with_vec_wrapper(inner: Wrappers, wrapper: Any) -> Wrappers:
    """`inner` and then one `VecEnv` wrapper, which is turned into a wrapper of a single environment."""

    def is_a(kind: type) -> bool:
        return _inherits(wrapper, kind, "reset", "step_async", "step_wait")

    def transforming(function: Any) -> tuple[Any, ...]:
        return *inner.vector, partial(MappedObservation, function=function, space=wrapper.observation_space)

    if any(map(is_a, _VEC_RECORDERS)):
        return inner
    if is_a(vec_env.VecNormalize):  # `normalize_obs` leaves the statistics as they are.
        return replace(inner, vector=transforming(wrapper.normalize_obs), normalizer=wrapper)
    if is_a(vec_env.VecExtractDictObs):
        return replace(inner, vector=transforming(itemgetter(wrapper.key)))
    if is_a(vec_env.VecFrameStack):
        stack = partial(_FrameStack, frames=wrapper.stacked_obs.n_stack, order=_channels_order(wrapper.stacked_obs))
        return replace(inner, vector=(*inner.vector, stack), is_stateless=False)
    raise ValueError(
        f"the model's VecEnv wrapper {type(wrapper).__name__} cannot be applied to a single line; "
        "give env= an environment without it, in a Gymnasium wrapper that does the same if it changes observations"
    )


def _channels_order(stack: Any) -> Any:
    if isinstance(stack.observation_space, spaces.Dict):
        return {key: _channels_order(part) for key, part in stack.sub_stacked_observations.items()}
    return "first" if stack.channels_first else "last"


class _FrameStack(gymnasium.Wrapper[Any, Any, Any, Any]):
    """`VecFrameStack` for a single environment. Gymnasium's own frame stack has another layout."""

    def __init__(self, env: Any, frames: int, order: Any) -> None:
        super().__init__(env)
        self._stack: Any = vec_env.StackedObservations(1, frames, env.observation_space, order)
        self.observation_space = self._stack.stacked_observation_space

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        observation, info = self.env.reset(seed=seed, options=options)
        return _indexed(self._stack.reset(_indexed(observation, np.newaxis)), 0), info

    def step(self, action: Any) -> tuple[Any, Any, bool, bool, dict[str, Any]]:
        observation, reward, terminated, truncated, info = self.env.step(action)
        batch, _ = self._stack.update(_indexed(observation, np.newaxis), np.array([False]), [{}])
        return _indexed(batch, 0), reward, terminated, truncated, info


def _indexed(observation: Any, index: int | None) -> Any:
    """An array, or each array of a dict, with a batch axis added or taken away."""
    if isinstance(observation, dict):
        return {key: part[index] for key, part in observation.items()}
    return observation[index]
