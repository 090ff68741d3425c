import csv

import numpy as np
import pytest
from sb3_contrib import MaskablePPO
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
    named = agent._model.named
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


def test_a_stock_script_learns_due_dates_and_set_ups_and_its_agent_heeds_them():
    options = {"jobs": 12, "machines": 4, "cards": 3, "objective": "tardiness", "setups": 49, "weights": 5}
    envs = agents.ConwipVecEnv(64, reward="shaped", normalize=True, **options)
    quick = {"n_steps": 12, "batch_size": 256, "n_epochs": 2, "learning_rate": 2e-3, "policy_kwargs": {"hidden": 32}}
    model = MaskablePPO(agents.SequencerPolicy, envs, gamma=1.0, seed=0, **quick).learn(60_000)
    agent, unseen = agents.Agent.from_policy(model.policy), [generate(**options, seed=9_000 + x) for x in range(60)]
    ours, by_due_date = (
        sum(solve(x).cost for x in unseen) for solve in (agent.solve, lambda x: baselines.solve(x, "edd"))
    )
    assert ours < 0.8 * by_due_date
    assert sum(agent.solve(line, beam=8).cost for line in unseen) < ours
    assert agents.as_method(model)(unseen[0]).sequence == agent.solve(unseen[0]).sequence


def test_refining_learns_a_sum(tmp_path):
    fields = {"objective": "flow-time", "weights": 9}
    agent = agents.train(tmp_path, steps=100_000, refine=1, hidden=32, learning_rate=0.02, **SIZE, **fields)
    unseen = [generate(**SIZE, **fields, seed=9_000 + seed) for seed in range(40)]
    ours, by_rule = (
        sum(solve(x).cost for x in unseen) for solve in (agent.solve, lambda x: baselines.solve(x, "wspt"))
    )
    assert ours < 0.97 * by_rule
