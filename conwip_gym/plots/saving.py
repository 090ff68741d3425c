"""Charts as files."""

import io
import os
from pathlib import Path

from conwip_gym.model import Calendar, Schedule
from conwip_gym.plots.chart import gantt
from conwip_gym.plots.page import as_page
from conwip_gym.support import choice, write_atomically

IMAGES = (".png", ".svg", ".pdf")
CHARTS = (*IMAGES, ".html")


def write_gantt(plan: Schedule, path: str | os.PathLike[str], calendar: Calendar | None = None) -> None:
    """Write the Gantt chart as a picture, or as one web page that needs no network.

    The page has zoom and details, the due dates, the list of orders, and the load of each station.

    Args:
        plan: The schedule.
        path: A file whose name ends in `.png`, `.svg`, `.pdf` or `.html`.
        calendar: With it, the axis and the page's details give dates.

    Raises:
        ValueError: The name has another ending.
        OSError: The file cannot be written. One that was there is then unchanged.
    """
    file = Path(path)
    suffix, picture = choice("file type", file.suffix.lower(), CHARTS), io.BytesIO()
    if suffix == ".html":
        picture.write(as_page(plan, calendar).encode("utf-8"))
    else:
        gantt(plan, calendar).savefig(picture, format=suffix[1:], dpi=130)
    write_atomically(file, picture.getvalue())
