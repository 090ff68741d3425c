"""The methods for general lines. They know a line only by what a sequence costs on it."""

from baselines.general.pieces import Pieces, spell_out
from baselines.general.searches import iterated_greedy

__all__ = ["Pieces", "iterated_greedy", "spell_out"]
