"""Every public object reaches a worker process whole, also when its arrays arrive read-only."""

import datetime
import inspect
import multiprocessing
import pickle

import cloudpickle
import gymnasium
import joblib
import numpy as np
import pytest

import agents
import baselines
import conwip_gym
from conwip_gym import Calendar, ConwipEnv, ConwipLiveEnv, ConwipLiveVectorEnv, ConwipVectorEnv, generate

LINE = generate(8, 3, 2, seed=0, objective="tardiness", setups=9, release=0.3)


def started(env, action):
    env.reset(seed=0)
    env.step(action)
    return env


def sequencer_policy():
    env = ConwipEnv(instance=LINE)
    return agents.SequencerPolicy(env.observation_space, env.action_space, lambda _: 0.0, hidden=16)


def vec_env(kind):
    envs = kind(2, instance=LINE)
    envs.reset()
    return envs


def comparison():
    return baselines.compare([LINE], ["edd", "spt"])


def cases():
    """By the name of the class: an object, and a use of it that touches all it holds."""
    two = np.array([1, 2])
    return {
        "Instance": (LINE, lambda line: conwip_gym.cost(line, range(8))),
        "Calendar": (Calendar("2027-03-01", "min", "8-16"), lambda calendar: calendar.date_of(999)),
        "DueDate": (conwip_gym.DueDate(datetime.date(2027, 3, 1), 5), repr),
        "MachineState": (conwip_gym.MachineState(0, 1, family=2), repr),
        "general": (started(ConwipEnv(parallel=(1, 3), in_line=2), 5), lambda env: (env.step(6), env.reset())),
        "Schedule": (conwip_gym.schedule(LINE, range(8)), lambda plan: (plan.cost, plan.setup, plan.late_jobs)),
        "Risk": (conwip_gym.simulate(LINE, range(8), runs=9), lambda risk: risk.summary()),
        "Reading": (conwip_gym.explain("ta001")[0], str),
        "ConwipEnv": (started(ConwipEnv(instance=LINE), 0), lambda env: (env.step(1), env.reset())),
        "made": (started(gymnasium.make("Conwip-v0", observation="raw"), 0), lambda env: (env.step(1), env.reset())),
        "ConwipVectorEnv": (
            started(ConwipVectorEnv(2, objective="flow-time", setups=5), two),
            lambda envs: (envs.step(two + 2), envs.envs[0].step(7), envs.reset()),
        ),
        "ConwipVecEnv": (vec_env(agents.ConwipVecEnv), lambda envs: envs.step(two)),
        "ConwipLiveEnv": (started(ConwipLiveEnv(orders=9, cv=0.3), 1), lambda env: (env.step(1), env.reset())),
        "ConwipLiveVectorEnv": (
            started(ConwipLiveVectorEnv(2, orders=9, cv=0.3, group=2), two),
            lambda envs: (envs.step(two), envs.reset()),
        ),
        "ConwipLiveVecEnv": (vec_env(agents.ConwipLiveVecEnv), lambda envs: envs.step(two)),
        "LiveResult": (baselines.operate(LINE), repr),
        "LiveAgent": (agents.load("live"), lambda agent: baselines.operate(LINE, agent).sequence),
        "Result": (baselines.solve(LINE), repr),
        "Report": (baselines.report(LINE, baselines.solve(LINE)), str),
        "Comparison": (comparison(), str),
        "Run": (comparison().runs[0], repr),
        "Table": (comparison().summary(), str),
        "CardStudy": (baselines.study_cards(LINE, baselines.solve), lambda study: str(study.table())),
        "OperationStudy": (baselines.study_operation(LINE, ["edd"], [3], streams=5, length=100), str),
        "Agent": (agents.load(), lambda agent: agent.solve(LINE).sequence),
        "method": (agents.method("agent:first"), lambda method: method(generate(8, 3, seed=0)).sequence),
        "as_method": (agents.as_method(lambda _, mask: mask.argmax()), lambda method: method(LINE).sequence),
        "Settings": (agents.Settings(jobs=5), lambda settings: settings.draw(np.random.default_rng(0)).times),
        "Demonstrations": (agents.replay(LINE, "edd"), tuple),
        "SequencerPolicy": (sequencer_policy(), lambda policy: agents.Agent.from_policy(policy).checksum),
    }


def test_every_public_class_has_a_case():
    public = [(package, name) for package in (conwip_gym, baselines, agents) for name in package.__all__]
    assert {name for package, name in public if inspect.isclass(getattr(package, name))} <= cases().keys()


def assert_same_uses(theirs, ours):
    for name, (value, use) in ours.items():
        np.testing.assert_equal(theirs[name], use(value), err_msg=name)


def test_in_a_joblib_worker_that_gets_every_array_read_only():
    ours = cases()
    calls = (joblib.delayed(use)(value) for value, use in ours.values())
    assert_same_uses(dict(zip(ours, joblib.Parallel(2, max_nbytes=0)(calls), strict=True)), ours)


def test_in_a_new_process_by_plain_pickle():
    ours = cases()
    del ours["as_method"], ours["SequencerPolicy"]  # These two hold lambdas of this file.
    pickled = {name: (pickle.dumps(value), use) for name, (value, use) in ours.items()}
    work = cloudpickle.dumps(lambda: {name: use(pickle.loads(value)) for name, (value, use) in pickled.items()})
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        theirs = pool.apply_async(eval, ("__import__('pickle').loads(work)()", {"work": work})).get(600)
    assert_same_uses(theirs, ours)


@pytest.mark.parametrize("environments", [1, 2000], ids=["small", "large enough for joblib to map"])
def test_a_comparison_sends_a_method_that_holds_an_environment_to_its_workers(environments):
    envs = ConwipVectorEnv(environments, jobs=8, machines=9, all_fields=True)

    def in_order(line):
        envs.reset(options={"instance": line})
        for job in range(line.jobs):
            infos = envs.step(np.full(environments, job))[-1]
        return infos["sequence"][0]

    result = baselines.compare([LINE], [in_order], seeds=2, workers=2)
    assert [run.error or run.sequence for run in result.runs] == [list(range(8))] * 2
