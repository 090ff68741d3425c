"""How a plan fares under random times and breakdowns."""

from conwip_gym.risk.outcome import Risk
from conwip_gym.risk.simulation import check_randomness, quick_runs, simulate

__all__ = ["Risk", "check_randomness", "quick_runs", "simulate"]
