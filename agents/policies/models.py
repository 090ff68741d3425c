"""A Stable-Baselines3 model, with the environment that it expects. Only using one loads torch."""

import inspect
import os
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium.wrappers import FlattenObservation
from gymnasium.wrappers.utils import create_zero_array

from agents.policies.batches import Player, rows_of, stacked
from agents.policies.line_env import leaves_fields_open
from agents.policies.observations import difference, environment_options, shapes, were_transformed
from agents.policies.probing import behaviour
from agents.policies.wrappers import Env, MappedObservation, Wrappers, active_layers, transformed
from conwip_gym import ConwipEnv
from conwip_gym.support import Array, digest, require

_REMEDY = "give as_method the options that it was trained with, or env= an environment in its wrappers"


class ModelPolicy:
    """Holds the model's policy and its wrappers, without its environment and its logger, so that it can go to a worker.

    Args:
        model: A model, its policy, or the path of its zip.
        env: An environment whose wrappers count in place of those of the model's own.
        options: The user's options for `Conwip-v0`.

    Attributes:
        wrappers: What stands between `Conwip-v0` and the policy.
        options: The user's options, and those that the spaces tell.
    """

    _discount, _had_normalizer = 1.0, False  # For pickles from before these attributes.

    def __init__(self, model: Any, env: Any, options: dict[str, Any]) -> None:
        training_env = require("agents.policies.training_env", "train")
        if isinstance(model, str | os.PathLike):
            self._policy, stored = _load(Path(model))
        else:
            self._policy, stored = getattr(model, "policy", model), vars(model)
        source = stored.get("env") if env is None else env
        self.wrappers: Wrappers = (
            training_env.from_spaces(self._policy) if source is None else training_env.wrappers_of(source)
        )
        self.options = environment_options(self.wrappers.inner_space, self.wrappers.jobs) | options
        self._takes_masks = "action_masks" in inspect.signature(self._policy.predict).parameters
        has_wrappers = self.wrappers.single is not None or bool(self.wrappers.vector)
        self._last_observations = None if has_wrappers else stored.get("_last_obs")
        # A flattened raw observation does not tell its fields, so with `machines` alone each line has to be tried.
        if not ("machines" in options and leaves_fields_open(self.options)):
            self.check(ConwipEnv(**self.options))
        if env is None and self.wrappers.normalizer is None and _may_have_lost_its_normalizer(stored):
            warnings.warn(
                "the model was trained in a VecNormalize, but its environment has none; if that normalised the "
                "observations, give env=VecNormalize.load(...)",
                stacklevel=4,
            )
        self._is_recurrent = _returns_a_state(self._policy)
        self._discount = stored.get("gamma", 1.0)
        self._had_normalizer = env is None and stored.get("_last_original_obs") is not None

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Also opens a pickle of the earlier layout, which held a `VecNormalize` and no other wrapper."""
        vars(self).update(state)
        if "wrappers" in state:
            return
        space, jobs, normalizer = state["space"], state["jobs"], state["_normalizer"]
        self.wrappers = Wrappers(space, jobs)
        if normalizer is not None:
            normalize = partial(MappedObservation, function=normalizer.normalize_obs, space=space)
            self.wrappers = Wrappers(space, jobs, vector=(normalize,), normalizer=normalizer)
        self.options = environment_options(space, jobs)
        self._last_observations, self._is_recurrent = None, _returns_a_state(self._policy)

    @property
    def is_stateless(self) -> bool:
        """Whether an action is a function of the current observation and mask of `Conwip-v0` alone."""
        return self.wrappers.is_stateless and not self._is_recurrent

    @property
    def fingerprint(self) -> str:
        """Covers the weights and what the wrappers do. Results files store it, so it changes only if the play does."""
        weights = b"".join(value.cpu().numpy().tobytes() for value in self._policy.state_dict().values())
        statistics = {} if self.wrappers.normalizer is None else vars(self.wrappers.normalizer).get("obs_rms", {})
        parts = statistics.values() if isinstance(statistics, dict) else [statistics]
        text = digest(weights + b"".join(part.mean.tobytes() + part.var.tobytes() for part in parts))
        return text + (" recurrent" if self._is_recurrent else "") + self._effect_of_further_wrappers()

    def _effect_of_further_wrappers(self) -> str:
        """A digest of what the wrappers do; empty if they do no more than `FlattenObservation` and `VecNormalize`."""
        wrappers, options = self.wrappers, self.wrappers.reward_options | self.options
        if wrappers.single is None and len(wrappers.vector) == (wrappers.normalizer is not None):
            return ""
        try:
            effect = behaviour(wrappers.around, options, wrappers.line_options)
        except Exception as error:  # A comparison turns a ValueError into a warning that it cannot tell a change.
            raise ValueError("the wrappers do not run on generated lines") from error
        try:
            is_plain = effect == behaviour(self._flattened_and_normalized, options, wrappers.line_options)
        except (ValueError, KeyError, AssertionError):  # The statistics fit only what another wrapper has reshaped.
            is_plain = False
        return "" if is_plain else f" {effect}"

    def _flattened_and_normalized(self, env: Env) -> Env:
        if self._policy.observation_space.shape != env.observation_space.shape:
            env = FlattenObservation(env)
        if self.wrappers.normalizer is None:
            return env
        return MappedObservation(env, self.wrappers.normalizer.normalize_obs, env.observation_space)

    def check(self, base: ConwipEnv) -> None:
        """Raise `ValueError` if `base` in the wrappers can be seen to differ from the training environment."""
        env = self.wrappers.around(base)
        if cause := self._difference_in_observations(base, env):
            raise ValueError(f"the model was trained on other observations than it would get: {cause}; {_REMEDY}")
        if self._policy.action_space != env.action_space:
            raise ValueError(f"the model chooses from {self._policy.action_space}, not {env.action_space}; {_REMEDY}")

    def _difference_in_observations(self, base: ConwipEnv, wrapped: Env) -> str | None:
        expected, given = shapes(self.wrappers.inner_space), shapes(base.observation_space)
        if self.wrappers.single is not None and expected != given:
            return f"its wrappers take the shape {expected}, not {given}"
        is_raw = self.options.get("observation") == "raw"
        if cause := difference(self._policy.observation_space, wrapped.observation_space, is_raw):
            return cause
        if self._last_observations is not None and were_transformed(self._last_observations, base.observation_space):
            return "the last ones that it saw were changed by a wrapper such as VecNormalize, which no zip holds"
        return None

    def choose(self, observation: Any, mask: Array, state: Any, rng: np.random.Generator | None) -> tuple[Any, Any]:
        """The likeliest action or, with `rng`, a sampled one; and a recurrent policy's next state.

        `observation` has passed the wrappers, and `state` is `None` at the start of an episode.
        """
        import torch

        arguments = ({"action_masks": mask} if self._takes_masks else {}) | ({} if state is None else {"state": state})
        if rng is None:
            return self._policy.predict(observation, deterministic=True, **arguments)
        with torch.random.fork_rng(devices=[]):
            torch.default_generator.manual_seed(int(rng.integers(2**63)))
            return self._policy.predict(observation, deterministic=False, **arguments)

    def check_can_search(self, options: dict[str, Any], has_value: bool) -> None:
        """Raise `ValueError` unless a beam can run, with the model's own value or with one that the user has."""
        if not self.is_stateless:
            raise ValueError("a beam copies episodes, so it takes no recurrent model and no wrapper that has a state")
        if has_value or self._compares_states:
            return
        if not hasattr(self._policy, "predict_values"):
            raise ValueError(f"a {type(self._policy).__name__} has no value of a state; give the beam one as value=")
        self._check_rewards(options)
        if self._discount != 1:
            warnings.warn(
                f"the model was trained with gamma={self._discount}, so its critic understates the cost to come, and a "
                "beam favours sequences that put cost off; train with gamma=1",
                stacklevel=4,
            )

    def _check_rewards(self, options: dict[str, Any]) -> None:
        """A beam adds the critic's value to the rewards so far, so both must be of the same kind and unit."""
        known = self.wrappers.reward_options
        if self.wrappers.changes_rewards:
            raise ValueError(
                "a wrapper changed the rewards that the model's value was trained on; give the beam value=, a function "
                "of the return in the rewards of Conwip-v0"
            )
        if self._had_normalizer and self.wrappers.normalizer is None:
            raise ValueError("the model's critic was trained in a VecNormalize; give env=VecNormalize.load(...)")
        if not (known | options).keys() >= {"reward", "normalize"}:
            raise ValueError(
                "a beam adds the model's value to the rewards so far, but the model does not tell which rewards it was "
                "trained on; give as_method both its reward= and normalize=, or env="
            )
        for name in known.keys() & options.keys():
            if options[name] != known[name]:
                raise ValueError(f"the model's critic was trained with {name}={known[name]!r}, not {options[name]!r}")

    @property
    def _compares_states(self) -> bool:
        return getattr(self._policy, "compares_states", False)

    def seen(self, wrapped: Env, observations: Any) -> Any:
        """A batch of observations of `Conwip-v0` as the model sees them. `wrapped` is in its stateless wrappers."""
        if not active_layers(wrapped):
            return observations
        return stacked([transformed(wrapped, row) for row in rows_of(observations)])

    def player(self, wrapped: Env) -> Player:
        """For a stateless model. `wrapped` is an environment in its wrappers."""
        import torch

        policy, normalizer = self._policy, self.wrappers.normalizer
        scale = (normalizer.ret_rms.var + normalizer.epsilon) ** 0.5 if normalizer and normalizer.norm_reward else 1

        def tensors(observations: Any) -> Any:
            policy.set_training_mode(False)
            return policy.obs_to_tensor(self.seen(wrapped, observations))[0]

        def actions(observations: Any, masks: Array) -> Array:
            return self.choose(self.seen(wrapped, observations), masks, None, None)[0]

        @torch.no_grad()
        def preferences(observations: Any, masks: Array) -> Array:
            arguments = {"action_masks": masks} if self._takes_masks else {}
            return policy.get_distribution(tensors(observations), **arguments).distribution.logits.cpu().numpy()

        @torch.no_grad()
        def values(observations: Any) -> Array:
            if self._compares_states:
                return policy.frontier_values(self.seen(wrapped, observations))
            return scale * policy.predict_values(tensors(observations)).cpu().numpy()

        return Player(
            actions, preferences if hasattr(policy, "get_distribution") else None, values, self._compares_states
        )


