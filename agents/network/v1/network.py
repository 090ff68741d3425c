"""The checked weights, and what can be done with them."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from agents.network.interface import Rush
from agents.network.v1.guide import ValueGuide
from agents.network.v1.scoring import Scratch, Verdicts, first_rows, roll_out
from agents.network.v1.weights import SHORTLIST, Weights, weight_shapes
from conwip_gym.features import Lines, States
from conwip_gym.kernels import LANES
from conwip_gym.support import Array


class NetworkV1:
    features = 1
    shortlist = SHORTLIST

    def __init__(self, named: Mapping[str, Array]) -> None:
        self.named = named

    @staticmethod
    def fits(named: Mapping[str, Array]) -> bool:
        """Whether these are the arrays of such a network. Kernels trust their shapes."""
        hidden = named["context.bias"].size if "context.bias" in named else 0
        shapes = {name: array.shape for name, array in named.items()}
        return hidden > 0 and hidden % LANES == 0 and shapes == weight_shapes(hidden)

    @property
    def hidden(self) -> int:
        return self.named["context.bias"].size

    @cached_property
    def _weights(self) -> Weights:
        return Weights.of(self.named)

    def __getstate__(self) -> dict[str, Any]:
        """Without the kernels' form of the weights, which depends on the processor."""
        return {"named": self.named}

    def play(
        self, lines: Lines, states: States, noise: Array, window: int | None = None, training: bool = False
    ) -> tuple[Verdicts, Array]:
        """Returns the verdicts and the ranks taken. Every state must have `len(noise)` jobs left, or more."""
        steps, count, _ = noise.shape
        _, jobs, machines = lines.times.shape
        scratch = Scratch.of(self._weights, min(window or jobs, jobs), machines, count)
        verdicts, ranks = Verdicts.empty(steps * count, training), np.empty((steps, count), np.int64)
        roll_out(self._weights, lines, states, scratch, noise, verdicts, ranks)
        return verdicts, ranks

    def guide(self, lines: Lines, prefix: Array, rush: Rush, variant: int) -> ValueGuide:
        return ValueGuide(self.named, self._weights, lines, prefix, rush, variant)

    def first_rows(self, lines: Lines) -> Array:
        return first_rows(self._weights, lines)
