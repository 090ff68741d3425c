"""The Q-network: the final cost that each action of a partial sequence is expected to lead to.

`definition.py` defines it for NumPy and torch. The kernels compute the same values for a search.
"""

from agents.network.q_network.definition import NUMPY, Backend, ContextOutputs, q_values, recurrent_layer
from agents.network.q_network.layout import (
    CAP,
    CHANNEL_PROFILES,
    CHANNEL_WEIGHTS,
    STORED_NAMES,
    WITH_BIAS,
    InputCounts,
    Widths,
    embedded,
    layout_of,
)
from agents.network.q_network.observed import action_values, candidates, frontier_action_values
from agents.network.q_network.rollout import Rollout, exists
from agents.network.q_network.specialists import GENERAL_NETWORK, NETWORK_NAMES, network_for
from agents.network.q_network.steps import SHORTLIST, Trajectory
from agents.network.q_network.weights import QNetwork

__all__ = [
    "CAP",
    "CHANNEL_PROFILES",
    "CHANNEL_WEIGHTS",
    "GENERAL_NETWORK",
    "NETWORK_NAMES",
    "NUMPY",
    "SHORTLIST",
    "STORED_NAMES",
    "WITH_BIAS",
    "Backend",
    "ContextOutputs",
    "InputCounts",
    "QNetwork",
    "Rollout",
    "Trajectory",
    "Widths",
    "action_values",
    "candidates",
    "embedded",
    "exists",
    "frontier_action_values",
    "layout_of",
    "network_for",
    "q_values",
    "recurrent_layer",
]
