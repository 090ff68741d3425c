import csv
import io

import gymnasium
import openpyxl
import pytest

from conwip_gym import Instance, gantt, load, schedule, write_schedule

LINE = Instance(
    [[2, 4], [2, 4], [2, 2]], 1, name="$x^$", job_names=["=1+1", "[red]", "$x^$"], machine_names=["$x^$", "Ö"]
)
PLAN = schedule(LINE, [0, 1, 2])


def test_sheets_keep_names_as_text(tmp_path):
    for suffix in ("csv", "xlsx", "json"):
        write_schedule(PLAN, tmp_path / f"plan.{suffix}")
    rows = list(csv.reader(io.StringIO((tmp_path / "plan.csv").read_text("utf-8-sig"))))
    assert rows[:3] == [
        ["job", "machine", "card", "start", "finish"],
        ["'=1+1", "$x^$", "1", "0", "2"],
        ["'=1+1", "Ö", "1", "2", "6"],
    ]
    page = openpyxl.load_workbook(tmp_path / "plan.xlsx").active
    assert (page["A2"].value, page["A2"].data_type, page["E7"].value) == ("=1+1", "s", 16)
    assert (load(tmp_path / "plan.json"), load(tmp_path / "plan.json").job_names) == (LINE, LINE.job_names)


def test_the_chart_shows_machines_cards_and_waits():
    figure = gantt(PLAN)
    figure.savefig(io.BytesIO())  # Would raise if a name were read as mathematics.
    machines, cards = figure.axes
    assert [text.get_text() for text in cards.texts] == list(LINE.job_names)
    assert [tuple(path.get_extents().intervalx) for path in machines.collections[1].get_paths()] == [(2, 6), (8, 12)]


def test_the_text_chart():
    env = gymnasium.make("Conwip-v0", instance=LINE, render_mode="ansi")
    env.reset(), env.step(0), env.step(1)
    rows = [row.split("|")[1][::6] for row in env.render().splitlines()[:3]]
    assert rows == ["AA!!!!BB....", "..AAAA..BBBB", "AAAAAABBBBBB"]


def test_the_window_opens_once_and_closes():
    from matplotlib import pyplot

    env = gymnasium.make("Conwip-v0", instance=LINE, render_mode="human")
    env.reset(), env.step(0)
    assert len(pyplot.get_fignums()) == 1
    env.close()
    assert not pyplot.get_fignums()


@pytest.mark.filterwarnings("ignore:.*Overwriting existing videos")
def test_record_video(tmp_path):
    env = gymnasium.wrappers.RecordVideo(
        gymnasium.make("Conwip-v0", instance=LINE, render_mode="rgb_array"), str(tmp_path)
    )
    env.reset(), env.step(0), env.step(1), env.step(2), env.close()
    assert next(tmp_path.glob("*.mp4")).stat().st_size > 1000
