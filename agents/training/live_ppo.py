"""MaskablePPO on the running line, with a baseline that takes the luck of the arrivals out of the advantages.

Which orders come, and how long they take, moves a return far more than any one decision does. So a group of
environments meets the same stream, and each member's advantage is measured against the others' at the same release.
This is the input-dependent baseline of Mao et al. (2019). The members stay in step because they may not wait.
"""

from typing import Any

import numpy as np
from sb3_contrib import MaskablePPO
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.logger import Logger

from agents.adapters import ConwipLiveVecEnv, SequencerPolicy

ENVIRONMENTS, GROUP, STEPS = 256, 8, 48
_BATCH, _EPOCHS = 1024, 2
_GAMMA, _LAMBDA = 0.99, 0.95
_LEAST_SPREAD = 0.3  # Of a group's advantages, in normalised cost. A calmer group's are not scaled up any further.
_EQUALISING = 0.7  # At 1 every group would count alike, and at 0 by its cost.


class _GroupBaseline(BaseCallback):
    def _on_step(self) -> bool:
        return True

    def _on_rollout_end(self) -> None:
        model: Any = self.model
        advantages = model.rollout_buffer.advantages.reshape(STEPS, -1, GROUP)
        advantages -= advantages.mean(axis=2, keepdims=True)
        spread = np.sqrt(np.square(advantages).mean(axis=(0, 2), keepdims=True))
        advantages /= (spread + _LEAST_SPREAD) ** _EQUALISING  # Lest the few overloaded lines drown all others.


class LivePPO:
    def __init__(self, options: dict[str, Any], hidden: int, seed: int, device: str) -> None:
        envs = ConwipLiveVecEnv(ENVIRONMENTS, group=GROUP, may_wait=False, normalize=True, **options)
        self._learning_rate, self._seeded = 0.0, False
        self.model = MaskablePPO(
            SequencerPolicy,
            envs,
            learning_rate=lambda _: self._learning_rate,
            n_steps=STEPS,
            batch_size=_BATCH,
            n_epochs=_EPOCHS,
            gamma=_GAMMA,
            gae_lambda=_LAMBDA,
            vf_coef=0.5,
            ent_coef=0.005,
            policy_kwargs={"hidden": hidden},
            seed=seed,
            device=device,
        )
        self.model.set_logger(Logger(None, []))

    def update(self, rng: np.random.Generator, learning_rate: float) -> int:
        """One rollout and its epochs. Returns how many steps it took."""
        if not self._seeded:  # From the run's own stream, so that a resumed run does not replay old streams.
            self.model.set_random_seed(int(rng.integers(2**31)))
            self._seeded = True
        self._learning_rate = learning_rate
        self.model.learn(ENVIRONMENTS * STEPS, _GroupBaseline(), reset_num_timesteps=False)
        return ENVIRONMENTS * STEPS
