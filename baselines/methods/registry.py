"""Every method that does not learn. `solve`, `compare` and the command's help read this table."""

import pkgutil
from collections.abc import Callable

from baselines.core import Problem, Task
from conwip_gym.support import Array, require

SEARCH = ("start", "time_limit", "iterations")
PROOF = ("start", "time_limit", "threads")


class Method:
    """One entry.

    Args:
        entry_point: Where the function is, as `folder.module:name` within `baselines`.
        summary: One line for the help.
        options: The arguments of `solve` that it heeds, beside the seed.
        seconds: Its time limit if none is given.
        needs: A module that it imports, and the extra that brings it.
    """

    def __init__(
        self,
        entry_point: str,
        summary: str,
        options: tuple[str, ...] = (),
        seconds: float | None = None,
        needs: tuple[str, str] | None = None,
    ) -> None:
        self.function: Callable[[Problem, Task], Array] = pkgutil.resolve_name(f"baselines.{entry_point}")
        self.summary, self.options, self.seconds, self._needs = summary, options, seconds, needs

    def load(self) -> None:
        """Import what it needs, before any clock runs."""
        if self._needs:
            require(*self._needs)


_OR_TOOLS = "ortools.sat.python.cp_model", "exact"

REGISTRY = {
    "palmer": Method("constructive.rules:palmer", "Jobs whose times grow along the line first"),
    "gupta": Method("constructive.rules:gupta", "Johnson's idea on the smallest sum of two neighbouring times"),
    "conwip-cds": Method("constructive.rules:conwip_cds", "The best of m - 1 Johnson orders"),
    "conwip-ra": Method("constructive.rules:conwip_ra", "Johnson's rule on two weighted sums"),
    "conwip-pf": Method("constructive.profiles:conwip_pf", "Append the job with the least idle and waiting time"),
    "conwip-neh": Method("constructive.insertion:conwip_neh", "Insert each job at its best position"),
    "neh": Method("constructive.insertion:neh", "The same, as if there were no card limit"),
    "random-neh": Method("constructive.insertion:random_neh", "The same as conwip-neh, from a random order"),
    "centre": Method("constructive.rules:centre", "Long jobs in the middle"),
    "spt": Method("constructive.rules:spt", "Shortest total time first"),
    "lpt": Method("constructive.rules:lpt", "Longest total time first"),
    "siro": Method("constructive.rules:siro", "Random order"),
    "lost-time": Method("constructive.lost_time:lost_time", "Append the job that loses the least time"),
    "edd": Method("constructive.priorities:edd", "Earliest due date first"),
    "wspt": Method("constructive.priorities:wspt", "Shortest total time per unit of weight first"),
    "lr": Method("constructive.liu_reeves:lr", "Append the job that delays the rest least; for the flow time"),
    "sa": Method("search.annealing:anneal", "Simulated annealing", SEARCH),
    "ig": Method("search.greedy:iterated_greedy", "Iterated greedy", (*SEARCH, "threads")),
    "beam": Method(
        "beam.method:beam", "A beam search with a heuristic evaluation", ("time_limit", "iterations", "threads")
    ),
    "exact": Method("exact.branch_and_bound:exact", "Branch and bound: a proven optimum of a small line", PROOF, 60.0),
    "cp-sat": Method("exact.cp_sat:by_cp_sat", "The same by OR-Tools' CP-SAT", PROOF, 60.0, _OR_TOOLS),
}
METHODS = tuple(REGISTRY)
