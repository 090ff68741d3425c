import io

import gymnasium

from conwip_gym import Calendar, Instance, gantt, schedule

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


def test_an_order_has_one_colour_and_is_late_once():
    line = Instance([[1]] * 80, due=[39] * 40 + [78] * 40, order_names=[str(job % 40) for job in range(80)])
    (machines,) = gantt(schedule(line, range(80))).axes
    colours = [tuple(colour) for colour in machines.collections[0].get_facecolors()]
    assert colours[:40] == colours[40:]
    assert len(set(colours)) == 40
    assert machines.get_title("left") == "40 orders, 80 pieces, no card limit, makespan 80, 2 late orders"
    assert machines.lines[0].get_xdata().tolist() == [78.5, 79.5]


def test_a_calendar_puts_dates_on_the_axis():
    _, cards = gantt(PLAN, Calendar("2027-03-05 12:00", "h", "8-16", "mon-fri")).axes
    ticks = dict(zip(cards.get_xticks(), (label.get_text() for label in cards.get_xticklabels()), strict=True))
    assert [ticks[time] for time in (0, 4, 12)] == [
        "Fri 12:00\n2027-03-05",
        "Mon 08:00\n2027-03-08",
        "Tue 08:00\n2027-03-09",
    ]


def test_the_headline_is_rounded():
    line = Instance([[0.0125]], objective="flow-time", weights=[22051775.984])
    assert gantt(schedule(line, [0])).axes[0].get_title("left").endswith("makespan 0.0125, flow time 275647")


def test_a_name_stands_in_the_longest_part_that_no_stop_covers():
    """The job runs 0-2, 8-11 and 12-13."""
    (machines,) = gantt(schedule(Instance([[6]], stops=[(0, 2, 8), (0, 11, 12)]), [0])).axes
    assert [text.get_position() for text in machines.texts] == [(9.5, 0)]
