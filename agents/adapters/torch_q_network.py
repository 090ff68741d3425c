"""The Q-network's weights as a torch module. Its forward pass is that of `network/q_network/definition.py`."""

from typing import Any

import torch
from torch import Tensor, nn

from agents.adapters.torch_recurrent import fused_recurrent_layer
from agents.network.q_network import (
    CAP,
    CHANNEL_PROFILES,
    CHANNEL_WEIGHTS,
    STORED_NAMES,
    WITH_BIAS,
    Backend,
    ContextOutputs,
    InputCounts,
    QNetwork,
    Widths,
    embedded,
    layout_of,
    q_values,
    recurrent_layer,
)
from conwip_gym.features.machines import Inputs

_SMALL_AT_FIRST = ("context_machine", "context_line", "job_output", "state_machine", "state_line")  # The outputs.
_FIRST_CHANNEL_WEIGHT = 0.3


def _recurrent(matrix: Tensor, inputs: Tensor, biases: Tensor, start: Tensor, reverse: bool, present: Any) -> Tensor:
    if present is None:
        return fused_recurrent_layer(matrix, inputs, biases, start, reverse)
    return recurrent_layer(TORCH, matrix, inputs, biases, start, reverse, present)


TORCH = Backend(torch, lambda values: nn.functional.hardtanh(values, 0.0, CAP), _recurrent)


class TorchQNetwork(nn.Module):
    """Its parameters have the stored names. A new one has random weights, with outputs near zero."""

    def __init__(self, widths: Widths) -> None:
        super().__init__()
        self.widths = widths
        for name, (outputs, inputs) in layout_of(widths, InputCounts()).items():
            matrix = nn.Linear(sum(inputs), sum(outputs), name in WITH_BIAS)
            self.add_module(STORED_NAMES[name], matrix)
            matrix.weight.data *= 0.1 if name in _SMALL_AT_FIRST else 1.7
            if name in WITH_BIAS:
                matrix.bias.data.zero_()
            if name == "context_machine":
                matrix.bias.data[CHANNEL_WEIGHTS : CHANNEL_WEIGHTS + len(CHANNEL_PROFILES)] = _FIRST_CHANNEL_WEIGHT

    def without_torch(self) -> QNetwork:
        """A copy of the present weights."""
        return QNetwork({name: value.cpu().numpy().copy() for name, value in self.state_dict().items()})

    def begun_as(self, network: QNetwork) -> "TorchQNetwork":
        """Take the weights of a network that is no wider, and so its Q-values."""
        named = embedded(network.named, self.without_torch().named)
        self.load_state_dict({name: torch.from_numpy(array) for name, array in named.items()})
        return self

    def forward(self, inputs: Inputs) -> tuple[Tensor, ContextOutputs]:
        """The Q-values (contexts, states, actions), and the context network's outputs. Inputs may be NumPy arrays."""
        weights = dict(self.named_parameters())
        device = next(iter(weights.values())).device
        return q_values(TORCH, weights, inputs.converted(lambda table: torch.as_tensor(table, device=device)))
