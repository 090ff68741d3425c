"""The guide's networks in torch, for training. `network/guide` runs the same weights without it."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from agents.adapters.torch_sweep import sweep
from agents.network.guide import (
    BIASES_AT,
    CAP,
    CHANNELS,
    CHANNELS_AT,
    DELAY,
    LAYER_BIASES_AT,
    PRICE,
    PROFILE_OF_CHANNEL,
    STAGE_AT,
    TERM,
    TERMS,
    TERMS_AT,
    TRAITS,
    WITH_BIAS,
    Examples,
    Guide,
    Widths,
    embedded,
    layout_of,
)
from conwip_gym.support import Array

_QUIET_AT_FIRST = ("layer_advice", "layer_whole", "job_price", "state_terms", "state_whole")


class Lesson(NamedTuple):
    """Examples from one line in one direction, with the `Columns` that they refer to."""

    examples: Examples
    times: Array
    profiles: Array
    cards: int  # 0 where they cannot bind.


class _Outlook(NamedTuple):
    """Of some layers. The machines are the first axis; in the shares the cards follow them."""

    near: Tensor
    far: Tensor
    work: Tensor  # The cards' share is spread over the machines.
    channels: Tensor
    term_biases: Tensor
    sweep_biases: Tensor
    delay: Tensor  # (layers,)
    biases: Tensor  # (layers, job width + head width)


class _Prices(NamedTuple):
    summed: Tensor  # (layers, 16, 1 + TRAITS) the price and the traits of each parent's unplaced jobs,
    own: Tensor  # and of each child's job
    head_biases: Tensor


def _capped(values: Tensor) -> Tensor:
    return nn.functional.hardtanh_(values, 0.0, CAP)


def _soft(values: Tensor, scale: float) -> Tensor:
    return 4 * nn.functional.softsign(values * (1 / (4 * scale)))


class TorchGuide(nn.Module):
    def __init__(self, widths: Widths) -> None:
        super().__init__()
        self.widths, self._matrices = widths, dict[str, nn.Linear]()
        for name, (outputs, inputs) in layout_of(widths).items():
            matrix = self._matrices[name] = nn.Linear(sum(inputs), sum(outputs), name in WITH_BIAS)
            self.add_module(name, matrix)
            matrix.weight.data *= 0.1 if name in _QUIET_AT_FIRST else 1.7
            if name in WITH_BIAS:
                matrix.bias.data.zero_()
        self._matrices["layer_advice"].bias.data[CHANNELS_AT + 1 : CHANNELS_AT + CHANNELS] = 0.3

    def as_guide(self) -> Guide:
        return Guide({name: value.cpu().numpy().copy() for name, value in self.state_dict().items()})

    def begun_as(self, guide: Guide) -> "TorchGuide":
        """Take the weights of a guide that is no wider, and so its keys."""
        named = embedded(guide.named, layout_of(guide.widths), self.as_guide().named)
        self.load_state_dict({name: torch.from_numpy(array) for name, array in named.items()})
        return self

    def forward(self, lessons: list[Lesson]) -> Tensor:
        """The keys of the children, (layers, 16). All lessons must have the same number of machines."""
        counts = [len(lesson.examples.layer) for lesson in lessons]

        def joined(name: str, axis: int = 0) -> Tensor:
            return self._tensor(np.concatenate([getattr(lesson.examples, name) for lesson in lessons], axis))

        cards = self._tensor(np.repeat([lesson.cards for lesson in lessons], counts))
        outlook = self._look_out(joined("layer"), joined("places", 1), joined("delay"), cards)
        advice = outlook.work.split(counts, 1), outlook.channels.split(counts, 1), outlook.biases.split(counts)
        prices = _Prices._make(map(torch.cat, zip(*map(self._price, lessons, *advice), strict=True)))
        terms, clocks = joined("terms", 1), joined("clocks", 1)
        known = self._known_part(outlook, terms, clocks) + prices.summed[..., 0] - prices.own[..., 0]
        return known + self._learned_part(outlook, prices, joined("machines", 1), joined("whole"), terms)

    def _tensor(self, array: Array) -> Tensor:
        return torch.from_numpy(array).to(self._matrices["job_price"].weight.device)

    def _apply_matrix(self, name: str, *inputs: Tensor) -> Tensor:
        return self._matrices[name](torch.cat(inputs, -1) if inputs[1:] else inputs[0])

    def _look_out(self, features: Tensor, places: Tensor, planned_delay: Tensor, cards: Tensor) -> _Outlook:
        context = _capped(self._apply_matrix("layer_context", features))
        up_biases, down_biases = self._apply_matrix("layer_steer", context).chunk(2, 1)
        up = sweep(self._matrices["layer_up"], places, up_biases, torch.zeros_like(context), True)
        down = sweep(self._matrices["layer_down"], up, down_biases, torch.zeros_like(context), False)
        whole = self._apply_matrix("layer_whole", _capped(self._apply_matrix("layer_summary", context, down.mean(0))))
        edges = [
            CHANNELS_AT + 1,
            CHANNELS_AT + CHANNELS,
            TERMS_AT,
            TERMS_AT + TERMS,
            BIASES_AT,
        ]
        sizes = np.diff([0, *edges, BIASES_AT + 2 * self.widths.state]).tolist()
        logits, channels, _, term_biases, _, sweep_biases = self._apply_matrix("layer_advice", down).split(sizes, -1)
        card_odds = whole[:, :DELAY].clamp(-20, 20).exp() * (len(places) * (cards > 0))[:, None]
        odds = torch.cat([logits.clamp(-20, 20).exp(), card_odds[None]])
        near, far, work = (odds / odds.sum(0)).unbind(-1)
        is_sum = features[:, STAGE_AT : STAGE_AT + 2].sum(1)
        delay, work = planned_delay + is_sum * whole[:, DELAY], work[:-1] + work[-1] / cards.clamp(min=1)
        return _Outlook(near, far, work, channels, term_biases, sweep_biases, delay, whole[:, LAYER_BIASES_AT:])

    def _price(self, lesson: Lesson, work: Tensor, channels: Tensor, biases: Tensor) -> _Prices:
        examples, width = lesson.examples, self.widths.job
        unplaced, charge, delay = self._tensor(examples.plan)
        size = work.T @ self._tensor(lesson.times)
        sums = channels.permute(2, 1, 0) @ self._tensor(lesson.profiles[list(PROFILE_OF_CHANNEL[1:])])
        sums = torch.cat([_soft(size[None] - 1, 0.3), _soft(sums, 0.5)]).permute(1, 2, 0)
        features = self._tensor(examples.jobs)[..., CHANNELS:]
        hidden = _capped(self._apply_matrix("job_first", sums, features) + biases[:, None, :width])
        there = unplaced[..., None].clamp(max=1)
        present = hidden * there
        biases = biases + self._apply_matrix("job_pool", present.sum(1) / there.sum(1), present.max(1).values)
        hidden = _capped(self._apply_matrix("job_second", hidden) + biases[:, None, :width])
        said = self._apply_matrix("job_price", hidden)
        price = charge + size * (delay + said[..., PRICE.per_size]) + said[..., PRICE.extra]
        said = torch.cat([price[..., None], said[..., PRICE.traits : PRICE.traits + TRAITS]], -1)
        own = said.gather(1, self._tensor(examples.columns)[..., None].expand(-1, -1, said.shape[-1]))
        return _Prices(self._tensor(examples.unplaced) @ said, own, biases[:, width:])

    @staticmethod
    def _known_part(outlook: _Outlook, terms: Tensor, clocks: Tensor) -> Tensor:
        """How far both ends have come, and what has been charged."""
        far_clocks, near_cards, charged = clocks[:-2], clocks[-2], clocks[-1]
        charge, _, card_gain = terms[-1, ..., :3].unbind(-1)
        near_clocks = torch.cat([terms[:-1, ..., TERM.constant], (near_cards + card_gain)[None]])
        time = (near_clocks * outlook.near[..., None] + far_clocks * outlook.far[..., None]).sum(0)
        return time * outlook.delay[:, None] + charged + charge

    def _learned_part(
        self, outlook: _Outlook, prices: _Prices, machines: Tensor, whole: Tensor, terms: Tensor
    ) -> Tensor:
        whole = torch.cat([whole, _soft(prices.summed[..., 1:], 0.5)], -1)
        up_start, down_start = _capped(self._apply_matrix("state_start", whole)).chunk(2, -1)
        up_biases, down_biases = outlook.sweep_biases[:, :, None].chunk(2, -1)
        up = sweep(self._matrices["state_up"], machines, up_biases, up_start, True)
        down = sweep(self._matrices["state_down"], up, down_biases, down_start, False)
        scale = (outlook.near[:-1] + 1 / len(machines)) / 2
        pooled = (scale.T[:, None] @ down.flatten(2).transpose(0, 1)).view(down.shape[1:])
        head = _capped(self._apply_matrix("state_head", pooled, up[0], whole) + prices.head_biases[:, None])
        by_machine = terms[:-1].clone()
        by_machine[..., TERM.constant] = 1
        factors = self._apply_matrix("state_terms", down) + outlook.term_biases[:, :, None]
        _, growth, _, setup, card_gain = terms[-1, ..., :5].unbind(-1)
        once = torch.cat([torch.stack([torch.ones_like(setup), growth, card_gain, setup], -1), prices.own[..., 1:]], -1)
        return ((factors * by_machine).sum(-1) * scale[..., None]).sum(0) + (
            self._apply_matrix("state_whole", head) * once
        ).sum(-1)
