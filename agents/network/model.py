"""An agent's networks, from arrays under the names that torch gives them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from agents.network.guide import Guide
from agents.network.scorer import Scorer
from conwip_gym.support import Array

_GUIDE = "guide."
_LARGEST_WEIGHT = 1e4  # Keeps every activation finite.


@dataclass(frozen=True)
class Model:
    scorer: Scorer
    guide: Guide | None = None

    @classmethod
    def of(cls, weights: Mapping[str, Any]) -> "Model":
        """On float32 copies of the weights."""
        named = {name: np.array(value, np.float32) for name, value in weights.items()}
        of_guide = {name.removeprefix(_GUIDE): array for name, array in named.items() if name.startswith(_GUIDE)}
        scorer = Scorer({name: array for name, array in named.items() if not name.startswith(_GUIDE)})
        for name, array in named.items():
            if not (np.abs(array) < _LARGEST_WEIGHT).all():
                raise ValueError(f"the weights {name} are not finite, or far out of range")
        return cls(scorer, Guide(of_guide) if of_guide else None)

    @property
    def named(self) -> dict[str, Array]:
        of_guide = {} if self.guide is None else self.guide.named
        return {**self.scorer.named, **{_GUIDE + name: array for name, array in of_guide.items()}}

    @property
    def knows_fields(self) -> bool:
        """Whether it heeds more than the times and the cards."""
        return self.scorer.features > 1
