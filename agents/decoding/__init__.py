"""Ways to turn a network into a sequence."""

from agents.decoding.decoder import Decoder
from agents.decoding.registry import DECODINGS

__all__ = ["DECODINGS", "Decoder"]
