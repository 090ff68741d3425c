"""The checked weights, and what can be done with them."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from agents.network.scorer.scoring import Outputs, Scratch, roll_out
from agents.network.scorer.subject import Subject
from agents.network.scorer.weights import JOB_FEATURES, ScorerWeights, for_features, weight_shapes
from conwip_gym.features import States
from conwip_gym.kernels import LANES
from conwip_gym.support import Array


class Scorer:
    """Raises `ValueError` unless the arrays have the names and shapes of such a network, which kernels trust."""

    def __init__(self, named: Mapping[str, Array]) -> None:
        self.named, self.hidden = named, named["context.bias"].size if "context.bias" in named else 0
        shapes = {name: array.shape for name, array in named.items()}
        fitting = [features for features in JOB_FEATURES if shapes == weight_shapes(self.hidden, features)]
        if not fitting or not self.hidden or self.hidden % LANES:
            raise ValueError("the weights do not have the names and shapes of the network")
        self.features = fitting[0]  # The version of the features that it reads.

    def for_subject(self, subject: Subject) -> "Scorer":
        """On the plain makespan the further columns are 0, so their weights can go."""
        return self._narrow if subject.fields is None and self.features > 1 else self

    @cached_property
    def _narrow(self) -> "Scorer":
        return Scorer(for_features(self.named, 1))

    @cached_property
    def weights(self) -> ScorerWeights:
        return ScorerWeights.of(self.named)

    def __getstate__(self) -> dict[str, Any]:
        """Without the kernels' form of the weights, which depends on the processor."""
        return {"named": self.named, "hidden": self.hidden, "features": self.features}

    def play(
        self, subject: Subject, states: States, noise: Array, window: int | None = None, training: bool = False
    ) -> tuple[Outputs, Array]:
        """Advance every state by `len(noise)` jobs, each the best by log-probability plus noise.

        `noise` is (steps, states, SHORTLIST), and every state must have so many jobs left. With a `window`, only so
        many of the unplaced jobs are looked at. Returns the outputs and the ranks taken.
        """
        steps, count, _ = noise.shape
        weights = self.for_subject(subject).weights
        scratch = Scratch.of(weights, subject, min(window or subject.jobs, subject.jobs), count)
        outputs, ranks = Outputs.empty(weights, steps * count, training), np.empty((steps, count), np.int64)
        roll_out(weights, *subject, states, scratch, noise, outputs, ranks)
        return outputs, ranks
