"""Methods that improve a sequence for as long as a budget lasts."""

from baselines.search.annealing import anneal
from baselines.search.greedy import iterated_greedy

__all__ = ["anneal", "iterated_greedy"]
