"""The seam between the searches and a general line: the cost of a sequence that differs a little from the last one.

The simulator's state is kept at every few positions of the current sequence. A trial resumes from the last of these
checkpoints before its first change, and may stop early at one behind its last change.
"""

from typing import Any, NamedTuple

import numpy as np

from baselines.core import GeneralProblem
from baselines.general import pipeline as tuned
from baselines.general.pieces import Pieces, spell_out
from conwip_gym import events
from conwip_gym.kernels import copy, kernel
from conwip_gym.support import Array

_LEAST_STRIDE = 6  # Checkpoints that are closer cost more time than they save.
_SETTLING, _MARGIN = 0.7, 0.3  # In cards, and in `GeneralProblem.pace`; from benchmarks/tune_stations.py.
_MOST_BYTES = 32 * 2**20  # Of all checkpoints.
WORK_PER_CALL = 1_000_000  # Operations of the pipeline, a few ms; between calls a search reads the clock.
_MACHINES_AS_AN_OPERATION = 4  # Looking at so many takes about as long.
_EVENT_WORK = 6  # An operation of the event simulator, in operations of the pipeline.


def _in_positions(pieces: int, problem: GeneralProblem) -> int:
    """So many positions of a sequence hold about so many pieces."""
    return -(-pieces * len(problem.times) // len(problem.form.line.times))


class EarlyStop(NamedTuple):
    """When a trial is given up as hopeless, by the time that its machines have lost against the current sequence."""

    after: int  # So many positions behind its last change, it is first judged.
    margin: float  # It may lag by this time, since later jobs can make up for some.
    cost_per_job: float  # What a lag of one tick costs a sum for each job that is left.

    @classmethod
    def of(cls, problem: GeneralProblem) -> "EarlyStop":
        """A change has had its effect once its jobs have left the line."""
        after = round(_SETTLING * problem.form.line.cards)
        return cls(_in_positions(max(after, _LEAST_STRIDE), problem), _MARGIN * problem.pace, problem.mean_weight)


class Trials(NamedTuple):
    """Sequences here include the prefix. Checkpoint `c` is the state once `fixed + c * stride` jobs have entered."""

    line: events.EventLine
    pipeline: Any  # `None` where the event simulator is needed.
    pieces: Any  # `None` unless orders stay together.
    fixed: int  # The length of the prefix.
    stride: int
    states: Array  # (checkpoints, state size)
    charged: Array  # (checkpoints,) what a sum has been charged by then
    state: Array  # (state size,) scratch
    early_stop: EarlyStop

    @classmethod
    def of(cls, problem: GeneralProblem) -> "Trials":
        line, unplaced = problem.form.line, len(problem.unplaced)
        pipeline, first, charged_at_first = tuned.pipeline_of(problem) or (None, problem.form.first, 0)
        stride = max(_in_positions(_LEAST_STRIDE, problem), unplaced * first.nbytes // _MOST_BYTES + 1)
        states = np.tile(first, (unplaced // stride + 1, 1))
        charged = np.full(len(states), charged_at_first, line.weights.dtype)
        if len(problem.prefix):
            charged[0] += _run(
                line, pipeline, states[0], problem.jobs_of(problem.prefix.copy()), len(problem.prefix), False
            )
        pieces = problem.blocks and Pieces.of(problem)
        return cls(
            line, pipeline, pieces, len(problem.prefix), stride, states, charged, first.copy(), EarlyStop.of(problem)
        )

    def work(self) -> int:
        """About how long one whole run takes, in operations of the pipeline."""
        jobs, stations = self.line.times.shape
        by_job = stations + len(self.line.prepared_for) // _MACHINES_AS_AN_OPERATION
        return jobs * by_job * (_EVENT_WORK if self.pipeline is None else 1)


@kernel
def _run(line: events.EventLine, pipeline: Any, state: Array, sequence: Array, until: int, drain: bool) -> Any:
    if pipeline is not None:
        return tuned.run(pipeline, state, sequence, until, drain)
    return events.run(line, state, sequence, until, drain, None)


@kernel
def _run_orders(trials: Trials, pieces: Any, sequence: Array, until: int, drain: bool) -> Any:
    if pieces is not None:
        return _run(trials.line, trials.pipeline, trials.state, pieces.sequence, pieces.before[until], drain)
    return _run(trials.line, trials.pipeline, trials.state, sequence, until, drain)


@kernel
def _copy_state(line: events.EventLine, pipeline: Any, source: Array, target: Array) -> None:
    if pipeline is not None:
        copy(source, target)
    else:
        events.copy_state(line, source, target)


@kernel
def _lags_behind(trials: Trials, checkpoint: int, charged: Any, left: int, slack: float) -> bool:
    lost = trials.state[events.LOST] - trials.states[checkpoint, events.LOST]
    lag = lost / max(len(trials.line.prepared_for), 1) - trials.early_stop.margin
    cost_of_lag = trials.line.counts_makespan + trials.early_stop.cost_per_job * left
    return charged - trials.charged[checkpoint] + lag * cost_of_lag > slack


@kernel
def trial_cost(
    trials: Trials, sequence: Array, changed: int, keep: bool, most: Any, judged_from: int, slack: float
) -> Any:
    """The cost of a whole or partial sequence that equals the current one before the position `changed`.

    With `keep`, it becomes the current one. Otherwise the trial stops with -1 once it is sure to cost more than
    `most`; or, from the position `judged_from`, once it is expected to cost over `slack` more than the current one.
    """
    line, state, size = trials.line, trials.state, len(sequence)
    checkpoint = (changed - trials.fixed) // trials.stride
    charged = trials.charged[checkpoint]
    _copy_state(line, trials.pipeline, trials.states[checkpoint], state)
    spell_out(trials.pieces, sequence)
    while True:
        checkpoint += 1
        if not keep:  # Only a sum, or a trial that is judged, has a reason to pause.
            # A pause costs time too, so it makes one at every second checkpoint.
            first_pause = (min(changed if line.is_sum else size, judged_from) - trials.fixed) // trials.stride + 1
            checkpoint = max(checkpoint + 1, first_pause)
        until = trials.fixed + checkpoint * trials.stride
        charged += _run_orders(trials, trials.pieces, sequence, min(until, size), until > size)
        if until > size:
            return events.cost_after(line, state, charged)
        if keep:
            _copy_state(line, trials.pipeline, state, trials.states[checkpoint])
            trials.charged[checkpoint] = charged
        elif charged > most:
            return -1
        elif judged_from <= until < size - trials.early_stop.after:  # noqa: SIM102 (the test is dear)
            if _lags_behind(trials, checkpoint, charged, size - until, slack):
                return -1


@kernel
def lay_out(trials: Trials, sequence: Array, changed: int) -> Any:
    """Make the sequence the current one, which it equals before the position `changed`. Returns its cost."""
    return trial_cost(trials, sequence, changed, True, 0, len(sequence), 0.0)
