import os
import subprocess
import sys
import threading
from functools import partial

import numpy as np
import pytest

import agents
from baselines import compare, solve
from conwip_gym import generate

LINES = [generate(6, 3, 2, seed=0)]


def with_global(value):
    names = {"solve": solve, "NAME": value}
    exec("def helper(line): return solve(line, NAME)\ndef method(line): return helper(line)", names)
    return names["method"]


def with_closure(value):
    return lambda line: solve(line, value["method"])


class Rule:
    def __init__(self, weights):
        self.weights = np.array(weights)

    def __call__(self, line):
        return np.argsort(line.times @ self.weights)


def other_agent():
    return agents.Agent({name: -array for name, array in agents.load()._model.named.items()})


PAIRS = {
    "partial": lambda: (partial(solve, method="spt"), partial(solve, method="conwip-neh")),
    "lambda": lambda: (lambda line: solve(line, "spt"), lambda line: solve(line, "lpt")),
    "default": lambda: tuple(lambda line, name=name: solve(line, name) for name in ("spt", "lpt")),
    "closure": lambda: (with_closure({"method": "spt"}), with_closure({"method": "lpt"})),
    "global": lambda: (with_global("spt"), with_global("lpt")),
    "object": lambda: (Rule([1, 2, 3]), Rule([1, 2, 4])),
    "bound method": lambda: (agents.load().solve, other_agent().solve),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", PAIRS)
def test_a_changed_method_is_refused_and_the_same_one_resumes(tmp_path, kind):
    first = compare(LINES, {"x": PAIRS[kind]()[0]}, out=tmp_path / "runs")
    same, changed = PAIRS[kind]()
    with pytest.raises(ValueError, match="other methods"):
        compare(LINES, {"x": changed}, out=tmp_path / "runs")
    assert compare(LINES, {"x": same}, out=tmp_path / "runs").runs == first.runs


def test_a_method_that_counts_its_calls_is_still_the_same(tmp_path):
    calls = []
    methods = {"x": lambda line: calls.append(line) or range(6)}
    for _ in range(3):
        compare(LINES, methods, out=tmp_path / "runs")
    assert len(calls) == 1


def test_what_cannot_be_looked_into_gives_a_warning(tmp_path):
    lock = threading.Lock()
    with pytest.warns(UserWarning, match="cannot tell whether x has changed, since it holds a lock"):
        compare(LINES, {"x": lambda line: lock and range(6)}, out=tmp_path / "runs")


def test_a_fingerprint_is_the_same_in_every_process():
    code = """if True:
        import functools, agents, baselines, numpy
        from baselines.experiments.fingerprints import fingerprint
        agent, words = agents.load(), {"a", "b", "c"}
        method = lambda line: "a" in {"a", "d", "e"} | words and numpy.sort(agent.solve(line).sequence)
        print(fingerprint(functools.partial(method)))
    """
    environments = (os.environ | {"PYTHONHASHSEED": seed} for seed in "12")
    first, second = (
        subprocess.check_output([sys.executable, "-c", code], env=each, text=True) for each in environments
    )
    assert first == second
    assert "unread=()" in first
