"""Pictures of schedules."""

from conwip_gym.plots.chart import as_text, draw, gantt
from conwip_gym.plots.saving import CHARTS, IMAGES, write_gantt

__all__ = ["CHARTS", "IMAGES", "as_text", "draw", "gantt", "write_gantt"]
