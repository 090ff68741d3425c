"""A schedule as the tables that a planner reads."""

from typing import Any

from conwip_gym.model import (
    IN_THE_LINE,
    OBJECTIVES,
    Calendar,
    Schedule,
    delays_of,
    given_order,
    has_pieces,
    jobs_in_line,
    late_orders,
    machine_label,
    moment,
    operations_of,
    order_list,
    overdue_cost,
    pieces_by_order,
    schedule,
    stated_due,
    tardiness_by_order,
    tidy,
    with_unit,
)


def operations(plan: Schedule) -> list[list[Any]]:
    """A header, and a row an operation with names and with cards from 1."""
    line, rows = plan.instance, list[list[Any]]()
    for job, station in operations_of(line, plan.sequence).tolist():
        machine = machine_label(line, station, plan.machine.item(job, station))
        times = tidy(plan.start.item(job, station)), tidy(plan.finish.item(job, station))
        rows.append([line.job_names[job], machine, plan.card.item(job) + 1, *times])
    return [["job", "machine", "card", "start", "finish"], *rows]


def operations_in_full(plan: Schedule, calendar: Calendar | None) -> list[list[Any]]:
    """`operations`, with further columns for the set-ups, the dates and the calendar due dates, if there are any."""
    header, *rows = operations(plan)
    (jobs, stations), further = operations_of(plan.instance, plan.sequence).T, dict[str, list[Any]]()
    if plan.instance.setups is not None:
        further["set-up"] = [tidy(time) for time in plan.setup[jobs, stations].tolist()]
    if calendar is not None:
        spans = list(zip(plan.start[jobs, stations].tolist(), plan.finish[jobs, stations].tolist(), strict=True))
        further["start date"] = [calendar.date_of(start, begins=end > start) for start, end in spans]
        further["finish date"] = [calendar.date_of(end) for _, end in spans]
    if calendar is not None and plan.instance.due_dates is not None:
        for name, by_job in _due_columns(plan, calendar).items():
            further[name] = [by_job[job] for job in jobs]
    return [header + list(further), *(row + [values[i] for values in further.values()] for i, row in enumerate(rows))]


def _due_columns(plan: Schedule, calendar: Calendar | None) -> dict[str, list[Any]]:
    """By header, each job's due date and its delay; no columns for a line without due dates."""
    line = plan.instance
    if line.due is None:
        return {}
    return {
        "due": [stated_due(line, job, calendar) for job in range(line.jobs)],
        with_unit("late by", calendar): delays_of(plan),
    }


def release_list(plan: Schedule, calendar: Calendar | None) -> list[list[Any]]:
    """A header, and a row a job in the order in which they get their cards."""
    line, due_columns = plan.instance, _due_columns(plan, calendar)
    rows: list[list[Any]] = [["position", "job", "card", "enters", "finishes", *due_columns]]
    in_line = set(jobs_in_line(line).tolist())
    for position, job in enumerate(plan.sequence, 1):
        enters = IN_THE_LINE if job in in_line else moment(plan.enter.item(job), calendar, begins=True)
        finishes = moment(plan.finish.item(job, -1), calendar)
        rows.append([position, line.job_names[job], plan.card.item(job) + 1, enters, finishes])
        rows[-1] += [by_job[job] for by_job in due_columns.values()]
    return rows


def orders(plan: Schedule, calendar: Calendar | None) -> list[list[Any]]:
    """`order_list`, without the pieces if each order is one job. A lot of 30 would otherwise count as 1."""
    rows = order_list(plan, calendar)
    return rows if has_pieces(plan.instance) else [[name, *rest] for name, _, *rest in rows]


def summary(plan: Schedule, calendar: Calendar | None) -> list[list[Any]]:
    """A header, and each figure of the plan beside that of the order in which the instance lists its jobs."""
    line = plan.instance
    plans = plan, schedule(line, given_order(line))
    figures: dict[str, list[Any]] = {"makespan": [tidy(each.makespan) for each in plans]}
    if calendar is not None:
        figures["ends"] = [calendar.date_of(each.makespan) for each in plans]
    if line.objective != "makespan":
        figures[OBJECTIVES[line.objective].noun] = [tidy(each.cost) for each in plans]
    if overdue := overdue_cost(line):
        figures["tardiness before the start"] = [overdue] * 2
    if line.due is not None:
        figures["late orders"] = [len(late_orders(each)) for each in plans]
        figures["longest delay"] = [max(delay or 0 for delay in delays_of(each)) for each in plans]
        if has_pieces(line):
            figures["tardiness by order"] = [tardiness_by_order(each) for each in plans]
    if line.setups is not None:
        figures["set-up time"] = [tidy(each.setup.sum().item()) for each in plans]
    figures["mean time in the line"] = [tidy(each.mean_flow_time) for each in plans]
    if has_pieces(line):
        figures["orders"] = [len(pieces_by_order(line))] * 2
    figures |= {"jobs": [line.jobs] * 2, "cards": [line.cards or "no limit"] * 2}
    corner = f"times in {calendar.unit}" if calendar else "figure"
    return [[corner, "this plan", "given order"], *([name, *values] for name, values in figures.items())]
