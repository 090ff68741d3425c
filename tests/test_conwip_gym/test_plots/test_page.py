"""The web page, in a real browser."""

import os
import shutil
from datetime import datetime

import pytest
from playwright.sync_api import sync_playwright

from conwip_gym import Calendar, Instance, generate, schedule, write_gantt

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
NAMES = ["</script><script>window.broken=1</script>", "=1+1", "<b>&amp;%{x}"]
pytestmark = pytest.mark.skipif(BROWSER is None and not os.environ.get("CI"), reason="needs Chromium or Chrome")


@pytest.fixture
def open_page(tmp_path):
    """Opens a plan's page with no network. The test fails if the page raises an error or asks for anything."""
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=BROWSER)
        page, events = browser.new_page(offline=True), []
        page.on("pageerror", lambda error: events.append(error))
        page.on("request", lambda request: request.url.startswith("http") and events.append(request.url))

        def open_plan(plan, calendar=None):
            write_gantt(plan, tmp_path / "plan.html", calendar)
            page.goto((tmp_path / "plan.html").as_uri())
            page.wait_for_selector(".point")
            return page

        yield open_plan
        assert (events, page.evaluate("window.broken")) == ([], None)
        browser.close()


def test_500_jobs_offline_with_details_and_zoom(open_page):
    line = generate(500, 4, 3, seed=0, objective="tardiness", setups=20, families=3)
    line = line.replace(name=NAMES[0], job_names=[*NAMES, *map(str, range(497))], machine_names=[*NAMES, "Pack"])
    plan = schedule(line, range(500))
    page = open_page(plan)

    def visible_time():
        low, high = page.evaluate("document.getElementById('gantt').layout.xaxis.range")
        return high - low

    assert page.locator("h1").inner_text().startswith(NAMES[0])
    assert set(NAMES) < set(page.locator(".ytick text").all_text_contents())
    for job, name in enumerate(NAMES):
        box = page.locator(".point path").nth(5 * job).bounding_box()  # Four machines and a card each.
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        details = page.locator(".hovertext", has_text=f"position {job + 1},").text_content()
        assert details.startswith(name)
        assert f"{plan.start[job, 0]} to {plan.finish[job, 0]}" in details
    at_first = visible_time()
    page.mouse.wheel(0, -300)
    page.wait_for_function(f"document.getElementById('gantt').layout.xaxis.range[1] < {at_first * 0.99}")
    assert visible_time() < at_first < plan.makespan / 5


def cells(page, rows):
    return [[cell.strip() for cell in row.locator("td").all_text_contents()] for row in page.locator(rows).all()]


def traces(page):
    return page.evaluate("gantt.data.map(({type, x, marker, hovertext}) => ({type, x, marker, hovertext}))")


def zoom(page, low, high):
    page.evaluate(f"Plotly.relayout('gantt', {{'xaxis.range': [{low}, {high}]}}).then(() => null)")


def test_orders_due_dates_and_loads(open_page):
    """The pieces leave at 12, 14 and 22. The delay holds the most work, and is no bottleneck."""
    orders = [NAMES[0], NAMES[0], NAMES[2]]
    line = Instance([[2, 10]] * 2 + [[8, 10]], machine_names=NAMES[::2], parallel=[1, None], due=[13, 13, 22])
    page = open_page(schedule(line.replace(order_names=orders), range(3)))
    assert page.locator("h1").inner_text() == "2 orders, 3 pieces, no card limit, makespan 22, 1 late order"
    assert cells(page, "#orders tbody tr") == [
        [NAMES[0], "2", "0", "14", "13", "1"],
        [NAMES[2], "1", "0", "22", "22", ""],
    ]
    assert [row[0] for row in cells(page, "#orders .late")] == [NAMES[0]]
    assert cells(page, "#stations tbody tr") == [
        [NAMES[0], "1", "12", "", "", "55%"],
        [NAMES[2], "delay", "30", "", "", ""],
    ]
    assert page.locator("#bottleneck").inner_text() == f"The bottleneck is {NAMES[0]}, with a load of 55%."
    on_time, late, *_, due = traces(page)
    assert (due["x"], due["marker"]["symbol"]) == ([13, 22], ["diamond", "triangle-down"])
    first, second = due["marker"]["color"]
    assert first != second
    assert (on_time["marker"]["color"], late["marker"]["color"]) == ([first] * 3 + [second] * 2, [first])


