"""Files of named values: JSON, MiniZinc data and other `name = value` texts, and scheptk's tags."""

import json
import re
from typing import Any

import numpy as np

from conwip_gym.io.export import FORMAT
from conwip_gym.io.limits import check_count
from conwip_gym.io.options import JOB_ROWS, MACHINE_ROWS, PASS_LAYOUT, Options
from conwip_gym.io.remarks import Remarks
from conwip_gym.io.stored_dates import DATES_KEY, dates_from_json
from conwip_gym.io.tables import Heading, Kind, Page, cell_of, fold, rows_of
from conwip_gym.model import STATION_FIELDS, Instance
from conwip_gym.support import check_format

_TIME_KEYS = ("times", "processing_times", "instance")
_OWN_KEYS = (
    "name",
    "cards",
    "job_names",
    "machine_names",
    "due",
    "weights",
    "release",
    "setups",
    "families",
    "objective",
    "order_names",
    "together",
    *STATION_FIELDS,
)
_SCHEDULE_KEYS = ("format", "sequence", "makespan", "cost", "operations")
_FIELD_OF = {"due": "due", "release": "release", "weight": "weights", "family": "families", "setup": "setups"}
_TAGS = {"JOBS": "jobs", "MACHINES": "machines", "PT": "times", "DD": "due", "W": "weights", "R": "release"}
_BARE_ROWS = re.compile(r"=(\s*\d[\d\s.,]*\d)(?=[ \t]*;?[ \t]*$)", re.MULTILINE)  # Numbers, with no brackets around.
_ASSIGNMENT = re.compile(r"^[ \t]*([^\W\d]\w*)[ \t]*=[ \t]*((?:array2d\([^\[]*)?\[[^=;]*\]|[^\n;]*)", re.MULTILINE)


def is_json(text: str) -> bool:
    return re.match(r'\s*(\[\s*[\[{\]]|\{\s*["}])', text) is not None


def json_documents(text: str) -> list[dict[str, Any] | Page]:
    """Each instance of a JSON file: its named values or, for a list of job records, a table."""
    try:
        content = json.loads(text)
    except (json.JSONDecodeError, RecursionError) as error:
        raise ValueError(f"it is not valid JSON: {error}") from None
    if not _is_records(content):
        return [content if isinstance(content, dict) else {"times": content}]
    holds_tables = any(_is_table(record.get(key)) for record in content for key in _TIME_KEYS)
    return content if holds_tables else [records_page(content)]


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(entry, dict) for entry in value)


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], list)


def records_in(document: dict[str, Any]) -> Page | None:
    """The job records of an object such as `{"cards": 4, "jobs": [...]}`."""
    lists = [value for value in document.values() if _is_records(value)]
    return records_page(max(lists, key=len)) if lists and not any(key in document for key in _TIME_KEYS) else None


def records_page(records: list[dict[str, Any]]) -> Page:
    rows = [row for record in records for row in _flattened(record)]
    keys = list(dict.fromkeys(key for row in rows for key in row))
    return Page("", rows_of([keys, *([row.get(key) for key in keys] for row in rows)]))


def _flattened(record: dict[str, Any]) -> list[dict[str, Any]]:
    """One row or, if the record holds a list of operations, one for each."""
    row: dict[str, Any] = {}
    operations: list[dict[str, Any]] = [{}]
    for key, value in record.items():
        kind = "" if Heading(key).says("time") else f" {key}"
        if _is_records(value):
            operations = value
        elif isinstance(value, dict):
            row |= {f"{machine}{kind}": entry for machine, entry in value.items()}
        elif isinstance(value, list):
            row |= {f"M{number}{kind}": entry for number, entry in enumerate(value, 1)}
        else:
            row[key] = value
    return [row | {f"operation {k}" if k in row else k: x for k, x in operation.items()} for operation in operations]


def has_assignments(text: str) -> bool:
    """Whether a text has several `name = value` lines, and these are not rows of a table whose names hold a `=`."""
    found = list(_ASSIGNMENT.finditer(text))
    if len(found) < 2:
        return False
    above = [line for line in text[: found[0].start()].splitlines() if not line.lstrip().startswith(("#", "%", "/"))]
    rows = [text[match.start() :].partition("\n")[0] for match in found[:20]]
    return not any({row.count(mark) for row in rows} == {line.count(mark)} != {0} for line in above for mark in ",;\t|")


def _in_brackets(bare: re.Match[str]) -> str:
    rows = [row for row in bare[1].splitlines() if row.strip()]
    return f"= [{'|'.join(rows)}]" if "\n" in bare[1] else bare[0]


def assignments(text: str) -> dict[str, Any]:
    """The values of `name = value` lines. Lists named `row1`, `row2` and so on make a table."""
    values: dict[str, Any] = {}
    text = re.sub(r"(?m)(%|^\s*#).*|\r", "", text)
    for name, value in _ASSIGNMENT.findall(_BARE_ROWS.sub(_in_brackets, text)):
        rows = [
            re.findall(r"[^\s,\[\]\"]+", row)
            for row in re.split(r"\||\]\s*,?\s*\[", value.rpartition("array2d")[0] or value)
        ]
        rows = [row for row in rows if row]
        numbered = re.fullmatch(r"(\D+)\d+", name)
        if value.startswith("array2d"):
            raise ValueError(f"{name} is given by array2d; write it as [| 1, 2 | 3, 4 |]")
        if numbered and len(rows) == 1:
            values.setdefault(numbered[1], []).append(rows[0])
        elif rows:
            values[name] = (
                rows if len(rows) > 1 or "|" in value else rows[0] if len(rows[0]) > 1 or "[" in value else rows[0][0]
            )
    return values


