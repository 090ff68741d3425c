"""The last stage of training: each Q-network learns from its own rollouts on the lines that it serves."""

from collections.abc import Mapping

import numpy as np
import torch
from pytorch_optimizer import SOAP
from torch.nn.utils import parameters_to_vector

from agents.adapters import TorchQNetwork
from agents.network.q_network import GENERAL_NETWORK, NETWORK_NAMES, QNetwork, Widths
from agents.training.gradients import Learners
from agents.training.inputs import Draw
from conwip_gym.support import Array

_SPECIALIST = Widths(state=48, head=128, context=64, job=64)
# Of states times machines: a batch grows as the run goes on.
_FIRST_CELLS, _MOST_CELLS, _CELLS_PER_UPDATE = 8_000, 24_000, 4
_WARM_UP = 30  # Updates.


def first_networks(given: Mapping[str, QNetwork], specialists: bool) -> dict[str, TorchQNetwork]:
    """The given networks, or a new general one. A new specialist is wider, but has the general one's Q-values."""
    if not given:
        return {GENERAL_NETWORK: TorchQNetwork(Widths())}
    networks = {name: TorchQNetwork(network.widths).begun_as(network) for name, network in given.items()}
    general = given[GENERAL_NETWORK]
    for name in NETWORK_NAMES.values():
        if specialists and name not in given:
            networks[name] = TorchQNetwork(Widths._make(map(max, _SPECIALIST, general.widths))).begun_as(general)
    return networks


class QStage:
    def __init__(self, networks: dict[str, TorchQNetwork], draw: Draw, device: str, processes: int) -> None:
        self.networks = networks
        self.optimizers = {
            name: SOAP(network.parameters(), betas=(0.9, 0.98), weight_decay=0.02, precondition_1d=True)
            for name, network in networks.items()
        }
        self._learners = Learners({name: each.widths for name, each in networks.items()}, draw, device, processes)

    def update(self, rng: np.random.Generator, learning_rate: float) -> int:
        """One gradient step for each network that had lines. Returns how many states they took."""
        weights = {name: parameters_to_vector(x.parameters()).detach().numpy() for name, x in self.networks.items()}
        cells = min(_FIRST_CELLS + _CELLS_PER_UPDATE * max(map(self._updates, self.networks)), _MOST_CELLS)
        parts = self._learners.parts(weights, rng, cells)
        for name in self.networks:
            gradients = [part.gradients[name] for part in parts if name in part.gradients]
            if gradients:
                self._step(name, np.sum(gradients, axis=0) / len(parts), learning_rate)
        return sum(part.states for part in parts)

    @property
    def has_learned(self) -> bool:
        return any(map(self._updates, self.networks))

    def close(self) -> None:
        self._learners.close()

    def _updates(self, name: str) -> int:
        return int(self.optimizers[name].param_groups[0].get("step", 0))

    def _step(self, name: str, gradient: Array, learning_rate: float) -> None:
        parameters, optimizer = list(self.networks[name].parameters()), self.optimizers[name]
        pieces = torch.from_numpy(gradient).split([x.numel() for x in parameters])
        for parameter, piece in zip(parameters, pieces, strict=True):
            parameter.grad = piece.view_as(parameter)
        torch.nn.utils.clip_grad_norm_(parameters, 1.0, error_if_nonfinite=True)
        optimizer.param_groups[0]["lr"] = learning_rate * min(1, (self._updates(name) + 1) / _WARM_UP)
        optimizer.step()
