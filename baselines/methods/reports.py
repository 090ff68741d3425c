"""A result as a planner reads it: its tables, and the figures that tell how good it is."""

import json
from dataclasses import asdict, dataclass
from typing import Any

from baselines.core import Result, Table
from baselines.exact import bound_beside
from baselines.methods import report_figures
from baselines.methods.report_tables import (
    job_table,
    order_table,
    orders_give_the_sequence,
    printed,
    rows_to_cut,
    run_table,
)
from conwip_gym import Calendar, Instance, Risk, Schedule, best_known, best_known_bound, schedule
from conwip_gym.io import dates_to_json
from conwip_gym.model import delays_of, given_order, has_pieces, order_outcomes, tardiness_by_order, time_decimals
from conwip_gym.support import percent_above

# The rows with which a list begins if it is cut short.
_FIRST_JOBS, _FIRST_ORDERS, _FIRST_RUNS = 25, 50, 10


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
        return job_table(self.plan, self.calendar, self.risk)

    def order_list(self) -> Table:
        """When the first piece of each order gets its card, when its last one finishes, and by how much it is late.

        An order is late if any of its pieces is. Its chance of being late is the highest of any piece. That is only a
        lower bound if pieces can overtake each other or differ in their due dates, and the header then says so.

        Returns:
            A row an order, in the sequence of their first releases. Without `order_names`, each job is an order.
        """
        return order_table(self.plan, self.calendar, self.risk)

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
        if line.order_names is not None:
            content["orders"] = _orders_as_json(self.plan)
            if line.due is not None:
                content["tardiness_by_order"] = tardiness_by_order(self.plan)
        return json.dumps(content if self.risk is None else content | {"risk": self.risk.summary()})

    def text(self, in_full: bool = False) -> str:
        """The report for people.

        Args:
            in_full: Do not cut a long list short.

        Returns:
            The release list, and the figures below it. If orders have several pieces, the list of orders comes first.
            The release list then has a row for each run of pieces, and is left out if it would repeat the orders.
        """
        line = self.plan.instance
        figures, notes = self._figures(), [*self.result.notes, *report_figures.advice(line)]
        parts, is_cut = [], False
        for table, first_rows in self._tables():
            cut = range(0) if in_full else rows_to_cut(len(table.rows), first_rows)
            parts.append(printed(table, time_decimals(line), cut))
            is_cut |= bool(cut)
        if not has_pieces(line):
            figures.append(("Order", self._order_text(is_cut)))
        if is_cut:
            notes.append("the list is cut short; --all prints all of it, and --out plan.xlsx writes it")
        figures += [("Note", note) for note in notes]
        parts.append("\n".join(f"{label:<12} {text}" for label, text in figures))
        return "\n\n".join(parts)

    def __str__(self) -> str:
        return self.text()

    def _tables(self) -> list[tuple[Table, int]]:
        """The tables to print, each with the number of first rows that a cut leaves."""
        if not has_pieces(self.plan.instance):
            return [(self.release_list(), _FIRST_JOBS)]
        tables = [(self.order_list(), _FIRST_ORDERS)]
        if not orders_give_the_sequence(self.plan):
            tables.append((run_table(self.plan, self.calendar), _FIRST_RUNS))
        return tables

    def _order_text(self, is_cut: bool) -> str:
        names = self.order
        if is_cut:
            cut = rows_to_cut(len(names), _FIRST_JOBS)
            names[cut.start : cut.stop] = ["..."]
        return ", ".join(names)

    def _figures(self) -> report_figures.Figures:
        line, cost = self.plan.instance, self.result.cost
        return [
            *report_figures.makespan_figures(self.plan, self.given, self.calendar),
            *report_figures.lateness_figures(self.plan, self.given),
            *report_figures.cost_figures(self.plan, self.given),
            *report_figures.risk_figures(self.risk),
            *report_figures.bound_figures(line, cost, self.bound, self.gap, self.bound_prefix),
            *report_figures.best_known_figures(line, cost, self.best_known),
            *report_figures.method_figures(line, self.result),
        ]


def _orders_as_json(plan: Schedule) -> list[dict[str, Any]]:
    return [
        {
            "name": order.name,
            "jobs": order.jobs,
            "in_line": order.in_line,
            "enter": order.enter,
            "finish": order.finish,
            "late_by": order.delay,
        }
        for order in order_outcomes(plan)
    ]


def report(line: Instance, result: Result, *, calendar: Calendar | None = None, risk: Risk | None = None) -> Report:
    """Set a result beside the given order, a lower bound and the best known value.

    Args:
        line: The instance.
        result: Any method's result on it.
        calendar: With it, the release list gives dates.
        risk: What `simulate` found for the result's sequence.

    Returns:
        A report that prints well, and has `gap`, `release_list()`, `order_list()` and `json()`.
    """
    plan, given = schedule(line, result.sequence), schedule(line, given_order(line))
    for_all_orders, proved = max(bound_beside(plan), best_known_bound(line) or 0), result.bound or 0
    bound_prefix = result.prefix_length if proved > for_all_orders else 0
    return Report(result, plan, given, max(for_all_orders, proved), best_known(line), calendar, risk, bound_prefix)
