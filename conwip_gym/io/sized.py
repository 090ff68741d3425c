"""Benchmark text that states its sizes: Taillard's, VRF and OR-Library pairs, bare matrices, and their appendices."""

import re
from typing import Any, NamedTuple

from conwip_gym.io.limits import check_count
from conwip_gym.io.options import JOB_ROWS, MACHINE_ROWS, PASS_LAYOUT, Options
from conwip_gym.io.remarks import Remarks
from conwip_gym.model import Instance

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_TAILLARD_HEADER = 5  # Numbers: jobs, machines, seed and two bounds.
_MOST_PARALLEL = 20  # Machines at a station.
Table = list[list[float]]


class _Line(NamedTuple):
    number: int
    words: list[str]

    @property
    def is_numeric(self) -> bool:
        return all(map(_NUMBER.fullmatch, self.words))

    def times(self) -> list[float]:
        return [self._time(column, word) for column, word in enumerate(self.words, 1)]

    def _time(self, column: int, word: str) -> float:
        place = f"line {self.number}, column {column}"
        if not _NUMBER.fullmatch(word):
            raise ValueError(f"{place}: {word[:40]!r} is not a number")
        value = int(word) if word.isdigit() and len(word) < 19 else float(word)
        if not 0 <= value < float("inf"):
            raise ValueError(f"{place}: {word[:40]} is {'negative' if value < 0 else 'not finite'}")
        return value


class _Header(NamedTuple):
    jobs: int
    machines: int
    place: str
    on_two_lines: bool
    is_taillards: bool  # Then the sizes are known to be in this order, and a row is a machine.
    width: int  # Of the line that follows.


