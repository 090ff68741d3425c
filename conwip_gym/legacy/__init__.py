"""All that exists only so that what earlier releases stored still opens. Not public."""

from conwip_gym.legacy.paths import keep_old_paths

__all__ = ["keep_old_paths"]
