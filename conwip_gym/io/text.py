"""From bytes to text, and from delimited text to rows."""

import codecs
import csv
import io
import re
from collections import Counter

from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables import Heading, Page, rows_of

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1254",
    "gb18030",
    "big5",
    "cp1251",
    "cp932",
    "cp850",
    "mac_roman",
]  # Likely first.
_DELIMITERS = ";\t|,"  # The rarer ones first.
_SAMPLE = 65536


def decode(content: bytes, encoding: str | None, remarks: Remarks) -> str:
    encoding = encoding or _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}") from None
    except UnicodeDecodeError:
        if encoding:
            raise ValueError(f"it is not text in {encoding}") from None
        text = content.decode("utf-8", "replace")
        if text.count("\ufffd") * 5 < sum(not letter.isascii() for letter in text[:_SAMPLE]):
            remarks.doubt(
                "some bytes are not UTF-8 like the rest, so a name may be damaged; or pass encoding= (--encoding)"
            )
        else:
            text = content.decode(_code_page(content[:_SAMPLE], remarks), "backslashreplace")
    if re.search("[\0-\x08]", text):
        raise ValueError("it holds control characters, so it is neither text nor an xlsx workbook")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _marked_encoding(content: bytes) -> str | None:
    start = content[:200]
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    if marked is None and start.count(0) > len(start) // 8:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return marked


def _code_page(sample: bytes, remarks: Remarks) -> str:
    """A table has too few letters for statistics alone, so header words that come out right count most."""
    from charset_normalizer import from_bytes

    sample = sample.rpartition(b"\n")[0] or sample
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES)
    plausible = {name for match in matches for name in match.could_be_from_charset}
    # Western text has an accent here and there; in other scripts whole words are outside ASCII.
    is_western = len(re.findall(rb"[\x80-\xff]{3}", sample)) * 6 < len(re.findall(rb"[\x80-\xff]", sample))

    def merit(name: str) -> tuple[int, bool, bool]:
        words = {word for word in re.split(r"[^\w ]", sample[:2000].decode(name, "replace")) if not word.isascii()}
        known = sum(Heading(word).is_known for word in words)
        return known, is_western == (name in _CODE_PAGES[:3]), is_western or name in plausible

    best = max(_CODE_PAGES, key=merit)
    say = remarks.note if merit(best)[0] else remarks.doubt
    say(f"it is not UTF-8, and is read in the code page {best}; if names look wrong, pass encoding= (--encoding)")
    return best


def page_of(text: str, title: str = "") -> tuple[Page, bool]:
    """The rows of a text, and whether only blanks part their cells."""
    if declared := re.match(r"sep=(.)(?=[\r\n])", text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _delimiter(text)
    if delimiter == " ":
        return Page(title, rows_of([] if x.lstrip().startswith("#") else x.split() for x in text.splitlines())), True
    try:
        rows = rows_of(csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(f"it is not valid CSV: {error}") from None
    return Page(title, rows, "," if delimiter == ";" else "."), False


def _delimiter(text: str) -> str:
    """The first mark that most rows hold. `csv.Sniffer` would take decimal commas for delimiters."""
    unquoted = re.sub(r'"[^"]*"', "q", text[:_SAMPLE])
    lines = [line.strip() for line in unquoted.splitlines() if line.strip() and not line.startswith("# ")]
    counts = Counter(mark for line in lines for mark in _DELIMITERS if mark in line)
    marks = [mark for mark in _DELIMITERS if 2 * counts[mark] > len(lines)]
    common = next((mark for mark in marks if not any(_is_inside_cells(mark, x, lines) for x in marks)), None)
    if common is None and counts and len(lines) < 5:  # A title or two outweigh so short a table.
        return counts.most_common(1)[0][0]
    return common or " "


def _is_inside_cells(mark: str, delimiter: str, lines: list[str]) -> bool:
    """Whether `mark` only parts lists such as `T1;T2`: the header lacks it, and `delimiter` parts all rows alike."""
    first = next(number for number, line in enumerate(lines) if mark in line)
    widths = {line.count(delimiter) for line in lines if mark in line}
    return mark != delimiter and first > 0 and widths == {lines[first - 1].count(delimiter)} != {0}
