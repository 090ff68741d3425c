"""Methods that build a sequence in one pass."""

from baselines.constructive.insertion import Paths, insert_all

__all__ = ["Paths", "insert_all"]
