"""Benchmark text that states its sizes: Taillard's, VRF and OR-Library pairs, bare matrices, and scheptk's tags."""

import re
from typing import NamedTuple

from conwip_gym.io.common import JOB_ROWS, MACHINE_ROWS, NUMBER, PASS_LAYOUT, Options, check_count, note, time_of
from conwip_gym.model import Instance


class _Line(NamedTuple):
    number: int
    words: list[str]

    @property
    def is_numeric(self) -> bool:
        return all(map(NUMBER.fullmatch, self.words))

    def times(self) -> list[float]:
        return [time_of(word, f"line {self.number}, column {column}") for column, word in enumerate(self.words, 1)]


def read_tags(text: str) -> list[Instance]:
    tags = dict(re.findall(r"\[(\w+)=([^\[\]]*)\]", text))
    if not all(tags.get(name, "").strip().isdecimal() for name in ("JOBS", "MACHINES")) or "PT" not in tags:
        raise ValueError("a scheptk file needs the tags [JOBS=n], [MACHINES=m] and [PT=...]")
    jobs, machines = int(tags["JOBS"]), int(tags["MACHINES"])
    check_count(jobs, machines)
    rows = [
        [time_of(word.strip(), f"PT row {row}, column {column}") for column, word in enumerate(words.split(","), 1)]
        for row, words in enumerate(tags["PT"].split(";"), 1)
    ]
    if len(rows) != machines or any(len(row) != jobs for row in rows):
        raise ValueError(f"PT does not hold {machines} rows of {jobs} times")
    if others := sorted(tags.keys() - {"JOBS", "MACHINES", "PT"}):
        note("tags left out: %s", ", ".join(others))
    return [Instance(list(zip(*rows, strict=True)))]


def read_sized(text: str, options: Options) -> list[Instance]:
    """Every instance of the text; none if its first numbers are not sizes."""
    lines = [
        _Line(number, words)
        for number, line in enumerate(text.splitlines(), 1)
        if (words := line.split("#")[0].split())
    ]
    instances: list[Instance] = []
    at, name = 0, ""
    while at < len(lines):
        line = lines[at]
        if instances and line.words[0].lower() == "reldue":
            note("left out: the release and due dates from line %d", line.number)
            at += 1 + instances[-1].jobs
        elif not line.is_numeric:
            name = line.words[1] if len(line.words) == 2 and line.words[0] == "instance" else name
            at += 1
        elif block := _block(lines, at, options, first=not instances):
            instances.append(Instance(block[0], name=name))
            at, name = block[1], ""
        elif instances:
            raise ValueError(f"line {line.number} has numbers beyond the sizes that its header gives")
        else:
            break
    return instances


def _block(lines: list[_Line], at: int, options: Options, first: bool) -> tuple[list[list[float]], int] | None:
    """The times of the instance whose header stands at `at`, and where it ends."""
    header, place = lines[at].words, f"line {lines[at].number}"
    split = len(header) == 1 and at + 1 < len(lines) and len(lines[at + 1].words) == 1
    header, at = (header + lines[at + 1].words, at + 2) if split else (header, at + 1)
    if not 2 <= len(header) <= 5 or not all(word.isdecimal() for word in header):
        return None
    n, m = int(header[0]), int(header[1])
    taillard = at < len(lines) and " ".join(lines[at].words).lower().startswith("processing times")
    at += taillard
    width = len(lines[at].words) if at < len(lines) else 0
    if first and not taillard and width == (1 if split else len(header)):
        # As wide as the next line, so perhaps just the first row of a plain table.
        rest = len(lines) - at
        fits = (
            (width == m and rest == n) or (width == n and rest == m) or (width == 2 * m and lines[at].words[0] == "0")
        )
        if not fits or (split and options.layout):
            return None
    if first and not width and n * m < 10**6:
        return None
    check_count(n, m)
    if not n * m:
        raise ValueError(f"{place} gives the sizes {n} and {m}; an instance needs a job and a machine")

    def rows(count: int, size: int) -> list[list[float]]:
        for line in lines[at : at + count]:
            if len(line.words) != size:
                raise ValueError(f"line {line.number} has {len(line.words)} entries, but {place} calls for {size}")
        if len(lines) - at < count:
            raise ValueError(f"{place} calls for {count} rows of times, but only {len(lines) - at} follow")
        return [line.times() for line in lines[at : at + count]]

    routes = [list(range(m)), list(range(1, m + 1))]
    if width == 2 * m and (width != n or lines[at].times()[::2] in routes):
        pairs = rows(n, width)
        for line, row in zip(lines[at : at + n], pairs, strict=True):
            if row[::2] not in routes:
                raise ValueError(f"line {line.number} does not visit the machines in order, so this is no flow shop")
        return [row[1::2] for row in pairs], at + n

    count, size = (m, n) if width == n else (n, m)
    table, layout = rows(count, size), options.layout
    if layout is None and n == m > 1 and not (taillard or len(header) == 5):
        raise ValueError(f"the matrix is square ({n} x {n}), so its rows may be jobs or machines; {PASS_LAYOUT}")
    if layout is None and split and n != m:
        raise ValueError(f"the sizes {n} and {m} may be jobs and machines, or the reverse; {PASS_LAYOUT}")
    layout = layout or (MACHINE_ROWS if width == n else JOB_ROWS)
    if first:
        note("one row a %s", layout.removesuffix("-rows"))
    return (table if layout == JOB_ROWS else [list(job) for job in zip(*table, strict=True)]), at + count
