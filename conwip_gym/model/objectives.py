"""The registry of objectives. All but the makespan are a sum over the jobs of `weight * max(0, finish - zero_hour)`."""

from typing import NamedTuple


class Objective(NamedTuple):
    noun: str  # As it stands in a sentence.
    counts_from: str | None = None  # The field that holds each job's zero hour; `None` for the makespan.
    needs_field: bool = False  # Whether that field must be given, or is 0 by default.
    may_be_zero: bool = False  # If so, comparisons cannot use a % above the best.


OBJECTIVES = {
    "makespan": Objective("makespan"),
    "flow-time": Objective("flow time", counts_from="release"),
    "tardiness": Objective("tardiness", counts_from="due", needs_field=True, may_be_zero=True),
}
