"""How `samples-31ceb54/` was written. The samples stand for that commit, and are never written again.

git archive --prefix=release/ 31ceb54 | tar -x -C FOLDER
PYTHONPATH=FOLDER/release python tests/release/write_samples_31ceb54.py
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
import recorded_31ceb54 as later
from sb3_contrib import MaskablePPO

import agents
import baselines
from conwip_gym import benchmark, schedule, write_schedule


def write_half_a_training_run():
    options = [f"--{name}={value}" for name, value in later.TRAINING.items()]
    curve = Path("run/progress.csv")
    with subprocess.Popen([sys.executable, "-m", "conwip_cli", "train", "--out=run", *options]) as process:
        while not (curve.exists() and curve.read_text("utf-8").count("guide") > 1):
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
    shutil.rmtree("run/tensorboard")  # Its file names hold the name of the machine.


def write_half_a_comparison():
    def stop_halfway(done, total):
        if 2 * done > total:
            raise KeyboardInterrupt

    with contextlib.suppress(KeyboardInterrupt):
        later.compare("comparison.jsonl", stop_halfway)


def write_records():
    Path("records.json").write_text('{"format": 2, "instances": {}}', "utf-8")
    baselines.compare(benchmark("tardiness")[:1], ["edd"], out="best.jsonl")
    recorded.run_command("best-known", "best.jsonl", "--file", "records.json")
    os.remove("best.jsonl")


def write_model():
    env = gymnasium.make("Conwip-v0", jobs=8, machines=4, cards=3, objective="tardiness")
    model = MaskablePPO(agents.SequencerPolicy, env, n_steps=64, policy_kwargs={"hidden": 16}, seed=0).learn(128)
    model.save("model.zip")
    return agents.Agent.from_policy(model.policy).checksum


def main():
    folder = Path(__file__).with_name("samples-31ceb54")
    folder.mkdir()
    os.chdir(folder)
    write_half_a_training_run()
    write_half_a_comparison()
    write_records()
    write_schedule(schedule(later.ALL_FIELDS, [2, 0, 1]), "schedule.json")
    Path("solve.json").write_text(recorded.run_command("solve", "schedule.json", "--method", "edd", "--json"), "utf-8")
    Path("instance.pickle").write_bytes(pickle.dumps(later.ALL_FIELDS))
    Path("calendar.pickle").write_bytes(pickle.dumps(later.CALENDAR))
    np.savez_compressed("episodes.npz", **recorded.episodes(later.WIDE_EPISODES))
    shipped, trained = agents.load(), agents.load("run")
    Path("agent.pickle").write_bytes(pickle.dumps(trained))
    later.compare_methods_that_hold_objects(trained, "objects.jsonl")
    values = {
        "names": recorded.public_names(),
        "flags": {command: recorded.flags(command) for command in later.COMMANDS},
        "one-pass sequences": later.one_pass_sequences(),
        "beam sequences": later.beam_sequences(),
        "generated times": recorded.generated_times(),
        "shipped checksum": shipped.checksum,
        "shipped sequences": {decoding: later.agent_sequences(shipped, decoding) for decoding in later.DECODINGS},
        "agent checksum": trained.checksum,
        "agent sequences": later.agent_sequences(trained, "one pass"),
        "model checksum": write_model(),
        "compared costs": later.compare(None).costs.tolist(),
        "calendar": later.calendar_values(later.CALENDAR),
    }
    entries = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in values.items())
    Path("values.json").write_text(f"{{\n{entries}\n}}\n", "utf-8")
    for lock in Path().rglob(".*.lock"):
        lock.unlink()


if __name__ == "__main__":
    main()
