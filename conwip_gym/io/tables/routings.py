"""Long tables with a row an operation, as ERP systems export routings: how they are known, and their roles."""

from conwip_gym.io.tables.columns import Column, follows_from
from conwip_gym.io.tables.decisions import Decision
from conwip_gym.io.tables.roles import HOLDS_TEXT
from conwip_gym.io.tables.units import time_unit

BESIDE = ("filler", "name", "other")


def has_stations(decisions: list[Decision]) -> bool:
    return _station(decisions) is not None


def give_routing_roles(decisions: list[Decision]) -> None:
    """Revise the decisions on a table that `has_stations`."""
    station = _station(decisions)
    assert station is not None
    if not station.given:
        station.become("station", "it names the machine of each row", None)
    for decision in (each for each in decisions if not each.given and each is not station):
        heading, column = decision.column.heading, decision.column
        if heading.counts_machines and column.has_amounts:
            decision.become("machines", "it counts each station's machines")
        elif heading.is_just("capacity") and column.has_amounts:
            decision.become("skip", "it may count each station's machines", "machines")
        elif heading.says("step", (*BESIDE, "station")) and column.has_amounts:
            decision.become("step", "it numbers each job's operations")
        elif heading.says("unit", ("filler", "time", "rate")) and not column.has_amounts:
            is_time = any(time_unit(text).unit for text in set(column.texts))
            decision.become("unit" if is_time else "skip", "it gives each row's unit")
        elif heading.says("station", BESIDE):
            decision.become("skip", "another column names the station")
    if not any(each.role == "name" for each in decisions):
        _job_column(decisions, station).become("name", "its values repeat, once an operation")
    _check_numbered_stations(decisions, station)
    _choose_time(decisions)


def _check_numbered_stations(decisions: list[Decision], station: Decision) -> None:
    """An operation's number stands for its machine only as long as no other column tells the operations apart."""
    if station.given or not (station.column.has_amounts and station.column.heading.says("step", BESIDE)):
        return
    steps = station.column.texts
    jobs = max((each.column.texts for each in decisions if each.role == "name"), key=lambda texts: len(set(texts)))
    for decision in (each for each in decisions if each.role == "skip" and each.reason == HOLDS_TEXT):
        if not (follows_from(decision.column.texts, steps) or follows_from(decision.column.texts, jobs)):
            decision.become("skip", f"the machines go by {station.column.key!r}, but it may name them", "station")


def _job_column(decisions: list[Decision], station: Decision) -> Decision:
    """Where no header names the jobs: the first column that repeats, but not in step with the stations."""
    others = [each for each in decisions if each is not station]

    def may_name_jobs(each: Decision) -> bool:
        texts = each.column.texts
        return (
            each.role in ("skip", "family") and _repeats(each.column) and not follows_from(texts, station.column.texts)
        )

    return next(filter(may_name_jobs, others), others[0]) if not others[0].column.has_amounts else others[0]


def _choose_time(decisions: list[Decision]) -> None:
    """Leave one column of times: the given one, or the one whose header says so most plainly."""

    def plainness(each: Decision) -> tuple[bool, bool, bool]:
        heading = each.column.heading
        is_work = not heading.mentions("aside")
        has_word = bool(heading.says("time") or heading.mentions("time"))
        return each.given, is_work and (has_word or bool(heading.unit)), bool(heading.says("time") or heading.unit)

    totals = [each for each in decisions if each.role == "total" and each.column.has_amounts and not each.given]
    times = [each for each in decisions if each.role == "machine"] or totals
    most = max(map(plainness, times), default=None)
    best = [each for each in times if plainness(each) == most]
    if len(best) != 1:
        found = f"{' and '.join(repr(each.column.key) for each in best)} may each" if best else "none can"
        raise ValueError(f"it has a row an operation, but of its columns {found} hold the time; name it with --columns")
    if best[0].role == "total":
        best[0].become("machine", "no other column holds times")
    for decision in (each for each in times if each is not best[0]):
        is_sure = decision.column.heading.mentions("aside")
        decision.become("skip", "another column holds the time of each operation", None if is_sure else "machine")


def _repeats(column: Column) -> bool:
    return len(set(column.texts)) < len(column.texts)


def _station(decisions: list[Decision]) -> Decision | None:
    if given := [each for each in decisions if each.role == "station"]:
        return given[0]
    free = [each for each in decisions if not each.given and each.column.label]
    names = [each for each in decisions if each.role == "name" and _repeats(each.column)]
    stations = [each for each in free if each.column.heading.says("station", BESIDE)]
    stations.sort(key=lambda each: each.column.heading.counts_machines and each.column.has_amounts)
    by_word = [each for each in stations if each not in names or len(names) > 1]
    steps = [each for each in free if each.column.heading.says("step", BESIDE)]
    areas = [each for each in free if steps and each.column.heading.says("area", BESIDE)]
    by_word += [each for each in steps if not each.column.has_amounts]
    by_word += [each for each in areas if not any(follows_from(each.column.texts, x.column.texts) for x in names[:1])]
    by_word += steps
    by_word = [each for each in by_word if not each.column.heading.is_numbered_machine and any(each.column.texts)]
    has_jobs = bool(by_word) and any(each is not by_word[0] for each in names)
    times = [each.column.heading for each in decisions if each.role == "machine" and each not in by_word]
    is_wide = sum(bool(heading.is_numbered_machine or heading.is_just("machine")) for heading in times) > 1
    if has_jobs and not is_wide and (_repeats(by_word[0].column) or any(x.says("time") for x in times)):
        return by_word[0]
    if by_word and len(decisions) == 3 and all(_repeats(each.column) for each in decisions[:2]):
        return by_word[0]
    # In any language: two columns of texts that repeat, but never together, and one column of times.
    texts = [each for each in free if each.role == "skip" and each.reason == HOLDS_TEXT and _repeats(each.column)]
    if len(times) != 1 or not (texts := [each for each in texts if each not in by_word[:1]]):
        return None
    job, station = (texts[0], by_word[0]) if by_word else (next(iter(names), None), texts[0])
    if job is None or not _repeats(station.column):
        return None
    pairs = list(zip(job.column.texts, station.column.texts, strict=True))
    return station if len(set(pairs)) == len(pairs) else None
