"""A recurrent layer that runs along the machines."""

from typing import Any

import torch
from torch import Tensor, nn

from agents.network.q_network import CAP

_uncap = torch.ops.aten.hardtanh_backward.grad_input


def fused_recurrent_layer(matrix: Tensor, inputs: Tensor, biases: Tensor, start: Tensor, reverse: bool) -> Tensor:
    """`recurrent_layer` with no padding, as one operation of autograd. A test holds their gradients equal."""
    own, carried = matrix.split([inputs.shape[-1], start.shape[-1]], 1)
    return _Recurrence.apply(inputs, own, biases, carried, start, reverse)


class _Recurrence(torch.autograd.Function):
    """In place. Autograd would keep several copies of each step, and torch's RNNs have no cap and no bias by step."""

    @staticmethod
    def forward(
        context: Any, inputs: Tensor, own: Tensor, biases: Tensor, carried: Tensor, start: Tensor, reverse: bool
    ) -> Tensor:
        steps = nn.functional.linear(inputs, own).add_(biases)
        hidden, context.order = start.flatten(0, -2), range(len(steps))[:: -1 if reverse else 1]
        rows, transposed = steps.flatten(1, -2).unbind(), carried.T.contiguous()
        for machine in context.order:
            hidden = rows[machine].addmm_(hidden, transposed).clamp_(0, CAP)
        context.save_for_backward(inputs, own, carried, start, steps)
        return steps

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor | None, ...]:
        inputs, own, carried, start, steps = context.saved_tensors
        carried, errors = carried.contiguous(), gradients[0].clone(memory_format=torch.contiguous_format)
        flat, hidden = errors.flatten(1, -2), steps.flatten(1, -2)
        rows, error_rows = hidden.unbind(), flat.unbind()
        later = torch.zeros_like(rows[0])
        for machine in context.order[::-1]:
            total = error_rows[machine].addmm_(later, carried)
            later = _uncap(total, rows[machine], 0.0, CAP, grad_input=total)
        after, before = (flat[:-1], hidden[1:]) if context.order.step < 0 else (flat[1:], hidden[:-1])
        of_carried = torch.addmm(later.T @ start.flatten(0, -2), after.flatten(0, 1).T, before.flatten(0, 1))
        of_inputs = errors @ own if context.needs_input_grad[0] else None
        of_own = errors.flatten(0, -2).T @ inputs.flatten(0, -2)
        return of_inputs, of_own, errors, of_carried, (later @ carried).view_as(start), None
