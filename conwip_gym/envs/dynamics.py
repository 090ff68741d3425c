"""The kernel that steps, restarts and observes a batch of episodes."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from conwip_gym.datasets import Drawn, Recipe, draw_fields
from conwip_gym.envs.observations import Writer
from conwip_gym.envs.rewards import Potential
from conwip_gym.features import (
    CARDS,
    FROM_RELEASE,
    JOBS,
    MACHINES,
    Fields,
    Lines,
    States,
    cost_unit,
    derive_fields,
    place,
    rescale,
    restart,
    size_of,
)
from conwip_gym.kernels import copy, draw, fill, kernel
from conwip_gym.support import Array

# A command of 0 or more appends that job. The others:
OBSERVE = -1  # Change nothing.
BEGUN = -2  # The same, for an episode whose first state has just been set.
RESTART = -3  # Start an episode on the instance in the slot.
DRAW = -4  # Start an episode on a new instance with uniform times.

_SHORTEST, _LONGEST = 1, 99


class Batch(NamedTuple):
    """What the episodes have beside their lines and states. Episode `i` has state `i`, which names its line."""

    normalize: bool
    objective: tuple[int, int]  # The `objective_codes` of the lines that DRAW makes.
    ranges: Array  # (3, 2) the least and most jobs, machines and cards that DRAW picks
    streams: Array  # (episodes,) uint64 the state of each episode's random numbers
    commands: Array  # (episodes,) what to do next
    masks: Array  # (episodes, jobs) bool the legal actions
    potentials: Array  # (episodes,)
    rewards: Array  # (episodes,) of the last command


BY_EPISODE = ("streams", "commands", "masks", "potentials", "rewards")


@kernel
def _draw_instance(lines: Lines, batch: Batch, episode: int) -> None:
    size, times = lines.size[episode], lines.times[episode]
    for axis in range(len(size)):
        size[axis] = draw(batch.streams, episode, batch.ranges[axis, 0], batch.ranges[axis, 1])
    size[CARDS] = min(size[CARDS], size[JOBS])
    for job in range(len(times)):
        row = times[job]
        fill(row, 0.0)
        for machine in range(size[MACHINES] if job < size[JOBS] else 0):
            row[machine] = draw(batch.streams, episode, _SHORTEST, _LONGEST)
    rescale(lines, episode)


@kernel
def _draw_further_fields(lines: Lines, batch: Batch, fields: Fields, recipe: Recipe, episode: int) -> None:
    jobs, machines, cards = size_of(lines, episode)
    release, zero_hours, weights = fields.release[episode], fields.zero_hours[episode], fields.weights[episode]
    families, setups = fields.families[episode], fields.setups[episode]
    fill(families, len(setups) - 1)
    for job in range(jobs, len(release)):
        release[job], zero_hours[job], weights[job] = 0.0, 0.0, 0.0
    if not recipe.setups or (recipe.families or jobs) < len(setups) - 1:  # An earlier line may have had more.
        for before in range(len(setups)):
            for after in range(len(setups)):
                fill(setups[before, after], 0.0)
    drawn = Drawn(release, zero_hours, weights, families, setups)
    draw_fields(recipe, lines.times[episode], jobs, machines, cards, batch.streams, episode, drawn)
    fields.objective[episode], fields.cost_kind[episode] = batch.objective
    if fields.cost_kind[episode] == FROM_RELEASE:
        copy(release, zero_hours)
    derive_fields(lines, fields, episode)


@kernel
def _place_next_legal(lines: Lines, states: States, fields: Any, episode: int, mask: Array, job: int) -> None:
    """Append `job`, or else the next unplaced one."""
    while not mask[job]:
        job = job + 1 if job + 1 < len(mask) else 0
    mask[job] = False
    place(lines, states, fields, episode, job)


@cache
def stepper(potential: Potential, write: Writer) -> Callable[..., None]:
    """The kernel for one reward and one observation, so that no other is compiled."""

    @kernel
    def run(
        first: int,
        last: int,
        lines: Lines,
        states: States,
        batch: Batch,
        fields: Any,
        recipe: Any,
        scratch: Any,
        out: Array,
    ) -> None:
        """Carry out the commands of episodes `first` to `last`, and write their flat observations to `out`."""
        size = len(out) // (last - first)
        for episode in range(first, last):
            command, mask, line = batch.commands[episode], batch.masks[episode], states.line[episode]
            if command >= 0:
                _place_next_legal(lines, states, fields, episode, mask, command)
            if command == DRAW:
                _draw_instance(lines, batch, episode)
                if recipe is not None:
                    _draw_further_fields(lines, batch, fields, recipe, episode)
            if command <= RESTART:
                restart(lines, states, fields, episode)
            jobs, placed = lines.size[line, JOBS], states.placed[episode]
            # An ended episode ignores its next action, but a sampler must still find a legal one.
            if placed == 0 or placed == jobs:
                for job in range(len(mask)):
                    mask[job] = job < jobs
            value = potential(lines, states, fields, episode)
            reward = batch.potentials[episode] - value if command >= 0 else 0.0
            if command >= 0 or command <= RESTART:
                batch.potentials[episode] = value
            batch.rewards[episode] = reward / cost_unit(lines, fields, line) if batch.normalize else reward
            start = (episode - first) * size
            write(lines, states, fields, episode, mask, scratch, out[start : start + size])

    return run
