"""The shipped agent against the baselines. Run nothing beside it.

    python benchmarks/quality.py [--out FOLDER] [--published FOLDER CSV] [SECTION ...]

Two workers of one thread each take about 50 minutes. Runs go to the folder, and a second start resumes them.
`--published` adds a folder that holds only instance files, and a table with their `name` and `best_known` makespan.
"""

import argparse
import csv
import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from fresh_lines import PAPER_SIZES, PLANT_FAMILIES, WIDER, drawn, with_cards
from intervals import interval_text
from matplotlib.figure import Figure
from pyramid_pass import pyramid_pass

import agents
import baselines
from agents.network.q_network import GENERAL_NETWORK
from baselines import Table
from baselines.experiments.statistics import estimate
from conwip_gym import Instance, benchmark, best_known, load, makespan
from conwip_gym.model import describe
from conwip_gym.support import percent_above

SEEDS = 3
AGENT, FIRST = agents.load(), agents.load("first")
_GENERAL = {GENERAL_NETWORK: AGENT._model.q_networks[GENERAL_NETWORK]}
GENERAL_ALONE = agents.Agent(replace(AGENT._model, q_networks=_GENERAL).named)
FAMILY_SIZES = [(n, m, c) for n in (20, 50, 100) for m in (5, 10, 20) for c in (-(-m // 2), m, None)]
PICTURE = Path(__file__).parent.parent / "docs" / "images" / "time.png"


def cell(lines: list[Instance], ours: np.ndarray, theirs: np.ndarray) -> str:
    """Costs are (lines,) or (seeds, lines). As in a comparison, lines that share a matrix are one observation."""
    gaps = np.atleast_2d(percent_above(ours, theirs)).mean(axis=0)
    matrices = np.unique([describe(line)["matrix"] for line in lines], return_inverse=True)[1]
    return interval_text(*estimate(gaps, matrices))


def record(ours: np.ndarray, theirs: np.ndarray) -> str:
    gaps = np.atleast_2d(ours - theirs).mean(axis=0)
    return f"{(gaps < 0).sum()} / {(gaps == 0).sum()} / {(gaps > 0).sum()}"


def by_seed(ours: np.ndarray, theirs: np.ndarray) -> str:
    return ", ".join(f"{gap:+.2f}" for gap in percent_above(ours, theirs).mean(axis=1))


def costs(lines: list[Instance], solve: Callable[[Instance], baselines.Result]) -> np.ndarray:
    return np.array([solve(line).cost for line in lines])


def known(lines: list[Instance]) -> np.ndarray:
    return np.array([best_known(line) for line in lines])


def timed(out: Path, lines: list[Instance], name: str, factor: float = 1, seeds: int = SEEDS) -> np.ndarray:
    """(seeds, lines) at `factor * n * m` ms. `beam` draws no random numbers, so it runs once."""
    seeds, method = 1 if name == "beam" else seeds, agents.method(name) if name.startswith("agent") else name
    path = out.with_name(f"{out.name} {name.replace(':', ' ')} {factor}.jsonl")
    comparison = baselines.compare(lines, [method], seeds=seeds, time_factor=factor, workers=2, out=path)
    assert not comparison.failures
    return np.array([run.cost for run in comparison.runs]).reshape(len(lines), seeds).T


def one_pass(_: argparse.Namespace) -> Iterator[Table]:
    groups = {
        "The paper's sizes": drawn(PAPER_SIZES, 30),
        "`paper`": benchmark("paper"),
        "50 to 400 jobs with binding cards": drawn(with_cards((50, 100, 200, 400)), 10),
        "`taillard-conwip`, 50 to 500 jobs": [line for line in benchmark("taillard-conwip") if line.jobs >= 50],
        "100 to 400 jobs on 60 machines, no card limit": drawn([(n, 60, None) for n in (100, 200, 400)], 10),
        **{f"`{family}`": drawn(FAMILY_SIZES, 6, family=family) for family in PLANT_FAMILIES},
        **{name: drawn(with_cards((50, 100, 150)), 6, kinds) for name, kinds in WIDER.items()},
    }
    passes = {name: costs(lines, AGENT.solve) for name, lines in groups.items()}
    neh = {name: costs(lines, baselines.solve) for name, lines in groups.items()}
    rows = []
    for name, lines in groups.items():
        ours, theirs = passes[name], neh[name]
        others = [
            None if name in WIDER else f"{percent_above(costs(lines, agent.solve), theirs).mean():+.2f}"
            for agent in (GENERAL_ALONE, FIRST)
        ]
        rows.append([name, len(lines), cell(lines, ours, theirs), record(ours, theirs), *others])
    columns = ["Lines", "Count", "`agent`", "Wins / ties / losses", "General Q-network alone", "First agent"]
    yield Table("One pass against CONWIP-NEH", columns, rows)
    gaps = percent_above(passes["The paper's sizes"], neh["The paper's sizes"]).reshape(len(PAPER_SIZES), -1)
    yield Table(
        "By size", ["Size", "%"], [[str(size), row.mean()] for size, row in zip(PAPER_SIZES, gaps, strict=True)]
    )
    scorer = agents.Agent(AGENT._model.scorer.named)
    rows = [
        [name, cell(groups[name], costs(groups[name], scorer.solve), neh[name])]
        for name in ("The paper's sizes", "50 to 400 jobs with binding cards", "Flow time", "Set-ups")
    ]
    yield Table("The policy without the Q-network, against CONWIP-NEH", ["Lines", "%"], rows)
    for name in ("taillard", "taillard-flow-time"):
        lines = benchmark(name)
        cells = [cell(lines, costs(lines, solve), known(lines)) for solve in (baselines.solve, AGENT.solve)]
        yield Table(f"Above the best known of {name}", ["`conwip-neh`", "`agent`"], [cells])


def learned_share(_: argparse.Namespace) -> Iterator[Table]:
    """The agent's pass beside one by its pyramid inputs alone, and one by a network that has no such inputs."""
    groups = {"The paper's sizes": drawn(PAPER_SIZES, 30), "50 and 100 jobs": drawn(with_cards((50, 100)), 10)}
    groups |= {f"`{family}`": drawn(FAMILY_SIZES, 6, family=family) for family in ("lots", "job-correlated", "skewed")}
    rows = []
    for name, lines in groups.items():
        neh, pyramids = costs(lines, baselines.solve), np.array([makespan(x, pyramid_pass(x)) for x in lines])
        passes = pyramids, costs(lines, GENERAL_ALONE.solve), costs(lines, AGENT.solve)
        rows.append([name, len(lines), *(cell(lines, each, neh) for each in passes)])
    yield Table("Against CONWIP-NEH", ["Lines", "Count", "Pyramids alone", "General Q-network alone", "`agent`"], rows)


def equal_width(_: argparse.Namespace) -> Iterator[Table]:
    """The same search at the same width, so that only the evaluation differs."""
    groups = {"Makespan": drawn(with_cards((50, 100, 150)), 3)}
    groups |= {name: drawn(with_cards((50, 100, 150)), 2, kinds) for name, kinds in WIDER.items()}
    rows = []
    for name, lines in groups.items():
        methods = {
            "hand-made": partial(baselines.solve, method="beam", width=64),
            "learned": partial(AGENT.solve, beam=64),
        }
        comparison = baselines.compare(lines, methods)
        (theirs, ours), (their_time, our_time) = comparison.costs.T, comparison.runtimes.sum(axis=0)
        rows.append([name, len(lines), cell(lines, ours, theirs), record(ours, theirs), f"{our_time / their_time:.1f}"])
    yield Table(
        "Width 64", ["Cost", "Count", "Q-network against heuristic", "Wins / ties / losses", "Time ratio"], rows
    )


def equal_time(options: argparse.Namespace) -> Iterator[Table]:
    groups = {"Makespan, 50 to 400 jobs": drawn(with_cards((50, 100, 200, 400)), 2)}
    groups |= {"Makespan, the paper's sizes": drawn(PAPER_SIZES, 3)}
    sizes = [(n, m, c) for n in (50, 100, 150) for m, c in ((10, 5), (10, 10), (20, 12))]
    groups |= {name: drawn(sizes, 1 if "with" in name else 2, kinds) for name, kinds in WIDER.items()}
    return _against_the_searches(options.out, groups)


def equal_time_by_family(options: argparse.Namespace) -> Iterator[Table]:
    sizes = [(n, m, c) for n in (30, 60, 120) for m, c in ((5, 3), (10, 5), (10, 10), (20, 12))]
    return _against_the_searches(options.out, {family: drawn(sizes, 2, family=family) for family in PLANT_FAMILIES})


def _against_the_searches(out: Path, groups: dict[str, list[Instance]]) -> Iterator[Table]:
    rows, by_size = [], []
    for name, lines in groups.items():
        ours, ig, beam = (timed(out / name, lines, method) for method in ("agent-ig", "ig", "beam"))
        better = np.minimum(ig, beam)
        rows.append([name, len(lines), cell(lines, ours, ig), cell(lines, ours, beam), cell(lines, ours, better)])
        rows[-1] += [by_seed(ours, better), record(ours, better)]
        gaps = percent_above(ours, better).mean(axis=0)
        for size, pairs in itertools.groupby(zip(lines, gaps, strict=True), lambda x: (*x[0].times.shape, x[0].cards)):
            by_size.append([name, str(size), np.mean([gap for _, gap in pairs])])
    yield Table(
        "`agent-ig` at equal time",
        ["Lines", "Count", "Against `ig`", "Against `beam`", "Against the better", "By seed", "Wins / ties / losses"],
        rows,
    )
    yield Table("Against the better, by size", ["Lines", "Size", "%"], by_size)


def published(folder: Path, table: Path) -> tuple[list[Instance], np.ndarray]:
    """The instances in the folder, and their best-known makespans from the table. VRF file names end in _Gap."""
    values = {row["name"]: int(row["best_known"]) for row in csv.DictReader(table.read_text("utf-8").splitlines())}
    files = sorted(folder.iterdir())
    return [load(file) for file in files], np.array([values[file.stem.removesuffix("_Gap")] for file in files])


def above_best_known(options: argparse.Namespace) -> Iterator[Table]:
    groups = {name: (benchmark(name), known(benchmark(name))) for name in ("taillard-flow-time", "taillard")}
    if options.published:
        groups[options.published[0].name] = published(*options.published)
    for name, (lines, best) in groups.items():
        ours = timed(options.out / name, lines, "agent-ig", seeds=1 if name == "taillard" else SEEDS)
        sizes = np.array([f"{line.jobs}x{line.machines}" for line in lines])
        gaps = percent_above(ours, best).mean(axis=0)
        yield Table(name, ["`agent-ig`", "By seed"], [[cell(lines, ours, best), by_seed(ours, best)]])
        yield Table("By size", ["Size", "%"], [[size, gaps[sizes == size].mean()] for size in dict.fromkeys(sizes)])
    for method, (name, (lines, best)) in itertools.product(("beam", "ig"), groups.items()):
        yield Table(name, [f"`{method}`"], [[cell(lines, timed(options.out / name, lines, method, seeds=1), best)]])


def over_time(options: argparse.Namespace) -> Iterator[Table]:
    factors, figure = (1 / 64, 1 / 16, 1 / 4, 1), Figure((9, 3.6), layout="constrained")
    groups = {"Makespan": drawn([(100, 20, 10)], 8), "Flow time": drawn([(100, 20, 10)], 8, WIDER["Flow time"])}
    for axes, (name, lines) in zip(figure.subplots(1, 2), groups.items(), strict=True):
        neh, rows = costs(lines, baselines.solve), []
        for method in ("ig", "beam", "agent-ig"):
            found = [timed(options.out / f"{name} over time", lines, method, factor, 1) for factor in factors]
            rows.append([method, *(percent_above(each, neh).mean() for each in found)])
            axes.plot(np.multiply(factors, lines[0].times.size), rows[-1][1:], "o-", label=method)
        single = baselines.compare(lines, {"agent": AGENT.solve})
        axes.plot(
            1e3 * single.runtimes.mean(), percent_above(single.costs[:, 0], neh).mean(), "D", color="C2", label="agent"
        )
        axes.set(
            title=f"{name}, 100 jobs, 20 machines, 10 cards",
            xscale="log",
            xlabel="Milliseconds",
            ylabel="% above CONWIP-NEH",
        )
        axes.grid(alpha=0.3)
        axes.legend()
        yield Table(f"{name} over time", ["Method", *map(str, factors)], rows)
    figure.savefig(PICTURE, dpi=110)


SECTIONS = {
    section.__name__: section
    for section in (one_pass, learned_share, equal_width, equal_time, equal_time_by_family, over_time, above_best_known)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sections", nargs="*", default=list(SECTIONS), help=", ".join(SECTIONS))
    parser.add_argument("--out", type=Path, default=Path("runs/quality"))
    parser.add_argument("--published", type=Path, nargs=2, metavar=("FOLDER", "CSV"))
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    for table in itertools.chain.from_iterable(SECTIONS[name](options) for name in options.sections):
        print(f"\n### {table.title}\n\n{table.markdown()}", flush=True)


if __name__ == "__main__":
    main()
