"""The first stage of training: MaskablePPO on the shaped reward."""

from dataclasses import replace
from typing import Any

import numpy as np
from sb3_contrib import MaskablePPO
from stable_baselines3.common.logger import Logger

from agents._lines import FIELDS, MIXES
from agents._settings import Settings
from agents.adapters import ConwipVecEnv, SequencerPolicy
from agents.training.inputs import Draw
from conwip_gym.support import whole_range

_ENVIRONMENTS, _STEPS, _BATCH = 128, 20, 640
_MIX_JOBS = 24  # Every observation is padded to the largest instance, so a mix leaves its large ones to REINFORCE.


class PPOStage:
    def __init__(self, settings: Settings, own_lines: Draw | None, plain: bool) -> None:
        if settings.generator in MIXES and (settings.refine > 0 or settings.guide > 0):
            low, high = whole_range("jobs", settings.jobs)
            settings = replace(settings, jobs=(low, min(high, max(low, _MIX_JOBS))))
        options: dict[str, Any] = {"jobs": settings.jobs, "machines": settings.machines, "cards": settings.cards}
        if own_lines is not None:
            options |= {"generator": lambda rng: own_lines(rng, None), "all_fields": not plain}
        elif settings.generator in MIXES or settings.objective == "mix" or settings.is_plain != plain:
            options |= {"generator": settings.draw, "all_fields": not plain}
        else:
            options |= {name: getattr(settings, name) for name in ("generator", "objective", *FIELDS)}
        # A stage that has no budget needs the spaces alone.
        count = _ENVIRONMENTS if settings.refine < 1 and settings.guide < 1 else 1
        envs = ConwipVecEnv(count, reward="shaped", normalize=True, **options)
        self._learning_rate = settings.learning_rate
        self.model = MaskablePPO(
            SequencerPolicy,
            envs,
            learning_rate=lambda _: self._learning_rate,
            n_steps=_STEPS,
            batch_size=min(_BATCH, count * _STEPS),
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
