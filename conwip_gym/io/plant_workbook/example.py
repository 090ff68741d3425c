"""The small plant of a new workbook. It has something on every sheet."""

import datetime

import numpy as np

from conwip_gym.io.options import LOT, Options
from conwip_gym.io.plant import Downtime, Order, Plant, Progress
from conwip_gym.model import DueDate

EXAMPLE_SETTINGS = Options(
    start="2027-03-01 08:00",
    hours="8-12,12:30-16:30",
    days="mon-fri",
    holidays="2027-03-26,2027-12-24..2027-12-31",
    unit="min",
    cards=4,
    objective="tardiness",
    quantity=LOT,
)
_STATIONS = ["Saw", "Drill", "Paint", "Dry", "Pack"]
_PAINT = _STATIONS.index("Paint")
_PRODUCTS: dict[str, tuple[str, list[float]]] = {  # The family, and the minutes of one piece.
    "Desk": ("white", [9, 20, 12, 8, 5]),
    "Shelf": ("white", [5, 8, 4, 4, 2]),
    "Cabinet": ("black", [14, 30, 15, 10, 8]),
    "Stool": ("red", [3, 7, 5, 3, 1.5]),
}


def _order(
    name: str, product: str, quantity: int, due_day: int, weight: int, progress: Progress | None = None
) -> Order:
    family, times = _PRODUCTS[product]
    due_date = DueDate(datetime.date(2027, 3, due_day))
    return Order(name, product, times, quantity, due_date=due_date, weight=weight, family=family, progress=progress)


_SETUPS = np.zeros((len(_STATIONS), 3, 3), int)
_SETUPS[_PAINT] = [[0, 10, 10], [40, 0, 25], [30, 10, 0]]
_MAINTENANCE = datetime.datetime(2027, 3, 2, 10), datetime.datetime(2027, 3, 2, 12)

# Only its dates are written, so the times that they stand for are left out.
EXAMPLE = Plant(
    orders=[
        _order("SO-101", "Desk", 6, 1, 1, Progress(_STATIONS.index("Drill"), 45)),
        _order("SO-102", "Cabinet", 8, 3, 1),
        _order("SO-103", "Shelf", 20, 2, 1),
        _order("SO-104", "Stool", 24, 2, 2),
        _order("SO-105", "Desk", 10, 3, 1),
        _order("SO-106", "Cabinet", 4, 2, 3),
        _order("SO-107", "Stool", 16, 4, 1),
        _order("SO-108", "Shelf", 30, 4, 1),
    ],
    stations=_STATIONS,
    quantity=LOT,
    parallel=[1, 2, 1, None, 1],
    stops=[Downtime(_STATIONS.index("Saw"), 0, 0, _MAINTENANCE)],
    families=["white", "black", "red"],
    setups=_SETUPS,
    set_up_for={(_PAINT, 0): "white"},
)
