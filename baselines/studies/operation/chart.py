"""The figures of a running line against the card count."""

import math
from typing import TYPE_CHECKING

from baselines.studies.operation.figures import Figures, heading

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MARKERS = "osD^vPX"
_SPREAD = 0.45  # The policies stand side by side over this share of the space between two counts.


def draw(study: Figures) -> "Figure":
    from matplotlib.figure import Figure

    chart = Figure((11, 7), layout="constrained")
    lead_time = "lead_time" if study.criterion == "tardiness" else study.criterion
    for axes, figure in zip(chart.subplots(2, 2).flat, ("late_percent", "tardiness", lead_time, "wip"), strict=True):
        for number in range(len(study.policies)):
            _draw_curve(axes, study, figure, number)
        _mark_counts(axes, study)
        axes.set_title(heading(study, figure), parse_math=False)
        axes.update_datalim([(0, 0)])
        axes.autoscale_view()
        axes.set(xlabel="cards", xlim=(-0.5, len(study.cards) - 0.5), ylim=(0, None))
        axes.grid(axis="y", alpha=0.3)
    chart.suptitle("Means with 95% intervals. A rule has no point where it is overloaded.")
    chart.legend(*chart.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=6, frameon=False)
    return chart


def _draw_curve(axes: "Axes", study: Figures, figure: str, number: int) -> None:
    name, colour = study.policies[number], f"C{number}"
    shift = _SPREAD * ((number + 0.5) / len(study.policies) - 0.5)
    places, means = [place + shift for place in range(len(study.cards))], []
    for place, cards in zip(places, study.cards, strict=True):
        mean, low, high = study.estimate(figure, name, cards) if (name, cards) in study.values else (math.nan, 0, None)
        means.append(mean)
        if low is not None and high is not None:
            axes.vlines(place, low, high, color=colour, linewidth=1)
    marker, label = _MARKERS[number % len(_MARKERS)], name.replace("$", r"\$")
    axes.plot(places, means, color=colour, marker=marker, markersize=4, linewidth=1, label=label)


def _mark_counts(axes: "Axes", study: Figures) -> None:
    """The counts are evenly spaced, so that "no limit" has a place too."""
    labels = [f"{cards or 'no limit'}" + "\n(today)" * (cards == study.line.cards) for cards in study.cards]
    axes.set_xticks(range(len(labels)), labels)
    for place, cards in enumerate(study.cards):
        if not any((name, cards) in study.values for name in study.policies):
            axes.axvspan(place - 0.5, place + 0.5, color="0.93", linewidth=0)
            axes.text(
                place, 0.5, "overloaded", rotation=90, ha="center", va="center", transform=axes.get_xaxis_transform()
            )
