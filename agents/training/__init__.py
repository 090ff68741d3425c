"""Training runs. Importing this loads torch."""

__all__ = []
