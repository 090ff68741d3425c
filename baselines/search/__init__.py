"""Methods that improve a sequence for as long as a budget lasts."""

from baselines.search import annealing, greedy
from baselines.search.beam import Children, beam_search, best_of_duplicates, checked_width
from baselines.search.greedy import first_sequence, iterated_greedy

__all__ = [
    "Children",
    "annealing",
    "beam_search",
    "best_of_duplicates",
    "checked_width",
    "first_sequence",
    "greedy",
    "iterated_greedy",
]
