"""The baselines' beam on a user's value function. It uses nothing of the environment but `branch`."""

from typing import Any, NamedTuple

import numpy as np

from agents.network.q_network import SHORTLIST, candidates
from agents.policies.batches import Player, episodes_at_once, play_out, size_in_bytes, stacked
from baselines.core import Task
from baselines.search import Children, best_of_duplicates
from conwip_gym import ConwipVectorEnv
from conwip_gym.envs import row_of
from conwip_gym.frontier import JOB_SET, LAST_JOB, child_hashes, job_hashes
from conwip_gym.support import Array

_COPIES = 4  # About how often a network's forward pass holds its input.


class _Frontier(NamedTuple):
    envs: ConwipVectorEnv
    observations: Any
    returns: Array  # (states,) the rewards so far
    hashes: Array  # (states, 2) of the placed jobs and of the last one, as in `Frontier`
    infos: dict[str, Any]


class EnvEvaluation:
    """A player as `beam_search` takes it. A child's estimate is minus its rewards so far and its value."""

    def __init__(self, player: Player, envs: ConwipVectorEnv, observations: Any) -> None:
        """`envs` has one running episode."""
        self._player, self._root = player, _Frontier(envs, observations, np.zeros(1), np.zeros((1, 2), np.int64), {})
        masks = envs.action_masks()
        self._hashes, self._at_once = job_hashes(masks.shape[1]), episodes_at_once(observations)
        jobs_left = np.arange(masks.sum(), 0, -1)
        self.efforts = 1 + (jobs_left if player.preferences is None else np.minimum(jobs_left, SHORTLIST))
        self.state_bytes = _COPIES * size_in_bytes(observations) * (1 + SHORTLIST * player.compares_states)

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
        hashes = child_hashes(frontier, parents, self._hashes[jobs], last_jobs=2)
        kept = best_of_duplicates(hashes, estimates)
        return Children(estimates[kept], moves[kept])

    def branch(self, frontier: _Frontier, moves: Array) -> _Frontier:
        parents, jobs = moves.T
        envs, observations, rewards, _, infos = frontier.envs.branch(parents, jobs)
        hashes = frontier.hashes[parents]
        hashes[:, JOB_SET] += self._hashes[jobs]
        hashes[:, LAST_JOB] = self._hashes[jobs]
        return _Frontier(envs, observations, frontier.returns[parents] + rewards, hashes, infos)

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
        """(children, 2) a parent and a job. Where the policy has preferences, only its likeliest jobs are valued."""
        masks = frontier.envs.action_masks()
        if self._player.compares_states:  # A job that is released far too late would distort the shared context.
            masks = candidates(frontier.observations, masks)
        length = max(SHORTLIST, -(-keep // len(masks)))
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
