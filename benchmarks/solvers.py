"""The solvers that do not learn, on fresh lines: `python benchmarks/solvers.py`. Run nothing beside it.

Two workers of one thread each take about five minutes.
"""

import numpy as np

import baselines
from baselines import Table
from conwip_gym import Instance, generate
from conwip_gym.support import percent_above

SEARCHED = (50, 10, 5), (50, 20, 10), (100, 20, 10), (100, 20, 20), (200, 10, 5), (200, 10, 10)
SEARCHED_LARGE = (500, 20, 10), (500, 20, 20)
PROVED = (15, 10, 5), (15, 10, 8), (15, 10, 12), (20, 10, 10), (20, 10, 15), (20, 10, 18)
PROOF_SECONDS = 10
TEST_STREAM = 71


def fresh(size: tuple[int, int, int], count: int) -> list[Instance]:
    rng = np.random.default_rng([TEST_STREAM, *size])
    return [generate(*size, seed=rng) for _ in range(count)]


def searches() -> Table:
    rows = []
    for size in SEARCHED + SEARCHED_LARGE:
        lines = fresh(size, 4 if size in SEARCHED_LARGE else 10)
        costs = baselines.compare(lines, ["conwip-neh", "ig", "beam"], time_factor=1, workers=2).costs
        rows.append(["/".join(map(str, size)), len(lines), *percent_above(costs[:, 1:], costs[:, :1]).mean(axis=0)])
    return Table("% above CONWIP-NEH at n * m ms", ["jobs/machines/cards", "lines", "ig", "beam"], rows)


def proofs() -> Table:
    rows = []
    for size in PROVED:
        lines = fresh(size, 8)
        runs = baselines.compare(lines, ["exact"], time_limit=PROOF_SECONDS, workers=2).runs
        seconds = [run.runtime for run in runs]
        proved = sum(run.bound >= run.cost for run in runs)
        rows.append(["/".join(map(str, size)), f"{proved} of {len(runs)}", np.median(seconds), max(seconds)])
    return Table(f"exact within {PROOF_SECONDS} s", ["jobs/machines/cards", "proved", "median s", "longest s"], rows)


if __name__ == "__main__":
    for measure in (searches, proofs):
        table = measure()
        print(f"\n### {table.title}\n\n{table.markdown()}", flush=True)
