import numpy as np
import pytest
from environments import make
from gymnasium.wrappers import FlattenObservation
from sb3_contrib import MaskablePPO
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.vec_env import VecNormalize

import agents
import baselines
from conwip_gym import FEATURE_NAMES, generate

LINES = [generate(jobs, 10, 10, seed=jobs) for jobs in (12, 20)]
SIZE = {"jobs": 20, "machines": 10, "cards": 10}
QUICK = {"n_steps": 64, "seed": 0}
MODELS = {
    "masked": lambda: MaskablePPO("MlpPolicy", make(**SIZE), **QUICK),
    "no masks": lambda: PPO("MlpPolicy", make(**SIZE), **QUICK),
    "values": lambda: DQN("MlpPolicy", make(**SIZE), buffer_size=99, seed=0),
    "raw": lambda: MaskablePPO("MultiInputPolicy", make(**SIZE, observation="raw"), **QUICK),
    "flat": lambda: MaskablePPO("MlpPolicy", FlattenObservation(make(**SIZE, observation="raw")), **QUICK),
    "mask inside": lambda: PPO("MultiInputPolicy", make(**SIZE, mask_in_observation=True), **QUICK),
    "tardiness": lambda: MaskablePPO("MlpPolicy", make(**SIZE, objective="tardiness"), **QUICK),
    "normalised": lambda: MaskablePPO(
        "MlpPolicy", VecNormalize(agents.ConwipVecEnv(1, **SIZE), norm_reward=False), **QUICK
    ),
}


def by_hand(model, line):
    """What the model does in the environment that it was trained in."""
    env = model.get_env()
    env.set_options({"instance": line})
    observation, ended = env.reset(), [False]
    while not ended[0]:
        masks = {"action_masks": np.array(env.env_method("action_masks"))} if isinstance(model, MaskablePPO) else {}
        observation, _, ended, infos = env.step(model.predict(observation, deterministic=True, **masks)[0])
    return infos[0]["sequence"]


@pytest.mark.parametrize("kind", MODELS)
def test_a_model_plays_as_in_its_own_environment_also_from_its_zip(kind, tmp_path):
    model = MODELS[kind]().learn(64)
    if kind == "normalised":
        model.get_env().training = False
    model.save(tmp_path / "model.zip")
    expected = [by_hand(model, line) for line in LINES]
    for source in [model] if kind == "normalised" else [model, tmp_path / "model.zip"]:
        assert [run.sequence for run in baselines.compare(LINES, [agents.as_method(source)]).runs] == expected
    with pytest.raises(ValueError, match="too large for this policy, which takes up to 20 jobs"):
        agents.as_method(model)(generate(21, 10, seed=0))


@pytest.mark.filterwarnings("error:.*cannot tell")
def test_a_model_and_a_lambda_run_on_workers_and_resume(tmp_path):
    model, idle = MODELS["masked"]().learn(64), FEATURE_NAMES.index("idle_loaded")
    methods = {"ppo": agents.as_method(model, samples=3)}
    methods["rule"] = agents.as_method(lambda rows, mask: np.where(mask, rows[:, idle], np.inf).argmin())
    here = baselines.compare(LINES, methods, out=tmp_path / "runs")
    assert [run.sequence for run in baselines.compare(LINES, methods, workers=2).runs] == [
        run.sequence for run in here.runs
    ]
    assert not here.failures
    assert baselines.compare(LINES, methods, out=tmp_path / "runs").runs == here.runs
    model.learn(64)
    with pytest.raises(ValueError, match="other methods"):
        baselines.compare(LINES, methods, out=tmp_path / "runs")


def test_samples_options_and_a_prefix():
    def at_random(observation, mask, rng):
        assert observation["times"].shape == (25, 10)
        return rng.choice(np.flatnonzero(mask))

    once, best = (agents.as_method(at_random, samples=k, jobs=25, observation="raw") for k in (None, 50))
    assert best(LINES[0]).makespan < once(LINES[0]).makespan == once(LINES[0]).makespan
    assert best(LINES[0], prefix=[5, 2]).sequence[:2] == [5, 2]


def test_a_function_sees_the_further_fields_of_its_line():
    line = generate(9, 3, seed=0, objective="tardiness")
    by_due_date = agents.as_method(lambda seen, mask: np.where(mask, seen["due"], np.inf).argmin(), observation="raw")
    assert by_due_date(line).cost == baselines.solve(line, "edd").cost


def test_replaying_an_expert():
    results = [baselines.solve(line) for line in LINES]
    steps = agents.replay(LINES, "conwip-neh")
    assert steps.actions.tolist() == results[0].sequence + results[1].sequence
    assert (steps.observations.shape, np.flatnonzero(steps.terminated).tolist()) == ((32, 20, 64), [11, 31])
    assert steps.masks.sum(axis=1).tolist() == [*range(12, 0, -1), *range(20, 0, -1)]
    assert -steps.rewards.sum() == results[0].makespan + results[1].makespan
    np.testing.assert_equal(agents.replay(LINES[1], results[1]).observations, steps.observations[12:])
    np.testing.assert_equal(steps.observations[12], make(instance=LINES[1]).reset()[0])
    assert agents.replay(LINES, results, observation="raw").observations["times"].shape == (32, 20, 10)
