"""The kernel that steps, restarts and observes a batch of episodes."""

from typing import NamedTuple

from conwip_gym.features import (
    BOUNDS,
    FEATURES,
    JOB_FEATURES,
    STATE_FEATURES,
    TABLE_COLUMNS,
    Lines,
    States,
    append,
    describe_jobs,
    describe_state,
    potential,
    rescale,
    restart,
)
from conwip_gym.kernels import LANES, draw, kernel, load, padded, store, transpose
from conwip_gym.support import Array

# A command of 0 or more appends that job. The others:
OBSERVE = -1  # Change nothing.
RESTART = -2  # Start an episode on the instance in the slot.
DRAW = -3  # Start an episode on a new instance with uniform times.

REWARDS = ("increment", "terminal", "shaped")
_INCREMENT, _TERMINAL = 0, 1
_TILE = LANES * LANES
_BLOCK_ROWS = padded(JOB_FEATURES)


class Rules(NamedTuple):
    reward: int  # An index into REWARDS.
    normalize: bool
    raw: bool
    ranges: Array  # (3, 2) the least and most jobs, machines and cards that DRAW picks
    streams: Array  # (episodes,) uint64 the state of each episode's random numbers
    unplaced: Array  # (episodes, jobs) bool


def scratch_size(machines: int) -> int:
    """How many float32 one call of `run` needs."""
    return _TILE + 2 * _BLOCK_ROWS * LANES + 2 * LANES + (machines + 1) * TABLE_COLUMNS


@kernel
def _draw_instance(lines: Lines, rules: Rules, episode: int) -> None:
    size = lines.size[episode]
    for axis in range(3):
        size[axis] = draw(rules.streams, episode, rules.ranges[axis, 0], rules.ranges[axis, 1])
    size[2] = min(size[2], size[0])
    lines.times[episode] = 0
    for job in range(size[0]):
        row = lines.times[episode, job, : size[1]]
        for machine in range(len(row)):
            row[machine] = draw(rules.streams, episode, 1, 99)
    rescale(lines, episode)


@kernel
def _step(lines: Lines, states: States, rules: Rules, episode: int, job: int) -> float:
    """Append `job`, or else the next unplaced one, and return the reward."""
    jobs, machines, _ = lines.size[episode]
    while not rules.unplaced[episode, job]:
        job = job + 1 if job + 1 < jobs else 0
    rules.unplaced[episode, job] = False
    position = states.placed[episode]
    while states.order[episode, position] != job:
        position += 1
    if rules.reward == _INCREMENT:
        reward = states.free[episode, machines - 1]
        reward -= append(lines, states, episode, position)
    elif rules.reward == _TERMINAL:
        leaves = append(lines, states, episode, position)
        reward = -leaves if states.placed[episode] == jobs else 0.0
    else:
        reward = potential(lines, states, episode)
        append(lines, states, episode, position)
        reward -= potential(lines, states, episode)
    return reward / lines.unit[episode] if rules.normalize else reward


@kernel
def _observe_features(lines: Lines, states: States, unplaced: Array, episode: int, scratch: Array, out: Array) -> None:
    """Write the (jobs, FEATURES) rows of one episode. Those of placed jobs and of padding are zero."""
    for job in range(len(unplaced)):
        if not unplaced[job]:
            for column in range(0, FEATURES, LANES):
                store(out, job * FEATURES + column, 0)
    jobs = lines.size[episode, 0]
    if states.placed[episode] == jobs:
        return
    size = _BLOCK_ROWS * LANES
    block, rows, shared = scratch[_TILE:], scratch[_TILE + size :], scratch[_TILE + 2 * size :]
    table = shared[2 * LANES :]
    describe_state(lines, states, episode, table, shared, shared[STATE_FEATURES : STATE_FEATURES + BOUNDS])
    for index in range(_BLOCK_ROWS - JOB_FEATURES):  # The first state features share a vector with the job's last.
        store(block, (JOB_FEATURES + index) * LANES, shared[index])
    for position in range(states.placed[episode], jobs, LANES):
        describe_jobs(lines, states, episode, position, table, scratch, block)
        for part in range(0, size, _TILE):
            transpose(block, part, rows, part)
        for lane in range(min(LANES, jobs - position)):
            row = states.order[episode, position + lane] * FEATURES
            for part in range(_BLOCK_ROWS // LANES):
                store(out, row + part * LANES, load(rows, part * _TILE + lane * LANES))
            store(out, row + FEATURES - LANES, load(shared, STATE_FEATURES - LANES))


@kernel
def _observe_raw(lines: Lines, states: States, unplaced: Array, episode: int, out: Array) -> None:
    """Write times, machine-free times, card-return times (next card first), the mask and the size, end to end."""
    _, jobs, machines = lines.times.shape
    times, at = lines.times[episode], jobs * machines
    for index in range(at):
        out[index] = times.flat[index]
    for machine in range(machines):
        out[at + machine] = states.free[episode, machine]
    at += machines
    cards = lines.size[episode, 2]
    card = states.placed[episode] % cards
    for index in range(jobs):
        out[at + index] = states.returns[episode, card] if index < cards else 0
        card = card + 1 if card + 1 < cards else 0
    for job in range(jobs):
        out[at + jobs + job] = unplaced[job]
    for axis in range(3):
        out[at + 2 * jobs + axis] = lines.size[episode, axis]


@kernel
def run(
    first: int,
    last: int,
    lines: Lines,
    states: States,
    rules: Rules,
    commands: Array,  # (episodes,)
    scratch: Array,  # (scratch_size,) float32
    observations: Array,  # (episodes * observation size,) float32
    masks: Array,  # (episodes * jobs,) bool
    rewards: Array,  # (episodes,)
) -> None:
    """Carry out the commands of episodes `first` to `last`, and write what each then shows."""
    count, width = rules.unplaced.shape
    size = observations.size // count
    for episode in range(first, last):
        command, unplaced = commands[episode], rules.unplaced[episode]
        rewards[episode] = _step(lines, states, rules, episode, command) if command >= 0 else 0.0
        if command == DRAW:
            _draw_instance(lines, rules, episode)
        jobs = lines.size[episode, 0]
        if command <= RESTART:
            restart(lines, states, episode)
            unplaced[:jobs] = True
            unplaced[jobs:] = False
        # An ended episode ignores its next action, but a sampler must still find a legal one.
        ended = states.placed[episode] == jobs
        for job in range(width):
            masks[episode * width + job] = job < jobs if ended else unplaced[job]
        out = observations[episode * size : (episode + 1) * size]
        if rules.raw:
            _observe_raw(lines, states, unplaced, episode, out)
        else:
            _observe_features(lines, states, unplaced, episode, scratch, out)
