"""Which of an agent's Q-networks serves a line."""

from collections.abc import Container

from conwip_gym.features.machines import EVEN, GENERAL, UNEVEN

# By the kind of line, the name under which saved agents store its network.
NETWORK_NAMES = {GENERAL: "guide", EVEN: "even_guide", UNEVEN: "uneven_guide"}
GENERAL_NETWORK = NETWORK_NAMES[GENERAL]


def network_for(kind: int, available: Container[str]) -> str:
    """The specialist for this kind of line if there is one, and otherwise the general network, which serves any."""
    return NETWORK_NAMES[kind] if NETWORK_NAMES[kind] in available else GENERAL_NETWORK
