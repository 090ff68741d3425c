"""Keeping the best-known sequences of the CONWIP benchmark sets up to date."""

import os
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from baselines.experiments.runs import read_runs
from conwip_gym import Instance, benchmark, makespan
from conwip_gym.datasets import SHIPPED_RECORDS, read_records, write_records
from conwip_gym.model import describe


def update_records(results: Iterable[str | os.PathLike[str]], file: Path) -> dict[str, tuple[int | None, int]]:
    """Take every improvement in the results files into `file`. Returns the old and new makespan by instance.

    Each sequence is evaluated afresh. A new file starts from the shipped records.
    """
    records = read_records(file if file.exists() else SHIPPED_RECORDS)
    before = {name: record["makespan"] for name, record in records.items()}
    by_matrix: dict[str, list[Instance]] = defaultdict(list)
    for line in (*benchmark("paper"), *benchmark("taillard-conwip")):
        by_matrix[describe(line)["matrix"]].append(line)
    for stored in (read_runs(Path(path)) for path in results):
        for run in stored.runs:
            if run.sequence is None:
                continue
            # A sequence found for one card count may also be the best for another on the same matrix.
            for line in by_matrix[stored.plan["instances"][run.instance]["matrix"]]:
                span = makespan(line, run.sequence)
                if line.name not in records or span < records[line.name]["makespan"]:
                    records[line.name] = {"makespan": span, "method": run.method, "sequence": run.sequence}
    write_records(file, records)
    after = {name: record["makespan"] for name, record in records.items()}
    return {name: (before.get(name), span) for name, span in after.items() if span != before.get(name)}
