"""The learned guide: what each child of some partial sequences will cost in the end.

`adapters/torch_guide.py` is its twin.
"""

from agents.network.guide.backlog import WINDOW
from agents.network.guide.examples import Examples
from agents.network.guide.layers import MARK, Layer, costs
from agents.network.guide.names import (
    BIASES_AT,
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
)
from agents.network.guide.shapes import WITH_BIAS, Widths, embedded, layout_of
from agents.network.guide.specialists import EVEN, GENERAL, GUIDES, UNEVEN, guide_for
from agents.network.guide.strides import APART, SIBLINGS, Course, Trail
from agents.network.guide.walk import Walk, exists
from agents.network.guide.weights import CAP, Guide

__all__ = [
    "APART",
    "BIASES_AT",
    "CAP",
    "CHANNELS",
    "CHANNELS_AT",
    "DELAY",
    "EVEN",
    "GENERAL",
    "GUIDES",
    "LAYER_BIASES_AT",
    "MARK",
    "PRICE",
    "PROFILE_OF_CHANNEL",
    "SIBLINGS",
    "STAGE_AT",
    "TERM",
    "TERMS",
    "TERMS_AT",
    "TRAITS",
    "UNEVEN",
    "WINDOW",
    "WITH_BIAS",
    "Course",
    "Examples",
    "Guide",
    "Layer",
    "Trail",
    "Walk",
    "Widths",
    "costs",
    "embedded",
    "exists",
    "guide_for",
    "layout_of",
]
