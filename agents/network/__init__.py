"""The networks as numba kernels, by version, and their saved form. No torch."""

from agents.network.interface import Network
from agents.network.store import MANIFEST, read_agent, write_agent
from agents.network.v1 import SHORTLIST, SUMMARY, NetworkV1
from agents.network.versions import checked_hidden, network_of

__all__ = [
    "MANIFEST",
    "SHORTLIST",
    "SUMMARY",
    "Network",
    "NetworkV1",
    "checked_hidden",
    "network_of",
    "read_agent",
    "write_agent",
]
