"""The last stage of training: the guide learns from its own explorations, on as many processes as there are threads."""

import os
import signal
import threading
import time
from collections import deque
from concurrent.futures import Future

import numpy as np
import torch
from joblib.externals.loky import ProcessPoolExecutor
from pytorch_optimizer import SOAP
from torch.nn.utils import parameters_to_vector, vector_to_parameters

from agents.adapters import TorchGuide
from agents.network.guide import Guide, Widths
from agents.training.exploring import explore
from agents.training.inputs import Draw
from conwip_gym.support import Array

_BATCHES = 2  # In each process's part of an update. The lines of a batch have the same number of machines.
# Of states times machines: a batch grows as the run goes on.
_FIRST_CELLS, _MOST_CELLS, _CELLS_PER_UPDATE = 8_000, 24_000, 4
_CELLS_PER_STATE = 6  # The fixed work of a state, in machines.
_WARM_UP = 30  # Updates.
_IDLE_SECONDS = 60  # Then a worker ends, also one that began too late to know its parent.
# One thread each. And glibc should keep freed memory: fresh pages for every tensor cost a tenth of the time.
_WORKER_ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MALLOC_MMAP_THRESHOLD_": str(2**30),
    "MALLOC_TRIM_THRESHOLD_": str(2**30),
}


class _Learner:
    """Turns weights into a gradient."""

    def __init__(self, widths: Widths, draw: Draw, device: str) -> None:
        self._network, self._draw, self._device = TorchGuide(widths).to(device), draw, device

    def gradient(self, weights: Array, seed: int, cells: int) -> tuple[Array, int]:
        """With the number of states that it comes from."""
        network, rng, states = self._network, np.random.default_rng(seed), 0
        vector_to_parameters(torch.from_numpy(weights).to(self._device), network.parameters())
        guide = Guide({name: value.cpu().numpy() for name, value in network.state_dict().items()})
        network.zero_grad()
        for _ in range(_BATCHES):
            line = self._draw(rng, None)
            lessons, errors = explore(guide, line, rng)
            while 0 < errors.size * (line.machines + _CELLS_PER_STATE) < cells:
                more_lessons, more_errors = explore(guide, self._draw(rng, line.machines), rng)
                lessons, errors = lessons + more_lessons, np.vstack([errors, more_errors])
                cells -= not more_lessons  # Lines of one job teach nothing, and must not hold up the run.
            if lessons:
                network(lessons).backward(torch.from_numpy(errors / np.float32(errors.size)).to(self._device))
            states += max(errors.size, 1)
        gradients = [torch.zeros_like(x) if x.grad is None else x.grad for x in network.parameters()]
        return torch.cat([x.flatten() for x in gradients]).cpu().numpy(), states


_learner: _Learner  # That of a worker process.


def _end_with(parent: int) -> None:
    """The worker of a killed run would wait for ever to hand in its gradient."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def _start_worker(widths: Widths, draw: Draw, device: str) -> None:
    global _learner
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The run hears Ctrl-C, and ends its workers.
    threading.Thread(target=_end_with, args=(os.getppid(),), daemon=True).start()
    torch.set_flush_denormal(True)
    _learner = _Learner(widths, draw, device)


def _gradient(weights: Array, seed: int, cells: int) -> tuple[Array, int]:
    return _learner.gradient(weights, seed, cells)


class GuideStage:
    def __init__(self, network: TorchGuide, draw: Draw, device: str, processes: int) -> None:
        self.network, self._arguments, self._processes = network, (network.widths, draw, device), processes
        self.optimizer = SOAP(network.parameters(), betas=(0.9, 0.98), weight_decay=0.02, precondition_1d=True)
        self._learner = _Learner(*self._arguments)
        self._pool: ProcessPoolExecutor | None = None
        self._under_way: deque[list[Future[tuple[Array, int]]]] = deque()

    def update(self, rng: np.random.Generator, learning_rate: float) -> int:
        """One gradient step. Returns how many states it took."""
        settings = self.optimizer.param_groups[0]
        updates = settings.get("step", 0)
        gradients, states = zip(
            *self._gradients(rng, min(_FIRST_CELLS + _CELLS_PER_UPDATE * updates, _MOST_CELLS)), strict=True
        )
        parameters = list(self.network.parameters())
        parts = torch.from_numpy(np.mean(gradients, axis=0)).split([x.numel() for x in parameters])
        for parameter, part in zip(parameters, parts, strict=True):
            parameter.grad = part.view_as(parameter)
        torch.nn.utils.clip_grad_norm_(parameters, 1.0, error_if_nonfinite=True)
        settings["lr"] = learning_rate * min(1, (updates + 1) / _WARM_UP)
        self.optimizer.step()
        return sum(states)

    def _gradients(self, rng: np.random.Generator, cells: int) -> list[tuple[Array, int]]:
        """Workers are one update ahead, so that none waits for another or for the optimizer."""
        weights = parameters_to_vector(self.network.parameters()).detach().numpy()
        if self._processes == 1 or self._pool is None:
            first = self._learner.gradient(weights, int(rng.integers(2**63)), cells)  # This compiles the kernels once.
            if self._processes > 1:
                self._pool = ProcessPoolExecutor(
                    self._processes,
                    timeout=_IDLE_SECONDS,
                    initializer=_start_worker,
                    initargs=self._arguments,
                    env=_WORKER_ENVIRONMENT,
                )
            return [first]
        while len(self._under_way) < 2:
            seeds = rng.integers(2**63, size=self._processes).tolist()
            self._under_way.append([self._pool.submit(_gradient, weights, seed, cells) for seed in seeds])
        return [future.result() for future in self._under_way.popleft()]

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
