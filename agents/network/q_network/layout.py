"""The matrices of the Q-network, what their outputs mean, and how a smaller network fits into a larger one."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from conwip_gym.features.machines import (
    CONTEXT_MACHINE_NAMES,
    CONTEXT_NAMES,
    JOB_NAMES,
    MACHINE_NAMES,
    OPERATION_NAMES,
    PROFILE,
    STATE_NAMES,
)
from conwip_gym.kernels import numbered
from conwip_gym.support import Array

CAP = 6.0  # Of every hidden unit, so that a recurrent layer over any number of machines stays finite.
LARGEST_LOGIT = 20.0
EMBEDDING = 4  # The size of a job's embedding.
# A channel is a sum over the machines of one profile of a job, with learned weights. The job's size comes before them.
CHANNEL_PROFILES = (*[PROFILE.excess] * 3, *[PROFILE.squared_excess] * 2, PROFILE.squared_lead, PROFILE.squared_step)
CHANNELS = 1 + len(CHANNEL_PROFILES)

# The context network gives three softmax weightings over the machines and the cards: for the clocks of the near end,
# for those of the far end, and for a job's times. Its outputs for a machine and for the line begin with their logits.
SHARE = numbered("near", "far", "work")
SHARES = 3
# Its further outputs for each machine begin here. The gaps keep each part on a whole vector.
CHANNEL_WEIGHTS, FACTOR_BIASES, RECURRENT_BIASES = SHARES, 16, 32
# And for the line: a correction to what a delay costs, and biases for the job network and for the state network's head.
DELAY_CORRECTION, LINE_BIASES = SHARES, 16
# The job network's outputs. A job's cost of staying unplaced has a part for each unit of its size, and a fixed part.
JOB_OUTPUT = numbered("per_size", "fixed", "embedding")
# The state network gives a factor for each of `OPERATION_NAMES` at each machine. The last is a constant, since the
# context's shares weigh the finish times. It also gives these factors once, the last for each embedding entry.
FACTOR = numbered("constant", "bound_growth", "card_gain", "setup", "embedding")
FACTORS = len(OPERATION_NAMES)
CONSTANT_FACTOR = FACTORS - 1

# The name under which saved agents store each matrix, in the order of their optimizers' states.
STORED_NAMES = {
    "context_input": "layer_context",
    "context_biases": "layer_steer",
    "context_up": "layer_up",
    "context_down": "layer_down",
    "context_machine": "layer_advice",
    "context_summary": "layer_summary",
    "context_line": "layer_whole",
    "job_first": "job_first",
    "job_pool": "job_pool",
    "job_second": "job_second",
    "job_output": "job_price",
    "state_start": "state_start",
    "state_up": "state_up",
    "state_down": "state_down",
    "state_machine": "state_terms",
    "state_head": "state_head",
    "state_line": "state_whole",
}
# The other matrices get their biases from a network that ran before them.
WITH_BIAS = (
    *("context_input", "context_biases", "context_machine", "context_summary", "context_line"),
    *("job_output", "state_start", "state_line"),
)

Parts = tuple[int, ...]  # The lengths of the vectors that are joined on one side of a matrix.
Layout = dict[str, tuple[Parts, Parts]]  # The outputs and the inputs of each matrix.


class Widths(NamedTuple):
    """Of the hidden layers, in multiples of 16."""

    state: int = 32
    head: int = 64
    context: int = 64
    job: int = 48


class InputCounts(NamedTuple):
    """How many inputs a network reads of each list; by default, all. The last two follow the means of the first two."""

    machine: int = len(MACHINE_NAMES)
    state: int = len(STATE_NAMES)
    job: int = len(JOB_NAMES)
    context_machine: int = len(CONTEXT_MACHINE_NAMES) - len(MACHINE_NAMES)
    context: int = len(CONTEXT_NAMES) - len(STATE_NAMES)


def layout_of(widths: Widths, inputs: InputCounts) -> Layout:
    state, head, context, job = widths
    return {
        "context_input": ((context,), (inputs.state, inputs.context)),
        "context_biases": ((context, context), (context,)),
        "context_up": ((context,), (inputs.machine, inputs.context_machine, context)),
        "context_down": ((context,), (context, context)),
        "context_machine": ((RECURRENT_BIASES, state, state), (context,)),
        "context_summary": ((context,), (context, context)),
        "context_line": ((LINE_BIASES, job, head), (context,)),
        "job_first": ((job,), (CHANNELS, inputs.job)),
        "job_pool": ((job, head), (job, job)),
        "job_second": ((job,), (job,)),
        "job_output": ((FACTORS,), (job,)),
        "state_start": ((state, state), (inputs.state, EMBEDDING)),
        "state_up": ((state,), (inputs.machine, state)),
        "state_down": ((state,), (state, state)),
        "state_machine": ((FACTORS,), (state,)),
        "state_head": ((head,), (state, state, inputs.state, EMBEDDING)),
        "state_line": ((FACTORS,), (head,)),
    }


def sizes_of(named: Mapping[str, Array]) -> tuple[Widths, InputCounts]:
    """What the shapes of some stored matrices say. Raises `KeyError` or `ValueError` if one is missing or no matrix."""
    outputs, inputs = {}, {}
    for name in ("context_input", "context_up", "job_first", "state_start", "state_up", "state_head"):
        outputs[name], inputs[name] = named[f"{STORED_NAMES[name]}.weight"].shape
    widths = Widths(outputs["state_up"], outputs["state_head"], outputs["context_up"], outputs["job_first"])
    machine, state = inputs["state_up"] - widths.state, inputs["state_start"] - EMBEDDING
    context_machine, context = inputs["context_up"] - widths.context - machine, inputs["context_input"] - state
    return widths, InputCounts(machine, state, inputs["job_first"] - CHANNELS, context_machine, context)


def stored_shapes(layout: Layout) -> dict[str, tuple[int, ...]]:
    matrices = {f"{STORED_NAMES[name]}.weight": (sum(rows), sum(columns)) for name, (rows, columns) in layout.items()}
    return {**matrices, **{f"{STORED_NAMES[name]}.bias": (sum(layout[name][0]),) for name in WITH_BIAS}}


def embedded(small: Mapping[str, Array], large: Mapping[str, Array]) -> dict[str, Array]:
    """Weights with the shapes of `large` and the Q-values of `small`.

    The new units keep their weights from `large`. No old unit listens yet to them, or to a new input.
    """
    small_layout, large_layout = layout_of(*sizes_of(small)), layout_of(*sizes_of(large))
    matrix_of, named = {stored: name for name, stored in STORED_NAMES.items()}, {}
    for key, old in small.items():
        matrix = matrix_of[key.partition(".")[0]]
        rows, columns = map(_places, small_layout[matrix], large_layout[matrix])
        new = named[key] = large[key].copy()
        new[rows] = 0
        new[np.ix_(rows, columns) if old.ndim == 2 else rows] = old
    return named


def _places(small: Parts, large: Parts) -> Array:
    starts = np.cumsum([0, *large[:-1]])
    return np.concatenate([start + np.arange(length) for start, length in zip(starts, small, strict=True)])
