"""The tables of a report: by job, by order, and by run of pieces."""

from baselines.core import Table
from conwip_gym import Calendar, Risk, Schedule
from conwip_gym.io import release_list
from conwip_gym.model import (
    entry_of,
    machine_counts,
    moment,
    order_list,
    order_outcomes,
    release_runs,
    run_label,
    shown,
    shown_share,
    true_due_times,
)

_CHANCE = "chance of being late"
_LAST_ROWS = 5  # Of a list that is cut short.


def job_table(plan: Schedule, calendar: Calendar | None, risk: Risk | None) -> Table:
    header, *rows = release_list(plan, calendar)
    table = Table("Release list", header, rows)
    if risk is None or risk.late_chance is None:
        return table
    has_due = plan.instance.has_due
    chances = [shown_share(risk.late_chance[job]) if has_due[job] else None for job in plan.sequence]
    return table.with_column(_CHANCE, chances)


def order_table(plan: Schedule, calendar: Calendar | None, risk: Risk | None) -> Table:
    header, *rows = order_list(plan, calendar)
    table = Table("Orders", header, rows)
    if risk is None or risk.late_chance is None:
        return table
    orders, has_due = [order.jobs for order in order_outcomes(plan)], plan.instance.has_due
    chances = [shown_share(risk.late_chance[jobs].max()) if has_due[jobs].any() else None for jobs in orders]
    is_exact = all(_one_piece_decides(plan, jobs) for jobs in orders)
    return table.with_column(_CHANCE if is_exact else f"{_CHANCE} (at least)", chances)


def _one_piece_decides(plan: Schedule, pieces: list[int]) -> bool:
    """Whether the last piece is late whenever any is. Otherwise the order's chance can exceed that of every piece."""
    due = true_due_times(plan.instance)
    if due is None or len(pieces) == 1:
        return True
    can_overtake = set(machine_counts(plan.instance)) != {1}
    return not can_overtake and due[pieces[-1]] == due[pieces].min()


def run_table(plan: Schedule, calendar: Calendar | None) -> Table:
    rows, position = [], 1
    for run in release_runs(plan):
        jobs = run_label(plan.instance, run.jobs)
        rows.append([position, run.name, len(run.jobs), jobs, entry_of(run, calendar), moment(run.finish, calendar)])
        position += len(run.jobs)
    return Table("Release list", ["position", "order", "pieces", "jobs", "enters", "finishes"], rows)


def orders_give_the_sequence(plan: Schedule) -> bool:
    """Whether the pieces that still wait are released order by order, as the table of orders lists them."""
    orders = [order.name for order in order_outcomes(plan) if order.in_line < len(order.jobs)]
    return orders == [run.name for run in release_runs(plan) if not run.in_line]


def rows_to_cut(count: int, first_rows: int) -> range:
    """The middle of a long list, or nothing if a cut would save only a few rows."""
    middle = range(first_rows, count - _LAST_ROWS)
    return middle if len(middle) > _LAST_ROWS else range(0)


def printed(table: Table, decimals: int, cut: range) -> str:
    rows = [[shown(cell, decimals) for cell in row] for row in table.rows]
    if cut:
        blanks = [""] * (len(table.header) - 2)
        rows[cut.start : cut.stop] = [["...", f"{len(cut):,} more", *blanks]]
    return str(Table(table.title, table.header, rows))
