"""A training run on the running line: MaskablePPO through `ConwipLive-v0`, with validations and checkpoints."""

import json
import threading
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from rich.console import Console
from rich.progress import Progress

from agents._live_agent import LiveAgent
from agents.network import MANIFEST
from agents.network.scorer import checked_hidden
from agents.training.curve import live_learning_curve
from agents.training.devices import check_device, torch_threads
from agents.training.live_ppo import LivePPO
from agents.training.run_folder import CHECKPOINT, PICTURE, read_checkpoint, write_checkpoint
from baselines.live import run_rule
from conwip_gym.envs import LiveSource, play_stream
from conwip_gym.kernels import clock
from conwip_gym.live import Run, cost_so_far, mean_weight, mixed_stream, pace_of
from conwip_gym.support import check_format, exclusive, on_interrupt, positive, whole, write_atomically

FORMAT, SETTINGS = 1, "live-settings.json"
_DEFAULT_STEPS = 5_000_000
_FREE_TO_CHANGE = ("steps", "time_limit", "device", "threads")
_VALIDATION_STREAMS, _VALIDATIONS, _MOST_SECONDS_APART = 48, 20, 300
_TRAINING_STREAM, _VALIDATION_STREAM = 4, 5
_SLIGHT_COST = 0.5  # For each order, in normalised cost. A line on which `atcs` costs far less counts for less.


@dataclass(frozen=True)
class LiveSettings:
    """`train_live` documents these."""

    seed: int = 0
    steps: int | None = None
    time_limit: float | None = None
    hidden: int = 64
    learning_rate: float = 2e-3
    device: str = "cpu"
    threads: int = 1
    streams: dict[str, Any] = field(default_factory=dict)  # Options of the environment.

    def __post_init__(self) -> None:
        whole("seed", self.seed, 0)
        whole("threads", self.threads)
        whole("steps", 1 if self.steps is None else self.steps)
        positive("time_limit", 1 if self.time_limit is None else self.time_limit)
        positive("learning_rate", self.learning_rate)
        checked_hidden(self.hidden)
        for name in self.streams.keys() & {"instance", "generator", "wip_cost"}:
            raise ValueError(f"train_live takes no {name}=; for that, train a SequencerPolicy in ConwipLiveVecEnv")
        LiveSource(**self.streams)

    @property
    def environment(self) -> dict[str, Any]:
        return self.streams or {"generator": mixed_stream}

    def share_done(self, steps: int, seconds: float) -> float:
        most_steps = self.steps or (None if self.time_limit else _DEFAULT_STEPS)
        return max(steps / most_steps if most_steps else 0, seconds / self.time_limit if self.time_limit else 0)


class _Validation:
    """Held-out streams, on which an agent is set against the rule `atcs`."""

    def __init__(self, settings: LiveSettings) -> None:
        source, rng = LiveSource(**settings.environment), np.random.default_rng(_VALIDATION_STREAM)
        self._streams = [source.draw(rng) for _ in range(_VALIDATION_STREAMS)]
        self._theirs = np.array([_normalised_cost(run_rule(stream, "atcs")) for stream in self._streams])

    def percent_above_atcs(self, agent: LiveAgent) -> float:
        ours = np.array([_normalised_cost(play_stream(stream, agent.predict, None)[0]) for stream in self._streams])
        return 100 * float(np.mean((ours - self._theirs) / (self._theirs + _SLIGHT_COST)))


def _normalised_cost(run: Run) -> float:
    return cost_so_far(run) / (len(run.arrivals) * pace_of(run) * mean_weight(run))


def _as_stored(settings: LiveSettings) -> dict[str, Any]:
    """A tuple is a range and a list has one value a station, so JSON must tell them apart."""
    streams = {name: {"range": list(x)} if isinstance(x, tuple) else x for name, x in settings.streams.items()}
    return json.loads(json.dumps(asdict(settings) | {"streams": streams}))


def _resumed_settings(folder: Path, given: dict[str, Any]) -> LiveSettings:
    try:
        content = json.loads((folder / SETTINGS).read_bytes())
        version, saved = content["format"], dict(content["settings"])
        saved["streams"] = {
            name: tuple(x["range"]) if isinstance(x, dict) else x for name, x in saved["streams"].items()
        }
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(f"{folder / SETTINGS} is damaged: {error}") from None
    check_format(folder / SETTINGS, version, FORMAT)
    for name, value in given.items():
        if name not in _FREE_TO_CHANGE and value != saved[name]:
            raise ValueError(f"the run in {folder} has {name}={saved[name]}, so it cannot resume with {value}")
    if given.keys() & {"steps", "time_limit"}:  # A new budget replaces both of the old limits.
        saved |= {"steps": None, "time_limit": None}
    return LiveSettings(**saved | given)


