"""How `samples/` was written. It documents their origin: they stand for commit 1721237 and are never written again.

git archive --prefix=release/ 1721237 | tar -x -C FOLDER
PYTHONPATH=FOLDER/release python tests/release/write_samples.py
"""

import contextlib
import json
import os
import pickle
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import gymnasium
import numpy as np
import recorded
from sb3_contrib import MaskablePPO

import agents
import baselines
from conwip_gym import best_known_sequence, load, schedule, write_schedule


def write_half_a_training_run():
    options = [f"--{name}={value}" for name, value in recorded.TRAINING.items()]
    curve = Path("run/progress.csv")
    with subprocess.Popen([sys.executable, "-m", "conwip_cli", "train", "--out=run", *options]) as process:
        while not (curve.exists() and "refine" in curve.read_text("utf-8")):
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
    shutil.rmtree("run/tensorboard")  # Its file names hold the name of the machine.


def write_half_a_comparison():
    def stop_halfway(done, total):
        if 2 * done > total:
            raise KeyboardInterrupt

    with contextlib.suppress(KeyboardInterrupt):
        recorded.compare("comparison.jsonl", stop_halfway)


def write_records():
    """Two records as the command writes them, one of which a later run can improve."""
    Path("records.json").write_text('{"format": 1, "instances": {}}', "utf-8")
    baselines.compare([load("paper-10x10-01-c5")], [best_known_sequence], out="best.jsonl")
    recorded.run_command("best-known", "best.jsonl", "--file", "records.json")
    os.remove("best.jsonl")


def write_model():
    env = gymnasium.make("Conwip-v0", jobs=8, machines=4, cards=3)
    model = MaskablePPO(agents.SequencerPolicy, env, n_steps=64, policy_kwargs={"hidden": 16}, seed=0).learn(128)
    model.save("model.zip")
    return agents.Agent.from_policy(model.policy).checksum


def main():
    os.chdir(Path(__file__).with_name("samples"))
    write_half_a_training_run()
    write_half_a_comparison()
    write_records()
    agents.load("run").save("agent")
    write_schedule(schedule(recorded.NAMED, [2, 0, 1]), "schedule.json")
    Path("solve.json").write_text(recorded.run_command("solve", "ta001-c3", "--method", "neh", "--json"), "utf-8")
    Path("instance.pickle").write_bytes(pickle.dumps(recorded.NAMED))
    np.savez_compressed("episodes.npz", **recorded.episodes())
    values = {
        "names": recorded.public_names(),
        "flags": {command: recorded.flags(command) for command in recorded.COMMANDS},
        "one-pass sequences": recorded.one_pass_sequences(),
        "generated times": recorded.generated_times(),
        "agent sequences": recorded.agent_sequences(agents.load("agent")),
        "shipped agent": {"checksum": agents.load().checksum, "sequences": recorded.agent_sequences(agents.load())},
        "model checksum": write_model(),
        "compared makespans": recorded.compare(None).makespans.tolist(),
    }
    entries = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in values.items())
    Path("values.json").write_text(f"{{\n{entries}\n}}\n", "utf-8")
    for lock in Path().rglob(".*.lock"):
        lock.unlink()


if __name__ == "__main__":
    main()
