"""A result as a planner reads it: the release list, and the figures that tell how good it is."""

import json
import math
from dataclasses import asdict, dataclass
from typing import Any

from baselines.core import Result, Table
from baselines.exact import bound_beside
from conwip_gym import Calendar, Instance, Risk, Schedule, best_known, best_known_bound, schedule
from conwip_gym.io import dates_to_json, release_list
from conwip_gym.model import OBJECTIVES, delays_of, given_order, overdue_cost, shown
from conwip_gym.support import percent_above

_FIRST_ROWS, _LAST_ROWS = 25, 5  # Of a list that is cut short.


@dataclass(frozen=True)
class Report:
    """What `conwip solve` prints. Get one from `report`.

    Attributes:
        result: The method's result.
        plan: Its schedule.
        given: The schedule of the jobs in the order in which the instance lists them.
        bound: The best lower bound on the cost that is at hand.
        best_known: The best known cost, if the line is a benchmark.
        calendar: For dates in place of times.
        risk: How the plan fares under random times.
        bound_prefix: If not 0, `bound` and `gap` hold only among the sequences that share so many first jobs.
    """

    result: Result
    plan: Schedule
    given: Schedule
    bound: float
    best_known: float | None
    calendar: Calendar | None = None
    risk: Risk | None = None
    bound_prefix: int = 0

    @property
    def gap(self) -> float | None:
        """By how many % the cost lies above the bound, and so at most above the optimum; `None` if the bound is 0."""
        return float(percent_above(self.result.cost, self.bound)) if self.bound or not self.result.cost else None

    @property
    def order(self) -> list[str]:
        """The names of the jobs, in sequence."""
        return [self.plan.instance.job_names[job] for job in self.result.sequence]

    def release_list(self) -> Table:
        """When each job gets its card and finishes, and by how much it is late.

        Returns:
            A row a job, in sequence.
        """
        header, *rows = release_list(self.plan, self.calendar)
        table = Table("Release list", header, rows)
        if self.risk is None or self.risk.late_chance is None:
            return table
        has_due = self.plan.instance.has_due
        chances = [f"{self.risk.late_chance[job]:.0%}" if has_due[job] else None for job in self.result.sequence]
        return table.with_column("chance of being late", chances)

    def json(self) -> str:
        """The report for programs.

        Returns:
            One JSON object, with jobs numbered from 0.
        """
        line = self.plan.instance
        # Format 1 could take the bound and the best known value for makespans.
        content: dict[str, Any] = {"format": 1 if line.objective == "makespan" else 2, "instance": line.name}
        content |= {"jobs": line.jobs, "machines": line.machines, "cards": line.cards, "objective": line.objective}
        content |= asdict(self.result) | {"order": self.order, "bound": self.bound, "best_known": self.best_known}
        del content["prefix_length"]
        content |= {"bound_prefix": self.bound_prefix} if self.bound_prefix else {}
        content |= {"given_order_makespan": self.given.makespan, "given_order_cost": self.given.cost}
        if line.due is not None:
            content |= {"late": self.plan.late_jobs, "given_order_late": self.given.late_jobs}
            content |= {"late_by": delays_of(self.plan), **dates_to_json(line)}
        return json.dumps(content if self.risk is None else content | {"risk": self.risk.summary()})

    def text(self, in_full: bool = False) -> str:
        """The report for people.

        Args:
            in_full: Do not cut a long list short.

        Returns:
            The release list, and the figures below it.
        """
        table, order = self.release_list(), self.order
        rows = [[shown(cell) for cell in row] for row in table.rows]
        notes = [*self.result.notes, *self._advice()]
        if not in_full and (cut := len(rows) - _FIRST_ROWS - _LAST_ROWS) > _LAST_ROWS:
            rows[_FIRST_ROWS:-_LAST_ROWS] = [["...", f"{cut:,} more", *[""] * (len(table.header) - 2)]]
            order[_FIRST_ROWS:-_LAST_ROWS] = ["..."]
            notes.append("the list is cut short; --all prints all of it, and --out plan.xlsx writes it")
        figures = [*self._outcome(), *self._quality(), ("Order", ", ".join(order)), *(("Note", x) for x in notes)]
        lines = "\n".join(f"{label:<12} {text}" for label, text in figures)
        return f"{Table(table.title, table.header, rows)}\n\n{lines}"

    def __str__(self) -> str:
        return self.text()

    def _outcome(self) -> list[tuple[str, str]]:
        plan, given, line = self.plan, self.given, self.plan.instance
        ends = f" {self.calendar.unit}, until {shown(self.calendar.date_of(plan.makespan))}" if self.calendar else ""
        rows = [
            ("Makespan", f"{shown(plan.makespan)}{ends}"),
            ("Given order", _beside(plan.makespan, given.makespan, "shorter", "longer")),
        ]
        if line.due is not None:
            rows.append(
                ("Late orders", f"{len(plan.late_jobs)} of {line.jobs}; {len(given.late_jobs)} in the given order")
            )
        if line.objective != "makespan":
            rows.append((self._noun.capitalize(), shown(plan.cost)))
            rows.append(("Given order", _beside(plan.cost, given.cost, "lower", "higher")))
        if self.risk is not None:
            summary = self.risk.summary()
            for noun, spread in {"makespan": summary["makespan"], self._noun: summary["cost"]}.items():
                figures = f"median {spread['median']:.6g}, 90th percentile {spread['p90']:.6g}"
                rows.append(("Risk", f"{noun} in {summary['runs']:,} runs: {figures}"))
        return rows

    def _quality(self) -> list[tuple[str, str]]:
        result, gap, count = self.result, self.gap, self.bound_prefix
        scope = f" of the orders that begin with the same {count} job{'s' * (count > 1)}" if count else ""
        if self.bound >= result.cost:
            proof = f" (this order is the best{scope})" if count else " (this order is optimal)"
        elif gap is None:
            proof = ""
        else:  # Rounded up, since it is a guarantee.
            best = f"the best{scope}" if count else "the optimum"
            proof = f" (at most {max(math.ceil(100 * gap), 1) / 100:.2f}% above {best})"
        rows = [("Lower bound", f"{self.bound:.10g}{proof}")]
        if self.best_known is not None:
            above = f" ({percent_above(result.cost, self.best_known):+.2f}%)" if self.best_known else ""
            rows.append(("Best known", f"{self.best_known}{above}"))
        method = f"{result.method}, {result.runtime:.3g} s{', stopped early' if result.interrupted else ''}"
        return [*rows, ("Cards", str(self.plan.instance.cards or "no limit")), ("Method", method)]

    def _advice(self) -> list[str]:
        line = self.plan.instance
        if overdue := overdue_cost(line):
            return [f"the {self._noun} counts from the start; the delay before it adds {shown(overdue)} to every plan"]
        if line.due is None or OBJECTIVES[line.objective].counts_from == "due":
            return []
        return [f"the {self._noun} ignores the due dates; to heed them, pass --objective tardiness"]

    @property
    def _noun(self) -> str:
        return OBJECTIVES[self.plan.instance.objective].noun


def _beside(ours: float, given: float, less: str, more: str) -> str:
    change = percent_above(ours, given)
    return f"{shown(given)} (this order is {abs(change):.1f}% {more if change > 0 else less})" if given else "0"


def report(line: Instance, result: Result, *, calendar: Calendar | None = None, risk: Risk | None = None) -> Report:
    """Set a result beside the given order, a lower bound and the best known value.

    Args:
        line: The instance.
        result: Any method's result on it.
        calendar: With it, the release list gives dates.
        risk: What `simulate` found for the result's sequence.

    Returns:
        A report that prints well, and has `gap`, `release_list()` and `json()`.
    """
    plan, given = schedule(line, result.sequence), schedule(line, given_order(line))
    for_all_orders, proved = max(bound_beside(plan), best_known_bound(line) or 0), result.bound or 0
    bound_prefix = result.prefix_length if proved > for_all_orders else 0
    return Report(result, plan, given, max(for_all_orders, proved), best_known(line), calendar, risk, bound_prefix)
