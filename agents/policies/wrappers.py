"""The wrappers between `Conwip-v0` and a model, and how copies of them are put around another environment."""

import io
import pickle
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import cloudpickle  # type: ignore[import-untyped]
import gymnasium
from gymnasium import spaces, wrappers

from conwip_gym import ConwipEnv

Env = gymnasium.Env[Any, Any]

# These wrappers check or record an episode and change nothing that a policy sees. Some hold files, so none is copied.
RECORDERS = frozenset(
    {
        "Autoreset",
        "HumanRendering",
        "Monitor",
        "OrderEnforcing",
        "PassiveEnvChecker",
        "RecordEpisodeStatistics",
        "RecordVideo",
        "RenderCollection",
        "TimeLimit",
    }
)
# The observation of each of these is a function of the inner observation alone, once its statistics are frozen.
_STATELESS = (
    wrappers.DtypeObservation,
    wrappers.FilterObservation,
    wrappers.FlattenObservation,
    wrappers.NormalizeObservation,
    wrappers.RescaleObservation,
    wrappers.ReshapeObservation,
)


class MappedObservation(gymnasium.ObservationWrapper[Any, Any, Any]):
    """Like `TransformObservation`, which deep-copies its function and so fails on an unpickled `VecNormalize`."""

    def __init__(self, env: Env, function: Callable[[Any], Any], space: spaces.Space[Any]) -> None:
        super().__init__(env)
        self._function, self.observation_space = function, space

    def observation(self, observation: Any) -> Any:
        return self._function(observation)


def layers(env: Env) -> list[Any]:
    """The wrappers around an environment, the innermost first."""
    return [*layers(env.env), env] if isinstance(env, gymnasium.Wrapper) else []


def _is_recorder(value: Any) -> bool:
    kind = type(value)
    return kind.__name__ in RECORDERS and kind.__module__.startswith(("gymnasium.", "stable_baselines3."))


def active_layers(env: Env) -> list[Any]:
    """The wrappers that may change what a policy sees or does, the innermost first."""
    return [layer for layer in layers(env) if not _is_recorder(layer) and not changes_only_rewards(layer)]


def changes_only_rewards(layer: Any) -> bool:
    kind, plain = type(layer), gymnasium.RewardWrapper
    is_plain = kind.step is plain.step and kind.reset is plain.reset and not hasattr(kind, "action_masks")
    return kind is wrappers.NormalizeReward or is_plain


class _Detacher(cloudpickle.Pickler):
    """Pickles wrappers with a gap for their environment, wherever they or their closures refer to it."""

    def __init__(self, file: io.BytesIO, base: Env) -> None:
        super().__init__(file)
        self._base = base

    def persistent_id(self, value: Any) -> list[Any] | None:
        """An empty list stands for the environment, and a list of one inner environment for a recorder."""
        if value is self._base:
            return []
        if isinstance(value, ConwipEnv):
            raise pickle.PicklingError("one of them refers to an environment other than the one that it wraps")
        return [value.env] if _is_recorder(value) else None


class _Attacher(pickle.Unpickler):
    """Fills the gap that `_Detacher` left."""

    def __init__(self, file: io.BytesIO, base: Env) -> None:
        super().__init__(file)
        self._base = base

    def persistent_load(self, inner: list[Any]) -> Any:
        return inner[0] if inner else self._base


def detached(env: Env) -> bytes:
    """A pickle of the wrappers around `env` as they are now, without the environment."""
    file = io.BytesIO()
    try:
        _Detacher(file, env.unwrapped).dump(env)
    except (pickle.PicklingError, TypeError, RuntimeError) as error:
        names = ", ".join(type(layer).__name__ for layer in active_layers(env))
        raise ValueError(
            f"the model's wrappers ({names}) cannot be copied: {error}; "
            "give env= an environment with only the wrappers that change its observations, masks or actions"
        ) from error
    return file.getvalue()


@dataclass(frozen=True)
class Wrappers:
    """All that stands between `Conwip-v0` and a model.

    Attributes:
        inner_space: The observation space beneath these wrappers: that of `Conwip-v0`, or its flattened form.
        jobs: The size of the action space of `Conwip-v0`.
        single: The training environment in its Gymnasium wrappers, or `None` if none of them matters. It is kept and
            not copied, so that its statistics follow the model's weights through further training. In a worker it is
            the result of `detached`.
        vector: For each `VecEnv` wrapper, innermost first, a function that wraps a single environment likewise.
        normalizer: The `VecNormalize` among those, if there is one.
        is_stateless: Whether the model's observation is known to be a function of the current observation of
            `Conwip-v0` alone, and its masks and actions are those of `Conwip-v0`.
        reward_options: The options that set the rewards of `Conwip-v0`, if they are known.
        line_options: The arguments of `generate` for lines that the wrappers were made for, as far as they are known.
        changes_rewards: Whether a Gymnasium wrapper changes the rewards, and so the scale of the model's values.
    """

    inner_space: spaces.Space[Any]
    jobs: int
    single: Env | bytes | None = None
    vector: tuple[Callable[[Env], Env], ...] = ()
    normalizer: Any = None
    is_stateless: bool = True
    reward_options: dict[str, Any] = field(default_factory=dict)
    line_options: dict[str, Any] = field(default_factory=dict)
    changes_rewards: bool = False

    def __getstate__(self) -> dict[str, Any]:
        return vars(self.snapshot())

    def snapshot(self) -> "Wrappers":
        """The same wrappers, detached from the training environment. `around` is faster on these."""
        return replace(self, single=detached(self.single)) if isinstance(self.single, gymnasium.Env) else self

    def around(self, base: ConwipEnv) -> Env:
        """`base` in fresh copies of the wrappers, whose running statistics are frozen."""
        env: Env = base
        if isinstance(pickled := self.snapshot().single, bytes):
            env = _Attacher(io.BytesIO(pickled), base).load()
            for layer in layers(env):
                if hasattr(layer, "update_running_mean"):
                    layer.update_running_mean = False
        elif self.inner_space.shape != base.observation_space.shape:
            env = wrappers.FlattenObservation(base)
        for wrap in self.vector:
            env = wrap(env)
        return env


def are_stateless(env: Env) -> bool:
    """Whether every Gymnasium wrapper around `env` is known to have no state and to leave the actions alone."""
    return all(type(layer) in _STATELESS for layer in active_layers(env))


def transformed(env: Env, observation: Any) -> Any:
    """One observation of `Conwip-v0` as the model sees it. `env` comes from `around` of stateless wrappers."""
    for layer in active_layers(env):
        observation = layer.observation(observation)
    return observation
