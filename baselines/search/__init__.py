"""Methods that improve a sequence for as long as a budget lasts."""

from baselines.search import annealing, greedy
from baselines.search.beam import Children, Guide, beam_search, checked_width, first_of_twins
from baselines.search.greedy import first_sequence, iterated_greedy

__all__ = [
    "Children",
    "Guide",
    "annealing",
    "beam_search",
    "checked_width",
    "first_of_twins",
    "first_sequence",
    "greedy",
    "iterated_greedy",
]
