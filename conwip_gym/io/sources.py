"""From a file's bytes to its instances: which kind of file it is, and which reader takes it."""

import codecs
import csv
import io
import json
import re
import warnings
import zipfile
from collections import Counter
from typing import Any
from xml.etree.ElementTree import ParseError

from conwip_gym.io.common import JOB_ROWS, MACHINE_ROWS, MAX_BYTES, PASS_LAYOUT, Options, check_count, note
from conwip_gym.io.export import FORMAT
from conwip_gym.io.sized import read_sized, read_tags
from conwip_gym.io.table import read_table
from conwip_gym.model import Instance
from conwip_gym.support import check_format, choice

_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF8: "utf-8"}
_MARKS |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
_TIME_KEYS = ("times", "processing_times", "instance")


def parse(content: bytes, options: Options, encoding: str | None, sheet: str | None) -> list[Instance]:
    if content.startswith(b"PK\x03\x04"):
        return _read_workbook(content, options, sheet)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("it is an old or encrypted Excel file; save it as .xlsx or CSV")
    if sheet is not None:
        raise ValueError("sheet= (--sheet) is for xlsx files")
    text = _decode(content, encoding)
    if re.search(r"^\s*\[(JOBS|MACHINES|PT)=", text, re.MULTILINE):
        return read_tags(text)
    if re.match(r'\s*(\[\s*[\[{\]]|\{\s*["}])', text):
        return _read_json(text, options)
    return (options.columns is None and read_sized(text, options)) or [_read_delimited(text, options)]


def _decode(content: bytes, encoding: str | None) -> str:
    encoding = encoding or next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if encoding is None and content[:200].count(0) > len(content[:200]) // 8:
        encoding = "utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}") from None
    except UnicodeDecodeError:
        if encoding:
            raise ValueError(f"it is not text in {encoding}") from None
        # Digits are the same in every code page, so only names depend on this.
        note("not UTF-8, so read as Windows-1252; if names look wrong, pass encoding= (--encoding)")
        text = content.decode("cp1252", "backslashreplace")
    if re.search("[\0-\x08]", text):
        raise ValueError("it holds control characters, so it is neither text nor an xlsx workbook")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _read_delimited(text: str, options: Options) -> Instance:
    if declared := re.match(r"sep=(.)(?=[\r\n])", text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        # csv.Sniffer takes decimal commas for delimiters. The rarer marks go first, if most rows hold them.
        sample = [
            line for line in re.sub(r'"[^"]*"', "q", text[:65536]).splitlines() if line.strip() and line[:2] != "# "
        ]
        counts = Counter(mark for line in sample for mark in ";\t|," if mark in line.strip())
        delimiter = next((mark for mark in ";\t|," if 2 * counts[mark] > len(sample)), " ")
        delimiter = (
            max(counts, key=counts.__getitem__) if delimiter == " " and len(sample) < 5 and counts else delimiter
        )
    if delimiter != " ":
        try:
            return read_table(
                csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True),
                options,
                delimiter,
            )
        except csv.Error as error:
            raise ValueError(f"it is not valid CSV: {error}") from None
    rows = [[] if line.lstrip().startswith("#") else line.split() for line in text.splitlines()]
    line, filled = read_table(rows, options), [row for row in rows if row]
    if options.layout is None and len(filled) == len(filled[0]) == line.jobs == line.machines > 1:
        raise ValueError(f"the matrix is square, so its rows may be jobs or machines; {PASS_LAYOUT}")
    return line


def _read_json(text: str, options: Options) -> list[Instance]:
    try:
        content = json.loads(text)
    except (json.JSONDecodeError, RecursionError) as error:
        raise ValueError(f"it is not valid JSON: {error}") from None
    several = isinstance(content, list) and content and isinstance(content[0], dict)
    return [_from_json(entry, options) for entry in (content if several else [content])]


def _from_json(entry: Any, options: Options) -> Instance:
    fields = entry if isinstance(entry, dict) else {"times": entry}
    check_format("it", fields.get("format", FORMAT), FORMAT)
    key = next((key for key in _TIME_KEYS if key in fields), None)
    if key is None:
        raise ValueError(f"a JSON instance needs a table under one of the keys {', '.join(_TIME_KEYS)}")
    sizes = tuple(fields.get(name) for name in ("jobs", "machines"))
    stated = all(isinstance(size, int) for size in sizes)
    times = Instance(fields[key]).times
    check_count(*times.shape)
    if stated and sizes not in (times.shape, times.shape[::-1]):
        raise ValueError(f"it states {sizes[0]} jobs and {sizes[1]} machines, but holds a table of {times.shape}")
    layout = options.layout or (MACHINE_ROWS if stated and sizes != times.shape else JOB_ROWS)
    labels = fields.get("name", ""), fields.get("job_names"), fields.get("machine_names")
    return Instance(times if layout == JOB_ROWS else times.T, fields.get("cards"), *labels)


def _read_workbook(content: bytes, options: Options, sheet: str | None) -> list[Instance]:
    """An instance for each visible sheet that holds a number."""
    import openpyxl

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist()) > MAX_BYTES:
            raise ValueError(f"it unpacks to more than the limit of {MAX_BYTES >> 20} MB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which are not read.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            visible = [page for page in book.worksheets if page.sheet_state == "visible"]
            pages = {
                page.title: _cells(page)
                for page in ([book[choice("sheet", sheet, book.sheetnames)]] if sheet else visible)
            }
    except (zipfile.BadZipFile, KeyError, OSError, ParseError):
        raise ValueError("it is not a readable xlsx workbook") from None
    pages = {title: rows for title, rows in pages.items() if any(c[:1].isdigit() for row in rows for c in row)}
    instances = []
    for title, rows in pages.items():
        try:
            line = read_table(rows, options)
        except ValueError as error:
            raise ValueError(
                f"sheet {title!r}: {error}" + "; or pick a sheet with sheet= (--sheet)" * (len(pages) > 1)
            ) from None
        instances.append(line.replace(name=title) if len(pages) > 1 else line)
    if not instances:
        raise ValueError("there are no processing times in it")
    return instances


def _cells(page: Any) -> list[list[str]]:
    page.reset_dimensions()  # Some programs claim the whole grid, or a single cell.
    rows, cells = [], 0
    for row in page.iter_rows(values_only=True):
        rows.append(["" if cell is None else str(cell) for cell in row])
        cells += len(row) + 1
        check_count(cells, 1)
    return rows
