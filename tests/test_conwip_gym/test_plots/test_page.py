"""The web page, in a real browser."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from conwip_gym import generate, schedule, write_gantt

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
NAMES = ["</script><script>window.broken=1</script>", "=1+1", "<b>&amp;%{x}"]


@pytest.mark.skipif(BROWSER is None and not os.environ.get("CI"), reason="needs Chromium or Chrome")
def test_500_jobs_offline_with_details_and_zoom(tmp_path):
    line = generate(500, 4, 3, seed=0, objective="tardiness", setups=20, families=3)
    line = line.replace(name=NAMES[0], job_names=[*NAMES, *map(str, range(497))], machine_names=[*NAMES, "Pack"])
    plan = schedule(line, range(500))
    write_gantt(plan, tmp_path / "plan.html")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=BROWSER)
        page, events = browser.new_page(offline=True), []
        page.on("pageerror", lambda error: events.append(error))
        page.on("request", lambda request: request.url.startswith("http") and events.append(request.url))
        page.goto((tmp_path / "plan.html").as_uri())
        page.wait_for_selector(".point")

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
        assert (events, page.evaluate("window.broken")) == ([], None)
        browser.close()
