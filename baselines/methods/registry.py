"""Every method that does not learn. `solve`, `compare` and the command's help read this table."""

import pkgutil
from collections.abc import Callable
from typing import Any

from baselines.core import Task
from conwip_gym.support import Array, require

SEARCH = ("start", "time_limit", "iterations")
PROOF = ("start", "time_limit", "threads")


def _function_at(entry_point: str) -> Callable[[Any, Task], Array]:
    return pkgutil.resolve_name(f"baselines.{entry_point}")


class Method:
    """One entry.

    Args:
        entry_point: Where the function is, as `folder.module:name` within `baselines`.
        summary: One line for the help.
        options: The arguments of `solve` that it heeds, beside the seed.
        seconds: Its time limit if none is given.
        needs: A module that it imports, and the extra that brings it.
        general: The entry point for a general line, or `None` if the method needs a fast line.
    """

    def __init__(
        self,
        entry_point: str,
        summary: str,
        options: tuple[str, ...] = (),
        seconds: float | None = None,
        needs: tuple[str, str] | None = None,
        general: str | None = None,
    ) -> None:
        self.function = _function_at(entry_point)
        self.general_function = None if general is None else _function_at(general)
        self.summary, self.options, self.seconds, self._needs = summary, options, seconds, needs

    def load(self) -> None:
        """Import what it needs, before any clock runs."""
        if self._needs:
            require(*self._needs)


def _rule(entry_point: str, summary: str) -> Method:
    """A method that serves every line, since it asks only for the times and for the cost of a sequence."""
    return Method(entry_point, summary, general=entry_point)


_OR_TOOLS = "ortools.sat.python.cp_model", "exact"

REGISTRY = {
    "palmer": _rule("constructive.rules:palmer", "Jobs whose times grow along the line first"),
    "gupta": _rule("constructive.rules:gupta", "Johnson's idea on the smallest sum of two neighbouring times"),
    "conwip-cds": _rule("constructive.rules:conwip_cds", "The best of m - 1 Johnson orders"),
    "conwip-ra": _rule("constructive.rules:conwip_ra", "Johnson's rule on two weighted sums"),
    "conwip-pf": Method("constructive.profiles:conwip_pf", "Append the job with the least idle and waiting time"),
    "conwip-neh": Method(
        "constructive.insertion:conwip_neh",
        "Insert each job at its best position",
        general="general.insertion:conwip_neh",
    ),
    "neh": Method(
        "constructive.insertion:neh", "The same, as if there were no card limit", general="general.insertion:neh"
    ),
    "random-neh": Method(
        "constructive.insertion:random_neh",
        "The same as conwip-neh, from a random order",
        general="general.insertion:random_neh",
    ),
    "centre": _rule("constructive.rules:centre", "Long jobs in the middle"),
    "spt": _rule("constructive.rules:spt", "Shortest total time first"),
    "lpt": _rule("constructive.rules:lpt", "Longest total time first"),
    "siro": _rule("constructive.rules:siro", "Random order"),
    "lost-time": Method("constructive.lost_time:lost_time", "Append the job that loses the least time"),
    "edd": _rule("constructive.priorities:edd", "Earliest due date first"),
    "wspt": _rule("constructive.priorities:wspt", "Shortest total time per unit of weight first"),
    "lr": Method("constructive.liu_reeves:lr", "Append the job that delays the rest least; for the flow time"),
    "sa": Method("search.annealing:anneal", "Simulated annealing", SEARCH, general="general.searches:anneal"),
    "ig": Method(
        "search.greedy:iterated_greedy",
        "Iterated greedy",
        (*SEARCH, "threads"),
        general="general.searches:iterated_greedy",
    ),
    "beam": Method(
        "beam.method:beam", "A beam search with a heuristic evaluation", ("time_limit", "iterations", "threads")
    ),
    "exact": Method(
        "exact.branch_and_bound:exact",
        "Branch and bound: a proven optimum of a small line",
        PROOF,
        60.0,
        general="exact.branch_and_bound:exact_on_general_line",
    ),
    "cp-sat": Method("exact.cp_sat:by_cp_sat", "The same by OR-Tools' CP-SAT", PROOF, 60.0, _OR_TOOLS),
}
METHODS = tuple(REGISTRY)
