"""Lines with parallel machines or work in progress: `python benchmarks/stations.py PART...`. Run nothing beside it.

Everything runs on one thread. The parts are `searches` (6 minutes), `full_line` (seconds), `learning` (5 minutes a
seed), and `published` (3 minutes), which needs `--folder` with instance files and their `best.csv`.
"""

import argparse
import csv
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import gymnasium
import numba
import numpy as np
from fresh_lines import TESTING, drawn
from quality import AGENT, cell, costs

import agents
import baselines
from conwip_gym import Instance, generate, load
from conwip_gym.support import percent_above

LEARNING_SECONDS = 300


def station_line(
    rng: np.random.Generator, jobs: int, share: float, parallel: Any = (2, 3), has_cards: bool = True, **fields: Any
) -> Instance:
    """Six to ten stations, of which this share has several machines, and a card for each machine."""
    stations, seed = int(rng.integers(6, 11)), int(rng.integers(2**63))
    options = {"seed": seed, "parallel": parallel, "parallel_share": share, **fields}
    machines = sum(generate(jobs, stations, **options).parallel)
    return generate(jobs, stations, machines if has_cards else None, **options)


def with_stations(count: int, jobs: int, share: float, stream: int = TESTING, **options: Any) -> list[Instance]:
    return [station_line(np.random.default_rng([stream, jobs, n]), jobs, share, **options) for n in range(count)]


def timed(method: str, line: Instance, factor: float = 1) -> baselines.Result:
    return baselines.solve(line, method, time_limit=factor * line.times.size / 1000)


def searches(_: argparse.Namespace) -> Iterator[baselines.Table]:
    groups = {f"{jobs} jobs, a quarter": with_stations(20, jobs, 0.25) for jobs in (30, 100, 300)}
    groups["100 jobs, all"] = with_stations(20, 100, 1)
    groups["100 jobs, a quarter, set-ups"] = with_stations(20, 100, 0.25, setups=49, families=8)
    groups["100 jobs, a quarter, flow time"] = with_stations(20, 100, 0.25, objective="flow-time")
    tardiness = {"objective": "tardiness", "weights": 10, "tardiness_factor": 0.4, "due_range": 0.6}
    groups["100 jobs, a quarter, tardiness"] = with_stations(20, 100, 0.25, **tardiness)
    rows = []
    for name, lines in groups.items():
        reference, methods = costs(lines, baselines.solve), (partial(timed, "sa"), partial(timed, "ig"))
        rows.append([name, *(cell(lines, costs(lines, method), reference) for method in methods)])
    yield baselines.Table("% above CONWIP-NEH at n * m ms", ["Lines", "`sa`", "`ig`"], rows)


def published(arguments: argparse.Namespace) -> Iterator[baselines.Table]:
    with (arguments.folder / "best.csv").open(encoding="utf-8") as file:
        entries = list(csv.DictReader(file))
    rows = []
    for entry in entries:
        line, theirs = load(arguments.folder / entry["file"]), int(entry["cp_900s"])
        ours, size = timed("ig", line, 10).cost, f"{line.jobs}/{line.machines}/{line.parallel[0]}"
        bounds = baselines.lower_bound(line), int(entry["lower_bound"])
        rows.append([line.name, size, ours, theirs, float(percent_above(ours, theirs)), *bounds])
    rows.append(["mean", None, None, None, float(np.mean([row[4] for row in rows])), None, None])
    header = ["Line", "Jobs/stations/machines", "`ig`", "CP, 900 s", "%", "Our bound", "CP's bound"]
    yield baselines.Table("ig at 10 * n * m ms", header, rows)


def full_line(_: argparse.Namespace) -> Iterator[baselines.Table]:
    lines = drawn([(80, 8, 6)], 100, [{"in_line": 6}])
    methods = {"agent, one pass": AGENT.solve, "beam": partial(baselines.solve, method="beam")}
    rows = [
        [name, cell(lines, costs(lines, method), costs(lines, baselines.solve))] for name, method in methods.items()
    ]
    yield baselines.Table("A full fast line of 80/8/6", ["Method", "% above CONWIP-NEH"], rows)


def train(seed: int, seconds: float = LEARNING_SECONDS, **changes: Any) -> Any:
    """Stock MaskablePPO for so long, with a rate that falls to 0 over that time."""
    import torch
    from sb3_contrib import MaskablePPO

    torch.set_num_threads(1)

    def generator(rng: np.random.Generator) -> Instance:
        return station_line(rng, 30, rng.choice([0.25, 1]))

    options = {"generator": generator, "jobs": 30, "machines": 10, "reward": "shaped", "normalize": True}
    gymnasium.make("Conwip-v0", **options).reset()  # The kernels are compiled before the clock starts.
    rate, end = changes.pop("rate", 2e-3), time.perf_counter() + seconds
    settings = {"n_steps": 30, "batch_size": 640, "n_epochs": 2, "gamma": 1.0, "gae_lambda": 0.9} | changes
    model = MaskablePPO(
        agents.SequencerPolicy,
        agents.ConwipVecEnv(128, **options),
        learning_rate=lambda _: rate * max(end - time.perf_counter(), 0) / seconds,
        seed=seed,
        **settings,
    )
    return model.learn(10**9, callback=lambda *_: time.perf_counter() < end)


def learning(arguments: argparse.Namespace) -> Iterator[baselines.Table]:
    groups, rows = [with_stations(200, 30, share) for share in (0.25, 1)], []
    for seed in arguments.seeds:
        model = train(seed)
        method = agents.as_method(model)
        rows.append(
            [seed, model.num_timesteps, *(cell(x, costs(x, method), costs(x, baselines.solve)) for x in groups)]
        )
    yield baselines.Table("SequencerPolicy, % above CONWIP-NEH at 30 jobs", ["Seed", "Steps", "A quarter", "All"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (searches, published, full_line, learning)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--folder", type=Path)
    parser.add_argument("--seeds", nargs="+", type=int, default=[0, 1, 2])
    arguments = parser.parse_args()
    numba.config.NUMBA_NUM_THREADS = 1
    for part in arguments.parts:
        for table in parts[part](arguments):
            print(f"{table.title}\n\n{table.markdown()}\n", flush=True)


if __name__ == "__main__":
    main()
