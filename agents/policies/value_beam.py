"""The baselines' beam on a user's value function. It uses nothing of the environment but `branch`."""

from typing import Any, NamedTuple

import numpy as np

from agents.network.q_network import candidates
from agents.policies.batches import Player, episodes_at_once, play_out, size_in_bytes, stacked
from baselines.core import Task
from baselines.search import Children, best_of_duplicates
from conwip_gym import ConwipVectorEnv
from conwip_gym.envs import row_of
from conwip_gym.frontier import job_hashes
from conwip_gym.support import Array

_SHORTLIST = 8  # Where a policy has preferences, so many of each state's actions are valued.
_COPIES = 4  # About how often a network's forward pass holds its input.


class _Frontier(NamedTuple):
    envs: ConwipVectorEnv
    observations: Any
    returns: Array  # (states,) the rewards so far
    job_sets: Array  # (states,) a hash of the placed jobs
    last_jobs: Array  # (states,) a hash of the last one
    infos: dict[str, Any]


class EnvEvaluation:
    """A player as `beam_search` takes it. A child's estimate is minus its rewards so far and its value."""

    def __init__(self, player: Player, envs: ConwipVectorEnv, observations: Any) -> None:
        """`envs` has one running episode."""
        no_jobs = np.zeros(1, np.int64)
        self._player, self._root = player, _Frontier(envs, observations, np.zeros(1), no_jobs, no_jobs, {})
        masks = envs.action_masks()
        self._hashes, self._at_once = job_hashes(masks.shape[1]), episodes_at_once(observations)
        jobs_left = np.arange(masks.sum(), 0, -1)
        self.efforts = 1 + (jobs_left if player.preferences is None else np.minimum(jobs_left, _SHORTLIST))
        self.state_bytes = _COPIES * size_in_bytes(observations) * (1 + _SHORTLIST * player.compares_states)

    def root(self) -> _Frontier:
        return self._root

    def children(self, frontier: _Frontier, keep: int) -> Children:
        moves = self._shortlists(frontier, keep)
        at_once = len(moves) if self._player.compares_states else self._at_once
        estimates = np.concatenate(
            [self._estimates(frontier, moves[first : first + at_once]) for first in range(0, len(moves), at_once)]
        )
        if len(moves) <= keep:  # A beam with room for all is exact.
            return Children(estimates, moves)
        # Of children with the same jobs and the same last two, the best stays.
        parents, jobs = moves.T
        hashes = frontier.job_sets[parents] + 3 * self._hashes[jobs] + 4 * frontier.last_jobs[parents]
        kept = best_of_duplicates(hashes, estimates)
        return Children(estimates[kept], moves[kept])

    def branch(self, frontier: _Frontier, moves: Array) -> _Frontier:
        parents, jobs = moves.T
        envs, observations, rewards, _, infos = frontier.envs.branch(parents, jobs)
        returns, hashes = frontier.returns[parents] + rewards, self._hashes[jobs]
        return _Frontier(envs, observations, returns, frontier.job_sets[parents] + hashes, hashes, infos)

    def best(self, frontier: _Frontier) -> Array:
        return np.array(frontier.infos["sequence"][frontier.infos["cost"].argmin()])

    def finish_alone(self, frontier: _Frontier, state: int, task: Task) -> Array:
        task.note("the time was too short for a beam to the end, so the policy placed the last jobs alone")
        mask = frontier.envs.action_masks()[state]
        action = self._player.actions(stacked([row_of(frontier.observations, state)]), mask[None]).item()
        if 0 <= action < len(mask):  # As `step` does, take the next unplaced job for a masked one.
            action = (action + np.roll(mask, -action).argmax()) % len(mask)
        child = self.branch(frontier, np.array([[state, action]]))
        if "sequence" in child.infos:
            return self.best(child)
        return np.array(play_out(child.envs, child.observations, self._player.actions))

    def _shortlists(self, frontier: _Frontier, keep: int) -> Array:
        """(children, 2) a parent and a job."""
        masks = frontier.envs.action_masks()
        if self._player.compares_states:  # A job that is released far too late would distort the shared context.
            masks = candidates(frontier.observations, masks)
        length = max(_SHORTLIST, -(-keep // len(masks)))
        if self._player.preferences is not None and masks.sum(axis=1).max() > length:
            preferences = np.nan_to_num(self._player.preferences(frontier.observations, masks))
            unlikely = np.argsort(np.where(masks, -preferences, np.inf), axis=1, kind="stable")[:, length:]
            np.put_along_axis(masks, unlikely, False, axis=1)
        return np.argwhere(masks)

    def _estimates(self, frontier: _Frontier, moves: Array) -> Array:
        children = self.branch(frontier, moves)
        if "cost" in children.infos:
            return children.infos["cost"]
        values = self._player.values(children.observations)
        values = np.asarray(values.detach().cpu() if hasattr(values, "detach") else values, float)
        if values.shape not in ((len(moves),), (len(moves), 1)):
            raise ValueError(f"value must give one number for each of {len(moves)} observations, not {values.shape}")
        if np.isnan(values).any():
            raise ValueError("value gave NaN")
        return -values.ravel() - (0 if self._player.compares_states else children.returns)
