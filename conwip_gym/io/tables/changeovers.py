"""Set-up times from a second sheet or file: a matrix from family to family, or a list of such pairs."""

from dataclasses import replace

import numpy as np

from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables.cells import Kind
from conwip_gym.io.tables.columns import Column, Page, decimal_mark, plain_columns
from conwip_gym.io.tables.durations import Durations
from conwip_gym.io.tables.line_rows import without_counts
from conwip_gym.io.tables.vocabulary import fold, meaning_of
from conwip_gym.io.tables.words import Heading
from conwip_gym.support import Array, check_memory

_EVERY_MACHINE = ""


def holds_changeovers(page: Page) -> bool:
    return (
        bool(Heading(page.title).mentions("setup")) or _is_list(plain_columns(page)) or _is_matrix(plain_columns(page))
    )


def _find(columns: list[Column], meaning: str) -> Column | None:
    return next((column for column in columns if column.heading.says(meaning, ("family", "name"))), None)


def _is_list(columns: list[Column]) -> bool:
    return None not in (_find(columns, "from"), _find(columns, "to"))


def _is_matrix(columns: list[Column]) -> bool:
    """Whether its rows have the labels of its columns, and these are more than numbers."""
    if len(columns) < 3 or columns[0].has_amounts:
        return False
    labels = {fold(column.label) for column in columns[1:]}
    return {fold(text) for text in columns[0].texts if fold(text) in labels or not _is_initial(text)} == labels


def _is_initial(label: str) -> bool:
    return meaning_of(label, ("initial",)) is not None


class Changeovers:
    def __init__(self, pages: list[Page], durations: Durations, decimal: str | None) -> None:
        self._times: dict[tuple[str, str, str], float] = {}  # By machine, from and to.
        self._has_machine_column = False  # Otherwise a machine's name is a guess from the words of a title.
        for page in pages:
            columns = plain_columns(page)
            try:
                if len(columns) < 2:
                    raise ValueError("it needs a row and a column for each family, or the columns From, To and Time")
                mark = decimal or decimal_mark(columns, page.usual_mark)
                read = self._read_list if _is_list(columns) else self._read_matrix
                read(columns, Heading(page.title), replace(durations, mark=mark, unit_column=None))
            except ValueError as error:
                raise ValueError(f"the set-ups in {page.title!r}: {error}") from None
        self._labels = {label for _, *pair in self._times for label in pair}

    def _put(self, machine: str, before: str, after: str, column: Column, index: int, durations: Durations) -> None:
        if column.cells[index].kind is Kind.BLANK and fold(before) == fold(after):
            return
        key, time = (machine, fold(before), fold(after)), durations.time(column, index, "write 0 for no set-up")
        if self._times.setdefault(key, time) != time:
            raise ValueError(f"{column.place(index)} gives a second time from {before} to {after}")

    def _read_list(self, columns: list[Column], title: Heading, durations: Durations) -> None:
        before, after, station = (_find(columns, meaning) for meaning in ("from", "to", "station"))
        assert before is not None
        assert after is not None
        self._has_machine_column |= station is not None
        names = without_counts(list(station.texts)) if station else None
        for column in (x for x in columns if x not in (before, after, station) and x.has_amounts):
            for index in range(len(column.cells)):
                machine = fold(names[index]) if names else _machine_in(column.heading) or _machine_in(title)
                self._put(machine, before.texts[index], after.texts[index], column, index, durations)

    def _read_matrix(self, columns: list[Column], title: Heading, durations: Durations) -> None:
        first, *others = columns
        for column in others:
            with_unit = replace(column, label="", stated_unit=first.heading.time_unit.or_else(title.time_unit))
            for index, before in enumerate(first.texts):
                self._put(_machine_in(title), before, column.label, with_unit, index, durations)

    def knows(self, labels: list[str]) -> bool:
        return {fold(label) for label in labels} <= self._labels

    @property
    def initial(self) -> str | None:
        """A label such as `Start` from which set-ups lead, and to which none does."""
        targets = {after for _, _, after in self._times}
        return next((label for label in sorted(self._labels - targets) if _is_initial(label)), None)

    def table(self, families: list[str], ordered: int, machines: list[str], remarks: Remarks) -> Array:
        """(machines, families, families). A time that names no machine holds for all that have none of their own.

        Only the first `ordered` families have jobs, so no set-up to the others is needed.
        """
        check_memory(f"set-ups of {len(families):,} families", 40 * len(machines) * len(families) ** 2)
        own = {machine for machine, _, _ in self._times}
        sources = self._sources(machines, own, remarks)
        served = [name for name, source in zip(machines, sources, strict=True) if source in own]
        remarks.note(f"set-ups from a row's family to a column's, on {', '.join(served)}")
        table = np.zeros((len(machines), len(families), len(families)))
        for matrix, source in zip(table, sources, strict=True):
            if source in own:
                matrix[:, :ordered] = [[self._time(source, a, b) for b in families[:ordered]] for a in families]
        return table

    def _sources(self, machines: list[str], own: set[str], remarks: Remarks) -> list[str]:
        """For each machine of the line, which of the names `own` of the set-ups stands for it."""
        names = sorted(own - {_EVERY_MACHINE})
        if len(own) == len(names) == 1 and not _machines_called(names[0], machines):
            # The only name is no machine's, so it is probably that of the line or of the sheet.
            self._doubt_name_of_line(names[0], machines, remarks)
            return names * len(machines)
        sources = [_EVERY_MACHINE] * len(machines)
        for name in names:
            meant = _machines_called(name, machines)
            if len(meant) != 1 or sources[meant[0]] != _EVERY_MACHINE:
                raise ValueError(f"there are set-ups for {name!r}, but the machines are {', '.join(machines)}")
            sources[meant[0]] = name
        return sources

    def _doubt_name_of_line(self, name: str, machines: list[str], remarks: Remarks) -> None:
        """Warn if the name may be a machine's after all: it stands in a column Machine, or shares a word with one."""
        machine_words = {word for label in machines for word in _machine_in(Heading(label)).split()}
        if self._has_machine_column or machine_words & set(name.split()):
            remarks.doubt(
                f"the set-ups for {name!r} are taken for every machine, since that is none of "
                f"{', '.join(machines)}; if they are for one, write that name in a column Machine"
            )

    def _time(self, machine: str, before: str, after: str) -> float:
        time = self._times.get((machine, fold(before), fold(after)), 0 if before == after else None)
        if time is None:
            raise ValueError(f"the set-ups give no time from {before!r} to {after!r}")
        return time


def _machines_called(name: str, machines: list[str]) -> list[int]:
    """The numbers of the machines with this folded label or, if there are none, with this short name."""
    exact = [number for number, label in enumerate(machines) if fold(label) == name]
    return exact or [number for number, label in enumerate(machines) if name in _short_names(label)]


def _short_names(label: str) -> set[str]:
    """A machine's label without its unit and its brackets, and as `_machine_in` would find it in a title."""
    heading = Heading(label)
    return {" ".join(heading.words), _machine_in(heading)} - {_EVERY_MACHINE}


def _machine_in(heading: Heading) -> str:
    """The words that may name a machine, with those in brackets."""
    words = Heading(fold(heading.text)).without("setup", "time", "filler", "s", "min", "h")
    return _EVERY_MACHINE if words == "all" else words
