import io

import gymnasium

from conwip_gym import Instance, gantt, schedule

LINE = Instance(
    [[2, 4], [2, 4], [2, 2]], 1, name="$x^$", job_names=["=1+1", "[red]", "$x^$"], machine_names=["$x^$", "Ö"]
)
PLAN = schedule(LINE, [0, 1, 2])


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


def test_the_chart_shows_set_ups_and_late_jobs():
    line = LINE.replace(cards=None, due=[9, 9, 99], setups=[[0, 3], [1, 0]], families=[0, 1, 1])
    (machines,) = gantt(schedule(line, [0, 1, 2])).axes
    assert [text.get_text() for text in machines.get_legend().texts] == ["set-up", "late"]
    (setups,) = (bars for bars in machines.collections if bars.get_label() == "set-up")
    assert tuple(setups.get_paths()[1].get_extents().intervalx) == (6, 9)
    assert machines.lines[0].get_xdata().tolist() == [11]
