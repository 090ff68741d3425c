import csv
import io

import openpyxl
import pytest

from conwip_gym import explain


@pytest.fixture
def file(tmp_path):
    def write(content, encoding="utf-8"):
        (tmp_path / "line.txt").write_bytes(content.encode(encoding))
        return tmp_path / "line.txt"

    return write


@pytest.fixture
def clean(file):
    """Reads a text or a file that must raise no doubt."""

    def read(source, **options):
        (reading,) = explain(file(source) if isinstance(source, str) else source, **options)
        assert (reading.refusal, reading.doubts) == (None, ())
        return reading.instance

    return read


@pytest.fixture
def workbook(tmp_path):
    """Writes each CSV text as a sheet, with its numbers as numbers."""

    def typed(text):
        return float(text) if text.replace(".", "", 1).isdecimal() else text or None

    def write(sheets, name="line.xlsx"):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, text in sheets.items():
            sheet = book.create_sheet(title)
            for row in csv.reader(io.StringIO(text)):
                sheet.append([typed(cell) for cell in row])
        book.save(tmp_path / name)
        return tmp_path / name

    return write


@pytest.fixture(params=["csv", "xlsx"])
def saved(request, file, workbook):
    """Saves a table as CSV and, in a second run of the test, as a workbook."""
    return file if request.param == "csv" else lambda text: workbook({"Sheet1": text})
