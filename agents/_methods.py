"""Agents as named methods, for comparisons and the command line."""

import warnings
from collections.abc import Callable

from numpy.typing import ArrayLike

from agents._agent import Agent, load
from agents.decoding import DECODINGS
from baselines import Result
from conwip_gym import Instance
from conwip_gym.support import choice

METHODS = tuple(DECODINGS)
_DEFAULT_WIDTH = 256


class _Method:
    def __init__(self, name: str) -> None:
        kind, _, path = name.partition(":")
        self.__name__, self._decoding = name, DECODINGS[choice("method", kind, DECODINGS)]
        self._agent = load(path or None)
        if not isinstance(self._agent, Agent):
            raise ValueError(f"{name} is an agent for the running line; run it with operate, or compare with --live")
        self.fingerprint = f"{kind} {self._agent.checksum}"

    def as_recorded(self, fingerprint: str) -> "_Method":
        """The method for resuming a comparison. One that began when the first agent was the shipped one keeps it."""
        if fingerprint == self.fingerprint or self.__name__ not in DECODINGS:
            return self
        first = _Method(f"{self.__name__}:first")
        if fingerprint != first.fingerprint:
            return self
        warnings.warn(
            f"this comparison began with the first agent, so {self.__name__} goes on as {first.__name__}; "
            "write to a new file to compare today's",
            stacklevel=2,
        )
        return first

    def __call__(
        self,
        line: Instance,
        *,
        seed: int = 0,
        time_limit: float | None = None,
        iterations: int | None = None,
        threads: int = 1,
        prefix: ArrayLike | None = None,
    ) -> Result:
        improve = self._decoding.improve
        if not self._decoding.beam:
            return self._agent._one_pass(line, time_limit, prefix)
        width, rounds = _DEFAULT_WIDTH if time_limit is None else None, iterations if improve else None
        return self._agent.solve(
            line,
            beam=width,
            time_limit=time_limit,
            improve=improve,
            iterations=rounds,
            seed=seed,
            threads=threads,
            prefix=prefix,
        )


def method(name: str) -> Callable[..., Result]:
    """An agent as a callable for `baselines.compare`.

    `agent` is one greedy pass. With no time limit, the beam has width 256.

    Args:
        name: One of `METHODS`, with an optional `:PATH` of a saved agent.

    Returns:
        A function of an instance, and of `seed`, `time_limit`, `iterations`, `threads` and `prefix`.

    Raises:
        ValueError: The name is unknown, or the saved agent is damaged.
        FileNotFoundError: There is no agent at the path.
    """
    return _Method(name)
