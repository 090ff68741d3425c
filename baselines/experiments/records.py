"""Keeping the best-known sequences of the CONWIP benchmark sets up to date."""

import os
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from baselines.exact import lower_bound
from baselines.experiments.runs import read_runs
from conwip_gym import Instance, benchmark, cost
from conwip_gym.datasets import RECORDED_SETS, SHIPPED_RECORDS, cost_in, read_records, record_of, write_records
from conwip_gym.model import describe, without_spare_cards


def update_records(results: Iterable[str | os.PathLike[str]], file: Path) -> dict[str, tuple[int | None, int]]:
    """Take every improvement in the results files into `file`. Returns the old and new cost by instance.

    Each sequence is evaluated afresh. A new file starts from the shipped records.
    """
    records = read_records(file if file.exists() else SHIPPED_RECORDS)
    before = {name: cost_in(record) for name, record in records.items()}
    by_matrix: dict[str, list[Instance]] = defaultdict(list)
    for line in (line for name in RECORDED_SETS for line in benchmark(name)):
        by_matrix[describe(line)["matrix"]].append(line)
    for stored in (read_runs(Path(path)) for path in results):
        for run in stored.runs:
            if run.sequence is None or "live" in stored.plan["instances"][run.instance]:
                continue
            # A sequence found for one card count may also be the best for another on the same matrix.
            described = without_spare_cards(stored.plan["instances"][run.instance])
            for line in by_matrix[described["matrix"]]:
                old = records.get(line.name, {})
                if not old or cost(line, run.sequence) < cost_in(old):
                    records[line.name] = old | record_of(line, run.sequence) | {"method": run.method}
                if old is not records[line.name] or "bound" not in old or run.bound is not None:
                    proved = run.bound if described == without_spare_cards(describe(line)) else None
                    records[line.name] = _with_bound(records[line.name], line, proved)
    write_records(file, records)
    after = {name: cost_in(record) for name, record in records.items()}
    return {name: (before.get(name), value) for name, value in after.items() if value != before.get(name)}


def _with_bound(record: dict[str, Any], line: Instance, proved: float | None) -> dict[str, Any]:
    bound = max(record.get("bound") or lower_bound(line), proved or 0)
    return record | {"bound": bound, "optimal": bound >= cost_in(record)}
