"""The sheets and columns of the workbook. A change to any of these names needs a new `VERSION`."""

from collections.abc import Collection
from typing import NamedTuple

from conwip_gym.io.options import QUANTITY_RULES
from conwip_gym.model import OBJECTIVES, SECONDS

VERSION = 1
MARK = "conwip plant workbook, version"
ALL_STATIONS, DELAY, NOTE = "(all)", "delay", "Note"


class Form(NamedTuple):
    title: str
    columns: tuple[str, ...]  # Those that it must have.
    instruction: str


ORDERS = Form(
    "Orders",
    (
        *("Order", "Product", "Quantity", "Due date", "Release", "Weight"),
        *("Status", "Pieces done", "Station", "Time left", "Entered"),
    ),
    "A row for each order. A due date with no time is the end of that day. Release is the earliest start, and a "
    "higher weight counts more. Pieces done are those that have left the line. For a started order, give the station "
    "and the time left there; leave the time blank if it still waits. If pieces take a card each, name a station for "
    "each piece in the line (Pack; Drill x3), and their times left in the same order (2; 15; 5). Entered (1, 2, ...) "
    "is needed only if one started order has overtaken another.",
)
TIMES = Form(
    "Times",
    ("Product", "Family"),
    "The time of one piece at each station, in the unit of the settings. Write 0 where a product skips a station. "
    "Set-ups go by the family, or by the product if it has none.",
)
STATIONS = Form(
    "Stations",
    ("Station", "Machines", "Set up for"),
    f"The stations in the order of the line, with their identical machines. Write {DELAY} for a step that needs no "
    "machine, such as drying. Set up for is the family at the start: one for all, or one a machine (red; blue).",
)
STOPS = Form(
    "Stops",
    ("Station", "From", "Until"),
    "When a station does not work, such as 2027-03-02 10:00 until 2027-03-02 12:00. A date with no time is the whole "
    "day. Stops that are over do no harm.",
)
SETUPS = Form(
    "Set-ups",
    ("Station", "From"),
    "The time to change from the family of a row to that of a column. Give each station that needs set-ups a row for "
    f"every family; {ALL_STATIONS} stands for the stations with no rows of their own.",
)
HOLIDAYS = Form("Holidays", ("From", "Until"), "The days on which no shift begins. Leave Until blank for a single day.")
SETTINGS = Form(
    "Settings", ("Setting", "Value"), "Move the start before each new plan. A flag of the command overrides a setting."
)
FORMS = (ORDERS, TIMES, STATIONS, STOPS, SETUPS, HOLIDAYS, SETTINGS)


class Setting(NamedTuple):
    option: str  # Of `read`.
    meaning: str
    choices: Collection[str] = ()


FORMAT_SETTING = "Format"
SETTING_ROWS = {
    "Start": Setting("start", "When the plan begins, such as 2027-03-01 08:00. Dates need it."),
    "Hours": Setting("hours", "Such as 8-12,13-17 or 22-6 or 8-16; fri 8-12. Blank is round the clock."),
    "Days": Setting("days", "Such as mon-fri. Blank is every day."),
    "Time zone": Setting("zone", "Such as Europe/Berlin, for daylight saving. Blank is none."),
    "Unit": Setting("unit", "That of all times and set-ups; d is a working day.", SECONDS),
    "Cards": Setting("cards", "How many jobs may be in the line at once. Blank is no limit."),
    "Objective": Setting("objective", "What the plan makes as small as it can.", OBJECTIVES),
    "Quantity": Setting(
        "quantity", "pieces: a card a piece. together: the same, order by order. lot: a card an order.", QUANTITY_RULES
    ),
}

READ_ME = "Read me"
GUIDE = (
    ("Plan", "Save this workbook, and run: conwip solve FILE.xlsx"),
    ("Check", "To see how it is read, run: conwip check FILE.xlsx"),
    ("Once", "Fill in Stations, Times, Set-ups, Holidays and Settings."),
    ("Each day", "1. In Orders, mark what is finished and what is started, with its station and the time left."),
    ("", "2. Add new orders. Give a rush order an early due date and a high weight."),
    ("", "3. Add any stops, and correct what each station is set up for."),
    ("", "4. In Settings, move the start. Then plan again."),
    ("Keep", "Keep the names of the sheets and columns. You may sort, filter, and add sheets and notes of your own."),
)
