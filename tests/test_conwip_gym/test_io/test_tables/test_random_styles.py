"""Random lines, written in random mixes of styles, come back the same or with a warning."""

import csv
import io

import numpy as np
import openpyxl

from conwip_gym import explain

WORDS = [  # A job, a machine, a time, a due date, a total; and a code page that has them.
    ("Job", "Machine", "Time", "Due date", "Total", "cp1252"),
    ("Auftrag", "Maschine", "Dauer", "Fälligkeit", "Summe", "cp1252"),
    ("Zlecenie", "Maszyna", "Czas", "Termin", "Łącznie", "cp1250"),
    ("Sipariş", "Makine", "Süre", "Teslim tarihi", "Toplam", "cp1254"),
    ("订单", "机器", "时间", "交货期", "合计", "gbk"),
]
MACHINES = [["Cut", "Bend", "Weld", "Paint", "Pack"], ["M1", "M2", "M3", "M4", "M5"], ["Ax", "Bo", "Cy", "Du", "Ex"]]


def pick(rng, options):
    return options[rng.integers(len(options))]


def rows_for(rng, times, due, words, delimiter):
    """The table, and whether it holds the due dates."""
    job, machine, time, deadline, total, _ = words
    names, machines = [f"P-{100 + i}" for i in range(len(times))], pick(rng, MACHINES)[: times.shape[1]]
    spell = pick(
        rng,
        [
            lambda x: x,
            lambda x: x or "-",
            lambda x: f"{x} min",
            lambda x: f"{x // 60}:{x % 60:02}",
            lambda x: f"{x},0" if delimiter == ";" else f" {x}.0 ",
        ],
    )
    cells = [[spell(x) for x in row] for row in times.tolist()]
    shape = pick(rng, ["wide", "wide", "long", "turned"])
    if shape == "long":
        rows = [[names[i], name, cells[i][j], due[i]] for i in range(len(times)) for j, name in enumerate(machines)]
        return [[job, machine, time, deadline], *rows], True
    if shape == "turned":
        return [[machine, *names], *([name, *(row[j] for row in cells)] for j, name in enumerate(machines))], False
    rows = [[job, *machines], *([name, *row] for name, row in zip(names, cells, strict=True))]
    if rng.random() < 0.3:
        rows.append([total, *map(spell, times.sum(axis=0).tolist())])
    at = pick(rng, [1, len(machines) + 1])
    return [[*row[:at], value, *row[at:]] for row, value in zip(rows, [deadline, *due, ""], strict=False)], True


def write(rng, path, rows, delimiter, code_page):
    rows = pick(rng, [[], [["Plan 2027"], []], [["Week", 12]]]) + rows + pick(rng, [[], [[], []]])
    if rng.random() < 0.2:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
        return
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=pick(rng, ["\n", "\r\n"])).writerows(rows)
    path.write_bytes(text.getvalue().encode(pick(rng, ["utf-8", "utf-8-sig", "utf-16", code_page])))


def test_the_same_line_or_a_warning(tmp_path):
    rng, doubted, count = np.random.default_rng(0), [], 400
    for _ in range(count):
        times = rng.integers(0, 130, (rng.integers(2, 9), rng.integers(2, 6)))
        due, words, delimiter = rng.integers(100, 900, len(times)).tolist(), pick(rng, WORDS), pick(rng, ",;\t|")
        rows, has_due = rows_for(rng, times, due, words, delimiter)
        write(rng, tmp_path / "line", rows, delimiter, words[-1])
        (reading,) = explain(tmp_path / "line")
        assert reading.refusal is None, rows
        if reading.doubts:
            doubted.append(reading.doubts)
            continue
        line = reading.instance
        assert line.times.tolist() == times.tolist(), rows
        assert (line.due.tolist() if has_due else line.due) == (due if has_due else None), rows
    assert len(doubted) < count / 20, doubted
