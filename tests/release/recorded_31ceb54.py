"""What the release at commit 31ceb54 adds to `recorded.py`, computed by whichever version is installed.

`write_samples_31ceb54.py` stored these values from that commit, and the tests compute them again. Public names only.
"""

import datetime
from functools import partial

import numpy as np

import agents
import baselines
from conwip_gym import Calendar, Instance, generate

COMMANDS = ("", "solve", "check", "cards", "train", "compare", "paper", "border", "rules", "best-known")
ONE_PASS_METHODS = ("conwip-neh", "conwip-pf", "centre", "lost-time", "edd", "wspt", "lr")
LINES = {
    "makespan": {"jobs": 24, "machines": 8, "cards": 5},
    "makespan, no card limit": {"jobs": 18, "machines": 17},
    "makespan, lots": {"jobs": 20, "machines": 6, "cards": 4, "family": "lots"},
    "makespan, repeated": {"jobs": 40, "machines": 5, "cards": 3, "family": "repeated"},
    "makespan, set-ups": {"jobs": 20, "machines": 5, "cards": 4, "setups": 49},
    "makespan, releases": {"jobs": 20, "machines": 5, "cards": 4, "release": 0.5},
    "flow time": {"jobs": 22, "machines": 6, "cards": 4, "objective": "flow-time"},
    "flow time, all fields": {"jobs": 19, "machines": 4, "cards": 3, "objective": "flow-time"}
    | {"weights": 9, "setups": 49, "families": 4, "release": 0.4},
    "tardiness": {"jobs": 22, "machines": 6, "cards": 4, "objective": "tardiness", "weights": 9},
    "tardiness, all fields": {"jobs": 19, "machines": 4, "cards": 3, "objective": "tardiness"}
    | {"weights": 5, "setups": 30, "release": 0.4},
}
DECODINGS = {"one pass": {}, "prefix": {"prefix": [3, 1, 4]}, "beam": {"beam": 4}, "samples": {"samples": 3, "seed": 1}}
WIDE_EPISODES = {
    "makespan": {"jobs": 7, "machines": 4, "cards": 3, "setups": 49, "release": 0.5},
    "flow time": {"jobs": 18, "machines": 3, "cards": 2, "objective": "flow-time", "weights": 9, "reward": "shaped"},
    "tardiness": {"jobs": (5, 9), "machines": (2, 18), "cards": (2, 5), "objective": "tardiness", "normalize": True}
    | {"weights": 5, "setups": 30, "families": 3, "release": 0.4, "generator": "skewed"},
    "raw": {"jobs": 5, "machines": 3, "cards": 2, "objective": "tardiness", "observation": "raw"}
    | {"weights": 5, "setups": 9, "families": 2, "release": 0.4},
}
ALL_FIELDS = Instance(
    [[1.5, 2], [3, 0], [2, 4.25]],
    2,
    "week 9",
    ["Desk", "Bänk", "=1+1"],
    ["Saw", "Paint"],
    due=[4, 9.5, 7],
    weights=[3, 1, 2],
    release=[0, 2, 1],
    setups=[[[0, 1], [2, 0]], [[0, 0.5], [3, 0]]],
    families=[0, 1, 0],
    objective="tardiness",
)
CALENDAR = Calendar("2027-03-01 11:00", "min", "8-12,12:30-16:30", "mon-fri")
TRAINING = {"jobs": 8, "machines": 3, "cards": 2, "objective": "tardiness", "hidden": 16, "guide": 1, "steps": 12_000}


def lines():
    return [generate(**options, seed=seed).replace(name=name) for seed, (name, options) in enumerate(LINES.items())]


def by_due_date(line):
    return np.argsort(line.times[:, 0] if line.due is None else line.due, kind="stable")


def compare(out, progress=None):
    methods = {"neh": "conwip-neh", "ig": "ig", "mine": by_due_date, "agent": agents.method("agent")}
    return baselines.compare([*lines()[-2:], ALL_FIELDS], methods, seeds=2, iterations=5, out=out, progress=progress)


def one_pass_sequences():
    return {name: [baselines.solve(line, name).sequence for line in lines()] for name in ONE_PASS_METHODS}


def beam_sequences():
    return [baselines.solve(line, "beam", width=8).sequence for line in lines()]


def agent_sequences(agent, decoding):
    return {line.name: agent.solve(line, **DECODINGS[decoding]).sequence for line in lines()}


def calendar_values(calendar):
    moments = [datetime.datetime(2027, 3, day, hour) for day, hour in ((1, 12), (2, 13), (6, 9), (9, 16))]
    dates = [str(calendar.date_of(time)) for time in (0, 60, 61, 2500)]
    return [calendar.time_of(moment) for moment in moments] + dates


def compare_methods_that_hold_objects(agent, out):
    """A results file knows such a method by a digest of all that it holds, the names of our classes included."""
    methods = {"agent": partial(agent.solve, beam=2), "line": {ALL_FIELDS: [0, 1, 2]}.get}
    return baselines.compare([ALL_FIELDS], methods, out=out)
