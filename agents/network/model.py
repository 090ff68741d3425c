"""An agent's networks, from arrays under the names that torch gives them."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from agents.network.guide import GENERAL, GUIDES, Guide, guide_for
from agents.network.scorer import Scorer
from baselines.core import Problem
from conwip_gym.support import Array

_LARGEST_WEIGHT = 1e4  # Keeps every activation finite.


@dataclass(frozen=True)
class Model:
    scorer: Scorer
    guides: Mapping[str, Guide]  # By the names in `GUIDES`. If there are any, the general one is among them.

    @classmethod
    def of(cls, weights: Mapping[str, Any]) -> "Model":
        """On float32 copies of the weights."""
        named = {name: np.array(value, np.float32) for name, value in weights.items()}
        of_guides, of_scorer = defaultdict[str, dict[str, Array]](dict), {}
        for name, array in named.items():
            owner, _, own_name = name.partition(".")
            if owner in GUIDES:
                of_guides[owner][own_name] = array
            else:
                of_scorer[name] = array
        scorer = Scorer(of_scorer)
        for name, array in named.items():
            if not (np.abs(array) < _LARGEST_WEIGHT).all():
                raise ValueError(f"the weights {name} are not finite, or far out of range")
        if of_guides and GENERAL not in of_guides:
            raise ValueError("the weights have a specialist, but no general guide")
        return cls(scorer, {owner: Guide(of_guides[owner]) for owner in GUIDES if owner in of_guides})

    @property
    def named(self) -> dict[str, Array]:
        of_guides = {f"{owner}.{name}": x for owner, guide in self.guides.items() for name, x in guide.named.items()}
        return {**self.scorer.named, **of_guides}

    def guide_for(self, problem: Problem) -> Guide:
        return self.guides[guide_for(problem, self.guides)]

    @property
    def knows_fields(self) -> bool:
        """Whether it heeds more than the times and the cards."""
        return self.scorer.features > 1
