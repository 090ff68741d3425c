"""Between policies of any library and methods: a policy as a method, and a method as a policy's teacher."""

from agents.policies.playing import as_method
from agents.policies.teaching import Demonstrations, replay

__all__ = ["Demonstrations", "as_method", "replay"]
