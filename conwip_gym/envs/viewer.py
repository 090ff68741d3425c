"""The environment's render modes."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from conwip_gym.model import Instance, partial_schedule
from conwip_gym.plots import as_text, draw

RENDER_MODES = ("rgb_array", "human", "ansi")
RENDER_FPS = 4
_FRAME: dict[str, Any] = {"figsize": (12, 6.4), "dpi": 100, "layout": "constrained"}  # One size, as a video needs.


class Viewer:
    def __init__(self) -> None:
        self._window: Any = None  # pyplot's number for it, which unlike a window can be copied and pickled

    def render(self, mode: str, line: Instance, placed: Sequence[int]) -> Any:
        plan = partial_schedule(line, placed)
        if mode == "ansi":
            return as_text(plan, len(placed))
        return self.picture(mode, lambda figure: draw(figure, plan, len(placed)))

    def picture(self, mode: str, draw_on: Callable[[Any], None]) -> Any:
        """Pixels, or for the mode `human` a window."""
        if mode == "rgb_array":
            from matplotlib.backends.backend_agg import FigureCanvasAgg
            from matplotlib.figure import Figure

            canvas = FigureCanvasAgg(Figure(**_FRAME))
            draw_on(canvas.figure)
            canvas.draw()
            return np.asarray(canvas.buffer_rgba())[..., :3].copy()
        from matplotlib import pyplot

        figure = pyplot.figure(**_FRAME) if self._window is None else pyplot.figure(self._window, clear=True)
        self._window = figure.number
        draw_on(figure)
        if figure.canvas.required_interactive_framework:
            pyplot.pause(1 / RENDER_FPS)
        return None

    def close(self) -> None:
        if self._window is not None:
            from matplotlib import pyplot

            pyplot.close(self._window)
            self._window = None
