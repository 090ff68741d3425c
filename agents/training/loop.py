"""A training run, top to bottom: MaskablePPO, REINFORCE, then Q-learning, with validations and checkpoints."""

import threading
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Any, cast

import numpy as np
import torch
from rich.console import Console
from rich.progress import Progress
from torch.utils.tensorboard import SummaryWriter

from agents._agent import Agent, load
from agents._settings import Settings
from agents.adapters import SequencerPolicy, TorchQNetwork
from agents.network import MANIFEST, Model
from agents.network.q_network import NETWORK_NAMES, QNetwork
from agents.network.scorer import Scorer
from agents.training.best_agent import BestAgent
from agents.training.curve import STAGES
from agents.training.devices import check_device, torch_threads
from agents.training.inputs import Inputs
from agents.training.ppo import PPOStage
from agents.training.q_stage import QStage, first_networks
from agents.training.reinforce import ReinforceStage
from agents.training.run_folder import BOARD, Q_FORMAT, RunFolder, claim, what_to_run
from agents.training.validation import Outcome, Validation, generated_lines
from conwip_gym.kernels import clock
from conwip_gym.support import Array, on_interrupt

_VALIDATIONS = 20  # A short run has so many validations and checkpoints.
_CHECKPOINT_SECONDS, _VALIDATING_SHARE = 60, 0.04  # A long one has one a minute, or as many as this of its time allows.
_TRAINING_STREAM = 1


class _Run:
    def __init__(self, folder: RunFolder, settings: Settings, inputs: Inputs) -> None:
        self.folder, self.settings = folder, settings
        (draw, held_out), plain = inputs.split(settings), inputs.are_plain(settings)
        self.ppo = PPOStage(settings, draw if inputs.lines else None, plain)
        self.policy = cast(SequencerPolicy, self.ppo.model.policy)
        self.reinforce = ReinforceStage(self.policy.network, draw)
        self.optimizers = [*self.ppo.optimizers, *self.reinforce.optimizers]
        given = inputs.start._model.q_networks if inputs.start else {}
        self.q_stage, self.has_q_networks = None, bool(given)
        if settings.guide or given:
            networks = first_networks(given, settings.specialists)
            self.q_stage = QStage(networks, draw, str(self.policy.device), settings.threads)
            self.optimizers += self.q_stage.optimizers.values()
        self.rng = np.random.default_rng([_TRAINING_STREAM, settings.seed, _TRAINING_STREAM])
        self.validation = Validation(held_out or generated_lines(settings), with_cost=not plain)
        self.best = BestAgent(self.validation)
        self.curve: list[dict[str, Any]] = []
        self.steps, self.seconds = 0, 0.0
        self._compares_states = inputs.start is None or inputs.start._model.compares_states
        self._board: SummaryWriter | None = None

    def restore(self, checkpoint: dict[str, Any]) -> None:
        self.policy.network.load_state_dict(checkpoint["network"])
        states = dict(zip(self.optimizers, checkpoint["optimizers"], strict=True))
        names = [name for name in NETWORK_NAMES.values() if name in checkpoint]
        if self.q_stage:
            self.has_q_networks = bool(names)
            for name in names:
                network, saved = self.q_stage.networks[name], checkpoint[name]
                network.begun_as(QNetwork(_arrays(saved)))
                if any(saved[key].shape != weights.shape for key, weights in network.state_dict().items()):
                    del states[self.q_stage.optimizers[name]]  # The network had fewer inputs, so this begins anew.
        for optimizer, state in states.items():
            optimizer.load_state_dict(state)
        self.rng.bit_generator.state, self.curve = checkpoint["rng"], checkpoint["curve"]
        self.steps, self.seconds = self.curve[-1]["steps"], self.curve[-1]["seconds"]
        # With only one checkpoint, the folder's agent may still be that of a run that this one was to replace.
        if len(self.curve) > 1 and (self.folder.path / MANIFEST).exists():
            saved_agent = load(self.folder.path)
            self.best.offer(
                saved_agent._model, self.validation.run(saved_agent), saved_agent.info.get("validation", {})
            )
        agent = self.agent()  # A kill may have come between the checkpoint and the saving of its agent.
        self._keep_if_best(agent, self.validation.run(agent))

    @property
    def q_networks(self) -> dict[str, TorchQNetwork]:
        """Those that are given, or have begun to learn."""
        return self.q_stage.networks if self.q_stage and self.has_q_networks else {}

    def agent(self) -> Agent:
        networks = {name: network.without_torch() for name, network in self.q_networks.items()}
        # Q-learning teaches the networks of a policy gradient to compare states.
        compares_states = self._compares_states or bool(self.q_stage and self.q_stage.has_learned)
        return Agent(Model(Scorer(_arrays(self.policy.network.state_dict())), networks, compares_states).named)

    @property
    def done(self) -> float:
        """The share of the budget that is used."""
        steps, seconds = self.settings.steps, self.settings.time_limit
        return max(self.steps / steps if steps else 0, self.seconds / seconds if seconds else 0)

    def update(self) -> str:
        """One update of the stage that is due. In each, the learning rate falls from the full rate to nothing."""
        rate, q_from = self.settings.learning_rate, 1 - self.settings.guide
        reinforce_from = q_from * (1 - self.settings.refine)
        if self.done < reinforce_from:
            self.steps += self.ppo.update(self.rng, rate * (1 - self.done / reinforce_from))
            return "ppo"
        if self.q_stage is None or self.done < q_from:
            self.steps += self.reinforce.update(self.rng, rate * (q_from - self.done) / (q_from - reinforce_from))
            return "refine"
        torch.set_num_threads(1)  # The cores go to the stage's processes.
        self.steps += self.q_stage.update(self.rng, rate * (1 - self.done) / (1 - q_from))
        self.has_q_networks = True
        return "guide"

    def checkpoint(self, stage: str) -> None:
        agent = self.agent()
        outcome = self.validation.run(agent)
        scores = self.validation.scores(outcome)
        self.curve.append({"steps": self.steps, "seconds": round(self.seconds, 2), "stage": stage, **scores})
        optimizers = [optimizer.state_dict() for optimizer in self.optimizers]
        weights = {name: x.state_dict() for name, x in {"network": self.policy.network, **self.q_networks}.items()}
        state = {
            "format": Q_FORMAT if self.q_stage else 1,
            **weights,
            "optimizers": optimizers,
            "curve": self.curve,
        }
        self.folder.save_checkpoint({**state, "rng": self.rng.bit_generator.state})
        self._keep_if_best(agent, outcome)
        if self._board is None:  # Not before, since the folder may have held another run until now.
            self._board = SummaryWriter(str(self.folder.path / BOARD), purge_step=self.steps)
        for name, value in scores.items():
            self._board.add_scalar(f"validation/{name}", value, self.steps)
        self._board.flush()

    def close(self) -> None:
        if self.q_stage is not None:
            self.q_stage.close()
        if self._board is not None:
            self._board.close()
        if self.curve:
            self.folder.save_picture(self.curve)

    def _keep_if_best(self, agent: Agent, outcome: Outcome) -> None:
        if self.best.offer(agent._model, outcome, self.curve[-1]):
            assert self.best.model is not None
            info = {"settings": asdict(self.settings), "validation": self.best.validation}
            Agent(self.best.model.named, info).save(self.folder.path, overwrite=True)


