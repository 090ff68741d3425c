"""The native vector environments behind Stable-Baselines3's interface."""

from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode
from stable_baselines3.common.vec_env import VecEnv

from conwip_gym import ConwipEnv, ConwipLiveVectorEnv, ConwipVectorEnv
from conwip_gym.support import Array, choice

_RESET_OPTIONS = ("instance", "prefix")


class _BatchVecEnv(VecEnv):
    """What the two share. `batch` starts an ended environment again within the same step."""

    def __init__(self, batch: ConwipVectorEnv | ConwipLiveVectorEnv) -> None:
        self._batch = batch
        super().__init__(batch.num_envs, batch.single_observation_space, batch.single_action_space)

    def reset(self) -> Any:
        for key in {key for options in self._options for key in options}:
            choice("reset option", key, _RESET_OPTIONS)
        by_option = {key: [options.get(key) for options in self._options] for key in _RESET_OPTIONS}
        given = {key: values for key, values in by_option.items() if any(value is not None for value in values)}
        observations, infos = self._batch.reset(seed=self._seeds, options=given)
        self.reset_infos = [{"action_mask": mask} for mask in infos["action_mask"]]
        self._reset_seeds()
        self._reset_options()
        return observations

    def step_async(self, actions: Array) -> None:
        self._actions = actions

    def step_wait(self) -> tuple[Any, Array, Array, list[dict[str, Any]]]:
        observations, rewards, terminated, truncated, batch = self._batch.step(self._actions)
        ended = terminated | truncated
        masks, invalid = batch["action_mask"], batch.get("invalid_action", ended).tolist()
        infos = [
            {"action_mask": mask, "invalid_action": flag, "TimeLimit.truncated": False}
            for mask, flag in zip(masks, invalid, strict=True)
        ]
        final = {key: values for key, values in batch.get("final_info", {}).items() if not key.startswith("_")}
        for index in np.flatnonzero(ended).tolist():
            infos[index].update({key: values[index] for key, values in final.items()})
            infos[index]["TimeLimit.truncated"] = not terminated[index]
            infos[index]["terminal_observation"] = batch["final_obs"][index]
            self.reset_infos[index] = {"action_mask": masks[index]}
        return observations, rewards.astype(np.float32), ended, infos

    def action_masks(self) -> Array:
        return self._batch.action_masks()

    def close(self) -> None:
        self._batch.close()

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]


class ConwipLiveVecEnv(_BatchVecEnv):
    """A Stable-Baselines3 `VecEnv` that behaves like a `DummyVecEnv` of `ConwipLive-v0`.

    Its attributes and methods are those of the whole batch. `VecMonitor(envs, info_keywords=("cost",))` logs costs.

    Args:
        num_envs: How many environments.
        **options: Those of `ConwipLiveEnv`, and `group` as for `ConwipLiveVectorEnv`.

    Raises:
        ValueError: An option is out of range.
    """

    def __init__(self, num_envs: int, **options: Any) -> None:
        super().__init__(ConwipLiveVectorEnv(num_envs, AutoresetMode.SAME_STEP, **options))

    def get_images(self) -> Any:
        return self._batch.render()

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(self._batch, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        setattr(self._batch, attr_name, value)

    def env_method(self, method_name: str, *method_args: Any, indices: Any = None, **method_kwargs: Any) -> list[Any]:
        if method_name not in ("action_masks", "render"):
            raise ValueError(f"only action_masks and render can be called on single members, not {method_name}")
        results = getattr(self._batch, method_name)()
        return [None if results is None else results[index] for index in self._get_indices(indices)]


class ConwipVecEnv(_BatchVecEnv):
    """A Stable-Baselines3 `VecEnv` that behaves like a `DummyVecEnv` of `Conwip-v0`, but steps in one kernel.

    `VecMonitor(envs, info_keywords=("makespan",))` logs makespans.

    Args:
        num_envs: How many environments.
        **options: Those of `ConwipEnv`, and `group` as for `ConwipVectorEnv`.

    Raises:
        ValueError: An option is out of range, or the batch would be too large.
    """

    _batch: ConwipVectorEnv

    def __init__(self, num_envs: int, **options: Any) -> None:
        super().__init__(ConwipVectorEnv(num_envs, AutoresetMode.SAME_STEP, **options))
        self.metadata = ConwipEnv.metadata

    @property
    def envs(self) -> list[ConwipEnv]:
        """Each environment by itself."""
        return self._batch.envs

    def get_images(self) -> Any:
        return self.env_method("render")

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        if not hasattr(ConwipEnv, attr_name) and not any(attr_name in vars(env) for env in self._chosen(indices)):
            return [getattr(self._batch, attr_name) for _ in self._chosen(indices)]  # Such as `num_envs`.
        return [getattr(env, attr_name) for env in self._chosen(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        for env in self._chosen(indices):
            setattr(env, attr_name, value)

    def env_method(self, method_name: str, *method_args: Any, indices: Any = None, **method_kwargs: Any) -> list[Any]:
        if method_name == "action_masks" and indices is None:  # MaskablePPO asks at every step.
            return list(self.action_masks())
        return [getattr(env, method_name)(*method_args, **method_kwargs) for env in self._chosen(indices)]

    def _chosen(self, indices: Any) -> list[ConwipEnv]:
        return [self.envs[index] for index in self._get_indices(indices)]
