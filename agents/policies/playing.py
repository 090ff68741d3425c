"""A user's policy as a method for comparisons."""

import inspect
import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from agents._agent import Agent
from agents._live_agent import LiveAgent
from agents.policies.batches import Player, batch_sizes, episodes_at_once, play_out, rows_of
from agents.policies.line_env import LineEnv, line_batch
from agents.policies.models import ModelPolicy
from agents.policies.value_beam import EnvEvaluation
from agents.policies.wrappers import Wrappers
from baselines import Result
from baselines.core import Budget, Task, chosen_prefix_length
from baselines.search import beam_search, checked_width
from conwip_gym import ConwipEnv, Instance, cost, makespan
from conwip_gym.model import checked_instance, checked_prefix
from conwip_gym.support import MOST_SAMPLES, Array, on_interrupt, whole

_MOST_STEPS_A_JOB = 100  # A wrapper may take a step that places no job, and a greedy policy may repeat it for ever.


class _Method:
    """The names of this class and of `ModelPolicy`, and these attributes in this order, make up stored fingerprints."""

    _beam: int | None = None  # These two are set only for a beam.
    _value: Callable[[Any], Any] | None = None

    def __init__(self, policy: Any, samples: int | None, env: Any, options: dict[str, Any]) -> None:
        if isinstance(policy, Agent):
            raise TypeError(
                "an Agent is a method already, as agent.solve; to play it in the environment, give as_method "
                'agent.predict and observation="machines"'
            )
        if isinstance(policy, LiveAgent):
            raise TypeError("a LiveAgent is for the running line; give it to operate, or to compare with live=True")
        is_model = isinstance(policy, str | os.PathLike) or hasattr(policy, "predict")
        if not (is_model or callable(policy)):
            raise TypeError(f"expected a function of an observation and a mask, or a model, not {policy!r}")
        if env is not None and not is_model:
            raise TypeError("env= gives the wrappers of a model; a function has to transform its observations itself")
        self.__name__ = getattr(
            policy, "__name__", os.fspath(policy) if isinstance(policy, str | os.PathLike) else type(policy).__name__
        )
        self._model = ModelPolicy(policy, env, options) if is_model else None
        self._function = None if is_model else policy
        self._takes_rng = not is_model and "rng" in inspect.signature(policy).parameters
        self._samples = None if samples is None else whole("samples", samples, most=MOST_SAMPLES)
        self._options = self._model.options if self._model else options
        ConwipEnv(**self._options)  # A wrong option should not wait for the comparison.

    def search_with(self, beam: Any, value: Any) -> None:
        if beam is None:
            raise ValueError("value= guides a beam, so it needs beam=; a width of 1 looks one job ahead")
        if self._samples is not None:
            raise ValueError("give beam= or samples=, not both")
        if not (value is None or callable(value)):
            raise TypeError(f"value must be a function of a batch of observations, not {value!r}")
        if self._model is not None:
            self._model.check_can_search(self._options, has_value=value is not None)
            self._options = self._model.wrappers.reward_options | self._options
        elif value is None:
            raise ValueError("a beam over a function needs value=, the return still to come of a batch of observations")
        self._beam, self._value = checked_width("beam", beam), value

    def __call__(
        self, line: Instance, *, seed: int = 0, time_limit: float | None = None, prefix: ArrayLike | None = None
    ) -> Result:
        task = Task(np.random.default_rng(whole("seed", seed, 0)), Budget(time_limit))
        fixed, budget = checked_prefix(checked_instance(line), prefix).tolist(), task.budget
        play = self._player(line, fixed, seed, task.rng)  # For a beam too, since it checks that the line fits.
        if len(fixed) == line.jobs:
            best = fixed
        elif self._beam is not None:
            best = self._search(line, fixed, task)
        else:
            best = play(False)
            for sequence in self._sampled(play, line, fixed, task):
                best = min(best, sequence, key=partial(cost, line))
        result = Result(best, makespan(line, best), budget.elapsed, self.__name__, cost=cost(line, best))
        return replace(
            result,
            interrupted=budget.interrupted,
            notes=tuple(task.findings.notes),
            prefix_length=chosen_prefix_length(line, len(fixed)),
        )

    def _sampled(
        self, play: Callable[[bool], list[int]], line: Instance, prefix: list[int], task: Task
    ) -> Iterator[list[int]]:
        """The passes after the first. A stateless model makes them in batches, and yields the best of each."""
        model, passes = self._model, (self._samples or 1) - 1
        if model is None or not model.is_stateless or not passes:
            yield from (play(True) for _ in batch_sizes(passes, 1, task.budget))
            return
        base = LineEnv(line, self._options, prefix)
        wrapped = model.wrappers.around(base)

        def sample(observations: Any, masks: Array) -> Array:
            return model.choose(model.seen(wrapped, observations), masks, None, task.rng)[0]

        for size in batch_sizes(passes, episodes_at_once(base.reset()[0]), task.budget):
            yield play_out(*line_batch(size, line, self._options, prefix), sample)

    def _search(self, line: Instance, prefix: list[int], task: Task) -> list[int]:
        value: Any = self._value
        if self._model is None:
            function = self._function_with(task.rng)
            player = Player(lambda batch, masks: np.array([*map(function, rows_of(batch), masks)]), None, value)
        else:
            player = self._model.player(self._model.wrappers.around(LineEnv(line, self._options, prefix)))
            player = player if value is None else player._replace(values=value, compares_states=False)
        with on_interrupt(task.budget.interrupt):
            evaluation = EnvEvaluation(player, *line_batch(1, line, self._options, prefix))
            return beam_search(evaluation, self._beam, task).tolist()

    def _function_with(self, rng: np.random.Generator) -> Callable[..., Any]:
        assert self._function is not None
        return partial(self._function, rng=rng) if self._takes_rng else self._function

    def _player(
        self, line: Instance, prefix: list[int], seed: int, rng: np.random.Generator
    ) -> Callable[[bool], list[int]]:
        """A function that makes one pass over `line`. Its argument says whether a model samples its actions."""
        model = self._model
        if model is None:
            env = LineEnv(line, self._options, prefix)
            return lambda _: _play_function(self._function_with(rng), env)
        wrappers = model.wrappers.snapshot()
        base = LineEnv(line, wrappers.reward_options | self._options, prefix, not model.is_stateless)
        base.np_random = np.random.default_rng([seed, 1])  # For wrappers that draw random numbers.
        model.check(base)
        return lambda sampled: _play_model(model, wrappers, base, rng if sampled else None)


