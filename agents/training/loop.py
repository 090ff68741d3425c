"""A training run, top to bottom: MaskablePPO, then refining, with validation and checkpoints on the way."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any, cast

import numpy as np
import torch
from rich.console import Console
from rich.progress import Progress
from torch.utils.tensorboard import SummaryWriter

import baselines
from agents._agent import Agent
from agents._settings import Settings
from agents.adapters import SequencerPolicy
from agents.training.inputs import Inputs
from agents.training.ppo import PPOStage
from agents.training.refine import Refiner
from agents.training.run_folder import BOARD, RunFolder, claim, what_to_run
from conwip_gym import Instance
from conwip_gym.kernels import clock
from conwip_gym.support import on_interrupt, percent_above

_VALIDATION_INSTANCES = 256
_VALIDATIONS = 20  # A run has at least this many validations and checkpoints,
_CHECKPOINT_SECONDS = 60  # and they are at most this far apart.
_TRAINING_STREAM, _VALIDATION_STREAM = 1, 2


def _generated_lines(settings: Settings) -> list[Instance]:
    """Instances from the training distribution, on a random stream of their own."""
    rng = np.random.default_rng([_VALIDATION_STREAM, settings.seed, _VALIDATION_STREAM])
    return [settings.draw(rng) for _ in range(_VALIDATION_INSTANCES)]


class _Validation:
    def __init__(self, held_out: list[Instance]) -> None:
        self._lines = held_out
        self._rivals = {
            name: np.array([baselines.solve(line, name).makespan for line in self._lines])
            for name in ("conwip-neh", "centre")
        }

    def score(self, agent: Agent) -> dict[str, float]:
        """The greedy pass's mean makespan, and its mean % above each rival."""
        ours = np.array([agent.solve(line).makespan for line in self._lines])
        gaps = {f"vs_{name.replace('-', '_')}": percent_above(ours, theirs) for name, theirs in self._rivals.items()}
        return {name: round(float(values.mean()), 4) for name, values in {"makespan": ours, **gaps}.items()}


class _Run:
    def __init__(self, folder: RunFolder, settings: Settings, inputs: Inputs) -> None:
        self.folder, self.settings = folder, settings
        draw, held_out = inputs.split(settings) if inputs.lines else (None, _generated_lines(settings))
        self.ppo = PPOStage(settings, draw)
        self.policy = cast(SequencerPolicy, self.ppo.model.policy)
        self.refiner = Refiner(self.policy.network, draw or settings.draw)
        self.optimizers = [*self.ppo.optimizers, *self.refiner.optimizers]
        self.rng = np.random.default_rng([_TRAINING_STREAM, settings.seed, _TRAINING_STREAM])
        self.validation = _Validation(held_out)
        self.curve: list[dict[str, Any]] = []
        self.steps, self.seconds = 0, 0.0
        self._board: SummaryWriter | None = None

    def restore(self, checkpoint: dict[str, Any]) -> None:
        self.policy.network.load_state_dict(checkpoint["network"])
        for optimizer, state in zip(self.optimizers, checkpoint["optimizers"], strict=True):
            optimizer.load_state_dict(state)
        self.rng.bit_generator.state, self.curve = checkpoint["rng"], checkpoint["curve"]
        self.steps, self.seconds = self.curve[-1]["steps"], self.curve[-1]["seconds"]
        self._keep_if_best()

    @property
    def done(self) -> float:
        """The share of the budget that is used."""
        steps, seconds = self.settings.steps, self.settings.time_limit
        return max(self.steps / steps if steps else 0, self.seconds / seconds if seconds else 0)

    def update(self) -> str:
        """One update of the stage that is due. In each, the learning rate falls from the full rate to nothing."""
        switch, rate = 1 - self.settings.refine, self.settings.learning_rate
        if self.done < switch:
            self.steps += self.ppo.update(self.rng, rate * (1 - self.done / switch))
            return "ppo"
        self.steps += self.refiner.update(self.rng, rate * (1 - self.done) / (1 - switch))
        return "refine"

    def checkpoint(self, stage: str) -> None:
        scores = self.validation.score(Agent.from_policy(self.policy))
        self.curve.append({"steps": self.steps, "seconds": round(self.seconds, 2), "stage": stage, **scores})
        optimizers = [optimizer.state_dict() for optimizer in self.optimizers]
        state = {"network": self.policy.network.state_dict(), "optimizers": optimizers, "curve": self.curve}
        self.folder.save_checkpoint({**state, "rng": self.rng.bit_generator.state})
        self._keep_if_best()
        if self._board is None:  # Not before, since the folder may have held another run until now.
            self._board = SummaryWriter(str(self.folder.path / BOARD), purge_step=self.steps)
        for name, value in scores.items():
            self._board.add_scalar(f"validation/{name}", value, self.steps)
        self._board.flush()

    def close(self) -> None:
        if self._board is not None:
            self._board.close()

    def _keep_if_best(self) -> None:
        if self.curve[-1]["vs_conwip_neh"] <= min(row["vs_conwip_neh"] for row in self.curve):
            agent = Agent.from_policy(self.policy)
            agent.info = {"settings": asdict(self.settings), "validation": self.curve[-1]}
            agent.save(self.folder.path, overwrite=True)


def train(
    path: Path, given: dict[str, Any], start: Agent | None, lines: Any, resume: bool, overwrite: bool, progress: bool
) -> None:
    settings, inputs = what_to_run(path, given, Inputs.of(start, lines), resume)
    _check_device(settings.device)
    with claim(path, settings, inputs, resume, overwrite) as folder, _torch_threads(settings.threads):
        run, stop = _Run(folder, settings, inputs), threading.Event()
        if folder.checkpoint:
            run.restore(folder.checkpoint)
        elif inputs.start is not None:
            inputs.start.copy_to(run.policy)
            run.checkpoint("start")  # So the best agent is never worse on the held-out lines than the one it began as.
        bar = Progress(console=Console(stderr=True), disable=not progress)
        # Ctrl-C waits for the end of an update, so that the checkpoint is not taken in the middle of one.
        with closing(run), bar, on_interrupt(stop.set):
            _loop(run, bar, stop)


def _loop(run: _Run, bar: Progress, stop: threading.Event) -> None:
    task = bar.add_task("Training", total=1)
    started, saved_share, saved_seconds = clock() - run.seconds, run.done, run.seconds
    while run.done < 1:
        stage = run.update()
        run.seconds = clock() - started
        due = run.done - saved_share > 1 / _VALIDATIONS or run.seconds - saved_seconds > _CHECKPOINT_SECONDS
        stopping = stop.is_set()
        if due or stopping or run.done >= 1:
            run.checkpoint(stage)
            saved_share, saved_seconds = run.done, run.seconds
            text = "{stage}: {vs_conwip_neh:+.2f}% on CONWIP-NEH, {vs_centre:+.2f}% on Centre"
            bar.update(task, description=text.format(**run.curve[-1]))
        bar.update(task, completed=run.done)
        if stopping:
            raise KeyboardInterrupt


def _check_device(device: str) -> None:
    try:
        torch.zeros(1, device="cpu" if device == "auto" else device).cpu()
    except (RuntimeError, AssertionError, ImportError) as error:
        raise ValueError(f"torch cannot use the device {device!r}: {str(error).splitlines()[0]}") from None


@contextmanager
def _torch_threads(count: int) -> Iterator[None]:
    before = torch.get_num_threads()
    torch.set_num_threads(count)
    try:
        yield
    finally:
        torch.set_num_threads(before)