class _Reader:
    def __init__(self, text: str, options: Options, remarks: Remarks) -> None:
        numbered = enumerate((line.split("#")[0].split() for line in text.splitlines()), 1)
        self.lines = [_Line(number, words) for number, words in numbered if words]
        self.at, self.options, self.remarks = 0, options, remarks

    def instances(self) -> list[Instance]:
        found: list[Instance] = []
        name, label = "", None
        while self.at < len(self.lines):
            line = self.lines[self.at]
            if found and line.words[0].lower() in ("reldue", "ssd"):
                self.at += 1
                read = self._due_dates if line.words[0].lower() == "reldue" else self._setups
                found[-1] = found[-1].replace(**read(found[-1], f"the block in line {line.number}"))
            elif not line.is_numeric:
                name = line.words[1] if len(line.words) == 2 and line.words[0] == "instance" else name
                self.at, label = self.at + 1, line
            elif header := self._header(first=not found):
                found.append(self._instance(header).replace(name=name))
                name, label = "", None
            elif not found:
                break
            elif label is None:
                raise ValueError(f"line {line.number} has numbers beyond the sizes that its header gives")
            else:
                self._skip_numbers(label)
        return found

    def _skip_numbers(self, label: _Line) -> None:
        self.remarks.doubt(f"the numbers under {' '.join(label.words)[:40]!r} are no instance, and are left out")
        while self.at < len(self.lines) and self.lines[self.at].is_numeric:
            self.at += 1

    def _widths(self, at: int) -> list[int]:
        return [len(line.words) for line in self.lines[at:]]

    def _header(self, first: bool) -> _Header | None:
        """The sizes at the current line, which is then passed; `None` if it holds none."""
        lines, at = self.lines, self.at
        on_two_lines = [len(line.words) for line in lines[at : at + 2]] == [1, 1]
        words = [word for line in lines[at : at + 1 + on_two_lines] for word in line.words]
        if not 2 <= len(words) <= _TAILLARD_HEADER or not all(map(str.isdecimal, words)):
            return None
        at += 1 + on_two_lines
        announced = at < len(lines) and " ".join(lines[at].words).lower().startswith("processing times")
        at += announced
        width = len(lines[at].words) if at < len(lines) else 0
        is_taillards = announced or len(words) == _TAILLARD_HEADER
        header = _Header(
            int(words[0]), int(words[1]), f"line {lines[self.at].number}", on_two_lines, is_taillards, width
        )
        as_wide = width == (1 if on_two_lines else len(words))  # So perhaps just the first row of a plain table.
        if first and as_wide and not announced and not self._fits(header, at):
            return None
        if first and not width and header.jobs * header.machines < 10**6:
            return None
        check_count(header.jobs, header.machines)
        if not header.jobs * header.machines:
            raise ValueError(
                f"{header.place} gives the sizes {words[0]} and {words[1]}; an instance needs a job and a machine"
            )
        self.at = at
        return header

    def _fits(self, header: _Header, at: int) -> bool:
        """Whether the rows from `at` are as many as the header says, and then the file or that instance ends."""
        jobs, machines = header.jobs, header.machines
        if header.on_two_lines and self._has_due_blocks(header, at):
            return True
        if header.width == 2 * machines and self.lines[at].words[0] == "0":
            return True
        counts = [count for count, width in ((jobs, machines), (machines, jobs)) if width == header.width]
        if not counts or (header.on_two_lines and self.options.layout):
            return False
        end = at + counts[0]
        if end >= len(self.lines):
            return end == len(self.lines)
        after = self.lines[end]
        return not after.is_numeric or after.number > self.lines[end - 1].number + 1 or self._is_next_instance(end)

    def _is_next_instance(self, at: int) -> bool:
        """Whether sizes and as many rows follow each other from `at` to the end."""
        while at < len(self.lines) and len(words := self.lines[at].words) == 2 and all(map(str.isdecimal, words)):
            if at + 1 == len(self.lines) or len(self.lines[at + 1].words) != int(words[1]):
                return False
            at += 1 + int(words[0])
        return at == len(self.lines)

    def _rows(self, count: int, width: int, source: str) -> list[_Line]:
        rows = self.lines[self.at : self.at + count]
        for line in rows:
            if len(line.words) != width:
                raise ValueError(f"line {line.number} has {len(line.words)} entries, but {source} calls for {width}")
        if len(rows) < count:
            raise ValueError(f"{source} calls for {count} rows of times, but only {len(rows)} follow")
        self.at += count
        return rows

    def _table(self, count: int, width: int, source: str) -> Table:
        return [line.times() for line in self._rows(count, width, source)]

    def _instance(self, header: _Header) -> Instance:
        jobs, machines, place = header.jobs, header.machines, header.place
        if header.on_two_lines and (line := self._with_further_fields(header)):
            return line
        routes = [list(range(machines)), list(range(1, machines + 1))]
        if header.width != 2 * machines or (header.width == jobs and self.lines[self.at].times()[::2] not in routes):
            return Instance(self._matrix(header))
        rows = self._rows(jobs, header.width, place)
        for row in (row for row in rows if row.times()[::2] not in routes):
            raise ValueError(f"line {row.number} does not visit the machines in order, so this is no flow shop")
        return Instance([row.times()[1::2] for row in rows])

    def _matrix(self, header: _Header) -> Table:
        jobs, machines, layout = header.jobs, header.machines, self.options.layout
        by_machine = header.width == jobs
        table = self._table(*((machines, jobs) if by_machine else (jobs, machines)), header.place)
        if layout is None and jobs == machines > 1 and not header.is_taillards:
            raise ValueError(
                f"the matrix is square ({jobs} x {jobs}), so its rows may be jobs or machines; {PASS_LAYOUT}"
            )
        swappable = f"the sizes {jobs} and {machines} may be jobs and machines, or the reverse"
        if layout is None and header.on_two_lines and jobs != machines:
            raise ValueError(f"{swappable}; {PASS_LAYOUT}")
        if layout is None and jobs < machines and not header.is_taillards:
            self.remarks.doubt(
                f"{swappable}; they are read as {jobs} jobs on {machines} machines, unless you {PASS_LAYOUT}"
            )
        layout = layout or (MACHINE_ROWS if by_machine else JOB_ROWS)
        self.remarks.note(f"one row a {layout.removesuffix('-rows')}")
        return table if layout == JOB_ROWS else [list(job) for job in zip(*table, strict=True)]

    def _has_due_blocks(self, header: _Header, at: int) -> bool:
        """A seed, and then three lines a job: its number, its due date and its times."""
        widths = self._widths(at)
        return (
            header.machines > 1
            and len(widths) == 1 + 3 * header.jobs
            and widths[1:] == [1, 1, header.machines] * header.jobs
        )

    def _with_further_fields(self, header: _Header) -> Instance | None:
        """The layouts that have no labels, and are known by the widths of all their lines."""
        jobs, machines, place, widths = header.jobs, header.machines, header.place, self._widths(self.at)
        if self._has_due_blocks(header, self.at):
            blocks, self.at = self.lines[self.at + 1 :], len(self.lines)
            return Instance([line.times() for line in blocks[2::3]], due=[line.times()[0] for line in blocks[1::3]])
        if len(widths) == 1 + jobs and widths == [jobs] + [machines] * jobs and jobs != machines:
            (due,) = self._table(1, jobs, place)
            return Instance(self._table(jobs, machines, place), due=due)
        if jobs != machines and widths == [machines] * (1 + jobs) and _counts_machines(self.lines[self.at]):
            (parallel,) = self._table(1, machines, place)
            self.remarks.note(f"its first row gives each station's machines: {', '.join(map(str, parallel))}")
            return Instance(self._table(jobs, machines, place), parallel=map(int, parallel))
        if len(widths) == jobs + machines * jobs and widths == [machines] * jobs + [jobs] * (machines * jobs):
            times = self._table(jobs, machines, place)
            return Instance(times, setups=[self._table(jobs, jobs, place) for _ in range(machines)])
        return None

    def _due_dates(self, line: Instance, source: str) -> dict[str, Any]:
        """A row a job: its release, its due date, and its weights of earliness and tardiness; -1 for none."""
        rows = self._rows(line.jobs, 4, source)
        fields = {}
        for name, column in (("release", 0), ("due", 1), ("weights", 3)):
            if any(row.words[column] != "-1" for row in rows):
                default = "0" if name == "release" else "-1"
                words = [[default if word == "-1" else word] for word in (row.words[column] for row in rows)]
                fields[name] = [_Line(row.number, word).times()[0] for row, word in zip(rows, words, strict=True)]
        return fields

    def _setups(self, line: Instance, source: str) -> dict[str, Any]:
        """Ruiz's layout: for each machine a label such as `M0`, and a matrix from job to job."""
        matrices = []
        for _ in range(line.machines):
            self.at += self.at < len(self.lines) and not self.lines[self.at].is_numeric
            matrices.append(self._table(line.jobs, line.jobs, source))
        return {"setups": matrices}


def _counts_machines(line: _Line) -> bool:
    """Whether a row could be the machine counts of a hybrid flow shop, and not the stations' numbers or a job."""
    counts = [int(word) if word.isdecimal() and len(word) < 3 else 0 for word in line.words]
    return all(1 <= count <= _MOST_PARALLEL for count in counts) and counts != list(range(1, len(counts) + 1))


def read_sized(text: str, options: Options, remarks: Remarks) -> list[Instance]:
    """Every instance of the text; none if its first numbers are not sizes."""
    return _Reader(text, options, remarks).instances()
