"""`agent-ig` on the 240 large flow shops of Vallada, Ruiz and Framiñan (2015), which have no card limit.

    python benchmarks/vrf_large.py INSTANCES [--time-factor 1] [--seed 0] [--only PATTERN]

INSTANCES is a folder of the public files, such as `VFR100_20_1_Gap.txt`. The script prints how far the makespans lie
above O. Brunner's table, and puts each sequence that is shorter than the stored one into `records/vrf_large.csv`.
At the time factor 1, two workers take 36 minutes. A second start resumes the runs.
"""

import argparse
import csv
import re
from pathlib import Path

import numpy as np

import agents
import baselines
from baselines import Table
from baselines.experiments.runs import Run
from baselines.experiments.statistics import estimate
from conwip_gym import Instance, load
from conwip_gym.support import percent_above

SEQUENCES = Path(__file__).parent / "records" / "vrf_large.csv"
REFERENCE = SEQUENCES.with_name("vrf_large_reference.csv")
COLUMNS = ("name", "makespan", "sequence", "method", "seconds")


def rows_by_name(path: Path) -> dict[str, dict[str, str]]:
    if not path.exists():
        return {}
    return {row["name"]: row for row in csv.DictReader(path.read_text("utf-8").splitlines())}


def keep_shorter_sequences(runs: list[Run]) -> None:
    rows = rows_by_name(SEQUENCES)
    for run in runs:
        if run.instance not in rows or run.makespan < int(rows[run.instance]["makespan"]):
            sequence = " ".join(map(str, run.sequence))
            cells = run.instance, f"{run.makespan:.0f}", sequence, run.method, f"{run.runtime:.1f}"
            rows[run.instance] = dict(zip(COLUMNS, cells, strict=True))
    lines = [COLUMNS, *(rows[name].values() for name in rows_by_name(REFERENCE) if name in rows)]
    SEQUENCES.write_text("".join(",".join(cells) + "\n" for cells in lines), "utf-8")


def against_reference(title: str, lines: list[Instance], makespans: dict[str, float]) -> Table:
    """A row for each number of jobs, and a column for each number of machines."""
    reference = rows_by_name(REFERENCE)
    gaps = np.array([percent_above(makespans[line.name], int(reference[line.name]["makespan"])) for line in lines])
    jobs, machines = np.array([line.times.shape for line in lines]).T

    def cell(chosen: np.ndarray) -> str:
        return f"{gaps[chosen].mean():+.2f} ({(gaps[chosen] < 0).sum()})" if chosen.any() else ""

    rows = [[str(n), *(cell((jobs == n) & (machines == m)) for m in np.unique(machines))] for n in np.unique(jobs)]
    mean, low, high = estimate(gaps, np.arange(len(gaps)))
    interval = "" if low is None else f" ({low:+.2f}, {high:+.2f})"
    summary = f"{title}: {mean:+.2f}%{interval}, {(gaps < 0).sum()} of {len(gaps)} below, least {gaps.min():+.2f}%"
    return Table(summary, ["Jobs", *(f"{m} machines" for m in np.unique(machines))], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("instances", type=Path)
    parser.add_argument("--time-factor", type=float, default=1)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="a regular expression for the names, such as VFR[12]00")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--out", type=Path, default=Path("runs/vrf_large"), help="the folder for the results files")
    options = parser.parse_args()

    names = [name for name in rows_by_name(REFERENCE) if re.search(options.only, name)]
    lines = [load(options.instances / f"{name}_Gap.txt").replace(name=name) for name in names]
    label = re.sub(r"\W", "_", f"{options.time_factor:g} {options.seed} {options.only}")
    options.out.mkdir(parents=True, exist_ok=True)
    comparison = baselines.compare(
        lines,
        [agents.method("agent-ig")],
        seeds=[options.seed],
        time_factor=options.time_factor,
        workers=options.workers,
        out=options.out / f"{label}.jsonl",
    )
    assert not comparison.failures
    keep_shorter_sequences(comparison.runs)
    found = {run.instance: run.makespan for run in comparison.runs}
    stored = {name: int(row["makespan"]) for name, row in rows_by_name(SEQUENCES).items()}
    for table in (against_reference("These runs", lines, found), against_reference("Stored", lines, stored)):
        print(f"\n### {table.title}\n\n{table.markdown()}")


if __name__ == "__main__":
    main()
