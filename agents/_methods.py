"""Agents as named methods, for comparisons and the command line."""

from collections.abc import Callable

from agents._agent import load
from baselines import Result
from conwip_gym import Instance
from conwip_gym.support import choice

METHODS = ("agent", "agent-beam", "agent-ig")
_DEFAULT_WIDTH = 256


class _Method:
    def __init__(self, name: str) -> None:
        kind, _, path = name.partition(":")
        self.__name__, self._kind = name, choice("method", kind, METHODS)
        self._agent = load(path or None)
        self.fingerprint = f"{kind} {self._agent.checksum}"

    def __call__(
        self, line: Instance, *, seed: int = 0, time_limit: float | None = None, iterations: int | None = None
    ) -> Result:
        if self._kind == "agent":
            return self._agent.solve(line)
        width, improve = _DEFAULT_WIDTH if time_limit is None else None, self._kind == "agent-ig"
        rounds = iterations if improve else None
        return self._agent.solve(line, beam=width, time_limit=time_limit, improve=improve, iterations=rounds, seed=seed)


def method(name: str) -> Callable[..., Result]:
    """One of `METHODS`, with an optional `:PATH` of a saved agent, as a callable for `baselines.compare`.

    `agent` is one greedy pass under any budget. With no time limit, the beam has width 256.
    """
    return _Method(name)
