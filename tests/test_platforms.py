"""What differs on other people's machines: the processor, and how workers start."""

import json
import multiprocessing
import os
import subprocess
import sys
from pathlib import Path

import gymnasium
import numpy as np

import agents
import baselines
from conwip_gym import generate, makespans


def outputs():
    """Something from every tuned kernel."""
    line = generate(21, 18, 5, seed=0)
    sequences = np.random.default_rng(0).permuted(np.tile(np.arange(21), (20, 1)), axis=1)
    env = gymnasium.make("Conwip-v0", instance=line)
    env.reset()
    exact = {
        "makespans": makespans(line, sequences).tolist(),
        "ig": baselines.solve(line, "ig", iterations=20).sequence,
        "agent": agents.load().solve(line, beam=3).sequence,
    }
    return {"exact": exact, "features": env.step(4)[0].tolist()}


def assert_same_outputs(theirs):
    ours = outputs()
    assert theirs["exact"] == ours["exact"]
    np.testing.assert_allclose(theirs["features"], ours["features"], atol=1e-4)


def test_a_processor_with_no_modern_vector_instructions():
    code = "import json, test_platforms; print(json.dumps(test_platforms.outputs()))"
    path = os.pathsep.join([str(Path(__file__).parent), *sys.path])
    environment = os.environ | {"NUMBA_CPU_NAME": "generic", "PYTHONPATH": path}
    assert_same_outputs(json.loads(subprocess.check_output([sys.executable, "-c", code], env=environment)))


def test_workers_that_start_afresh():
    line, agent = generate(9, 4, 3, seed=0), agents.load()
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply_async(agent.solve, (line,)).get(300).sequence == agent.solve(line).sequence
        assert pool.apply_async(baselines.solve, (line, "ig")).get(300).sequence == baselines.solve(line, "ig").sequence
    options = {"id": "conwip_gym:Conwip-v0", "num_envs": 2, "jobs": 5}
    spawned = gymnasium.make_vec(**options, vectorization_mode="async", vector_kwargs={"context": "spawn"})
    np.testing.assert_array_equal(spawned.reset(seed=1)[0], gymnasium.make_vec(**options).reset(seed=1)[0])
    spawned.close()
