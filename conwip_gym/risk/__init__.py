"""How a plan fares under random times and breakdowns."""

from conwip_gym.risk.outcome import Risk
from conwip_gym.risk.simulation import quick_runs, simulate

__all__ = ["Risk", "quick_runs", "simulate"]
