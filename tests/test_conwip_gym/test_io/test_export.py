import csv
import io

import openpyxl

from conwip_gym import Instance, load, schedule, write_schedule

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
