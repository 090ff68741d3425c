"""A wide mix of running lines, on which the shipped agent is trained and the rules are tuned."""

import math
from typing import Any

import numpy as np

from conwip_gym.live.streams import generate_stream
from conwip_gym.model import Instance

_TIMES = {
    "uniform": 0.7,
    "skewed": 0.12,
    "bottleneck": 0.05,
    "job-correlated": 0.05,
    "repeated": 0.04,
    "skipping": 0.04,
}
_MEAN_TIME = 50  # Roughly, of each of these.


def mixed_stream(rng: np.random.Generator) -> tuple[Instance, dict[str, Any]]:
    """A stream and its conditions. Most lines are busy, since on an idle one every policy does well."""
    stations = round(math.exp(np.clip(rng.normal(2.0, 0.45), math.log(2), math.log(30))))
    options: dict[str, Any] = {"family": str(rng.choice(list(_TIMES), p=list(_TIMES.values())))}
    machines = float(stations)
    if rng.random() < 0.2:
        options |= {"parallel": (2, 3), "parallel_share": rng.choice([0.25, 0.5, 1])}
        machines *= 1 + 1.5 * options["parallel_share"]
    cards = None if rng.random() < 0.1 else max(2, round(machines * math.exp(rng.normal(0.05, 0.35))))
    conditions: dict[str, Any] = {"cv": rng.choice([0, 0.1, 0.25, 0.5, 0.75, 1], p=[0.12, 0.1, 0.33, 0.3, 0.1, 0.05])}
    if rng.random() < 0.15:
        mtbf = _MEAN_TIME * rng.uniform(10, 60)
        conditions |= {"mtbf": mtbf, "mttr": mtbf * rng.uniform(0.03, 0.12)}
    utilization = rng.uniform(0.8, 0.97 if cards is None else 1.0)
    if rng.random() < 0.6:  # Saving set-ups lets a line take more than it does in the order of arrival.
        longest = int(rng.integers(15, 100))
        options |= {"setups": longest, "families": int(rng.integers(3, 11))}
        utilization += rng.random() * longest / 900
    work = _MEAN_TIME * machines * (2 if cards is None else max(1, cards / machines))
    latest = work * rng.uniform(3.5, 8)
    options |= {
        "due": (latest * rng.uniform(0.25, 0.6), latest),
        "weights": rng.choice([1, 3, 5, 10], p=[0.2, 0.1, 0.5, 0.2]),
    }
    options["objective"] = "flow-time" if rng.random() < 0.1 else "tardiness"
    line = generate_stream(
        int(rng.integers(300, 700)), stations, cards, utilization=utilization, seed=rng, **options, **conditions
    )
    return line, conditions