def tags(text: str) -> dict[str, Any]:
    found = dict(re.findall(r"\[(\w+)=([^\[\]]*)\]", text))
    if not all(found.get(name, "").strip().isdecimal() for name in ("JOBS", "MACHINES")) or "PT" not in found:
        raise ValueError("a scheptk file needs the tags [JOBS=n], [MACHINES=m] and [PT=...]")
    jobs, machines = int(found.pop("JOBS")), int(found.pop("MACHINES"))
    check_count(jobs, machines)
    rows = [row.split(",") for row in found.pop("PT").split(";")]
    if len(rows) != machines or any(len(row) != jobs for row in rows):
        raise ValueError(f"PT does not hold {machines} rows of {jobs} times")
    by_job = [list(job) for job in zip(*rows, strict=True)]
    return {"times": by_job, **{_TAGS.get(name, f"[{name}]"): value.split(",") for name, value in found.items()}}


def read_document(document: dict[str, Any], options: Options, remarks: Remarks) -> Instance:
    check_format("it", document.get("format", FORMAT), FORMAT)
    tables = [key for key, value in document.items() if _is_table(value) and key not in STATION_FIELDS]
    tables = [key for key in tables if not Heading(key).says("setup")]
    key = next((key for key in _TIME_KEYS if key in document), tables[0] if len(tables) == 1 else None)
    if key is None:
        raise ValueError(f"it needs a table of times under one of the keys {', '.join(_TIME_KEYS)}, or a list of jobs")
    times = Instance(_as_numbers(document[key], options)).times
    check_count(*times.shape)
    fields: dict[str, Any] = {}
    sizes, unused = {}, []
    for name, value in document.items():
        heading = Heading(name)
        field = name if name in _OWN_KEYS else next((x for role, x in _FIELD_OF.items() if heading.says(role)), None)
        if name == DATES_KEY:
            fields["due_dates"] = dates_from_json(value)
        elif field == "due" and isinstance(value, list):
            fields[field] = [None if _is_empty(entry) else _as_numbers(entry, options) for entry in value]
        elif field is None and heading.counts_machines and isinstance(value, list) and _are_counts(value):
            fields["parallel"] = _as_numbers(value, options)
            remarks.doubt(f"{name} is taken for each station's number of machines; if it is, call it parallel")
        elif field is not None and (name in _OWN_KEYS or isinstance(value, list)):
            fields[field] = value if "name" in field or field == "objective" else _as_numbers(value, options)
        elif (axis := _axis(name)) and isinstance(size := _as_numbers(value, options), int):
            sizes[axis] = size
        elif name != key and name not in _SCHEDULE_KEYS:
            unused.append(name)
    if unused:
        remarks.note(f"left out: {', '.join(unused)}")
    if isinstance(labels := fields.get("families"), list) and any(isinstance(label, str) for label in labels):
        if "setups" in fields:
            raise ValueError("with setups, families must be numbers from 0, as its rows are")
        fields["families"] = np.unique(list(map(str, labels)), return_inverse=True)[1]
    by_job = _layout(times.shape, sizes, key in _TIME_KEYS, options, remarks) == JOB_ROWS
    return Instance(times if by_job else times.T, **fields)


def _are_counts(values: list[Any]) -> bool:
    """Whether they could count machines, and do not just number them."""
    texts = list(map(str, values))
    is_numbering = texts == [str(number + 1) for number in range(len(texts))]
    return all(text.isdecimal() and int(text) > 0 for text in texts) and not is_numbering


def _is_empty(value: Any) -> bool:
    return cell_of(value).kind in (Kind.BLANK, Kind.DASH)


def _axis(name: str) -> str | None:
    words = fold(name).split()
    if words in (["n"], ["m"]):
        return "jobs" if words == ["n"] else "machines"
    return next(
        (axis for axis in ("jobs", "machines") if {axis, axis[:-1], f"n{axis}", f"nb{axis}"} & set(words)), None
    )


def _layout(shape: tuple[int, ...], sizes: dict[str, int], is_ours: bool, options: Options, remarks: Remarks) -> str:
    stated = sizes.get("jobs"), sizes.get("machines")
    if None not in stated and stated not in (shape, shape[::-1]):
        raise ValueError(f"it states {stated[0]} jobs and {stated[1]} machines, but holds a table of {shape}")
    if options.layout is None and not is_ours and (None in stated or shape[0] == shape[1] > 1):
        remarks.doubt(f"each row of its table is taken for a job, but may be a machine; {PASS_LAYOUT}")
    return options.layout or (MACHINE_ROWS if None not in stated and stated != shape else JOB_ROWS)


def _as_numbers(value: Any, options: Options) -> Any:
    """With the numbers that were typed as text turned into numbers."""
    if isinstance(value, list):
        return [_as_numbers(entry, options) for entry in value]
    if not isinstance(value, str):
        return value
    cell = cell_of(value)
    if cell.kind is Kind.NUMBER and cell.unit is None:
        mark = options.decimal or ("," if "," in value else ".")
        number = None if options.decimal is None and re.search(r",\d{3}$", value) else cell.number(mark)
        return value if number is None else number
    return 0 if cell.kind is Kind.DASH else value
