"""Lower bounds on a general line, from a state of the event simulator.

A later job can make an earlier one finish sooner, so the cost of a partial sequence is no bound. These bounds use only
what the simulator has settled for good.
"""

from typing import Any, NamedTuple

import numpy as np

from baselines.core import GeneralProblem
from baselines.exact.forwards import bound_charges
from conwip_gym import events
from conwip_gym.kernels import Charges, charge, fill, kernel
from conwip_gym.support import Array

_NEVER = 2**62


class Bounding(NamedTuple):
    """The fields from `ranked` to `leaves` are as in `forwards.Path`."""

    machines: Array  # (stations,) how many jobs each can serve at once
    setups: Array  # (jobs, stations) the shortest set-up that each job can have after another one
    tails: Array  # (jobs, stations + 1) its work from each station on
    ranked: Array
    least_weight: Any
    alone: Array
    leaves: Array
    loads: Array  # (3, stations) scratch: the work left, the longest of its `setups`, and the number of jobs
    ends: Array  # (2, stations, most machines) scratch: the earliest starts at each station, and the shortest tails
    opens: Array  # (2, stations) scratch: when its first machine is free, and the earliest start of an unplaced job

    @classmethod
    def of(cls, problem: GeneralProblem) -> "Bounding":
        line, (jobs, stations) = problem.form.line, problem.form.line.times.shape
        tails = np.pad(line.times[:, ::-1].cumsum(axis=1)[:, ::-1], ((0, 0), (0, 1)))
        rankings = [*line.times.T, tails[:, 0], line.zero_hours, -line.weights]
        return cls(
            machines=problem.machines,
            setups=_least_setups(problem),
            tails=np.ascontiguousarray(tails),
            ranked=np.array([np.argsort(values) for values in rankings]),
            least_weight=line.weights.min().item(),
            alone=np.zeros(jobs, np.int64),
            leaves=np.zeros(jobs, np.int64),
            loads=np.zeros((3, stations), np.int64),
            ends=np.zeros((2, stations, problem.machines.max()), np.int64),
            opens=np.zeros((2, stations), np.int64),
        )


def _least_setups(problem: GeneralProblem) -> Array:
    line = problem.form.line
    least = np.zeros(line.times.shape, np.int64)
    if len(line.setups):
        counts = np.bincount(line.families, minlength=line.setups.shape[2])
        may_precede = counts[:, None] - np.eye(len(counts), dtype=int) > 0
        least[:] = np.where(may_precede, line.setups[:, :-1], line.setups.max()).min(axis=1)[:, line.families].T
        least[:, np.diff(line.first_machine) == 0] = 0
        least[problem.jobs_of(problem.in_line)] = 0
    return least


@kernel
def _keep_least(least: Array, value: int) -> None:
    """`least` holds the smallest values so far, in rising order."""
    for index in range(len(least)):
        least[index], value = min(least[index], value), max(least[index], value)


@kernel
def _pass_alone(line: events.EventLine, own: Bounding, job: int, first_station: int, clock: int) -> int:
    """When the job would leave if no other that is still to be served held it up. It joins the stations' loads."""
    for station in range(first_station, len(own.machines)):
        machines, setup = own.machines[station], own.setups[job, station]
        start, clock = events.work(line, station, max(clock, own.opens[0, station]), line.times[job, station])
        _keep_least(own.ends[0, station, :machines], start)
        _keep_least(own.ends[1, station, :machines], own.tails[job, station + 1])
        own.loads[0, station] += line.times[job, station] + setup
        own.loads[1, station] = max(own.loads[1, station], setup)
        own.loads[2, station] += 1
    return clock


@kernel
def _by_station(line: events.EventLine, own: Bounding, station: int) -> int:
    """Each machine that is used has a way to its first job, its share of the work, and a way from its last job.

    This is the bound of Santos, Hunsucker and Deal (1995), for the number of machines that makes it smallest.
    """
    starts, tails, load = own.ends[0, station], own.ends[1, station], own.loads[0, station]
    usable = min(own.machines[station], own.loads[2, station])
    least, ways = _NEVER, 0
    for used in range(1, usable + 1):
        load -= own.loads[1, station]  # The first job's set-up may be done before it comes.
        ways += starts[used - 1] + tails[used - 1]
        least = min(least, (ways + max(load, 0) + used - 1) // used)
    if not usable:
        return 0
    return max(least, events.work(line, station, starts[0], max(load, 0) // usable)[1] + tails[0])


@kernel
def _bound_leaving(line: events.EventLine, own: Bounding, entry: int) -> None:
    """Fill `leaves`: when the first, the second and each further unplaced job can leave, whichever jobs they are."""
    stations = len(own.machines)
    count, work = 0, 0
    for job in own.ranked[stations]:
        if own.alone[job] >= 0:
            count, work = count + 1, work + own.tails[job, 0]
            own.leaves[count - 1] = entry + work // min(count, line.cards)
    for station in range(stations):
        count, work = 0, 0
        for job in own.ranked[station]:
            if own.alone[job] >= 0:
                count, work = count + 1, work + line.times[job, station]
                done = own.opens[1, station] + work // min(count, own.machines[station])
                own.leaves[count - 1] = max(own.leaves[count - 1], done + own.ends[1, station, 0])


@kernel
def bound_of(line: events.EventLine, own: Bounding, state: Array, sequence: Array, charged: Any) -> Any:
    """No sequence costs less that begins with the jobs that have entered. `sequence` has those, and then the others."""
    stations, entry, latest = len(own.machines), state[events.ENTRY], state[events.LATEST]
    for station in range(stations):
        first, last = line.first_machine[station], line.first_machine[station + 1]
        own.opens[0, station] = _NEVER if first < last else 0
        for machine in range(first, last):
            own.opens[0, station] = min(own.opens[0, station], state[events.MACHINES + machine])
        own.loads[0, station] = own.loads[1, station] = own.loads[2, station] = 0
        fill(own.ends[0, station], _NEVER)
        fill(own.ends[1, station], _NEVER)

    fill(own.alone, -1)
    card_time = entry * (line.cards - state[events.PENDING])  # How long all cards together are in use.
    for job in sequence[state[events.ENTERED] :]:
        own.alone[job] = _pass_alone(line, own, job, 0, max(entry, line.release[job]))
        latest, card_time = max(latest, own.alone[job]), card_time + own.tails[job, 0]
    for station in range(stations):
        own.opens[1, station] = own.ends[0, station, 0]
    if line.is_sum:
        _bound_leaving(line, own, entry)
        charged += bound_charges(Charges(line.zero_hours, line.weights), own, 0)

    for event in range(state[events.PENDING]):
        time, position, station = events.pending_event(line, state, event)
        job = sequence[position]
        leaves = _pass_alone(line, own, job, station, time)
        latest, card_time = max(latest, leaves), card_time + leaves
        if station < stations:
            charged += charge(line.weights[job], line.zero_hours[job], leaves)
    if not line.counts_makespan:
        return charged
    for station in range(stations):
        latest = max(latest, _by_station(line, own, station))
    return charged + max(latest, (card_time + line.cards - 1) // line.cards)
