"""How kernels are compiled and run, and the recurrence that they share. Not public."""

from conwip_gym.kernels.jit import kernel
from conwip_gym.kernels.loops import copy, fill
from conwip_gym.kernels.random import draw
from conwip_gym.kernels.recurrence import advance, fill_heads, lane_makespans, sequence_makespan
from conwip_gym.kernels.simd import (
    LANES,
    TOTALS,
    add_products,
    aligned,
    lane_min,
    lane_numbers,
    lane_sum,
    load,
    maximum,
    minimum,
    padded,
    splat,
    start_totals,
    store,
    transpose,
    where_less,
)
from conwip_gym.kernels.threads import spread
from conwip_gym.kernels.timing import clock

__all__ = [
    "LANES",
    "TOTALS",
    "add_products",
    "advance",
    "aligned",
    "clock",
    "copy",
    "draw",
    "fill",
    "fill_heads",
    "kernel",
    "lane_makespans",
    "lane_min",
    "lane_numbers",
    "lane_sum",
    "load",
    "maximum",
    "minimum",
    "padded",
    "sequence_makespan",
    "splat",
    "spread",
    "start_totals",
    "store",
    "transpose",
    "where_less",
]
