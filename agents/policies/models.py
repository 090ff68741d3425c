"""A Stable-Baselines3 model as a policy function. Only using one loads torch."""

import inspect
import math
import os
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium import spaces

from conwip_gym import FEATURE_NAMES, WIDE_FEATURE_NAMES
from conwip_gym.support import Array, digest, require


class ModelPolicy:
    """Holds the model's policy alone, without its environment and its logger, so that it can be sent to a worker."""

    def __init__(self, model: Any) -> None:
        self._policy = _load(Path(model)) if isinstance(model, str | os.PathLike) else getattr(model, "policy", model)
        self._normalizer = model.get_vec_normalize_env() if hasattr(model, "get_vec_normalize_env") else None
        self._takes_masks = "action_masks" in inspect.signature(self._policy.predict).parameters
        self.space = self._policy.observation_space
        if not isinstance(self._policy.action_space, spaces.Discrete):
            raise ValueError(f"the model chooses from {self._policy.action_space}, not from the jobs of Conwip-v0")
        self.jobs = int(self._policy.action_space.n)

    @property
    def fingerprint(self) -> str:
        weights = b"".join(value.cpu().numpy().tobytes() for value in self._policy.state_dict().values())
        statistics = getattr(self._normalizer, "obs_rms", {})
        parts = statistics.values() if isinstance(statistics, dict) else [statistics]
        return digest(weights + b"".join(part.mean.tobytes() + part.var.tobytes() for part in parts))

    def environment_options(self) -> dict[str, Any]:
        """Those that its spaces tell."""
        space, options = self.space, dict[str, Any](jobs=self.jobs)
        if isinstance(space, spaces.Dict) and "action_mask" in space.spaces:
            (key,) = space.spaces.keys() - {"action_mask"}
            space, options["mask_in_observation"] = space[key], (key, "action_mask")
        if isinstance(space, spaces.Dict) and "times" in space.spaces:
            options |= {"observation": "raw", "machines": (space["times"].shape or ())[1]}
            if "setups" in space.spaces:
                return options | {"setups": 1, "families": (space["setups"].shape or ())[1]}
            return options | ({"objective": "flow-time"} if "objective" in space.spaces else {})
        size = math.prod(space.shape or ())
        if size in (self.jobs * len(FEATURE_NAMES), self.jobs * len(WIDE_FEATURE_NAMES)):
            return options | {"all_fields": size != self.jobs * len(FEATURE_NAMES)}
        machines = (size - 2 * self.jobs - 3) // (self.jobs + 1)  # A flattened raw observation.
        return options | {"observation": "raw", "machines": max(machines, 1)}

    def choose(self, observation: Any, mask: Array, rng: np.random.Generator | None) -> Any:
        """The likeliest action or, with `rng`, a sampled one."""
        import torch

        if self._normalizer is not None:
            observation = self._normalizer.normalize_obs(observation)
        masks = {"action_masks": mask} if self._takes_masks else {}
        if rng is None:
            return self._policy.predict(observation, deterministic=True, **masks)[0]
        with torch.random.fork_rng(devices=[]):
            torch.default_generator.manual_seed(int(rng.integers(2**63)))
            return self._policy.predict(observation, deterministic=False, **masks)[0]


def _load(path: Path) -> Any:
    """The policy in a zip of any algorithm."""
    if not path.is_file():
        raise FileNotFoundError(f"there is no model at {path}")
    data, weights, _ = require("stable_baselines3.common.save_util", "train").load_from_zip_file(path, device="cpu")
    if not data or "policy_class" not in data:
        raise ValueError(f"{path} holds no Stable-Baselines3 model")
    arguments = data["observation_space"], data["action_space"], _no_learning
    policy = data["policy_class"](*arguments, **data["policy_kwargs"])
    policy.load_state_dict(weights["policy"])
    return policy


def _no_learning(_: float) -> float:
    return 0.0
