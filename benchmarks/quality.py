"""The shipped agent against the baselines: `python benchmarks/quality.py [FOLDER]`. Run nothing beside it.

Two workers of one thread each take about 20 minutes. Runs go to FOLDER, and a second start resumes them.
"""

import itertools
import sys
from functools import partial
from pathlib import Path

import agents
import baselines
from conwip_gym import SETS, benchmark, generate
from conwip_gym.generators import FAMILIES


def show(title: str, table: baselines.Table) -> None:
    print(f"\n### {title}: {table.title}\n\n{table.markdown()}", flush=True)


def main(folder: Path) -> None:
    one_pass = {"conwip-neh": "conwip-neh", "agent": agents.method("agent")}
    one_pass["agent, both ways"] = partial(agents.load().solve, mirror=True)
    sizes = list(itertools.product((20, 50, 100), (3, 5, 10, 20, 40), (0.5, 1), range(5)))
    for family in sorted(FAMILIES.keys() - {"uniform"}):
        lines = [
            generate(n, m, int(m * c + 0.5), family=family, seed=8_000_000 + i) for i, (n, m, c, _) in enumerate(sizes)
        ]
        show(family, baselines.compare(lines, one_pass).against())

    for name in SETS:
        others = {"centre": "centre", "sa": "sa", "agent-beam": agents.method("agent-beam")} if name == "paper" else {}
        fixed = baselines.compare(name, one_pass | others, out=folder / f"{name}.jsonl")
        searches = ["ig", agents.method("agent-beam"), agents.method("agent-ig")]
        timed = baselines.compare(name, searches, time_factor=1, workers=2, out=folder / f"{name}-timed.jsonl")
        for label, comparison in ((name, fixed), (f"{name}, n * m ms", timed)):
            for table in comparison.tables():
                show(label, table)
            if name == "taillard-conwip":
                large = comparison.subset(line.name for line in benchmark(name) if line.jobs >= 50)
                show(f"{label}, 50 to 500 jobs", large.against())


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else "runs/quality"))
