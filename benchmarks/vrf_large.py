"""`agent-ig` on the 240 large flow shops of Vallada, Ruiz and Framiñan (2015), which have no card limit.

    python benchmarks/vrf_large.py INSTANCES [--time-factor 1] [--seed 0] [--only PATTERN] [--method agent-ig]

INSTANCES is a folder of the public files, such as `VFR100_20_1_Gap.txt`. The script prints how far the makespans lie
above O. Brunner's table, and puts each sequence that is shorter than the stored one into `records/vrf_large.csv`.
At the time factor 1, two workers take 36 minutes. A second start resumes the runs.

The other methods are for longer runs. `multi-start` and `rebuild` are the searches of `long_searches.py`. `rebuild`
and `ig` start from the stored sequences, and `rebuild` takes the instances with up to 500 jobs. Give each further run
a new `--seed`, or it only resumes the last one. With `--agent`, the stored name of the method begins with "fine-tuned".
"""

import argparse
import csv
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from intervals import interval_text
from long_searches import MOST_REBUILT_JOBS, multi_start, rebuild

import agents
import baselines
from baselines import Table
from baselines.experiments.runs import Run
from baselines.experiments.statistics import estimate
from conwip_gym import Instance, load
from conwip_gym.support import csv_text, percent_above, write_atomically

SEQUENCES = Path(__file__).parent / "records" / "vrf_large.csv"
REFERENCE = SEQUENCES.with_name("vrf_large_reference.csv")
COLUMNS = ("name", "makespan", "sequence", "method", "seconds")
FROM_SCRATCH, FROM_STORED = ("agent-ig", "multi-start"), ("ig", "rebuild")
FINE_TUNED = "fine-tuned "  # Stands before the name of a method that ran with `--agent`.


def rows_by_name(path: Path) -> dict[str, dict[str, str]]:
    return {row["name"]: row for row in csv.DictReader(path.read_text("utf-8").splitlines())}


def makespans_in(path: Path) -> dict[str, float]:
    return {name: int(row["makespan"]) for name, row in rows_by_name(path).items()}


def stored_sequence(line: Instance) -> list[int]:
    return [int(job) for job in rows_by_name(SEQUENCES)[line.name]["sequence"].split()]


def ig_from_stored(line: Instance, *, seed: int, time_limit: float) -> baselines.Result:
    return baselines.solve(line, "ig", start=stored_sequence(line), seed=seed, time_limit=time_limit)


def rebuild_from_stored(agent: agents.Agent, line: Instance, *, seed: int, time_limit: float) -> list[int]:
    return rebuild(agent, line, stored_sequence(line), seed=seed, time_limit=time_limit)


def method_named(name: str, agent_folder: Path | None) -> Callable[..., Any]:
    """Without a folder, the method uses the shipped agent."""
    if name == "ig":
        return ig_from_stored
    if name == "agent-ig":
        return agents.method(f"agent-ig:{agent_folder}" if agent_folder else "agent-ig")
    return partial(multi_start if name == "multi-start" else rebuild_from_stored, agents.load(agent_folder))


def keep_shorter_sequences(runs: list[Run]) -> None:
    """Store each sequence that is shorter than the stored one. A run from a stored one adds to its seconds."""
    rows = rows_by_name(SEQUENCES)
    for run in runs:
        row = rows[run.instance]
        if run.makespan < int(row["makespan"]):
            method, seconds = run.method, run.runtime
            if method.removeprefix(FINE_TUNED) in FROM_STORED:
                step = f" then {method}"
                method, seconds = row["method"].removesuffix(step) + step, seconds + float(row["seconds"])
            sequence = " ".join(map(str, run.sequence))
            row.update(makespan=f"{run.makespan:.0f}", sequence=sequence, method=method, seconds=f"{seconds:.1f}")
    table = [COLUMNS, *([row[column] for column in COLUMNS] for row in rows.values())]
    write_atomically(SEQUENCES, csv_text(table).encode())


def against_reference(
    title: str, lines: list[Instance], makespans: dict[str, float], reference: dict[str, float]
) -> Table:
    """A row for each number of jobs, and a column for each number of machines."""
    gaps = np.array([percent_above(makespans[line.name], reference[line.name]) for line in lines])
    jobs, machines = np.array([line.times.shape for line in lines]).T

    def cell(chosen: np.ndarray) -> str:
        return f"{gaps[chosen].mean():+.2f} ({(gaps[chosen] < 0).sum()})" if chosen.any() else ""

    rows = [[str(n), *(cell((jobs == n) & (machines == m)) for m in np.unique(machines))] for n in np.unique(jobs)]
    mean = interval_text(*estimate(gaps, np.arange(len(gaps))))
    summary = f"{title}, in %: mean {mean}, least {gaps.min():+.2f}; {(gaps < 0).sum()} of {len(gaps)} are below"
    return Table(summary, ["Jobs", *(f"{m} machines" for m in np.unique(machines))], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("instances", type=Path)
    parser.add_argument("--time-factor", type=float, default=1)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="a regular expression for the names, such as VFR[12]00")
    parser.add_argument("--method", choices=FROM_SCRATCH + FROM_STORED, default="agent-ig")
    parser.add_argument("--agent", type=Path, help="the folder of a fine-tuned agent, in place of the shipped one")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--out", type=Path, default=Path("runs/vrf_large"), help="the folder for the results files")
    options = parser.parse_args()
    if options.agent and options.method == "ig":
        parser.error("the method ig uses no agent")

    reference = makespans_in(REFERENCE)
    names = [name for name in reference if re.search(options.only, name)]
    lines = [load(options.instances / f"{name}_Gap.txt").replace(name=name) for name in names]
    if options.method == "rebuild":
        lines = [line for line in lines if line.jobs <= MOST_REBUILT_JOBS]
    if not lines:
        parser.error(f"--only {options.only} leaves no instance that {options.method} takes")
    method = FINE_TUNED + options.method if options.agent else options.method
    label = re.sub(r"\W", "_", f"{method} {options.time_factor:g} {options.seed} {options.only}")
    options.out.mkdir(parents=True, exist_ok=True)
    comparison = baselines.compare(
        lines,
        {method: method_named(options.method, options.agent)},
        seeds=[options.seed],
        time_factor=options.time_factor,
        workers=options.workers,
        out=options.out / f"{label}.jsonl",
    )
    keep_shorter_sequences(comparison.runs)
    assert not comparison.failures
    found = {run.instance: run.makespan for run in comparison.runs}
    for title, makespans in (("These runs", found), ("Stored", makespans_in(SEQUENCES))):
        table = against_reference(title, lines, makespans, reference)
        print(f"\n### {table.title}\n\n{table.markdown()}")


if __name__ == "__main__":
    main()
