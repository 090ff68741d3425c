"""Ways to turn a network into a sequence."""

from agents.decoding.beam import beam_search, widest

__all__ = ["beam_search", "widest"]
