"""How busy each station is in a schedule."""

import math
from typing import NamedTuple

from conwip_gym.model.schedules import Schedule
from conwip_gym.model.stations import machine_counts, merged_stops
from conwip_gym.model.work_in_progress import operations_of, remaining_times


class StationLoad(NamedTuple):
    """A station from time 0 to the makespan."""

    name: str
    machines: int | None  # `None` for a delay.
    work: float  # Summed over its machines, like `setup`.
    setup: float
    stopped: float  # For how long the whole station stands still.
    load: float | None  # (work + setup) / (machines * (makespan - stopped)); `None` for a delay, which has no limit.


def station_loads(plan: Schedule) -> list[StationLoad]:
    line, makespan = plan.instance, plan.makespan
    work = remaining_times(line).sum(axis=0).tolist()
    setup, stopped = [0.0] * line.machines, [0.0] * line.machines
    for job, station in operations_of(line, plan.sequence).tolist():
        setup[station] += plan.setup.item(job, station)
    for station, begin, end in merged_stops(line):
        stopped[station] += min(end, makespan) - min(begin, makespan)
    loads = []
    for station, machines in enumerate(machine_counts(line)):
        load = None
        if machines is not None:
            capacity = machines * (makespan - stopped[station])
            load = (work[station] + setup[station]) / capacity if capacity > 0 else 0.0
        name = line.machine_names[station]
        loads.append(StationLoad(name, machines, work[station], setup[station], stopped[station], load))
    return loads


def bottlenecks(stations: list[StationLoad]) -> list[StationLoad]:
    """The stations with the highest load: one unless they tie, and none if no machine has work."""
    highest = max(station.load or 0 for station in stations)
    return [station for station in stations if station.load and math.isclose(station.load, highest)]
