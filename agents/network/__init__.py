"""The networks as numba kernels, and their saved form. No torch."""

from agents.network.model import Model
from agents.network.store import MANIFEST, read_agent, write_agent

__all__ = ["MANIFEST", "Model", "read_agent", "write_agent"]
