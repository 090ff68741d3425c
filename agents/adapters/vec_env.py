"""The native vector environment behind Stable-Baselines3's interface."""

from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode
from stable_baselines3.common.vec_env import VecEnv

from conwip_gym import ConwipVectorEnv
from conwip_gym.support import Array


class ConwipVecEnv(VecEnv):
    """A Stable-Baselines3 `VecEnv` that takes the options of `Conwip-v0`.

    Masks come from `action_masks`, not from the infos. `VecMonitor(envs, info_keywords=("makespan",))` logs makespans.
    """

    def __init__(self, num_envs: int, **options: Any) -> None:
        self._envs = ConwipVectorEnv(num_envs, AutoresetMode.SAME_STEP, **options)
        super().__init__(num_envs, self._envs.single_observation_space, self._envs.single_action_space)

    def reset(self) -> Any:
        for key in {key for options in self._options for key in options} - {"instance"}:
            raise ValueError(f"unknown reset option {key!r}; the only one is 'instance'")
        instances = [options.get("instance") for options in self._options]
        observations, _ = self._envs.reset(seed=self._seeds, options={"instance": instances})
        self._reset_seeds()
        self._reset_options()
        return observations

    def step_async(self, actions: Array) -> None:
        self._actions = actions

    def step_wait(self) -> tuple[Any, Array, Array, list[dict[str, Any]]]:
        observations, rewards, ended, _, batch = self._envs.step(self._actions)
        infos = [{"invalid_action": flag} for flag in batch.get("invalid_action", ended).tolist()]
        for index in np.flatnonzero(ended):
            infos[index] = {key: batch["final_info"][key][index] for key in ("invalid_action", "makespan", "sequence")}
            infos[index].update({"terminal_observation": batch["final_obs"][index], "TimeLimit.truncated": False})
        return observations, rewards.astype(np.float32), ended, infos

    def action_masks(self) -> Array:
        return self._envs.action_masks()

    def get_images(self) -> Any:
        return self._envs.render()

    def close(self) -> None:
        self._envs.close()

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        if attr_name == "instance":
            instances = self._envs.instances
            return [instances[index] for index in self._get_indices(indices)]
        return [getattr(self._envs, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        if indices is not None:
            raise ValueError("the environments of a ConwipVecEnv share their attributes; leave out indices")
        setattr(self._envs, attr_name, value)

    def env_method(self, method_name: str, *method_args: Any, indices: Any = None, **method_kwargs: Any) -> list[Any]:
        if method_name not in ("action_masks", "render"):
            raise AttributeError(
                f"a ConwipVecEnv offers action_masks and render for each environment, not {method_name}"
            )
        results = getattr(self._envs, method_name)(*method_args, **method_kwargs)
        return [None if results is None else results[index] for index in self._get_indices(indices)]

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]
