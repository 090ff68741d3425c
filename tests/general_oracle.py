"""A reference for lines with parallel machines, delays, stops and work in progress, and the lines to try it on.

It follows the rules of `docs/lines.md` in exact fractions, and shares no code with the packages.
"""

import itertools
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import oracle
from hypothesis import strategies as st

SCALES = (1, 0.25, 10**10)


class Operation(NamedTuple):
    start: Fraction
    finish: Fraction
    machine: int
    setup: Fraction


def exact(number):
    """The decimal that a planner would have typed."""
    return Fraction(str(number))


class Station:
    def __init__(self, line, number):
        self.count = 1 if line.parallel is None else line.parallel[number]
        self.stops = [(exact(begin), exact(end)) for station, begin, end in line.stops or () if station == number]
        self.setups = None if line.setups is None else line.setups[number]
        self.free, self.family, self.prepared = [0] * (self.count or 0), [None] * (self.count or 0), {}

    def work(self, now, left):
        """Goes from one change of the station's state to the next. Returns the start and the finish."""
        start = None
        while left > 0:
            change = min((moment for stop in self.stops for moment in stop if moment > now), default=now + left)
            if any(begin <= now < end for begin, end in self.stops):
                now = change
            else:
                start, step = now if start is None else start, min(left, change - now)
                now, left = now + step, left - step
        return now if start is None else start, now

    def serve(self, arrival, time, family, has_begun, given_machine):
        if self.count is None:
            return Operation(*self.work(arrival, time), -1, 0)
        offers = []
        for machine in range(self.count) if given_machine is None else [given_machine]:
            before, (next_family, done) = self.family[machine], self.prepared.get(machine, (None, 0))
            setup = 0 if self.setups is None or before is None or has_begun else exact(self.setups[before, family])
            to_do = max(setup - done, 0) if next_family == family else setup
            ready = self.work(self.free[machine], to_do)[1]
            offers.append((self.work(max(arrival, ready), time), setup, machine, to_do))
        (start, finish), _, machine, to_do = min(offers)
        self.free[machine], self.family[machine] = finish, family
        self.prepared.pop(machine, None)
        return Operation(start, finish, machine, to_do)


def run(line, sequence):
    """The operations by (job, station), and when each job enters."""
    sequence, stations = list(sequence), [Station(line, number) for number in range(line.machines)]
    families = list(range(line.jobs) if line.families is None else line.families)
    in_line = {job: (station, exact(left)) for job, station, left in line.in_line or ()}
    for job, (station, _) in in_line.items():
        for passed in stations[:station]:
            if passed.count == 1:
                passed.family[0] = families[job]
    queued = {}
    for number, machine, family, jobs, next_family, done in line.machine_states or ():
        stations[number].family[machine], stations[number].prepared[machine] = family, (next_family, exact(done))
        queued |= dict.fromkeys(jobs, machine)

    operations, enters = {}, dict.fromkeys(in_line, 0)
    places = {job: (0, sequence.index(job), station) for job, (station, _) in in_line.items()}

    def serve(job):
        arrival, position, station = places[job]
        full = exact(line.times[job, station])
        time = in_line[job][1] if job in in_line and in_line[job][0] == station else full
        done = stations[station].serve(arrival, time, families[job], time < full, queued.pop(job, None))
        operations[job, station], places[job] = done, (done.finish, position, station + 1)

    for job in list(queued):
        serve(job)
    backlog, now = sequence[len(in_line) :], 0
    while backlog or places:
        entry = math.inf
        if backlog and len(places) < (line.cards or math.inf):
            entry = max(now, 0 if line.release is None else exact(line.release[backlog[0]]))
        job = min(places, key=places.get, default=None)
        if job is None or entry < places[job][0]:
            job, now = backlog.pop(0), entry
            enters[job], places[job] = now, (now, sequence.index(job), 0)
        elif places[job][2] == line.machines:
            now = places.pop(job)[0]
        else:
            now = places[job][0]
            serve(job)
    return operations, enters


def span(line, sequence):
    return max(operation.finish for operation in run(line, sequence)[0].values())


def value(line, sequence):
    """The cost by the line's objective."""
    if line.objective == "makespan":
        return span(line, sequence)
    operations, zero_hours = run(line, sequence)[0], line.release if line.objective == "flow-time" else line.due
    return sum(
        (1 if line.weights is None else exact(line.weights[job]))
        * max(operations[job, line.machines - 1].finish - (0 if zero_hours is None else exact(zero_hours[job])), 0)
        for job in sequence
    )


def first_jobs(line):
    return [job for job, _, _ in line.in_line or ()]


def others(line):
    return [job for job in range(line.jobs) if job not in first_jobs(line)]


def shuffled(line, seed=0):
    return first_jobs(line) + np.random.default_rng(seed).permutation(others(line)).astype(int).tolist()


def all_sequences(line):
    return [[*first_jobs(line), *rest] for rest in itertools.permutations(others(line))]


def optimum(line):
    return min(value(line, sequence) for sequence in all_sequences(line))


@st.composite
def lines(draw, most_jobs=9, most_machines=4, scales=SCALES, fast=None, objectives=oracle.OBJECTIVES):
    """Any mix of all fields. `fast` asks for a fast line with work in progress, or else for a general line."""
    scale = draw(st.sampled_from(scales))
    line = draw(oracle.lines(most_jobs, most_machines, (scale,), objectives))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    top = int(line.times.max() / scale) + 2
    if rng.random() < 0.5:  # No operation is skipped.
        line = line.replace(times=line.times + scale)
    if not fast and (fast is False or rng.random() < 0.8):
        counts = [(1, 2, 3), (1, 1, 2, None), (2,), (1,)][rng.integers(3 if fast is False else 4)]
        parallel = [counts[rng.integers(len(counts))] for _ in range(line.machines)]
        begins = rng.integers(0, top * line.jobs // 2 + 1, rng.choice([0, 0, 1, 6])).tolist()
        stops = [(int(rng.integers(line.machines)), x * scale, (x + int(rng.integers(top))) * scale) for x in begins]
        line = line.replace(parallel=[2, *parallel[1:]] if fast is False and set(parallel) == {1} else parallel)
        line = line.replace(stops=stops)
    return _under_way(line, rng, top, scale) if fast or rng.random() < 0.5 else line


def _under_way(line, rng, top, scale):
    counts = line.parallel or [1] * line.machines
    jobs = rng.permutation(line.jobs)[: rng.integers(0, min(line.effective_cards, line.jobs - 1) + 1)].tolist()
    stations = rng.integers(line.machines, size=len(jobs)).tolist()
    if counts[0] == 1:
        stations.sort(reverse=True)
    lefts = [
        [line.times.item(x), int(rng.integers(top)) * scale][rng.integers(2)] for x in zip(jobs, stations, strict=True)
    ]
    states = []
    if line.setups is not None and rng.random() < 0.5:
        for station, count in enumerate(counts):
            there = [job for job, own in zip(jobs, stations, strict=True) if own == station]
            for machine in range(count or 0):
                family, next_family = rng.integers(line.setups.shape[1], size=2).tolist()
                queue = [there.pop(0)] if there and rng.random() < 0.5 else []
                states.append((station, machine, family, queue, next_family, int(rng.integers(top)) * scale))
    return line.replace(in_line=list(zip(jobs, stations, lefts, strict=True)), machine_states=states)
