"""Episodes on general lines. Each has a state of the event simulator, and is stepped by a kernel call of its own."""

import math
from typing import Any

import numpy as np
from gymnasium import spaces

from conwip_gym import events
from conwip_gym.envs.dynamics import BEGUN
from conwip_gym.envs.episodes import Episodes
from conwip_gym.envs.general_observations import GENERAL_OBSERVATIONS, GeneralLine
from conwip_gym.envs.rewards import expected_charge
from conwip_gym.features import stations
from conwip_gym.kernels import kernel
from conwip_gym.model import Instance, given_order
from conwip_gym.support import Array, check_memory


@kernel
def _advance(
    own: stations.LookAhead, state: Array, order: Array, job: int, before: stations.Projection, table: Array
) -> tuple[Any, Any, float]:
    """Let `job` enter, unless it is below 0, and project the line. Returns three parts of a cost, in ticks.

    They are what the step has charged for good, what the jobs in the line would add if no other entered, and what the
    unplaced jobs are expected to add to that.
    """
    line, placed = own.line, state[events.ENTERED]
    if job >= 0:
        position = placed
        while order[position] != job:
            position += 1
        order[position], order[placed] = order[placed], job
        placed += 1
    settled = events.run(line, state, order, placed, False, None)
    projected = events.cost_after(line, before.state, stations.project(line, state, order, placed, before))
    if placed == own.jobs:
        return settled, projected, 0.0
    now, latest = 1.0 * events.next_opening(line, state), before.state[events.LATEST]
    makespan, to_come = stations.measure_stations(own, before.state, order[placed : own.jobs], now, table)[1], 0.0
    for other in order[placed : own.jobs]:
        earliest = max(1.0 * latest, 1.0 * line.release[other])
        to_come += expected_charge(1.0 * line.weights[other], 1.0 * line.zero_hours[other], earliest, makespan)
    return settled, projected, to_come if line.is_sum else makespan - latest


class GeneralEpisodes(Episodes):
    """A partial sequence costs what its jobs do if no other enters. A later job can change that in either direction."""

    def _allocate(self, observation: str) -> None:
        if observation not in GENERAL_OBSERVATIONS:
            raise ValueError(
                f'observation="{observation}" shows one machine a station and no stops; for lines with parallel '
                'machines, delays or stops, use observation="features" or "raw"'
            )
        self._observation = GENERAL_OBSERVATIONS[observation](self.source)
        self.episode_bytes = 4 * sum(map(math.prod, self._observation.shapes.values()))
        line_bytes = 200 * self.jobs * self.source.machines
        check_memory(
            f"{self.count:,} environments of {self.jobs:,} jobs", self.count * (self.episode_bytes + line_bytes)
        )
        self._lines: list[Any] = [None] * self.count
        self._states: list[Any] = [None] * self.count
        self._orders = np.zeros((self.count, self.jobs), np.int64)  # The sequence so far, and then the other jobs.
        self._left = np.zeros(self.count, np.int64)
        self._charged, self._costs, self._makespans = np.zeros((3, self.count))  # The first is in ticks.

    def _own_arrays(self) -> None:
        self._take(np.arange(self.count))

    def _take(self, episodes: Array) -> None:
        self._lines = [self._lines[episode] for episode in episodes]
        self._states = [None if (state := self._states[episode]) is None else np.array(state) for episode in episodes]
        for name in ("_orders", "_left", "_charged", "_costs", "_makespans"):
            setattr(self, name, getattr(self, name)[episodes])

    def _load(self, members: range, line: Instance) -> None:
        self._observation.check_fits(line)
        shared = GeneralLine.of(line)
        for member in members:
            self._lines[member], self._states[member] = shared, shared.form.first.copy()
            self._orders[member, : line.jobs], self._charged[member] = given_order(line), 0
            self._open_masks(member, line)

    def _step(self, episode: int, out: dict[str, Array]) -> None:
        line, state, order, batch = self._lines[episode], self._states[episode], self._orders[episode], self.batch
        command, mask, jobs = batch.commands.item(episode), batch.masks[episode], line.instance.jobs
        job = self.legal_action(episode, command) if command >= 0 else -1
        parts = _advance(line.look_ahead, state, order, job, line.scratch.before, line.scratch.table)
        settled, projected, to_come = parts
        self._charged[episode] += settled
        cost = self._costs[episode] = (self._charged[episode] + projected) / line.form.scale
        self._makespans[episode] = line.scratch.before.state[events.LATEST] / line.form.scale
        left = self._left[episode] = jobs - state.item(events.ENTERED)
        potential = {"increment": cost, "terminal": 0 if left else cost, "shaped": cost + to_come / line.form.scale}
        batch.rewards[episode] = 0
        if command >= 0:
            mask[job] = False
            unit = line.cost_unit if batch.normalize else 1
            batch.rewards[episode] = (batch.potentials[episode] - potential[self.reward]) / unit
        if command >= 0 or (command == BEGUN and self.reward == "shaped"):
            batch.potentials[episode] = potential[self.reward]
        if not left:  # An ended episode ignores its next action, but a sampler must still find a legal one.
            mask[:jobs] = True
        self._observation.write(line, state, order, out)

    def _zeros(self, *batch: int) -> dict[str, Array]:
        return {name: np.zeros((*batch, *shape), np.float32) for name, shape in self._observation.shapes.items()}

    def run_one(self, episode: int) -> Any:
        parts = self._zeros()
        self._step(episode, parts)
        return self._with_mask(self._observation.shaped(parts), episode)

    def run_all(self) -> Any:
        parts = self._zeros(self.count)
        for episode in range(self.count):
            self._step(episode, {name: part[episode] for name, part in parts.items()})
        return self._with_mask(self._observation.shaped(parts), slice(None))

    def _space(self) -> spaces.Space[Any]:
        return self._observation.space()

    def jobs_left(self, episode: int) -> int:
        return self._left.item(episode)

    def ended(self) -> Array:
        return self._left == 0

    def instance(self, episode: int) -> Instance:
        return self._lines[episode].instance

    def sequence(self, episode: int) -> list[int]:
        return (
            []
            if self._lines[episode] is None
            else self._orders[episode, : self._states[episode][events.ENTERED]].tolist()
        )

    def outcome(self, episode: int) -> dict[str, Any]:
        makespan, cost = self._makespans.item(episode), self._costs.item(episode)
        return {"makespan": makespan, "cost": cost, "sequence": self.sequence(episode)}

    def outcomes(self, ended: Array) -> dict[str, Array]:
        sequences = np.full(self.count, None)
        for episode in np.flatnonzero(ended).tolist():
            sequences[episode] = self.sequence(episode)
        return {"makespan": self._makespans * ended, "cost": self._costs * ended, "sequence": sequences}