def train(
    path: Path, given: dict[str, Any], start: Agent | None, lines: Any, resume: bool, overwrite: bool, progress: bool
) -> None:
    settings, inputs = what_to_run(path, given, Inputs.of(start, lines), resume)
    check_device(settings.device)
    with claim(path, settings, inputs, resume, overwrite) as folder, torch_threads(settings.threads):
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
    pause = float(_CHECKPOINT_SECONDS)
    while run.done < 1:
        stage = run.update()
        run.seconds = clock() - started
        since = run.seconds - saved_seconds
        due = run.done - saved_share > 1 / _VALIDATIONS if since < _CHECKPOINT_SECONDS else since > pause
        stopping = stop.is_set()
        if due or stopping or run.done >= 1:
            run.checkpoint(stage)
            saved_share, saved_seconds = run.done, run.seconds
            pause = max(_CHECKPOINT_SECONDS, (clock() - started - run.seconds) / _VALIDATING_SHARE)
            text = "{}: {vs_conwip_neh:+.2f}% on CONWIP-NEH, {vs_centre:+.2f}% on Centre"
            bar.update(task, description=text.format(STAGES[stage][0], **run.curve[-1]))
        bar.update(task, completed=run.done)
        if stopping:
            raise KeyboardInterrupt


def _arrays(state: dict[str, torch.Tensor]) -> dict[str, Array]:
    return {name: tensor.cpu().numpy() for name, tensor in state.items()}