def train_live(
    folder: Path, options: dict[str, Any], start: LiveAgent | None, resume: bool, overwrite: bool, progress: bool
) -> None:
    own = LiveSettings.__dataclass_fields__
    given = {name: value for name, value in options.items() if name in own}
    if streams := {name: value for name, value in options.items() if name not in own}:
        given["streams"] = streams
    if start is not None:
        given.setdefault("hidden", start._model.scorer.hidden)
    resumes = resume and (folder / SETTINGS).exists()
    if resume and not resumes and not options:
        raise FileNotFoundError(f"{folder} holds no run on the running line to resume: it has no {SETTINGS}")
    settings = _resumed_settings(folder, given) if resumes else LiveSettings(**given)
    check_device(settings.device)
    folder.mkdir(parents=True, exist_ok=True)
    with exclusive(folder / "run"), torch_threads(settings.threads):
        if not (resumes or overwrite) and any((folder / name).exists() for name in (MANIFEST, SETTINGS, CHECKPOINT)):
            raise FileExistsError(f"{folder} already holds a run; resume it (--resume) or replace it (--overwrite)")
        run, stop = _LiveRun(folder, settings), threading.Event()
        if resumes and (folder / CHECKPOINT).exists():
            run.restore()
        elif start is not None:
            start.copy_to(run.policy)
        with Progress(console=Console(stderr=True), disable=not progress) as bar, on_interrupt(stop.set):
            run.loop(bar, stop)


class _LiveRun:
    def __init__(self, folder: Path, settings: LiveSettings) -> None:
        self._folder, self._settings, self._validation = folder, settings, _Validation(settings)
        self._ppo = LivePPO(settings.environment, settings.hidden, settings.seed, settings.device)
        self.policy: Any = self._ppo.model.policy
        self._rng, self._curve = np.random.default_rng([_TRAINING_STREAM, settings.seed]), list[dict[str, Any]]()

    def restore(self) -> None:
        checkpoint = read_checkpoint(self._folder, FORMAT)
        self.policy.network.load_state_dict(checkpoint["network"])
        self.policy.optimizer.load_state_dict(checkpoint["optimizer"])
        self._rng.bit_generator.state, self._curve = checkpoint["rng"], checkpoint["curve"]
        self._save_agent()  # A kill may have come between the checkpoint and its agent.

    def loop(self, bar: Progress, stop: threading.Event) -> None:
        """The learning rate falls to 0 over the budget, so the last agent is kept. Ctrl-C waits for an update's end."""
        steps, seconds = (self._curve[-1]["steps"], self._curve[-1]["seconds"]) if self._curve else (0, 0.0)
        done = saved_share = self._settings.share_done(steps, seconds)
        task, started, saved_seconds = bar.add_task("Training", total=1), clock() - seconds, seconds
        while done < 1:
            steps += self._ppo.update(self._rng, self._settings.learning_rate * (1 - done))
            seconds, stopping = clock() - started, stop.is_set()
            done = self._settings.share_done(steps, seconds)
            is_due = done - saved_share > 1 / _VALIDATIONS or seconds - saved_seconds > _MOST_SECONDS_APART
            if is_due or stopping or done >= 1:
                score, saved_share, saved_seconds = self._checkpoint(steps, seconds), done, seconds
                bar.update(task, description=f"MaskablePPO: {score:+.1f}% on atcs")
            bar.update(task, completed=done)
            if stopping:
                raise KeyboardInterrupt

    def _checkpoint(self, steps: int, seconds: float) -> float:
        score = self._validation.percent_above_atcs(LiveAgent.from_policy(self.policy, may_wait=False))
        self._curve.append({"steps": steps, "seconds": round(seconds, 2), "vs_atcs": round(score, 3)})
        text = json.dumps({"format": FORMAT, "settings": _as_stored(self._settings)}, indent=2)
        state = {"network": self.policy.network.state_dict(), "optimizer": self.policy.optimizer.state_dict()}
        write_checkpoint(
            self._folder, {"format": FORMAT, **state, "curve": self._curve, "rng": self._rng.bit_generator.state}
        )
        write_atomically(self._folder / SETTINGS, f"{text}\n".encode())
        write_atomically(self._folder / PICTURE, live_learning_curve(self._curve))
        self._save_agent()
        return score

    def _save_agent(self) -> None:
        agent = LiveAgent.from_policy(self.policy, may_wait=False)
        agent.info |= {"settings": _as_stored(self._settings), "validation": self._curve[-1]}
        agent.save(self._folder, overwrite=True)
