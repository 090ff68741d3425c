"""The one front door to the running line."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from gymnasium.utils import seeding

from baselines.core import Result
from baselines.live import replanning, rules
from conwip_gym import Instance, schedule
from conwip_gym.datasets import own_conditions
from conwip_gym.envs import allows_waiting, play_stream
from conwip_gym.kernels import clock, kernel
from conwip_gym.live import COUNT, Conditions, Run, Stream, cost_so_far, decide, go_on, with_live_objective
from conwip_gym.model import OBJECTIVES
from conwip_gym.support import Array, choice, digest, whole

_RULES = {"fcfs": rules.fcfs, "edd": rules.edd, "wspt": rules.wspt, "atcs": rules.atcs, "replan": replanning.replan}
RULES = tuple(_RULES)
COEFFICIENTS = Path(__file__).parent / "data" / "coefficients.json"  # From benchmarks/tune_live.py.
_DECISIONS_PER_CALL = 200  # Between calls Ctrl-C is heard.


@dataclass(frozen=True)
class LiveResult(Result):
    """What `operate` found. `makespan` is when the last order left, and `runtime` includes the simulation.

    Attributes:
        released: When each job entered the line, by its number.
        finished: When it left.
        decisions: How many the rule or the policy made.
    """

    released: tuple[float, ...] = ()
    finished: tuple[float, ...] = ()
    decisions: int = 0


class _Own(NamedTuple):
    """What a rule has beside the run."""

    coefficients: Array  # (parameters, PREDICTORS)
    seen: rules.SeenFamilies
    plan: replanning.Plan


@cache
def _coefficients() -> dict[str, list[list[float]]]:
    return json.loads(COEFFICIENTS.read_bytes())


@cache
def _runner(rule: Any) -> Callable[..., None]:
    @kernel
    def run_some(run: Run, own: _Own, decisions: int) -> None:
        for _ in range(decisions):
            go_on(run)
            if run.counts[COUNT.is_over]:
                return
            decide(run, rule(run, own))

    return run_some


def run_rule(stream: Stream, name: str, coefficients: Any = None) -> Run:
    """The finished run. `coefficients` replace the tuned ones."""
    run = stream.new_run()
    table = np.array(_coefficients().get(name, [[]]) if coefficients is None else coefficients, np.float64)
    own = _Own(table, rules.SeenFamilies.of(run), replanning.Plan.of(run))
    while not run.counts[COUNT.is_over]:
        _runner(_RULES[name])(run, own, _DECISIONS_PER_CALL)
    return run


def operate(
    line: Instance,
    policy: Any = "atcs",
    *,
    cv: float = 0.0,
    mtbf: float | None = None,
    mttr: float | None = None,
    wip_cost: float = 0.0,
    seed: int = 0,
    window: int | None = None,
) -> LiveResult:
    """Run a line on a stream of orders, each of which is unknown until it arrives.

    Under one seed, every policy meets the same times and failures: those of `ConwipLive-v0` after `reset(seed=seed)`.

    Args:
        line: An instance whose release times are the arrivals. If its objective is the makespan, the cost is the
            tardiness if it has due dates, and else the flow time.
        policy: One of `RULES`. Or a function `policy(observation, mask) -> action` for `ConwipLive-v0`, or anything
            with such a `predict`, as an agent or a MaskablePPO model has. A model may wait if it could in training.
        cv: The coefficient of variation of the gamma-distributed times.
        mtbf: The mean work that a machine does between failures. By default none fails.
        mttr: The mean time of a repair.
        wip_cost: What each unit of time costs that an order spends in the line.
        seed: For the times and the failures.
        window: How many waiting orders a policy is shown; by default 32, or a model's own number. Rules see all.

    Returns:
        The cost, the order of the releases, and when each order entered and left.

    Raises:
        ValueError: The rule is unknown, a number is out of range, or a policy's action is masked.
        TypeError: `policy` is none of these.
    """
    live_line, conditions = with_live_objective(line), Conditions.of(cv, mtbf, mttr, wip_cost)
    times_seed = int(seeding.np_random(whole("seed", seed, 0))[0].integers(2**63))
    started, stream = clock(), Stream(live_line, conditions, times_seed)
    run, decisions = _play(stream, policy, window)
    released, finished = stream.times_of(run)
    return LiveResult(
        stream.sequence_of(run),
        makespan=finished.max().item(),
        runtime=clock() - started,
        method=policy if isinstance(policy, str) else getattr(policy, "__name__", type(policy).__name__),
        notes=tuple(_notes(line, live_line, conditions)),
        cost=cost_so_far(run) / stream.scale,
        released=tuple(released.tolist()),
        finished=tuple(finished.tolist()),
        decisions=decisions,
    )


def plan_by_policy(line: Instance, policy: Any, name: str, conditions: Conditions) -> Result:
    """The order in which a policy releases a known backlog if every operation takes its expected time.

    The policy still allows for the `conditions`, and for orders that are yet to come.
    The line has the tardiness or the flow time as its objective.
    """
    started, stream = clock(), Stream(line, conditions, None)
    plan = schedule(line, stream.sequence_of(_play(stream, policy, None)[0]))
    aim = OBJECTIVES[line.objective].noun
    note = f"the release rule {name} was run for the {aim}; plan again when orders arrive or the line leaves the plan"
    return Result(list(plan.sequence), plan.makespan, clock() - started, name, notes=(note,), cost=plan.cost)


def _notes(line: Instance, live_line: Instance, conditions: Conditions) -> Iterator[str]:
    if live_line is not line:
        yield f"a running line has no makespan, so the cost is the {live_line.objective}"
    if (own := own_conditions(line)) and Conditions.of(**own) != conditions:
        yield f"the set live runs this stream with {', '.join(f'{name}={value}' for name, value in own.items())}"


def _play(stream: Stream, policy: Any, window: int | None) -> tuple[Run, int]:
    """The finished run, and the number of its decisions."""
    if isinstance(policy, str):
        line = stream.instance
        return run_rule(stream, choice("rule", policy, RULES)), line.jobs - len(line.in_line or ())
    if not hasattr(policy, "action_space"):
        function = getattr(policy, "predict", policy)
        if not callable(function):
            raise TypeError(
                f"expected a rule's name, a function of an observation and a mask, or a model, not {policy!r}"
            )
        return play_stream(stream, function, window)
    if hasattr(policy, "get_vec_normalize_env") and getattr(policy.get_vec_normalize_env(), "norm_obs", False):
        raise ValueError("this model reads normalised observations; give a function that normalises them and calls it")

    def predict(observation: Array, mask: Array) -> Any:
        return policy.predict(observation, action_masks=mask, deterministic=True)[0]

    may_wait = allows_waiting(policy.observation_space)
    return play_stream(stream, predict, window or int(policy.action_space.n) - 1, may_wait)


def rule_fingerprint(name: str) -> str:
    """A results file stores it, so that no comparison mixes the runs of differently tuned rules."""
    return f"{name} {digest(repr(_coefficients()[name]))}" if name in _coefficients() else name
