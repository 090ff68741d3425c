"""Methods that improve a sequence for as long as a budget lasts."""

from baselines.search import annealing, greedy
from baselines.search.annealing import DEFAULT_EVALUATIONS
from baselines.search.beam import Children, beam_search, best_of_duplicates, checked_width
from baselines.search.greedy import DEFAULT_ITERATIONS, first_sequence, iterated_greedy, on_all_threads

__all__ = [
    "DEFAULT_EVALUATIONS",
    "DEFAULT_ITERATIONS",
    "Children",
    "annealing",
    "beam_search",
    "best_of_duplicates",
    "checked_width",
    "first_sequence",
    "greedy",
    "iterated_greedy",
    "on_all_threads",
]
