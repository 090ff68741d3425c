"""The colours that the picture and the page share."""

import colorsys

from conwip_gym.model import Schedule, order_of_jobs

SETUP_COLOUR, STOP_COLOUR, LATE_COLOUR, WAIT_COLOUR = "#4d4d4d", "#d9d9d9", "#b2182b", "#d62728"
BREAK_COLOUR = "#8c8c8c"
_PALETTE = ("#aec7e8", "#ffbb78", "#98df8a", "#c5b0d5", "#c49c94", "#dbdb8d", "#9edae5", "#f7b6d2")
_GOLDEN_ANGLE = 0.381966  # As a share of the circle. Steps of this size keep neighbouring hues far apart.
_LIGHTNESSES = (0.66, 0.84, 0.75)  # Black names can be read on all of them.


def job_colours(plan: Schedule) -> list[str]:
    """For each job, the colour of its order."""
    orders = order_of_jobs(plan.instance)
    by_first_release = dict.fromkeys(orders[job] for job in plan.sequence)
    colours = {order: _colour(rank) for rank, order in enumerate(by_first_release)}
    return [colours[order] for order in orders]


def _colour(rank: int) -> str:
    if rank < len(_PALETTE):
        return _PALETTE[rank]
    channels = colorsys.hls_to_rgb(rank * _GOLDEN_ANGLE % 1, _LIGHTNESSES[rank % len(_LIGHTNESSES)], 0.55)
    return "#" + bytes(round(255 * channel) for channel in channels).hex()
