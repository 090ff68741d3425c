"""The jobs that are in the line at the start: the order in which they entered, and the machines that they are on."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from conwip_gym.io.remarks import Remarks, some_of

_DONE, _UNDER_WAY, _WAITING = range(3)


class StartedJob(NamedTuple):
    job: int
    order: str  # The name of its order.
    family: str
    times: list[float]  # On each station.
    station: int
    left: float

    @property
    def stage(self) -> int:
        """How far the job is at its station. A lower stage is served first."""
        if self.left >= self.times[self.station]:
            return _WAITING
        return _UNDER_WAY if self.left else _DONE

    def may_be_at(self, station: int) -> bool:
        """Whether the job is at the station at time 0, or needs no time to get there."""
        if self.station >= station:
            return self.station == station
        return not self.left and not any(self.times[self.station + 1 : station])


def in_line_order(
    jobs: list[StartedJob], stations: list[str], parallel: Sequence[int | None], remarks: Remarks
) -> list[StartedJob]:
    """The order for `Instance.in_line`, from that in which the jobs entered.

    Up to the first parallel station or delay, an instance serves its jobs strictly in this order. There, a job that has
    begun therefore changes places with the jobs that wait for its machine.

    Raises:
        ValueError: A job is ahead of one that entered before it, and cannot have overtaken it.
    """
    first_overtaking = next((station for station, count in enumerate(parallel) if count != 1), len(parallel))
    hindmost: StartedJob | None = None
    for job in jobs:
        if hindmost is not None and hindmost.station < min(job.station, first_overtaking):
            raise ValueError(
                f"the column Entered puts {hindmost.order} (at {stations[hindmost.station]}) before {job.order} (at "
                f"{stations[job.station]}), but nothing can overtake up to {stations[hindmost.station]}; give the "
                "order that is further along the lower number, or clear the column"
            )
        if hindmost is None or job.station < hindmost.station:
            hindmost = job
    result = list(jobs)
    for station in range(first_overtaking):
        positions = [position for position, job in enumerate(jobs) if job.station == station]
        by_stage = sorted((jobs[position] for position in positions), key=lambda job: job.stage)
        for position, job in zip(positions, by_stage, strict=True):
            result[position] = job
    if moved := some_of(job.order for job, stated in zip(result, jobs, strict=True) if job.stage < stated.stage):
        remarks.note(f"begun, and so put before the waiting orders that have a lower number under Entered: {moved}")
    return result


def machine_queues(
    jobs: list[StartedJob], parallel: Sequence[int | None], set_up_for: Mapping[tuple[int, int], str | None]
) -> dict[tuple[int, int], list[int]]:
    """The begun jobs by station and machine, for the stations at which the order of `jobs` would misplace them."""
    queues: dict[tuple[int, int], list[int]] = {}
    for station, count in enumerate(parallel):
        present = [job for job in jobs if job.may_be_at(station)]
        begun = [job for job in present if job.station == station and job.stage != _WAITING]
        if count is None or not begun:
            continue
        begun.sort(key=lambda job: job.stage)
        machines = _machines_of(begun, [set_up_for.get((station, machine)) for machine in range(count)])
        by_default = _machines_of(begun, [None] * count)
        if begun != present[: len(begun)] or machines != by_default:
            for job, machine in zip(begun, machines, strict=True):
                queues.setdefault((station, machine), []).append(job.job)
    return queues


def _machines_of(begun: list[StartedJob], mounted: list[str | None]) -> list[int]:
    """Each job takes the machine that is free first. Among equals, it prefers its own family and avoids another's."""
    wanted = {job.family for job in begun}
    free_at = [0.0] * len(mounted)
    machines = []
    for job in begun:
        ranks = [(free, family != job.family, family in wanted) for free, family in zip(free_at, mounted, strict=True)]
        machine = ranks.index(min(ranks))
        free_at[machine] += job.left
        machines.append(machine)
    return machines


def warn_of_crowded_stations(
    jobs: list[StartedJob], stations: list[str], parallel: Sequence[int | None], remarks: Remarks
) -> None:
    for station, count in enumerate(parallel):
        orders = [job.order for job in jobs if job.station == station and job.stage == _UNDER_WAY]
        if count is not None and len(orders) > count:
            remarks.doubt(
                f"{len(orders)} lots or pieces are begun at {stations[station]} ({some_of(orders)}), but it can work "
                f"on only {count} at once, so the rest wait and then go on with no set-up; clear the time left of any "
                "that has not begun"
            )
