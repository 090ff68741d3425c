"""References that share no code with the packages, and the instances to try them on."""

import heapq
import itertools
from collections import deque

import numpy as np
from hypothesis import strategies as st

from conwip_gym import Instance

OBJECTIVES = ("makespan", "flow-time", "tardiness")


def simulate(times, cards, sequence, release=None, setup=None):
    """An event simulation with real cards and queues. Returns start and finish times by (job, machine).

    `setup(machine, before, after)` is how long a machine takes to get ready for the next job of the sequence.
    """
    machines, following = len(times[0]), dict(itertools.pairwise(sequence))
    backlog, queues, busy = deque(sequence), [deque() for _ in range(machines)], [False] * machines
    cards, now, start, finish = cards or len(times), 0, {}, {}
    events = sorted((release[job], "released", 0, job) for job in sequence) if release else []
    while True:
        while cards and backlog and (not release or release[backlog[0]] <= now):
            cards -= 1
            queues[0].append(backlog.popleft())
        for machine, queue in enumerate(queues):
            if queue and not busy[machine]:
                job, busy[machine] = queue.popleft(), True
                start[job, machine] = now
                heapq.heappush(events, (now + times[job][machine], "done", machine, job))
        if not events:
            return start, finish
        now, kind, machine, job = heapq.heappop(events)
        if kind == "ready":
            busy[machine] = False
        elif kind == "done":
            finish[job, machine] = now
            pause = setup(machine, job, following[job]) if setup and job in following else 0
            heapq.heappush(events, (now + pause, "ready", machine, job))
            if machine + 1 < machines:
                queues[machine + 1].append(job)
            else:
                cards += 1


def run(line, sequence):
    """`simulate` on all the fields of an instance."""
    families = range(line.jobs) if line.families is None else line.families

    def setup(machine, before, after):
        return 0 if line.setups is None else line.setups[machine, families[before], families[after]].item()

    release = None if line.release is None else line.release.tolist()
    return simulate(line.times.tolist(), line.cards, list(sequence), release, setup)


def span(line, sequence):
    return max(run(line, sequence)[1].values())


def value(line, sequence):
    """The cost by the line's objective."""
    finish = run(line, sequence)[1]
    if line.objective == "makespan":
        return max(finish.values())
    total = 0
    for job in sequence:
        leaves, weight = finish[job, line.machines - 1], 1 if line.weights is None else line.weights[job].item()
        if line.objective == "flow-time":
            total += weight * (leaves - (0 if line.release is None else line.release[job].item()))
        else:
            total += weight * max(0, leaves - line.due[job].item())
    return total


def optimum(line):
    return min(value(line, sequence) for sequence in itertools.permutations(range(line.jobs)))


@st.composite
def lines(draw, most_jobs=9, most_machines=5, scales=(1, 0.25, 10**12), objectives=()):
    """Plain lines or, with `objectives`, lines with any mix of the further fields."""
    jobs, machines = draw(st.integers(1, most_jobs)), draw(st.integers(1, most_machines))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    top, scale = draw(st.sampled_from([100, 4, 1])), draw(st.sampled_from(scales))
    line = Instance(rng.integers(0, top, (jobs, machines)) * scale, draw(st.integers(1, jobs + 1) | st.none()))
    if not objectives:
        return line
    objective, count = objectives[rng.integers(len(objectives))], jobs if rng.random() < 0.5 else rng.integers(1, 4)
    fields = {
        "due": rng.integers(0, top * (jobs + machines) // 2 + 2, jobs) * scale,
        "weights": rng.integers(0, 6, jobs) * rng.choice([1, 0.5] if scale < 10**12 else [1]),
        "release": rng.integers(0, top * jobs // 2 + 2, jobs) * scale,
        "setups": rng.integers(0, top + 1, (machines, count, count)) * scale,
    }
    fields = {name: x for name, x in fields.items() if rng.random() < 0.6 or (name, objective) == ("due", "tardiness")}
    families = None if count == jobs else rng.integers(0, count, jobs)
    return line.replace(**fields, families=families, objective=objective)


def any_lines(most_jobs=9, most_machines=5, scales=(1, 0.25, 10**12)):
    return lines(most_jobs, most_machines, scales, OBJECTIVES)
