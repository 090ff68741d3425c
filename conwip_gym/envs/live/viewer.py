"""The render modes of the running line. Like the observation, they show only what has happened."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from conwip_gym import events
from conwip_gym.envs.live.episode import Episode
from conwip_gym.envs.viewer import Viewer
from conwip_gym.live import COUNT, JOB, NUMBER, slot_of
from conwip_gym.model import machine_counts, machine_label, shown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SLOTS_SHOWN = 25  # How far the picture looks back, in times between two releases.
_MOST_ORDERS_SHOWN = 32
_WIDTH = 72  # Characters.
_LATE, _ON_TIME = "#b2182b", "#4393c3"


class _Bar(NamedTuple):
    row: int
    start: float
    end: float
    position: int
    name: str


class _Scene:
    def __init__(self, episode: Episode) -> None:
        run, line, scale = episode.run, episode.stream.instance, episode.stream.scale
        self.now, self.since = episode.time, max(episode.time - _SLOTS_SHOWN * slot_of(run) / scale, 0)
        rows = [
            (station, machine) for station, count in enumerate(machine_counts(line)) for machine in range(count or 1)
        ]
        self.labels, self.bars = [machine_label(line, *row) for row in rows], list[_Bar]()
        for position, job in enumerate(episode.stream.sequence_of(run)):
            for station, operation in enumerate(run.record[job, : int(run.jobs[job, JOB.station]) + 1]):
                start, end = (
                    operation[events.RECORD.start] / scale,
                    min(operation[events.RECORD.finish] / scale, self.now),
                )
                if end > max(start, self.since):
                    row = rows.index((station, max(int(operation[events.RECORD.machine]), 0)))
                    self.bars.append(_Bar(row, start, end, position, line.job_names[job]))
        waiting = episode.backlog()
        self.waiting = [line.job_names[job] for job in waiting[:_MOST_ORDERS_SHOWN]]
        moments = run.jobs[waiting[:_MOST_ORDERS_SHOWN], JOB.arrival if line.due is None else JOB.due]
        self.time_left = np.nan_to_num((moments - run.numbers[NUMBER.now]) / scale, posinf=0)
        self.measure = "time since its arrival, below 0" if line.due is None else "time until it is due"
        cards = "" if line.cards is None else f" of {line.cards} cards"
        self.headline = (
            f"time {shown(self.now)}: {run.counts[COUNT.active]}{cards} in the line, {len(waiting)} waiting, "
            f"cost so far {shown(episode.cost)}"
        )

    def as_text(self) -> str:
        grid = np.full((len(self.labels), _WIDTH), ".")
        moments = self.since + (np.arange(_WIDTH) + 0.5) * (self.now - self.since) / _WIDTH
        for bar in self.bars:
            grid[bar.row, (bar.start <= moments) & (moments < bar.end)] = chr(ord("A") + bar.position % 26)
        margin = max(map(len, self.labels))
        rows = [f"{label:>{margin}} |{''.join(cells)}|" for label, cells in zip(self.labels, grid, strict=True)]
        return "\n".join([*rows, f"waiting: {' '.join(self.waiting)}", self.headline, ""])

    def draw(self, figure: "Figure") -> None:
        machines, backlog = figure.subplots(1, 2, width_ratios=[4, 1])
        for row, start, end, position, name in self.bars:
            machines.barh(row, end - start, 0.8, start, color=f"C{position % 10}", alpha=0.45, ec="0.3", lw=0.3)
            if start >= self.since and end - start > 0.009 * (len(name) + 0.3) * (self.now - self.since):
                machines.text((start + end) / 2, row, name, ha="center", va="center", fontsize=6.5, parse_math=False)
        machines.set_yticks(range(len(self.labels)), self.labels, fontsize=8, parse_math=False)
        machines.set(xlim=(self.since, self.now or 1), ylim=(len(self.labels) - 0.4, -0.6), xlabel="time")
        machines.set_title(self.headline, loc="left", fontsize=10)
        backlog.barh(range(len(self.waiting)), self.time_left, color=np.where(self.time_left < 0, _LATE, _ON_TIME))
        backlog.set_yticks(range(len(self.waiting)), self.waiting, fontsize=7, parse_math=False)
        backlog.set(ylim=(_MOST_ORDERS_SHOWN - 0.4, -0.6), xlabel=self.measure)
        backlog.set_title("waiting, oldest first", loc="left", fontsize=10)


class LiveViewer(Viewer):
    def show(self, mode: str, episode: Episode) -> Any:
        scene = _Scene(episode)
        return scene.as_text() if mode == "ansi" else self.picture(mode, scene.draw)
