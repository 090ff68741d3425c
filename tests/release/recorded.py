"""What the release at commit 1721237 is held to, computed by whichever version is installed.

`write_samples.py` stored these values from that commit, and the tests compute them again. Public names only.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import re

import gymnasium
import numpy as np

import agents
import baselines
import conwip_cli
from conwip_gym import Instance, generate, load

MODULES = ("conwip_gym", "conwip_gym.generators", "baselines", "agents", "conwip_cli")
COMMANDS = ("", "solve", "cards", "train", "compare", "paper", "best-known")
ONE_PASS_METHODS = (
    *("palmer", "gupta", "conwip-cds", "conwip-ra", "conwip-pf", "conwip-neh"),
    *("neh", "random-neh", "centre", "spt", "lpt", "siro"),
)
EPISODES = {
    "features": {"jobs": 19, "machines": 7, "cards": 4},
    "shaped": {"jobs": (5, 9), "machines": (2, 18), "cards": (2, 5), "reward": "shaped", "normalize": True},
    "raw": {"jobs": 6, "machines": 3, "cards": 2, "observation": "raw", "reward": "terminal", "on_invalid": "next"},
    "skewed": {"jobs": 6, "machines": 3, "generator": "skewed"},
}
NAMED = Instance([[1.5, 2], [3, 0], [2, 4.25]], 2, "week 3", ["Desk", "Bänk", "=1+1"], ["Saw", "Paint"])
TRAINING = {"jobs": 8, "machines": 4, "cards": 3, "hidden": 16, "steps": 40_000, "refine": 0.8}


def lines():
    decimal = Instance(load("ta002").times / 10, 3, "decimal")
    return [load("ta001"), load("ta011-c5"), load("ta031", cards=4), decimal]


def by_first_time(line):
    return np.argsort(line.times[:, 0], kind="stable")


def compare(out, progress=None):
    methods = {"neh": "conwip-neh", "siro": "siro", "mine": by_first_time, "agent": agents.method("agent")}
    return baselines.compare(lines(), methods, seeds=2, out=out, progress=progress)


def one_pass_sequences():
    return {name: [baselines.solve(line, name, seed=7).sequence for line in lines()] for name in ONE_PASS_METHODS}


def agent_sequences(agent):
    decodings = {"greedy": {}, "mirror": {"mirror": True}, "beam": {"beam": 4}, "samples": {"samples": 3, "seed": 1}}
    small = [load("paper-10x10-01-c5"), load("paper-15x10-02-c8"), load("ta001")]
    return {name: [agent.solve(line, **options).sequence for line in small] for name, options in decodings.items()}


def generated_times():
    from conwip_gym.generators import FAMILIES

    return {family: generate(3, 2, family=family, seed=5).times.tolist() for family in FAMILIES}


def episodes(environments=EPISODES):
    """The flat observations and the rewards of two seeded episodes in each of the environments."""
    arrays = {}
    for name, options in environments.items():
        env = gymnasium.make("Conwip-v0", **options)
        observations, rewards = [], []
        for seed in (11, None):
            observations.append(env.reset(seed=seed)[0])
            terminated = False
            while not terminated:
                observation, reward, terminated, _, _ = env.step(7 * len(rewards) % env.action_space.n)
                observations.append(observation)
                rewards.append(reward)
        flat = [gymnasium.spaces.flatten(env.observation_space, each) for each in observations]
        arrays |= {f"{name} observations": np.array(flat), f"{name} rewards": np.array(rewards)}
    return arrays


def parameters(function):
    """The name, kind and default of each parameter."""
    return [
        [each.name, each.kind.name, "required" if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def _members(cls):
    """What the project's own code gives a class, with the parameters of its methods."""
    names = {name for name in vars(cls) if not name.startswith("_")}
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    members = {name: getattr(cls, name, None) for name in sorted(names)}
    return {name: parameters(value) if callable(value) else None for name, value in members.items()}


def public_names():
    names = [(module, name) for module in MODULES for name in importlib.import_module(module).__all__]
    names += [("agents", "SequencerPolicy"), ("agents", "ConwipVecEnv")]
    described = {}
    for module, name in names:
        value = getattr(importlib.import_module(module), name)
        described[f"{module}:{name}"] = {
            "parameters": parameters(value) if callable(value) else None,
            "members": _members(value) if inspect.isclass(value) else {},
            "entries": list(value) if isinstance(value, tuple | dict) else [],
        }
    return described


def run_command(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        status = conwip_cli.main([str(argument) for argument in arguments])
    assert status == 0
    return out.getvalue()


def flags(command):
    return sorted(set(re.findall(r"(?:^  |, )(--[a-z-]+)", run_command(*command.split(), "--help"), re.MULTILINE)))
