"""The method `beam`: a beam search with a heuristic evaluation."""

__all__ = []
