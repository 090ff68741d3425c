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

    machines: Array  # (stations,) how many can be in use; more than the cards, since a set-up holds none
    setups: Array  # (jobs, stations) the shortest set-up that each job can have after another one
    tails: Array  # (jobs, stations + 1) its work from each station on
    ranked: Array
    least_weight: Any
    alone: Array
    leaves: Array
    # Scratch, for the operations that each station has still to serve:
    load: Array  # (stations,) their times and least set-ups
    longest_setup: Array  # (stations,) of those set-ups
    operations: Array  # (stations,)
    earliest_starts: Array  # (stations, most machines) in rising order
    shortest_tails: Array  # (stations, most machines)
    first_free: Array  # (stations,) when its first machine is free
    first_new_start: Array  # (stations,) the earliest start of a job that has not entered

    @classmethod
    def of(cls, problem: GeneralProblem) -> "Bounding":
        line, (jobs, stations) = problem.form.line, problem.form.line.times.shape
        tails = np.pad(line.times[:, ::-1].cumsum(axis=1)[:, ::-1], ((0, 0), (0, 1)))
        rankings = [*line.times.T, tails[:, 0], line.zero_hours, -line.weights]
        machines = np.maximum(problem.machines, np.diff(line.first_machine).clip(max=jobs))
        by_station = ("load", "longest_setup", "operations", "first_free", "first_new_start")
        return cls(
            machines=machines,
            setups=_least_setups(problem),
            tails=np.ascontiguousarray(tails),
            ranked=np.array([np.argsort(values) for values in rankings]),
            least_weight=line.weights.min().item(),
            alone=np.zeros(jobs, np.int64),
            leaves=np.zeros(jobs, np.int64),
            earliest_starts=np.zeros((stations, machines.max()), np.int64),
            shortest_tails=np.zeros((stations, machines.max()), np.int64),
            **{name: np.zeros(stations, np.int64) for name in by_station},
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
def _pass_alone(line: events.EventLine, bounding: Bounding, job: int, first_station: int, clock: int) -> int:
    """When the job would leave if no other that is still to be served held it up. It joins the stations' loads."""
    for station in range(first_station, len(bounding.machines)):
        machines, setup = bounding.machines[station], bounding.setups[job, station]
        start, clock = events.work(line, station, max(clock, bounding.first_free[station]), line.times[job, station])
        _keep_least(bounding.earliest_starts[station, :machines], start)
        _keep_least(bounding.shortest_tails[station, :machines], bounding.tails[job, station + 1])
        bounding.load[station] += line.times[job, station] + setup
        bounding.longest_setup[station] = max(bounding.longest_setup[station], setup)
        bounding.operations[station] += 1
    return clock


@kernel
def _by_station(line: events.EventLine, bounding: Bounding, station: int) -> int:
    """Each machine that is used has a way to its first job, its share of the work, and a way from its last job.

    This is the bound of Santos, Hunsucker and Deal (1995), for the number of machines that makes it smallest.
    """
    starts, tails, load = bounding.earliest_starts[station], bounding.shortest_tails[station], bounding.load[station]
    usable = min(bounding.machines[station], bounding.operations[station])
    least, heads_and_tails = _NEVER, 0
    for used in range(1, usable + 1):
        load -= bounding.longest_setup[station]  # The first job's set-up may be done before it comes.
        heads_and_tails += starts[used - 1] + tails[used - 1]
        least = min(least, (heads_and_tails + max(load, 0) + used - 1) // used)
    if not usable:
        return 0
    return max(least, events.work(line, station, starts[0], max(load, 0) // usable)[1] + tails[0])


@kernel
def _bound_leaving(line: events.EventLine, bounding: Bounding, entry: int) -> None:
    """Fill `leaves`: when the first, the second and each further unplaced job can leave, whichever jobs they are."""
    stations = len(bounding.machines)
    count, work = 0, 0
    for job in bounding.ranked[stations]:
        if bounding.alone[job] >= 0:
            count, work = count + 1, work + bounding.tails[job, 0]
            bounding.leaves[count - 1] = entry + work // min(count, line.cards)
    for station in range(stations):
        count, work = 0, 0
        for job in bounding.ranked[station]:
            if bounding.alone[job] >= 0:
                count, work = count + 1, work + line.times[job, station]
                done = bounding.first_new_start[station] + work // min(count, bounding.machines[station])
                bounding.leaves[count - 1] = max(bounding.leaves[count - 1], done + bounding.shortest_tails[station, 0])


@kernel
def bound_of(line: events.EventLine, bounding: Bounding, state: Array, sequence: Array, charged: Any) -> Any:
    """No sequence costs less that begins with the jobs that have entered. `sequence` has those, and then the others."""
    stations, entry, latest = len(bounding.machines), state[events.ENTRY], state[events.LATEST]
    for station in range(stations):
        first, last = line.first_machine[station], line.first_machine[station + 1]
        bounding.first_free[station] = _NEVER if first < last else 0
        for machine in range(first, last):
            bounding.first_free[station] = min(bounding.first_free[station], state[events.MACHINES + machine])
        bounding.load[station] = bounding.longest_setup[station] = bounding.operations[station] = 0
        fill(bounding.earliest_starts[station], _NEVER)
        fill(bounding.shortest_tails[station], _NEVER)

    fill(bounding.alone, -1)
    card_time = entry * (line.cards - state[events.PENDING])  # How long all cards together are in use.
    for job in sequence[state[events.ENTERED] :]:
        bounding.alone[job] = _pass_alone(line, bounding, job, 0, max(entry, line.release[job]))
        latest, card_time = max(latest, bounding.alone[job]), card_time + bounding.tails[job, 0]
    for station in range(stations):
        bounding.first_new_start[station] = bounding.earliest_starts[station, 0]
    if line.is_sum:
        _bound_leaving(line, bounding, entry)
        charged += bound_charges(Charges(line.zero_hours, line.weights), bounding, 0)

    for event in range(state[events.PENDING]):
        time, position, station = events.pending_event(line, state, event)
        job = sequence[position]
        leaves = _pass_alone(line, bounding, job, station, time)
        latest, card_time = max(latest, leaves), card_time + leaves
        if station < stations:
            charged += charge(line.weights[job], line.zero_hours[job], leaves)
    if not line.counts_makespan:
        return charged
    for station in range(stations):
        latest = max(latest, _by_station(line, bounding, station))
    return charged + max(latest, (card_time + line.cards - 1) // line.cards)