def test_the_dates_on_the_axis_stay_right_under_zoom(open_page):
    """The first night has 7 hours, since the clock skips from 02:00 to 03:00. Sunday's night is a holiday."""
    calendar = Calendar("2027-03-27 22:00", "h", "22-6", holidays="2027-03-28", zone="Europe/Berlin")
    page = open_page(schedule(Instance([[5], [10]]), [0, 1]), calendar)

    def ticks():
        axis = page.evaluate("gantt.layout.xaxis")
        dates = [datetime.strptime(text, "%a %H:%M<br>%Y-%m-%d") for text in axis["ticktext"]]
        return dict(zip(axis["tickvals"], dates, strict=True))

    assert (ticks()[0], ticks()[7]) == (datetime(2027, 3, 27, 22), datetime(2027, 3, 29, 22))
    zoom(page, 3, 5)
    assert (ticks()[3.75], ticks()[4.25]) == (datetime(2027, 3, 28, 1, 45), datetime(2027, 3, 28, 3, 15))
    assert "Sun 03:152027-03-28" in page.locator(".xtick text").all_text_contents()


def test_pieces_in_a_row_share_a_bar_but_late_ones_stand_apart(open_page):
    """Piece k leaves at 2k + 1, so the first 499 are on time."""
    line = Instance([[2, 1]] * 600, due=[1000] * 600, order_names=["A"] * 600)
    on_time, late, *_ = traces(open_page(schedule(line, range(600))))
    assert late["hovertext"] == [
        "<b>500 to 600</b><br>101 pieces of order A<br>due 1000, late by 201<br>"
        "M2<br>1000 to 1201 (busy for 101 of 201)"
    ]
    assert on_time["x"] == [998, 997, 202]


def test_thousands_of_interleaved_pieces_stay_light(open_page, tmp_path):
    line = generate(3540, 5, 12, seed=0).replace(order_names=[str(job % 40) for job in range(3540)])
    plan = schedule(line, range(3540))
    page = open_page(plan)
    assert (tmp_path / "plan.html").stat().st_size < 8e6
    page.locator(".nsewdrag").dblclick(delay=30)
    page.wait_for_function("gantt.layout.images?.length === 1")
    assert page.evaluate("gantt.layout.xaxis.range") == pytest.approx([0, plan.makespan], rel=0.01)
    zoom(page, plan.makespan - 500, plan.makespan)
    assert any(text.startswith("<b>3540</b>") for text in traces(page)[0]["hovertext"])
    assert 0 < page.locator(".point path").count() < 2000


def test_a_due_mark_names_its_orders_and_the_day_that_it_ends(open_page):
    """Tuesday's eight hours end at the point that the axis calls Wednesday 08:00."""
    line = Instance([[3], [4], [6]], job_names="ABC", due=[8, 8, 0])
    page = open_page(schedule(line, range(3)), Calendar("2027-03-02 08:00", "h", "8-16"))
    assert page.locator(".textpoint text").all_text_contents() == ["C overdue", "A, B by Tue 16:00"]
    assert "pieces" not in page.locator("#orders th").all_text_contents()


def test_a_name_stands_beside_a_stop(open_page):
    page = open_page(schedule(Instance([[6]], job_names=["Desk"], stops=[(0, 2, 8)]), [0]))
    name = page.locator(".bartext", has_text="Desk").bounding_box()
    stop = page.locator(".point path").nth(1).bounding_box()
    assert name["x"] > stop["x"] + stop["width"]
