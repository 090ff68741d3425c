"""The shipped agent against the rules on the running line: `python benchmarks/running_line.py [AGENT]`.

It takes about three minutes on one core.
"""

import sys
from typing import Any

import numpy as np
from fresh_lines import TESTING
from intervals import interval_text

import agents
import baselines
from baselines.experiments.statistics import estimate
from conwip_gym import Instance, benchmark, generate_stream
from conwip_gym.datasets import LIVE_LINES, own_conditions

FRESH_STREAMS = 300
RESAMPLES = 2000
POLICIES: dict[str, Any] = {name: name for name in baselines.RULES} | {"agent": agents.load(*sys.argv[1:] or ["live"])}


def run_all(lines: list[Instance], conditions: dict[str, float]) -> tuple[dict[str, np.ndarray], dict[str, float]]:
    """Each policy's cost for each order of each stream, and its microseconds a decision with the simulation."""
    costs, times = {}, {}
    for name, policy in POLICIES.items():
        results = [baselines.operate(line, policy, seed=seed, **conditions) for seed, line in enumerate(lines)]
        costs[name] = np.array([result.cost / len(result.sequence) for result in results])
        times[name] = 1e6 * float(np.median([result.runtime / result.decisions for result in results]))
    return costs, times


def with_interval(costs: np.ndarray) -> str:
    mean, low, high = estimate(costs, np.arange(len(costs)), (0, np.inf))
    decimals = 0 if mean >= 100 else 1 if mean >= 10 else 2
    return interval_text(mean, low, high, f".{decimals}f")


def percent_above(ours: np.ndarray, theirs: np.ndarray) -> str:
    """Of the mean costs, with a paired percentile bootstrap over the streams."""
    picks = np.random.default_rng(0).integers(len(ours), size=(RESAMPLES, len(ours)))
    low, high = np.quantile(100 * (ours[picks].sum(1) / theirs[picks].sum(1).clip(1e-9) - 1), [0.025, 0.975])
    return interval_text(100 * (ours.sum() / theirs.sum() - 1), low, high, "+.0f")


def print_table(title: str, by_line: dict[str, dict[str, np.ndarray]]) -> None:
    rows = [
        [
            kind,
            *map(with_interval, costs.values()),
            *(percent_above(costs["agent"], costs[x]) for x in ("atcs", "replan")),
        ]
        for kind, costs in by_line.items()
    ]
    header = ["Line", *(f"`{name}`" for name in baselines.RULES), "Agent", "% above `atcs`", "% above `replan`"]
    print(f"{title}\n\n{baselines.Table('', header, rows).markdown()}\n", flush=True)


def main() -> None:
    by_line = {}
    for number, (kind, own) in enumerate(list(LIVE_LINES.items())[:3]):
        options = {"gap": own.arrivals.gap, "due": own.arrivals[1:], "weights": 5, "setups": own.setups}
        seeds = (np.random.default_rng([TESTING, number, stream]) for stream in range(FRESH_STREAMS))
        by_line[kind] = run_all([generate_stream(600, 8, 8, seed=x, **options) for x in seeds], own.conditions)[0]
    by_line["sum"] = {name: sum(costs[name] for costs in by_line.values()) for name in POLICIES}
    print_table(f"Tardiness of an order on {FRESH_STREAMS} new streams", by_line)

    streams, by_line, rows = benchmark("live"), {}, []
    for kind in LIVE_LINES:
        lines = [line for line in streams if line.name.rpartition("-")[0] == f"live-{kind}"]
        by_line[kind], times = run_all(lines, own_conditions(lines[0]))
        rows.append([kind, *(f"{time:.2g}" if time < 10 else f"{time:.0f}" for time in times.values())])
    print_table("Tardiness of an order on the set live", by_line)
    print(f"Microseconds a decision\n\n{baselines.Table('', ['Line', *POLICIES], rows).markdown()}")


if __name__ == "__main__":
    main()
