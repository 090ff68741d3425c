import csv

import numpy as np
import pytest
from environments import make
from sb3_contrib import MaskablePPO

import agents
from agents.training.inputs import Inputs
from conwip_gym import Instance, generate

PRODUCTS = generate(8, 8, seed=0, family="skewed").times
LINES = [Instance(np.random.default_rng(seed).choice(PRODUCTS, 30), 5) for seed in range(40)]


def with_a_blurred_q_network():
    """The shipped Q-network leaves too little to gain in a dozen updates."""
    named, rng = agents.load()._model.named, np.random.default_rng(0)
    noise = {name: 0.03 * rng.standard_normal(x.shape, np.float32) * ("guide" in name) for name, x in named.items()}
    return agents.Agent({name: x + noise[name] for name, x in named.items()})


@pytest.mark.parametrize("start", [lambda: agents.load("first"), with_a_blurred_q_network], ids=["policy", "q-network"])
def test_fine_tuning_begins_as_the_agent_gains_on_held_out_lines_and_resumes_by_itself(tmp_path, start):
    shipped = start()
    tuned = agents.train(tmp_path, start=shipped, lines=LINES, steps=40_000)
    first = next(csv.DictReader((tmp_path / "progress.csv").read_text("utf-8").splitlines()))
    _, held_out = Inputs.of(None, LINES).split(agents.Settings())
    assert float(first["makespan"]) == pytest.approx(np.mean([shipped.solve(line).makespan for line in held_out]))
    assert tuned.info["validation"]["makespan"] < float(first["makespan"])
    assert agents.train(tmp_path, resume=True, steps=45_000).hidden == shipped.hidden
    with pytest.raises(ValueError, match="other lines"):
        agents.train(tmp_path, resume=True, lines=LINES[:5])


def test_no_job_of_a_held_out_line_is_trained_on():
    lines = [generate(6, 3, 2, seed=seed) for seed in range(10)]
    draw, held_out = Inputs.of(None, lines).split(agents.Settings())
    rng = np.random.default_rng(0)
    trained = {tuple(job) for _ in range(200) for job in draw(rng).times.tolist()}
    assert (len(held_out), len(trained)) == (2, 48)
    assert not trained & {tuple(job) for line in held_out for job in line.times.tolist()}


def test_both_stages_train_on_files(tmp_path):
    (tmp_path / "weeks").mkdir()
    for week in range(3):
        (tmp_path / "weeks" / f"{week}.csv").write_text(f"Job,Qty,Cut,Bend\nA,2,5,{7 + week}\nB,3,9,1\n", "utf-8")
    agent = agents.train(tmp_path / "run", lines=tmp_path / "weeks", cards=2, steps=6000, hidden=16)
    assert agent.info["settings"]["jobs"] == [5, 5]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lines": [LINES[0], LINES[0]]}, "at least two"),
        ({"lines": LINES, "jobs": 9}, "for generated lines"),
        ({"lines": LINES, "setups": 9}, "for generated lines"),
        ({"lines": LINES, "objective": "tardiness"}, "due"),
        ({"start": agents.load(), "hidden": 16}, "hidden=96"),
    ],
)
def test_bad_inputs(tmp_path, options, message):
    with pytest.raises(ValueError, match=message):
        agents.train(tmp_path, **options)


def test_lines_with_further_fields_train_and_resume(tmp_path):
    lines = [generate(8, 3, 2, seed=seed, objective="tardiness", setups=20, families=2) for seed in range(5)]
    agent = agents.train(tmp_path, lines=lines, start=agents.load("first"), refine=0.5, guide=0.4, steps=9000)
    assert agent.solve(lines[0]).notes == ()
    assert agents.train(tmp_path, resume=True, lines=lines).info["settings"]["objective"] == "tardiness"


@pytest.mark.parametrize("all_fields", [False, True])
@pytest.mark.parametrize("name", ["first", "shipped"])
def test_an_agents_weights_load_into_the_policy(name, all_fields):
    agent, line = agents.load(name), generate(30, 4, 3, seed=0)
    env = make(jobs=30, all_fields=all_fields)
    model = MaskablePPO(agents.SequencerPolicy, env, policy_kwargs={"hidden": agent.hidden})
    agent.copy_to(model.policy)
    assert agents.as_method(model)(line).sequence == agents.Agent(agent._model.scorer.named).solve(line).sequence
    with pytest.raises(ValueError, match='"hidden": 96'):
        agent.copy_to(MaskablePPO(agents.SequencerPolicy, make()).policy)
