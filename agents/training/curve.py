"""The picture of a run's learning curve."""

import io
import itertools
from operator import itemgetter
from typing import Any

from matplotlib.figure import Figure

# By the name under which a run stores it, each stage's label and colour.
STAGES = {
    "start": ("The agent it began as", "#4d4d4d"),
    "ppo": ("Policy, MaskablePPO", "#ff7f0e"),
    "refine": ("Policy, REINFORCE", "#2ca02c"),
    "guide": ("Q-network", "#1f77b4"),
}


def learning_curve(curve: list[dict[str, Any]]) -> bytes:
    """A PNG file of the held-out score at each checkpoint."""
    figure = Figure((7, 4), layout="constrained")
    axes = figure.subplots()
    axes.axhline(0, color="#999999", linestyle="--", linewidth=1, label="CONWIP-NEH")
    labelled = set()  # A run that was resumed with a larger budget may have been through a stage twice.
    for stage, rows in itertools.groupby(curve, itemgetter("stage")):
        (label, colour), points = STAGES[stage], [(row["seconds"], row["vs_conwip_neh"]) for row in rows]
        axes.plot(
            *zip(*points, strict=True), "o-", markersize=4, color=colour, label=None if stage in labelled else label
        )
        labelled.add(stage)
    return _as_png(figure, "One pass on held-out lines", "CONWIP-NEH")


def live_learning_curve(curve: list[dict[str, Any]]) -> bytes:
    """The same for a run on the running line."""
    figure = Figure((7, 4), layout="constrained")
    axes = figure.subplots()
    axes.axhline(0, color="#999999", linestyle="--", linewidth=1, label="atcs")
    label, colour = STAGES["ppo"]
    seconds, scores = ([row[name] for row in curve] for name in ("seconds", "vs_atcs"))
    axes.plot(seconds, scores, "o-", markersize=4, color=colour, label=label)
    return _as_png(figure, "Held-out streams", "atcs")


def _as_png(figure: Figure, title: str, rival: str) -> bytes:
    (axes,) = figure.axes
    axes.set(title=title, xlabel="Seconds of training", ylabel=f"% above {rival}; lower is better")
    axes.set_xlim(left=0)
    axes.grid(alpha=0.3)
    axes.legend()
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=130)
    return picture.getvalue()
