"""Keeping the best-known sequences of the CONWIP benchmark sets up to date."""

import json
import os
from collections.abc import Iterable
from pathlib import Path

from baselines.experiments.runs import describe, read_runs
from conwip_gym import benchmark, makespan
from conwip_gym.datasets import RECORDS, RECORDS_FORMAT, read_records
from conwip_gym.support import write_atomically


def update_records(
    results: Iterable[str | os.PathLike[str]], file: Path = RECORDS
) -> dict[str, tuple[int | None, int]]:
    """Take every improvement in the results files into `file`. Returns the old and new makespan by instance.

    Each sequence is evaluated afresh. A new file starts from the shipped records.
    """
    records = read_records(file if file.exists() else RECORDS)
    lines = {line.name: line for name in ("paper", "taillard-conwip") for line in benchmark(name)}
    before = {name: record["makespan"] for name, record in records.items()}
    by_matrix: dict[str, list[str]] = {}
    for name, line in lines.items():
        by_matrix.setdefault(describe(line)["matrix"], []).append(name)
    for path in results:
        plan, runs = read_runs(Path(path))
        for run in runs:
            if not run.sequence:
                continue
            # A sequence found for one card count may also be the best for another on the same matrix.
            for name in by_matrix.get(plan["instances"][run.instance]["matrix"], ()):
                span = makespan(lines[name], run.sequence)
                if name not in records or span < records[name]["makespan"]:
                    records[name] = {"makespan": span, "method": run.method, "sequence": run.sequence}
    entries = ",\n".join(f'"{name}":{json.dumps(records[name], separators=(",", ":"))}' for name in sorted(records))
    write_atomically(file, f'{{"format": {RECORDS_FORMAT}, "instances": {{\n{entries}\n}}}}\n'.encode())
    after = {name: record["makespan"] for name, record in records.items()}
    return {name: (before.get(name), span) for name, span in after.items() if span != before.get(name)}
