"""The shipped agent against the baselines: `python benchmarks/quality.py [FOLDER]`. Run nothing beside it.

Two workers of one thread each take about half an hour. Runs go to FOLDER, and a second start resumes them.
"""

import itertools
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import agents
import baselines
from baselines import Comparison, Table
from conwip_gym import benchmark, generate
from conwip_gym.generators import FAMILIES

PLAIN_SETS, WIDER_SETS = ("paper", "taillard-conwip", "taillard"), ("flow-time", "tardiness", "setups")
RIVAL = "better of ig and beam"
LARGE = [line.name for line in benchmark("taillard-conwip") if line.jobs >= 50]


def with_best_rival(comparison: Comparison) -> Comparison:
    """The comparison with one more method: on each instance, the better run of `ig` and `beam`."""
    rivals = [run for run in comparison.runs if run.method in ("ig", "beam")]
    by_instance = itertools.groupby(rivals, lambda run: run.instance)
    best = [replace(min(runs, key=lambda run: run.cost), method=RIVAL) for _, runs in by_instance]
    plan = {**comparison._plan, "methods": {RIVAL: RIVAL, **comparison._plan["methods"]}}
    return Comparison(plan, comparison.runs + best, comparison._known)


def one_pass() -> Iterator[tuple[str, Table]]:
    methods = {"conwip-neh": "conwip-neh", "agent": agents.method("agent")}
    methods |= {
        "agent, both ways": partial(agents.load().solve, mirror=True),
        "beam of 1": partial(baselines.solve, method="beam", width=1),
    }
    sizes = list(itertools.product((20, 50, 100), (3, 5, 10, 20, 40), (0.5, 1), range(5)))
    for family in sorted(FAMILIES.keys() - {"uniform"}):
        lines = [
            generate(n, m, int(m * c + 0.5), family=family, seed=8_000_000 + i) for i, (n, m, c, _) in enumerate(sizes)
        ]
        yield family, baselines.compare(lines, methods).against()
    for name in PLAIN_SETS:
        comparison = baselines.compare(name, methods)
        yield name, (comparison.subset(LARGE) if name == "taillard-conwip" else comparison).against()
        yield name, comparison.summary()


def equal_width() -> Iterator[tuple[str, Table]]:
    """The same search, at the same width and in both directions, so that only the guide differs."""
    lines = [line for line in benchmark("taillard-conwip") if 50 <= line.jobs <= 100]
    methods = {
        "beam": partial(baselines.solve, method="beam", width=64),
        "agent-beam": partial(agents.load().solve, beam=64),
    }
    for table in baselines.compare(lines, methods).tables():
        yield "width 64", table


def equal_time(folder: Path) -> Iterator[tuple[str, Table]]:
    for name in PLAIN_SETS:
        methods = ["ig", "beam", agents.method("agent-ig")]
        comparison = with_best_rival(
            baselines.compare(name, methods, time_factor=1, workers=2, out=folder / f"{name}.jsonl")
        )
        yield from ((name, table) for table in comparison.tables())
        if name == "taillard-conwip":
            yield f"{name}, 50 to 500 jobs", comparison.subset(LARGE).against()
    for name in WIDER_SETS:
        methods = ["conwip-neh", "sa", "ig", "beam"]
        yield name, baselines.compare(name, methods, time_factor=1, workers=2, out=folder / f"{name}.jsonl").against()


def main(folder: Path) -> None:
    for title, table in itertools.chain(equal_time(folder), one_pass(), equal_width()):
        print(f"\n### {title}: {table.title}\n\n{table.markdown()}", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else "runs/quality"))
