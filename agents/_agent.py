"""A trained sequencer, and the ways to decode it."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

import baselines
from agents.decoding import beam_search, widest
from agents.network import SHORTLIST, Weights, play, store, weight_shapes
from baselines import Result
from baselines.core import Budget, Problem
from baselines.methods import compile_method
from conwip_gym import Instance, makespan
from conwip_gym.features import Lines, States
from conwip_gym.model import checked_instance
from conwip_gym.support import Array, whole

_SHIPPED = Path(__file__).parent / "pretrained"
_BEAM_SHARE = 0.4  # Of a time limit that iterated greedy shares.
_SAMPLED_STATES = 2**15  # At a time, which bounds the memory of sampling.


class Agent:
    """A sequencer for any number of jobs, machines and cards. Get one from `load`, `train` or `from_policy`.

    `info` says how it was trained.
    """

    def __init__(self, weights: Mapping[str, Any], info: Mapping[str, Any] | None = None) -> None:
        self._named = store.checked_weights(weights)
        self._weights = Weights.of(self._named)
        self.info = dict(info or {})

    @classmethod
    def from_policy(cls, policy: Any) -> "Agent":
        """The agent that a `SequencerPolicy` has learned so far."""
        if not hasattr(policy, "network"):
            raise TypeError(f"expected a SequencerPolicy, such as model.policy, not {type(policy).__name__}")
        return cls({name: value.cpu().numpy() for name, value in policy.network.state_dict().items()})

    @property
    def checksum(self) -> str:
        """Equal for agents with equal weights."""
        return hashlib.sha256(b"".join(self._named[name].tobytes() for name in sorted(self._named))).hexdigest()[:16]

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the agent into the folder `path`."""
        if (Path(path) / store.MANIFEST).exists() and not overwrite:
            raise FileExistsError(f"{path} already holds an agent; pass overwrite=True to replace it")
        store.write(Path(path), self._named, self.info)

    def solve(
        self,
        line: Instance,
        *,
        beam: int | None = None,
        samples: int | None = None,
        time_limit: float | None = None,
        mirror: bool | None = None,
        improve: bool = False,
        iterations: int | None = None,
        seed: int = 0,
    ) -> Result:
        """Sequence `line` on one thread; by default in one greedy pass.

        Args:
            beam: The width of a beam search ranked by the learned value.
            samples: Take the best of this many sampled passes instead.
            time_limit: Seconds. Alone, it gives the widest beam that fits; it cuts `beam` and `samples` down to fit.
                One pass is always completed.
            mirror: Also solve the line backwards, and keep the better sequence. By default only a beam does.
            improve: Go on with iterated greedy, for the rest of the time or for `iterations`. Without it no local
                search is used.
            seed: For sampling and iterated greedy.
        """
        checked_instance(line)
        beam, samples = (None if x is None else whole(name, x) for name, x in (("beam", beam), ("samples", samples)))
        if beam and samples:
            raise ValueError("give beam= or samples=, not both")
        if iterations is not None and not improve:
            raise ValueError("iterations= counts rounds of iterated greedy, so it needs improve=True")
        rng = np.random.default_rng(whole("seed", seed, 0))
        searching = not samples and (beam is not None or time_limit is not None)

        _compile_decoding(searching)
        if improve:
            compile_method("ig", Problem.of(line).times.dtype.name)

        budget = Budget(time_limit, iterations)
        if samples:
            decode, method = partial(self._sample, samples=samples, rng=rng), "agent-sample"
        elif searching:
            decode, method = partial(self._beam, width=beam), "agent-beam"
        else:
            decode, method = partial(self._greedy), "agent"
        both_ways = searching if mirror is None else mirror
        seconds = budget.seconds * (_BEAM_SHARE if improve else 1)
        sequence = decode(line, budget=(part := budget.part(seconds / 2 if both_ways else seconds)))
        if both_ways and not part.interrupted and seconds - budget.elapsed > budget.elapsed / 2:
            backwards = decode(line.mirror(), budget=(part := budget.part(seconds - budget.elapsed)))[::-1]
            sequence = min(sequence, backwards, key=lambda order: makespan(line, order))
        budget.interrupted = part.interrupted
        left = budget.left
        if not improve or budget.interrupted or left <= 0:
            return budget.result(line, sequence, method)
        rest = left if budget.timed else None
        result = baselines.solve(line, "ig", seed=seed, time_limit=rest, iterations=iterations, start=sequence)
        return replace(result, runtime=budget.elapsed, method="agent-ig")

    def _play(self, line: Instance, noise: Array) -> Array:
        lines = Lines.of([line])
        states = States.start(lines, np.zeros(noise.shape[1], np.int64))
        play(self._weights, lines, states, noise)
        return states.order

    def _greedy(self, line: Instance, budget: Budget) -> Array:
        return self._play(line, np.zeros((line.jobs, 1, SHORTLIST)))[0]

    def _sample(self, line: Instance, samples: int, rng: np.random.Generator, budget: Budget) -> Array:
        chunk = 1 if budget.timed else max(1, _SAMPLED_STATES // line.jobs)
        best: list[Array] = []
        try:
            for done in range(0, samples, chunk):
                if done and budget.left < budget.elapsed / done:
                    break
                noise = rng.gumbel(size=(min(chunk, samples - done), line.jobs, SHORTLIST)).transpose(1, 0, 2).copy()
                best = [min([*best, *self._play(line, noise)], key=lambda sequence: makespan(line, sequence))]
        except KeyboardInterrupt:
            budget.interrupted = True
        return best[0] if best else self._greedy(line, budget)

    def _beam(self, line: Instance, width: int | None, budget: Budget) -> Array:
        lines = Lines.of([line])
        return beam_search(self._named, self._weights, lines, width or widest(lines), budget)

    def __repr__(self) -> str:
        return f"Agent({sum(array.size for array in self._named.values()):,} weights)"


@cache
def _compile_decoding(beam: bool) -> None:
    """Load or compile the kernels on a toy, once a process, so that no clock counts it."""
    toy, budget = Instance([[1, 2], [2, 1]], 1), Budget()
    agent = Agent({name: np.zeros(shape) for name, shape in weight_shapes(16).items()})
    if beam:
        agent._beam(toy, 1, budget)
    if budget.interrupted:
        raise KeyboardInterrupt
    agent._greedy(toy, budget)


def load(path: str | os.PathLike[str] | None = None) -> Agent:
    """The agent saved in the folder `path`, or the one that ships with the package. Needs no torch."""
    return Agent(*store.read(_SHIPPED if path is None else Path(path)))
