"""What stands in one cell."""

import datetime
import math
import re
import unicodedata
from enum import IntEnum, auto
from functools import lru_cache
from typing import Any, NamedTuple

from conwip_gym.io.tables.units import UNSTATED, TimeUnit, time_unit, unit_of
from conwip_gym.model import SECONDS

_DIGITS = r"[+-]?(?:\d{1,3}(?:[ ']\d{3})+|[\d.,]*\d)[\d.,]*(?:[eE][+-]?\d+)?"
_NUMBER = re.compile(rf"({_DIGITS})\s*([^\W\d_]+(?:\s*/[\w ]+)?)?\.?")
_ISO_PART = r"(?:(\d+(?:[.,]\d+)?){})?"
_ISO_DURATION = re.compile("P(?:0Y)?(?:0M)?{}(?:T{}{}{})?(?<=[DHMS])".format(*map(_ISO_PART.format, "DHMS")))
_SEVERAL_UNITS = re.compile(r"(?:\d+\s*[^\W\d_]+\s*){2,3}")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?:\s*h)?")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    r"(?:[a-z]{2,9}\.?,? )?(?:"
    r"\d{4}([-./])\d{1,2}\1\d{1,2}|\d{1,2}([-./])\d{1,2}\2(?:\d{4}|\d{2})|\d{4}年\d{1,2}月\d{1,2}日?"
    rf"|\d{{1,2}}(?:st|nd|rd|th|\.)?[ -]{_MONTH},?[ -]\d{{2,4}}|{_MONTH} \d{{1,2}}(?:st|nd|rd|th)?,? \d{{4}}"
    r")(?:[ ,t]+\d{1,2}:\d\d.*)?",
    re.IGNORECASE,
)
_ERROR = re.compile(r"#[^\W\d][\w/ ]*[!?]|#N/?[AVD]|#{3,}|Err:\d+|[+-]?(nan|inf)", re.IGNORECASE)
_DASHES = {"-", "--", "\u2010", "\u2013", "\u2014", "\u2212"}


class Kind(IntEnum):  # Whose hash, unlike a plain Enum's, costs no Python call for each cell.
    BLANK = auto()
    DASH = auto()
    NUMBER = auto()  # Perhaps with a unit.
    CLOCK = auto()  # A duration such as 1:30 or PT1H30M.
    DATE = auto()
    FAULT = auto()  # An error, or a formula with no stored value.
    TEXT = auto()


class Cell(NamedTuple):
    kind: Kind
    text: str
    value: Any = None  # A number, or its digits; a clock's seconds; a date, if the file typed it; what a fault is.
    time_unit: TimeUnit = UNSTATED

    @property
    def unit(self) -> str | None:
        return self.time_unit.unit

    @property
    def is_amount(self) -> bool:
        return self.kind in (Kind.NUMBER, Kind.CLOCK)

    def number(self, mark: str) -> float | None:
        """The value of a NUMBER under this decimal mark, or `None` if it makes no sense so."""
        return _number(self.value, mark) if isinstance(self.value, str) else self.value


BLANK = Cell(Kind.BLANK, "")


def cell_of(raw: Any) -> Cell:
    """From a text, or from what a workbook or JSON holds."""
    if isinstance(raw, str):
        return _parsed(raw)
    if raw is None or isinstance(raw, Cell):
        return raw or BLANK
    if isinstance(raw, int | float) and not isinstance(raw, bool) and abs(raw) < math.inf:
        return Cell(Kind.NUMBER, str(raw), raw)
    if isinstance(raw, datetime.time):
        raw = datetime.datetime.combine(datetime.date.min, raw) - datetime.datetime.min
    if isinstance(raw, datetime.timedelta):
        return Cell(Kind.CLOCK, str(raw), round(raw.total_seconds(), 3))
    if isinstance(raw, datetime.date):
        return Cell(Kind.DATE, str(raw).removesuffix(" 00:00:00"), raw)
    return _parsed(str(raw))


@lru_cache(maxsize=2**12)
def _parsed(raw: str) -> Cell:
    text = raw.strip()
    plain = unicodedata.normalize("NFKC", text).removeprefix("'").replace("\u2019", "'").strip()
    if not plain:
        return BLANK
    if plain in _DASHES:
        return Cell(Kind.DASH, text)
    if len(plain) > 60:
        return Cell(Kind.TEXT, text)
    if _DATE.fullmatch(plain):
        return Cell(Kind.DATE, plain)
    if clock := _CLOCK.fullmatch(plain):
        hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        return Cell(Kind.CLOCK, text, 3600 * hours + 60 * minutes + seconds)
    if iso := _ISO_DURATION.fullmatch(plain):
        parts = zip(iso.groups("0"), ("d", "h", "min", "s"), strict=True)
        return Cell(Kind.CLOCK, text, sum(float(count.replace(",", ".")) * SECONDS[unit] for count, unit in parts))
    if _ERROR.fullmatch(plain):
        return Cell(Kind.FAULT, text, f"holds the error {text}")
    return _amount(text, plain.replace("\u2212", "-")) or Cell(Kind.TEXT, text)


def _amount(text: str, plain: str) -> Cell | None:
    if number := _NUMBER.fullmatch(plain):
        digits, word = number.groups()
        if word is None:
            return Cell(Kind.NUMBER, text, digits)
        is_code = len(word) == 1 and word.isupper() and " " not in plain  # Such as 3D or 5S.
        if (stated := time_unit(word)).unit and not is_code:
            return Cell(Kind.NUMBER, text, digits, stated)
    if _SEVERAL_UNITS.fullmatch(plain):
        parts = [
            (int(count), "min" if word == "m" else unit_of(word)) for count, word in re.findall(r"(\d+)\s*(\D+)", plain)
        ]
        if all(unit for _, unit in parts):
            return Cell(Kind.CLOCK, text, sum(count * SECONDS[str(unit)] for count, unit in parts))
    return None


@lru_cache(maxsize=2**12)
def _number(digits: str, mark: str) -> float | None:
    if digits.isdecimal():
        return int(digits) if len(digits) < 19 else float(digits)
    group = "," if mark == "." else "."
    if not re.fullmatch(rf"[+-]?([1-9]\d{{0,2}}([{group} ']\d{{3}})+|\d*)([{mark}]\d*)?([eE][+-]?\d+)?", digits):
        return None
    return float(re.sub(f"[{group} ']", "", digits).replace(mark, "."))
