"""The best agent of a run. Each Q-network serves other lines, so each is kept from its own best checkpoint."""

from dataclasses import replace
from typing import Any

import numpy as np

from agents.network import Model
from agents.network.q_network import network_for
from agents.training.validation import Outcome, Validation
from conwip_gym.support import Array


class BestAgent:
    """`model` has the best networks so far, and is `None` before the first offer."""

    def __init__(self, validation: Validation) -> None:
        self._validation = validation
        self.model: Model | None = None
        self._outcome: Outcome
        self._checkpoint: dict[str, Any] = {}

    @property
    def validation(self) -> dict[str, Any]:
        """The last checkpoint that gave a network, with the scores of the networks that are kept."""
        return self._checkpoint | self._validation.scores(self._outcome)

    def offer(self, model: Model, outcome: Outcome, checkpoint: dict[str, Any]) -> bool:
        """Take the networks of `model` that do no worse on their held-out lines. Returns whether any was taken."""
        if self.model is None or not model.q_networks or _kind(model) != _kind(self.model):
            all_lines = np.ones(len(outcome.costs), bool)
            if self.model is not None and not self._is_no_worse(outcome, all_lines):
                return False
            self.model, self._outcome, self._checkpoint = model, outcome, checkpoint
            return True
        serving = np.array([network_for(kind, model.q_networks) for kind in self._validation.line_kinds])
        # A network that has no held-out lines cannot be judged, so it comes from the latest checkpoint that is taken.
        taken = [name for name in model.q_networks if self._is_no_worse(outcome, serving == name)]
        renewed = np.isin(serving, taken)
        if not renewed.any():
            return False
        self.model = replace(model, q_networks={**self.model.q_networks, **{x: model.q_networks[x] for x in taken}})
        self._outcome = Outcome._make(
            np.where(renewed, new, old) for new, old in zip(outcome, self._outcome, strict=True)
        )
        self._checkpoint = checkpoint
        return True

    def _is_no_worse(self, outcome: Outcome, lines: Array) -> bool:
        new, kept = (self._validation.gaps(each, "conwip-neh")[lines].sum() for each in (outcome, self._outcome))
        return bool(new <= kept)


def _kind(model: Model) -> tuple[set[str], bool]:
    """Only models of one kind can trade networks."""
    return set(model.q_networks), model.compares_states
