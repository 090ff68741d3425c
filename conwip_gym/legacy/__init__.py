"""All that exists only so that what earlier releases stored still opens. Not public."""

from conwip_gym.legacy.paths import first_name, keep_old_paths
from conwip_gym.legacy.results import vouch_for_methods

__all__ = ["first_name", "keep_old_paths", "vouch_for_methods"]
