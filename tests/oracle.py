"""References that share no code with the packages, and the instances to try them on."""

import heapq
import itertools
from collections import deque

import numpy as np
from hypothesis import strategies as st

from conwip_gym import Instance


def simulate(times, cards, sequence):
    """An event simulation with real cards and queues. Returns start and finish times by (job, machine)."""
    machines = len(times[0])
    backlog, queues, busy = deque(sequence), [deque() for _ in range(machines)], [False] * machines
    cards, events, now, start, finish = cards or len(times), [], 0, {}, {}
    while True:
        while cards and backlog:
            cards -= 1
            queues[0].append(backlog.popleft())
        for machine, queue in enumerate(queues):
            if queue and not busy[machine]:
                job, busy[machine] = queue.popleft(), True
                start[job, machine] = now
                heapq.heappush(events, (now + times[job][machine], machine, job))
        if not events:
            return start, finish
        now, machine, job = heapq.heappop(events)
        finish[job, machine], busy[machine] = now, False
        if machine + 1 < machines:
            queues[machine + 1].append(job)
        else:
            cards += 1


def span(line, sequence):
    return max(simulate(line.times.tolist(), line.cards, sequence)[1].values())


def optimum(line):
    return min(span(line, sequence) for sequence in itertools.permutations(range(line.jobs)))


@st.composite
def lines(draw, most_jobs=9, most_machines=5, scales=(1, 0.25, 10**12)):
    jobs, machines = draw(st.integers(1, most_jobs)), draw(st.integers(1, most_machines))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    times = rng.integers(0, draw(st.sampled_from([100, 4, 1])), (jobs, machines)) * draw(st.sampled_from(scales))
    return Instance(times, draw(st.integers(1, jobs + 1) | st.none()))