def _returns_a_state(policy: Any) -> bool:
    return policy.predict(create_zero_array(policy.observation_space), deterministic=True)[1] is not None


def _may_have_lost_its_normalizer(stored: dict[str, Any]) -> bool:
    """Whether the model had a `VecNormalize`, and has no last observations to show what that normalised.

    An on-policy algorithm sets `_last_original_obs` only under a `VecNormalize`, but an off-policy one always does.
    """
    is_on_policy = "buffer_size" not in stored
    return is_on_policy and stored.get("_last_original_obs") is not None and stored.get("_last_obs") is None


def _load(path: Path) -> tuple[Any, dict[str, Any]]:
    """The policy in a zip of any algorithm, and the attributes that the model was saved with."""
    if not path.is_file():
        raise FileNotFoundError(f"there is no model at {path}")
    data, weights, _ = require("stable_baselines3.common.save_util", "train").load_from_zip_file(path, device="cpu")
    if not data or "policy_class" not in data:
        raise ValueError(f"{path} holds no Stable-Baselines3 model")
    arguments = data["observation_space"], data["action_space"], _no_learning
    policy = data["policy_class"](*arguments, **data["policy_kwargs"])
    policy.load_state_dict(weights["policy"])
    return policy, data


def _no_learning(_: float) -> float:
    return 0.0
