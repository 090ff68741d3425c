import subprocess
import sys

import numpy as np
import pytest
from environments import make, vector

import agents
import baselines
from agents.network.q_network import NUMPY, Rollout, action_values, exists, frontier_action_values
from baselines.core import Problem
from conwip_gym import generate

AGENT = agents.load()
NETWORKS = {name: network.with_all_inputs for name, network in AGENT._model.q_networks.items()}
FIELDS = [
    {},
    {"family": "lots"},
    {"family": "repeated", "cards": None},
    {"setups": 49, "families": 4},
    {"objective": "flow-time"},
    {"objective": "tardiness", "weights": 9, "release": 0.5, "setups": 20},
]


@pytest.mark.parametrize("fields", FIELDS)
def test_the_observation_gives_the_q_values_that_the_agents_own_search_has(fields):
    line = generate(**{"jobs": 21, "machines": 7, "cards": 4, "seed": 1} | fields)
    envs = vector(count=1, instance=line, observation="machines", jobs=35, machines=9)
    rollout = Rollout(AGENT._model.q_network_for(Problem.of(line)), Problem.of(line))
    observations, frontier, kind_of = envs.reset()[0], rollout.root, rollout.backlog.kind_of[0]
    while rollout.learned_steps:
        expected, moves = (table[0] for table in rollout.shortlists(frontier, 99))
        expected, moves = expected[exists(expected)], moves[exists(expected)]
        left = np.flatnonzero(observations["mask"][0])
        jobs = [left[kind_of[left] == kind][-1] for kind in rollout._kinds[moves]]
        for values in (action_values, frontier_action_values):
            np.testing.assert_allclose(values(NUMPY, NETWORKS, observations)[0, jobs], expected, atol=1e-3)
        choice = min(1, len(moves) - 1)
        frontier, observations = rollout.branch(frontier, moves[[choice]]), envs.step([jobs[choice]])[0]


def test_a_batch_of_unlike_lines_gets_the_actions_of_each_alone():
    lines = [generate(**{"jobs": 9 + k, "machines": 8 - k, "cards": 4, "seed": k} | x) for k, x in enumerate(FIELDS)]
    envs = vector(count=6, jobs=15, machines=8, all_fields=True, observation="machines", on_invalid="raise")
    observations, infos = envs.reset(options={"instance": lines})
    played = []
    for _ in range(14):
        played.append(AGENT.predict(observations, infos["action_mask"]))
        observations, *_, infos = envs.step(played[-1])
    alone = agents.as_method(AGENT.predict, observation="machines")
    for line, actions in zip(lines, np.transpose(played), strict=True):
        assert actions[: line.jobs].tolist() == alone(line).sequence


def test_it_beats_conwip_neh_on_tardiness():
    method = agents.as_method(AGENT.predict, observation="machines")
    lines = [generate(60, 10, 8, seed=seed, objective="tardiness", weights=9) for seed in range(8)]
    assert sum(method(line).cost for line in lines) < 0.9 * sum(baselines.solve(line).cost for line in lines)


def test_it_heeds_the_mask_and_leaves_far_releases_for_last():
    line = generate(8, 3, 2, seed=0).replace(release=[0] * 7 + [10**7])
    observation = make(instance=line, observation="machines").reset()[0]
    assert [AGENT.predict(observation, np.arange(8) == job) for job in range(8)] == list(range(8))
    assert agents.as_method(AGENT.predict, observation="machines")(line).sequence[-1] == 7


def test_it_needs_no_torch():
    code = """if True:
        import sys, agents, conwip_gym
        observation, info = conwip_gym.ConwipEnv(observation="machines").reset()
        print(type(agents.load().predict(observation, info["action_mask"])).__name__, "torch" in sys.modules)"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "int False\n"


def test_bad_input_names_its_cause():
    observation = make(observation="machines").reset()[0]
    for agent, arguments, cause in [
        (AGENT, [make().reset()[0]], 'observation="machines"'),
        (AGENT, [make(observation="raw").reset()[0]], 'observation="machines"'),
        (AGENT, [observation, np.ones(7)], "mask has the shape"),
        (AGENT, [observation, np.zeros(20)], "allows no action"),
        (AGENT, [observation | {"jobs": observation["jobs"][:5]}], "jobs has the shape"),
        (AGENT, [observation | {"line": observation["line"] * np.nan}], "not finite"),
        (agents.load("first"), [observation], "no Q-network"),
    ]:
        with pytest.raises(ValueError, match=cause):
            agent.predict(*arguments)
