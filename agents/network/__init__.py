"""The networks as numba kernels, by version, and their saved form. No torch."""

from agents.network import store
from agents.network.store import MANIFEST
from agents.network.v1 import SHORTLIST, SUMMARY, Scratch, Verdicts, Weights, first_rows, judge, play, weight_shapes

__all__ = [
    "MANIFEST",
    "SHORTLIST",
    "SUMMARY",
    "Scratch",
    "Verdicts",
    "Weights",
    "first_rows",
    "judge",
    "play",
    "store",
    "weight_shapes",
]
