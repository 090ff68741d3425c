"""The default method on whole orders, against the earliest due date: `python benchmarks/whole_orders.py`.

It takes a minute and a half. Run nothing beside it.
"""

import tempfile
from pathlib import Path

import numpy as np
from fresh_lines import TESTING
from quality import cell, costs

import agents
import baselines
from conwip_gym import Instance, load
from conwip_gym.support import csv_text

ORDERS, STATIONS, CARDS, SHEETS = 30, 5, 8, 20
QUANTITIES = (10, 20, 30, 40, 60, 80)  # About 1,200 pieces in all.
DUE_SHARES = ((0.1, 0.5), (0.1, 0.7), (0.1, 0.9), (0.2, 1.1))  # Of the time that the orders' bottlenecks take.


def sheet(number: int, due_shares: tuple[float, float]) -> Instance:
    rng = np.random.default_rng([TESTING, number])
    quantities, minutes = rng.choice(QUANTITIES, ORDERS), rng.integers(10, 41, (ORDERS, STATIONS)) / 10
    due = np.rint(rng.uniform(*due_shares, ORDERS) * (quantities @ minutes.max(axis=1)))
    header = ["Order", "Quantity", "Due", *(f"M{station + 1}" for station in range(STATIONS))]
    rows = [
        [f"SO-{order}", quantities.item(order), due.item(order), *minutes[order].tolist()] for order in range(ORDERS)
    ]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "orders.csv")
        file.write_text(csv_text([header, *rows]), "utf-8")
        return load(file, CARDS, objective="tardiness", quantity="together")


def main() -> None:
    rows = []
    for shares in DUE_SHARES:
        lines = [sheet(number, shares) for number in range(SHEETS)]
        ours, by_due_date = costs(lines, agents.solve), costs(lines, lambda line: baselines.solve(line, "edd"))
        late = np.flatnonzero(by_due_date)
        change = cell([lines[index] for index in late], ours[late], by_due_date[late])
        rows.append([f"{shares[0]} to {shares[1]}", len(late), change])
    header = ["Due dates", "Sheets with a late order", "% above the earliest due date"]
    print(baselines.Table("", header, rows).markdown())


if __name__ == "__main__":
    main()
