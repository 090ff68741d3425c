"""The features that differ by job, for 16 jobs at once: each is appended in thought, in a vector lane of its own."""

import math
from typing import Any

from numba import float32

from conwip_gym.features.lines import Lines, size_of
from conwip_gym.features.states import States
from conwip_gym.features.v1.names import JOB, LIMIT, LINE, MACHINE, SEGMENTS
from conwip_gym.features.v1.scratch import RowScratch
from conwip_gym.features.v1.whole_line import segment_end
from conwip_gym.kernels import LANES, Lanes, kernel, load, maximum, minimum, operate, splat, store, transpose, vector_at
from conwip_gym.support import Array

_SAFE_GAP = 1.5  # A machine may starve if the job keeps it busy for less than this many mean times of the one before.


@kernel
def put(out: Array, column: int, values: Any) -> None:
    store(out, column * LANES, minimum(maximum(values, -LIMIT), LIMIT))


@kernel
def squash(x: Any) -> Any:
    """Keeps small values, and long queues within the limit."""
    return x * 6 / (maximum(x, 0 - x) + 6)


@kernel
def _gather_times(lines: Lines, states: States, state: int, position: int, out: Array) -> None:
    """Fill `out` (machines in whole vectors, 16) for the 16 jobs from `position` of the state's order."""
    line, order = states.line[state], states.order[state]
    (jobs, machines, _), scaled = size_of(lines, line), lines.scaled[line]
    for machine in range(0, machines, LANES):
        for lane in range(LANES):
            job = order[min(position + lane, jobs - 1)]
            store(out, (machine + lane) * LANES, load(scaled, job * scaled.shape[1] + machine))
        transpose(out, machine * LANES, out, machine * LANES)


@kernel
def describe_jobs(
    lines: Lines, states: States, state: int, position: int, delays: Any, scratch: RowScratch, out: Array
) -> None:
    """Fill `out` (JOB_FEATURES, 16) for the 16 jobs from `position` of the state's order, after `describe_state`.

    Lanes past the last job repeat it. This is one function so that its sums stay in registers. The factors at its end
    bring each column to a similar spread.

    `delays` is `None`, or (machines + 1, 16): the jobs' set-ups on each machine, and then their waits for release.
    """
    machines, table = size_of(lines, states.line[state])[1], scratch.table
    _gather_times(lines, states, state, position, scratch.times)
    times = Lanes(scratch.times, 0, LANES)
    whole_line = table[machines]
    zero = splat(out, 0)
    clock = first_time = time = idle = zero
    follower = next_start = next_idle = zero  # Of a job of mean times, appended after this one.
    idle_critical = idle_loaded = time_critical = time_loaded = tail_critical = tail_loaded = zero
    growth = spread = behind = most_behind = most_ahead = starving = starving_loaded = waits = zero
    segment_idle = segment_wait = segment_time = segment_queue = zero
    first, share, mean_time, ahead = 0, float32(1), float32(0), float32(0)
    if delays is not None:
        clock = vector_at(delays, machines)
    for segment in range(SEGMENTS):
        end = segment_end(segment, machines)
        if first < end:  # With fewer machines than segments, an empty segment repeats the one before.
            segment_idle = segment_wait = segment_time = segment_queue = zero
            share = float32(1) / float32(end - first)
        for machine in range(first, end):
            row = table[machine]
            critical, loaded = row[MACHINE.critical], row[MACHINE.loaded]
            if delays is not None:
                start, finish = operate(clock, scratch.free, Lanes(delays, 0, LANES), times, machine)
            else:
                start, finish = operate(clock, scratch.free, None, times, machine)
            time, idle, wait = vector_at(scratch.times, machine), start - scratch.free[machine], start - clock
            clock = finish
            if machine == 0:
                first_time = time
                follower = next_start = maximum(clock, whole_line[LINE.next_card])
            else:
                risk = maximum(mean_time * float32(_SAFE_GAP) - wait - time, 0)
                starving += risk * risk
                starving_loaded += risk * risk * loaded
            mean_time, ahead = row[MACHINE.mean], row[MACHINE.ahead]
            next_idle += maximum(follower - clock, 0)
            follower = maximum(follower, clock) + mean_time
            excess = time - mean_time
            segment_idle += idle
            segment_wait += wait
            segment_time += excess
            segment_queue += clock - ahead
            waits += wait
            idle_critical += idle * critical
            idle_loaded += idle * loaded
            time_critical += excess * critical
            time_loaded += excess * loaded
            tail_critical += excess * row[MACHINE.critical_before]
            tail_loaded += excess * row[MACHINE.loaded_before]
            growth = maximum(growth, idle - row[MACHINE.slack])
            spread += excess * excess
            behind += excess
            most_behind, most_ahead = maximum(most_behind, behind), minimum(most_ahead, behind)
        first = end
        put(out, JOB.idle_0 + segment, segment_idle * share)
        put(out, JOB.wait_0 + segment, squash(segment_wait))
        put(out, JOB.time_0 + segment, segment_time * math.sqrt(share))
        put(out, JOB.next_queue_0 + segment, squash(segment_queue * share - next_start) * 0.5)
    store(scratch.leaves, 0, clock)

    per_critical, per_loaded = whole_line[LINE.per_critical], whole_line[LINE.per_loaded]
    per_machine = float32(1) / float32(machines)
    per_root = math.sqrt(per_machine)
    put(out, JOB.idle_critical, idle_critical * per_critical * 2)
    put(out, JOB.idle_loaded, idle_loaded * per_loaded * 2)
    put(out, JOB.time_critical, time_critical * per_critical * 2)
    put(out, JOB.time_loaded, time_loaded * per_loaded * 3)
    put(out, JOB.tail_critical, tail_critical * per_critical * per_root * 2)
    put(out, JOB.tail_loaded, tail_loaded * per_loaded * per_root * 2)
    put(out, JOB.bound_growth, growth)
    put(out, JOB.time_spread, spread * per_machine * 2)
    put(out, JOB.most_behind, most_behind * per_root * 2)
    put(out, JOB.most_ahead, most_ahead * per_root * 2)
    put(out, JOB.first_time, first_time - table[0, MACHINE.mean])
    put(out, JOB.last_time, time - mean_time)
    put(out, JOB.makespan_growth, (idle + time) * 0.5)
    put(out, JOB.work, behind * per_root * 1.5)
    put(out, JOB.starving, starving * per_machine * 3)
    put(out, JOB.starving_loaded, starving_loaded * per_loaded * 3)
    put(out, JOB.next_wait, squash(follower - next_start - (ahead + mean_time)) * 0.5)
    put(out, JOB.next_idle, next_idle * per_machine * 2)
    put(out, JOB.next_card_wait, next_start - first_time)
    put(out, JOB.wait, squash(waits))
