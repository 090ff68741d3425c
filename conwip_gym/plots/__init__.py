"""Pictures of schedules."""

from conwip_gym.plots.chart import as_text, draw, gantt, partial_schedule

__all__ = ["as_text", "draw", "gantt", "partial_schedule"]