def _play_function(policy: Callable[..., Any], env: LineEnv) -> list[int]:
    observation, info = env.reset()
    while "sequence" not in info:
        observation, _, _, _, info = env.step(policy(observation, info["action_mask"]))
    return info["sequence"]


def _play_model(model: ModelPolicy, wrappers: Wrappers, base: LineEnv, rng: np.random.Generator | None) -> list[int]:
    base.finished = None
    env, state = wrappers.around(base), None
    action_masks = env.get_wrapper_attr("action_masks")  # A wrapper may have its own, as MaskablePPO allows.
    observation, _ = env.reset()
    steps = _MOST_STEPS_A_JOB * base.instance.jobs
    for _ in range(steps):
        action, state = model.choose(observation, action_masks(), state, rng)
        observation, *_ = env.step(action[()] if isinstance(action, np.ndarray) else action)
        if base.finished is not None:
            return base.finished
    raise ValueError(f"the model's wrappers placed only {len(base.sequence)} jobs in {steps} steps")


def as_method(
    policy: Any,
    *,
    samples: int | None = None,
    beam: int | None = None,
    value: Callable[[Any], Any] | None = None,
    env: Any = None,
    **options: Any,
) -> Callable[..., Result]:
    """A policy as a method for `baselines.compare`. It plays each line through `Conwip-v0`.

    A model plays in copies of the wrappers of its environment, with their statistics frozen. A recurrent model keeps
    its state through an episode.

    Args:
        policy: A function `policy(observation, mask) -> action`, which also gets a seeded `rng` if it has such a
            parameter. Or a Stable-Baselines3 model, with or without masks, or the path of its zip; loading that runs
            code from the file.
        samples: Take the best of so many passes, as far as a time limit allows. A model's first pass is greedy.
        beam: Run a beam search of this width instead, narrowed to fit a time limit. It ranks episodes by their rewards
            so far plus their value. It tries a model's likeliest actions, eight or more, and all of a function's.
        value: For the beam, a function from a batch of observations of `Conwip-v0` to the return still to come, in the
            rewards of the model's environment or else of the options. By default it is the model's own value.
        env: A Gymnasium environment or a `VecEnv` in the wrappers that the model was trained in; by default the
            model's own. A zip holds no wrappers. This environment is never stepped or changed.
        **options: Those of the environment that the policy was trained on. A model's size and kind of observation
            are read from its spaces, and so is a `FlattenObservation`. Smaller lines are padded. Each line keeps its
            own cards, objective and fields, since its sequence is judged by them.

    Returns:
        A function of an instance, and of `seed`, `time_limit` and `prefix`. It raises `ValueError` for a line that is
        too large for the policy.

    Raises:
        TypeError: `policy` or `env` is none of these.
        ValueError: An option is not valid, or the model cannot be played as it was trained.
    """
    options.pop("group", None)  # It only says which training episodes shared a line.
    method = _Method(policy, samples, env, options)
    if beam is not None or value is not None:
        method.search_with(beam, value)
    return method
