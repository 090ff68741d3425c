"""Training runs. Importing this loads torch."""

from agents.training.loop import train

__all__ = ["train"]
