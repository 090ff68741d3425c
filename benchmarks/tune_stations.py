"""The settings of the searches on general lines: `python benchmarks/tune_stations.py KIND NAME=VALUE,VALUE ...`.

Each setting is varied alone. A row is the mean % above CONWIP-NEH of `ig` at `n * m` ms, on generated lines that are
kept for tuning. A name is a field of `local_search.Tuning`, or a constant of `searches` or `trials`.
"""

import ast
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from unittest import mock

import numpy as np
from fresh_lines import TUNING
from stations import with_stations

import baselines
from baselines.general import local_search, searches, trials

KINDS: dict[str, dict[str, Any]] = {
    "quarter": {"jobs": 100, "share": 0.25},
    "all": {"jobs": 60, "share": 1},
    "long": {"jobs": 400, "share": 0.25},
    "no-cards": {"jobs": 80, "share": 1, "parallel": (3, 5), "has_cards": False},
    "set-ups": {"jobs": 60, "share": 0.25, "setups": 49, "families": 8},
    "flow-time": {"jobs": 60, "share": 0.25, "objective": "flow-time"},
    "tardiness": {"jobs": 60, "share": 0.25, "objective": "tardiness", "weights": 10, "tardiness_factor": 0.4},
}


@contextmanager
def setting(name: str, value: Any) -> Iterator[None]:
    if name in local_search.Tuning._fields:
        changed = {key: tuning._replace(**{name: value}) for key, tuning in local_search.TUNINGS.items()}
        with mock.patch.dict(local_search.TUNINGS, changed):
            yield
    else:
        with mock.patch.object(searches if hasattr(searches, name) else trials, name, value):
            yield


def main() -> None:
    lines = with_stations(count=10, stream=TUNING, **KINDS[sys.argv[1]])
    reference = np.array([baselines.solve(line).cost for line in lines])

    def above_neh(method: str = "ig") -> str:
        costs = np.array([baselines.solve(line, method, time_limit=line.times.size / 1000).cost for line in lines])
        return f"{100 * np.mean(costs / reference - 1):+.2f}"

    print(f"{sys.argv[1]}, as it is: ig {above_neh()}, sa {above_neh('sa')}", flush=True)
    for name, values in (argument.split("=") for argument in sys.argv[2:]):
        for value in map(ast.literal_eval, values.split(",")):
            with setting(name, value):
                print(f"    {name} = {value}: {above_neh()}", flush=True)


if __name__ == "__main__":
    main()
