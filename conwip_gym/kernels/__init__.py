"""How kernels are compiled and run, and the recurrence that they share. Not public."""

from conwip_gym.kernels.jit import kernel
from conwip_gym.kernels.random import draw
from conwip_gym.kernels.recurrence import advance, fill_heads, lane_makespans, sequence_makespan
from conwip_gym.kernels.simd import (
    LANES,
    aligned,
    lane_min,
    lane_sum,
    load,
    maximum,
    minimum,
    padded,
    splat,
    store,
    transpose,
    where_less,
)
from conwip_gym.kernels.threads import spread

__all__ = [
    "LANES",
    "advance",
    "aligned",
    "draw",
    "fill_heads",
    "kernel",
    "lane_makespans",
    "lane_min",
    "lane_sum",
    "load",
    "maximum",
    "minimum",
    "padded",
    "sequence_makespan",
    "splat",
    "spread",
    "store",
    "transpose",
    "where_less",
]
