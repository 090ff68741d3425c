"""Training runs. Importing this loads torch."""

from agents.training.live_run import train_live
from agents.training.loop import train

__all__ = ["train", "train_live"]
