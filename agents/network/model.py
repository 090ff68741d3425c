"""An agent's networks, from arrays under the names that torch gives them."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from agents.network.q_network import GENERAL_NETWORK, NETWORK_NAMES, QNetwork, network_for
from agents.network.scorer import Scorer
from baselines.core import Problem
from conwip_gym.features.machines import line_kind
from conwip_gym.support import Array

_ACTIONS_ONLY = "ranks_actions_only"  # An array of this name among the weights says so.
_LARGEST_WEIGHT = 1e4  # Keeps every activation finite.


@dataclass(frozen=True)
class Model:
    scorer: Scorer
    # By the names in `NETWORK_NAMES`. If there are any, the general one is among them.
    q_networks: Mapping[str, QNetwork]
    # False for Q-networks that a policy gradient trained from scratch. They rank the actions of one state, but have not
    # learned to compare different states, or to build from the back.
    compares_states: bool = True

    @classmethod
    def of(cls, weights: Mapping[str, Any]) -> "Model":
        """On float32 copies of the weights."""
        named = {name: np.array(value, np.float32) for name, value in weights.items()}
        compares_states = named.pop(_ACTIONS_ONLY, None) is None
        of_networks, of_scorer = defaultdict[str, dict[str, Array]](dict), {}
        for name, array in named.items():
            owner, _, own_name = name.partition(".")
            if owner in NETWORK_NAMES.values():
                of_networks[owner][own_name] = array
            else:
                of_scorer[name] = array
        scorer = Scorer(of_scorer)
        for name, array in named.items():
            if not (np.abs(array) < _LARGEST_WEIGHT).all():
                raise ValueError(f"the weights {name} are not finite, or far out of range")
        if of_networks and GENERAL_NETWORK not in of_networks:
            raise ValueError("the weights have a specialist, but no general Q-network")
        networks = {owner: QNetwork(of_networks[owner]) for owner in NETWORK_NAMES.values() if owner in of_networks}
        return cls(scorer, networks, compares_states)

    @property
    def named(self) -> dict[str, Array]:
        of_networks = {
            f"{owner}.{name}": x for owner, network in self.q_networks.items() for name, x in network.named.items()
        }
        marks = {} if self.compares_states else {_ACTIONS_ONLY: np.ones(1, np.float32)}
        return {**self.scorer.named, **of_networks, **marks}

    def q_network_for(self, problem: Problem) -> QNetwork:
        return self.q_networks[network_for(line_kind(problem.terms).item(), self.q_networks)]

    def __getstate__(self) -> dict[str, Any]:
        """Pickles, and the fingerprints that are taken from them, know the Q-networks under this key."""
        marks = {} if self.compares_states else {"compares_states": False}
        return {"scorer": self.scorer, "guides": self.q_networks, **marks}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(scorer=state["scorer"], q_networks=state["guides"])
        vars(self).update(compares_states=state.get("compares_states", True))

    @property
    def knows_fields(self) -> bool:
        """Whether it heeds more than the times and the cards."""
        return self.scorer.features > 1
