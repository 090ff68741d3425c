import csv

import numpy as np
import pytest
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

import agents
import baselines
from conwip_gym import generate

SIZE = {"jobs": 20, "machines": 8, "cards": 5}
UNSEEN = [generate(100, 8, 5, seed=9_000 + seed) for seed in range(40)]


def mean_makespan(solve):
    return np.mean([solve(line).makespan for line in UNSEEN])


@pytest.mark.parametrize(("refine", "steps"), [(0, 200_000), (1, 300_000)])
def test_each_stage_alone_learns_a_policy_and_a_value(tmp_path, refine, steps):
    agent = agents.train(tmp_path, steps=steps, refine=refine, hidden=32, **SIZE)
    named = agent._network.named
    without_value = agents.Agent(
        {name: 0 * x if name.startswith(("value", "prior")) else x for name, x in named.items()}
    )
    assert mean_makespan(agent.solve) < mean_makespan(baselines.solve)
    guided, blind = (mean_makespan(lambda x, a=a: a.solve(x, beam=4, mirror=False)) for a in (agent, without_value))
    assert guided < 0.997 * blind

    curve = list(csv.DictReader((tmp_path / "progress.csv").read_text("utf-8").splitlines()))
    assert agent.info["validation"]["vs_conwip_neh"] == min(float(row["vs_conwip_neh"]) for row in curve)
    events = EventAccumulator(str(tmp_path / "tensorboard")).Reload().Scalars("validation/makespan")
    assert [event.value for event in events] == pytest.approx([float(row["makespan"]) for row in curve])
