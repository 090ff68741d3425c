"""The measurements behind the agent's settings, on tuning lines: `python benchmarks/tune_agent.py [PART ...]`.

- `shares` is how `agent-ig` splits its time, in `agents/decoding/decoder.py`.
- `defaults` is which method `conwip solve` takes in its second, in `agents/_default.py`.
- `long_backlogs` is from how many jobs on it takes `beam` for the flow time and the tardiness, in the same file.

Each part takes two workers two to five minutes.
"""

import itertools
import sys
from functools import partial

import numpy as np
from fresh_lines import TUNING, WIDER, drawn

import agents
import baselines
from baselines import Result, Table
from conwip_gym import Instance
from conwip_gym.support import percent_above

FIELDS = {"Makespan": [{}], **{name: WIDER[name] for name in ("Flow time", "Weighted tardiness", "Set-ups")}}
FAMILY_SETUPS = WIDER["Set-ups"][-1]  # Long backlogs have set-ups by family.


def split(share: float, line: Instance, time_limit: float) -> Result:
    start = agents.load().solve(line, time_limit=share * time_limit)
    return baselines.solve(line, "ig", start=start.sequence, time_limit=(1 - share) * time_limit)


def table(groups: dict[str, list[Instance]], methods: dict, **budget: float) -> Table:
    rows = []
    for name, lines in groups.items():
        costs = baselines.compare(lines, methods, workers=2, **budget).costs
        rows.append([name, *np.mean(percent_above(costs, costs.min(axis=1, keepdims=True)), axis=0)])
    return Table("% above the best of these", ["Lines", *methods], rows)


def shares() -> Table:
    groups = {}
    for jobs, count in ((20, 4), (30, 4), (50, 3), (100, 1)):
        for name, cards in (("tight cards", 0.5), ("a card a machine", 1), ("no limit", None)):
            sizes = [(jobs, m, cards and int(m * cards)) for m in (10, 20)]
            groups[f"{jobs} jobs, {name}"] = drawn(sizes, count, stream=TUNING)
    for name in list(FIELDS)[1:]:
        for jobs, count in ((25, 4), (70, 3)):
            groups[f"{jobs} jobs, {name}"] = drawn([(jobs, 10, 5), (jobs, 10, 10)], count, FIELDS[name], stream=TUNING)
    return table(groups, {str(share): partial(split, share) for share in (0.15, 0.5, 0.85)}, time_factor=1)


def defaults() -> Table:
    groups = {}
    for name, fields in FIELDS.items():
        for jobs in (20, 30, 80, 300, 600, 1500, 6000):
            own = [FAMILY_SETUPS] if name == "Set-ups" and jobs > 300 else fields
            groups[f"{name}, {jobs} jobs"] = drawn([(jobs, 6, 4), (jobs, 12, 8), (jobs, 20, 20)], 1, own, stream=TUNING)
    return table(groups, {"ig": "ig", "beam": "beam", "agent-ig": agents.method("agent-ig")}, time_limit=1)


def long_backlogs() -> Table:
    groups = {}
    for name, with_setups in itertools.product(("Flow time", "Weighted tardiness"), (False, True)):
        fields = [own | FAMILY_SETUPS for own in WIDER[name]] if with_setups else WIDER[name]
        for jobs in (1000, 2000, 4000, 8000):
            sizes = [(jobs, 6, 4), (jobs, 12, 8), (jobs, 20, 20), (jobs, 20, None)]
            label = f"{name}{' with set-ups' if with_setups else ''}, {jobs} jobs"
            groups[label] = drawn(sizes, 4, fields, stream=TUNING)
    return table(groups, {"beam": "beam", "agent-ig": agents.method("agent-ig")}, time_limit=1)


if __name__ == "__main__":
    for choice in (shares, defaults, long_backlogs):
        if choice.__name__ in sys.argv[1:] or not sys.argv[1:]:
            print(choice().markdown(), flush=True)
