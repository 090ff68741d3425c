"""Methods that build a sequence in one pass."""

from baselines.constructive.insertion import insert_in_stages, insertion_order
from baselines.constructive.liu_reeves import lr
from baselines.constructive.makespan_insertion import Paths, insert_all
from baselines.constructive.rules import centre, palmer
from baselines.constructive.sum_insertion import Layout, best_move, insert_each, insert_last, lay_out

__all__ = [
    "Layout",
    "Paths",
    "best_move",
    "centre",
    "insert_all",
    "insert_each",
    "insert_in_stages",
    "insert_last",
    "insertion_order",
    "lay_out",
    "lr",
    "palmer",
]
