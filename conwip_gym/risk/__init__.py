"""How a plan fares under random times and breakdowns."""

from conwip_gym.risk.outcome import Risk
from conwip_gym.risk.simulation import simulate

__all__ = ["Risk", "simulate"]
