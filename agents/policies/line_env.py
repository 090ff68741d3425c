"""The environment in which a policy plays one given line."""

from typing import Any

from conwip_gym import ConwipEnv, ConwipVectorEnv, Instance
from conwip_gym.support import whole_range


class LineEnv(ConwipEnv):
    """Every episode runs on one line and begins with one prefix, whatever a wrapper passes to `reset`.

    Args:
        line: The line. It keeps its own cards and objective, since those are what its sequence is judged by.
        options: Those of `ConwipEnv`. The spaces have room for `line` in whatever the options leave open.
        prefix: The jobs that the sequence begins with, those in the line among them.
        step_through_prefix: Place the prefix in the first steps, in place of their actions, and not in `reset`.
            A policy or wrapper that has a state then sees the whole episode, as it did in training.

    Attributes:
        finished: The sequence of the episode that ended last, or `None`.
    """

    def __init__(
        self, line: Instance, options: dict[str, Any], prefix: list[int], step_through_prefix: bool = False
    ) -> None:
        super().__init__(**_options_for(line, options))
        self._reset_options = {"instance": line, "prefix": [] if step_through_prefix else prefix}
        self._forced_actions = prefix[len(line.in_line or ()) :] if step_through_prefix else []
        self._steps = 0
        self.finished: list[int] | None = None

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        self._steps = 0
        return super().reset(seed=seed, options=self._reset_options)

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        if self._steps < len(self._forced_actions):
            action = self._forced_actions[self._steps]
        self._steps += 1
        observation, reward, terminated, truncated, info = super().step(action)
        if terminated:
            self.finished = info["sequence"]
        return observation, reward, terminated, truncated, info


def line_batch(count: int, line: Instance, options: dict[str, Any], prefix: list[int]) -> tuple[ConwipVectorEnv, Any]:
    """A vector environment with so many episodes as `LineEnv` begins them; and their observations."""
    envs = ConwipVectorEnv(count, **_options_for(line, options))
    return envs, envs.reset(seed=0, options={"instance": line, "prefix": prefix or None})[0]


def _options_for(line: Instance, options: dict[str, Any]) -> dict[str, Any]:
    for name in ("jobs", "machines"):
        most = whole_range(name, options.get(name) or getattr(line, name))[1]
        if getattr(line, name) > most:
            raise ValueError(f"{line!r} is too large for this policy, which takes up to {most} {name}")
    source = {"instance": line} if leaves_fields_open(options) else {}
    return {"jobs": line.jobs, "machines": line.machines} | source | options


def leaves_fields_open(options: dict[str, Any]) -> bool:
    """Whether the line decides which fields the observation shows, because no option does."""
    return not options.keys() & {"instance", "generator", "all_fields", "general", "objective", "setups"}
