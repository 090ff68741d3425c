"""Holidays and the time zone as options of `read`."""

import datetime

import pytest

from conwip_gym import load

SHEET = "Order,Due,Cut\nA,2027-03-31,5\n"
CALENDAR = {"start": "2027-03-01", "unit": "h"}
DAYS_OFF = ["2027-03-13", "2027-03-20", "2027-03-21", "2027-03-22"]


@pytest.mark.parametrize(
    "holidays",
    ["2027-03-13, 2027-03-20..2027-03-22", DAYS_OFF, map(datetime.date.fromisoformat, DAYS_OFF)],
    ids=["text", "texts", "iterator"],
)
def test_holidays_as_dates(file, holidays):
    assert load(file(SHEET), holidays=holidays, **CALENDAR).due.tolist() == [27 * 24]


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(DAYS_OFF),
        ",".join(DAYS_OFF),
        "# Days off\n2027-03-13 Founders day\n2027-03-20..2027-03-22\n",
        "Date,Name\n2027-03-13,Founders\n2027-03-20..2027-03-22,Spring\n",
        "Feiertag;Von;Bis\nGründung;13.03.2027;\nFrühling;20.03.2027;22.03.2027\n",
        "2027-03-13\n2027-03-20 - 2027-03-22\n",
        "Date,Name\n2027-03-13,Founders\n2027-03-20 to 2027-03-22,Spring\n",
        "Datum;Name\n13.03.2027;Gründung\n20.03.2027 bis 22.03.2027;Frühling\n",
        "Datum;Name\n13.03.2027;1. Feiertag\n20.03.2027-22.03.2027;Frühling\n",
    ],
)
def test_holidays_from_a_file(file, tmp_path, text):
    (tmp_path / "off.csv").write_text(text, "utf-8")
    assert load(file(SHEET), holidays=str(tmp_path / "off.csv"), **CALENDAR).due.tolist() == [27 * 24]


def test_holidays_from_a_workbook(file, workbook):
    path = workbook({"Sheet1": "From,To\n2027-03-13,\n2027-03-20,2027-03-22"})
    assert load(file(SHEET), holidays=path, **CALENDAR).due.tolist() == [27 * 24]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Date\n2027-03-13\nEaster", "row 3 is not like"),
        ("2027-03-13\n2027-02-30", "row 2.* is not a date"),
        ("2027-3\n2027-03-13", "row 1 is not like"),
        ("x,y\n2027-03-20,2027-03-22", "head them From and Until"),
        ("20.-22.03.2027;Spring\n13.03.2027;Founders", "row 1 is not like"),
        ("Date,Name\n2027-03-20 and 2027-03-22,Spring", "row 2 is not like"),
        ("03/04/2027", "--dates"),
        ("Date", "no date"),
    ],
)
def test_a_bad_file_of_holidays(file, tmp_path, text, cause):
    (tmp_path / "off.csv").write_text(text, "utf-8")
    with pytest.raises(ValueError, match=f"off.csv: .*{cause}"):
        load(file(SHEET), holidays=tmp_path / "off.csv", **CALENDAR)


def test_a_missing_file_or_start(file):
    with pytest.raises(ValueError, match=r"must be a file, or like .*'off\.csv'"):
        load(file(SHEET), holidays="off.csv", **CALENDAR)
    for options in ({"holidays": DAYS_OFF}, {"zone": "Europe/Berlin"}, {"hours": "8-16"}):
        with pytest.raises(ValueError, match="need a start"):
            load(file(SHEET), **options)


def test_the_zone_takes_an_hour_from_march(file):
    assert load(file(SHEET), zone="Europe/Berlin", **CALENDAR).due.tolist() == [31 * 24 - 1]
