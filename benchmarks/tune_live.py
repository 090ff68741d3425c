"""Fit the coefficients of `atcs` or `replan` to generated streams: `python benchmarks/tune_live.py RULE SECONDS`.

It needs the package `cma`, starts from the shipped coefficients, and writes the result back. Each generation has new
streams, so that no noise is fitted. All its candidates meet the same ones.
"""

import json
import sys
import time

import cma
import numpy as np
from fresh_lines import TUNING

from baselines.live import COEFFICIENTS, run_rule
from conwip_gym.envs import LiveSource
from conwip_gym.live import Stream, cost_so_far, mean_weight, mixed_stream, pace_of

STREAMS = {"atcs": 120, "replan": 40}
SLIGHT_COST = 0.1  # For each order, in mean times and mean weights. A line that costs far less counts for less.


def score(streams: list[Stream], rule: str, coefficients: np.ndarray) -> float:
    runs = (run_rule(stream, rule, coefficients) for stream in streams)
    costs = [cost_so_far(run) / (len(run.arrivals) * pace_of(run) * mean_weight(run)) for run in runs]
    return float(np.log(SLIGHT_COST + np.array(costs)).mean())


def main() -> None:
    rule, seconds, stored = sys.argv[1], float(sys.argv[2]), json.loads(COEFFICIENTS.read_bytes())
    first, source, rng = np.array(stored[rule]), LiveSource(generator=mixed_stream), np.random.default_rng(TUNING)
    strategy, means = cma.CMAEvolutionStrategy(first.ravel(), 0.4, {"seed": 1, "verbose": -9}), []
    end = time.process_time() + seconds
    while time.process_time() < end:
        streams, candidates = [source.draw(rng) for _ in range(STREAMS[rule])], strategy.ask()
        strategy.tell(candidates, [score(streams, rule, np.reshape(each, first.shape)) for each in candidates])
        means.append(strategy.mean.copy())
    found = np.mean(means[-(len(means) // 4 + 1) :], axis=0).reshape(first.shape).round(3)
    streams = [source.draw(rng) for _ in range(10 * STREAMS[rule])]
    print(f"{len(means)} generations: {score(streams, rule, first):.4f} -> {score(streams, rule, found):.4f}\n{found}")
    stored = json.loads(COEFFICIENTS.read_bytes()) | {rule: found.tolist()}
    COEFFICIENTS.write_text(json.dumps(stored) + "\n", "utf-8")


if __name__ == "__main__":
    main()
