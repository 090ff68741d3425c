"""The beam search with a hand-made guide."""

__all__ = []
