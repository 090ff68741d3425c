"""What is learned and played through the environment: `python benchmarks/in_the_environment.py PART...`.

Each row is the mean % above CONWIP-NEH on lines that no training saw. Everything runs on one core. The parts are
`shipped` (2 minutes), `machine_policy` (an hour), `sequencer_policy` (25 minutes), `soft_q` (an hour) and `train`
(20 minutes).
"""

import argparse
import runpy
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import gymnasium
import numba
import torch
from fresh_lines import PAPER_SIZES, WIDER, drawn
from quality import AGENT, cell, costs
from sb3_contrib import MaskablePPO

import agents
import baselines
from conwip_gym import Instance

SIZE = {"jobs": 20, "machines": 10, "cards": 8}
COSTS: dict[str, dict[str, Any]] = {
    "makespan": {},
    "tardiness": {"objective": "tardiness", "weights": 10, "tardiness_factor": 0.4, "due_range": 0.6},
    "flow-time": {"objective": "flow-time"},
    "set-ups": {"setups": 49},
}
Row = tuple[str, list[Instance], Callable[[Instance], baselines.Result]]


def unseen(cost: str) -> list[Instance]:
    return drawn([(20, 10, 8)], 200, [COSTS[cost]])


def shipped(_: int, __: list[str]) -> Iterator[Row]:
    paper, late = drawn(PAPER_SIZES, 30), drawn([(100, 10, 8)], 40, WIDER["Weighted tardiness"])
    for name, lines in (("the paper's sizes", paper), ("weighted tardiness at 100/10/8", late)):
        yield f"predict, {name}", lines, agents.as_method(AGENT.predict, observation="machines")
        yield f"its policy on the features, {name}", lines, agents.Agent(AGENT._model.scorer.named).solve
        yield f"solve, {name}", lines, AGENT.solve
    env = gymnasium.make("Conwip-v0", jobs=30, machines=20, observation="machines")
    model = MaskablePPO(agents.MachinePolicy, env)
    AGENT.copy_to(model.policy)
    yield "MachinePolicy with a beam of 8, the paper's sizes", paper, agents.as_method(model, beam=8)
    for cost in COSTS:
        yield f"solve, {cost} at 20/10/8", unseen(cost), AGENT.solve


def _ppo(policy: Any, observation: str, seed: int, cost: str) -> MaskablePPO:
    """A million steps from scratch, with the settings of `examples/maskable_ppo.py`."""
    options = {"observation": observation, "reward": "shaped", "normalize": True, **SIZE, **COSTS[cost]}
    return MaskablePPO(
        policy,
        agents.ConwipVecEnv(128, **options),
        learning_rate=lambda share_left: 2e-3 * share_left,
        n_steps=20,
        batch_size=640,
        n_epochs=2,
        gamma=1.0,
        gae_lambda=0.9,
        seed=seed,
    ).learn(1_000_000)


def machine_policy(seed: int, chosen: list[str]) -> Iterator[Row]:
    for cost in chosen:
        model = _ppo(agents.MachinePolicy, "machines", seed, cost)
        yield f"MachinePolicy, {cost}, seed {seed}", unseen(cost), agents.as_method(model)
        yield "    as an agent", unseen(cost), agents.Agent.from_policy(model.policy).solve


def sequencer_policy(seed: int, chosen: list[str]) -> Iterator[Row]:
    for cost in chosen:
        model = _ppo(agents.SequencerPolicy, "features", seed, cost)
        yield f"SequencerPolicy, {cost}, seed {seed}", unseen(cost), agents.as_method(model)


def soft_q(seed: int, chosen: list[str]) -> Iterator[Row]:
    example = runpy.run_path(str(Path(__file__).parent.parent / "examples" / "soft_q.py"))
    for cost in chosen:
        for name, method in example["methods_of"](example["train"](SIZE | COSTS[cost], 300, seed)).items():
            yield f"soft_q.py, {name}, {cost}, seed {seed}", unseen(cost), method


def train(seed: int, chosen: list[str]) -> Iterator[Row]:
    for cost in (cost for cost in chosen if cost in ("makespan", "tardiness")):
        with tempfile.TemporaryDirectory() as folder:
            agent = agents.train(folder, time_limit=150, seed=seed, **SIZE, **COSTS[cost])
        yield f"conwip train, {cost}, seed {seed}", unseen(cost), agent.solve


def main() -> None:
    parts = {part.__name__: part for part in (shipped, machine_policy, sequencer_policy, soft_q, train)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--seeds", nargs="+", type=int, default=[0, 1, 2])
    parser.add_argument("--costs", nargs="+", choices=COSTS, default=list(COSTS))
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    numba.config.NUMBA_NUM_THREADS = 1
    for part in arguments.parts:
        for seed in [0] if part == "shipped" else arguments.seeds:
            for name, lines, method in parts[part](seed, arguments.costs):
                print(f"{name}: {cell(lines, costs(lines, method), costs(lines, baselines.solve))}", flush=True)


if __name__ == "__main__":
    main()
