"""A schedule as the tables that a planner reads."""

from typing import Any

from conwip_gym.model import OBJECTIVES, Calendar, Schedule, moment, schedule, tidy


def operations(plan: Schedule) -> list[list[Any]]:
    """A header, and a row an operation with names and with cards from 1."""
    line, rows = plan.instance, list[list[Any]]()
    for job in plan.sequence:
        times = zip(line.machine_names, plan.start[job].tolist(), plan.finish[job].tolist(), strict=True)
        rows += [
            [line.job_names[job], name, plan.card.item(job) + 1, tidy(start), tidy(end)] for name, start, end in times
        ]
    return [["job", "machine", "card", "start", "finish"], *rows]


def operations_in_full(plan: Schedule, calendar: Calendar | None) -> list[list[Any]]:
    """`operations`, with further columns for the set-ups and the dates, if there are any."""
    header, *rows = operations(plan)
    order, further = list(plan.sequence), dict[str, list[Any]]()
    if plan.instance.setups is not None:
        further["set-up"] = [tidy(time) for time in plan.setup[order].ravel().tolist()]
    if calendar is not None:
        spans = list(zip(plan.start[order].ravel().tolist(), plan.finish[order].ravel().tolist(), strict=True))
        further["start date"] = [calendar.date_of(start, begins=end > start) for start, end in spans]
        further["finish date"] = [calendar.date_of(end) for _, end in spans]
    return [header + list(further), *(row + [values[i] for values in further.values()] for i, row in enumerate(rows))]


def release_list(plan: Schedule, calendar: Calendar | None) -> list[list[Any]]:
    """A header, and a row a job in the order in which they get their cards."""
    line, late = plan.instance, set(plan.late_jobs)
    header = ["position", "job", "card", "enters", "finishes"]
    if line.due is not None:
        header += ["due", f"late by ({calendar.unit})" if calendar else "late by"]
    rows: list[list[Any]] = [header]
    for position, job in enumerate(plan.sequence, 1):
        enters, finishes = (
            moment(plan.enter.item(job), calendar, begins=True),
            moment(plan.finish.item(job, -1), calendar),
        )
        rows.append([position, line.job_names[job], plan.card.item(job) + 1, enters, finishes])
        if line.due is not None and plan.lateness is not None:
            rows[-1] += [moment(line.due.item(job), calendar), tidy(plan.lateness.item(job)) if job in late else None]
    return rows


def summary(plan: Schedule, calendar: Calendar | None) -> list[list[Any]]:
    """A header, and each figure of the plan beside that of the order in which the instance lists its jobs."""
    line = plan.instance
    plans = plan, schedule(line, range(line.jobs))
    figures: dict[str, list[Any]] = {"makespan": [tidy(each.makespan) for each in plans]}
    if calendar is not None:
        figures["ends"] = [calendar.date_of(each.makespan) for each in plans]
    if line.objective != "makespan":
        figures[OBJECTIVES[line.objective].noun] = [tidy(each.cost) for each in plans]
    if line.due is not None:
        figures["late orders"] = [len(each.late_jobs) for each in plans]
        figures["longest delay"] = [tidy(max(each.finish[:, -1] - line.due).clip(0).item()) for each in plans]
    if line.setups is not None:
        figures["set-up time"] = [tidy(each.setup.sum().item()) for each in plans]
    figures["mean time in the line"] = [round(each.mean_flow_time, 2) for each in plans]
    figures |= {"jobs": [line.jobs] * 2, "cards": [line.cards or "no limit"] * 2}
    corner = f"times in {calendar.unit}" if calendar else "figure"
    return [[corner, "this plan", "given order"], *([name, *values] for name, values in figures.items())]
