"""The first stage of training: MaskablePPO on the shaped reward."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from sb3_contrib import MaskablePPO
from stable_baselines3.common.logger import Logger

from agents._settings import Settings
from agents.adapters import ConwipVecEnv, SequencerPolicy
from conwip_gym import Instance
from conwip_gym.support import whole_range

_ENVIRONMENTS, _STEPS, _BATCH = 128, 20, 640
_MIX_JOBS = 24  # Every observation is padded to the largest instance, so a mix leaves its large ones to the refining.


class PPOStage:
    def __init__(self, settings: Settings, draw: Callable[[np.random.Generator], Instance] | None) -> None:
        """`draw` gives the user's own lines, if there are any."""
        if settings.generator == "mix" and settings.refine > 0:
            low, high = whole_range("jobs", settings.jobs)
            settings = replace(settings, jobs=(low, min(high, max(low, _MIX_JOBS))))
        envs = ConwipVecEnv(
            _ENVIRONMENTS,
            reward="shaped",
            normalize=True,
            generator=draw or (settings.draw if settings.generator == "mix" else settings.generator),
            jobs=settings.jobs,
            machines=settings.machines,
            cards=settings.cards,
        )
        self._learning_rate = settings.learning_rate
        self.model = MaskablePPO(
            SequencerPolicy,
            envs,
            learning_rate=lambda _: self._learning_rate,
            n_steps=_STEPS,
            batch_size=_BATCH,
            n_epochs=2,
            gamma=1.0,
            gae_lambda=0.9,
            vf_coef=0.25,
            policy_kwargs={"hidden": settings.hidden},
            seed=settings.seed,
            device=settings.device,
        )
        self.model.set_logger(Logger(None, []))
        self.optimizers = [self.model.policy.optimizer]
        self._seeded = False

    def update(self, rng: np.random.Generator, learning_rate: float) -> int:
        """One rollout and its epochs. Returns how many steps it took."""
        if not self._seeded:  # From the run's own stream, so that a resumed run does not replay old instances.
            self.model.set_random_seed(int(rng.integers(2**31)))
            self._seeded = True
        self._learning_rate = learning_rate
        self.model.learn(_ENVIRONMENTS * _STEPS, reset_num_timesteps=False)
        return _ENVIRONMENTS * _STEPS
