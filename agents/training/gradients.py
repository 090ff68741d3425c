"""From the Q-networks' weights to their gradients, in this process or in workers."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Mapping
from concurrent.futures import Future
from typing import NamedTuple

import numpy as np
import torch
from joblib.externals.loky import ProcessPoolExecutor
from torch.nn.utils import vector_to_parameters

from agents.adapters import TorchQNetwork
from agents.network.q_network import Widths, network_for
from agents.training.inputs import Draw
from agents.training.q_learning import Batch, collect, loss
from baselines.core import Problem
from conwip_gym.features.machines import line_kind
from conwip_gym.support import Array

Vectors = Mapping[str, Array]  # All the weights of each network, or their gradients, by its name.

_BATCHES = 2  # In each process's part of an update. The lines of a batch have one network and one number of machines.
_CELLS_PER_STATE = 6  # The fixed work of a state, in machines.
_CELLS_PER_DRAW = 50  # What a line that teaches nothing counts as, so that such lines never hold up the run.
_IDLE_SECONDS = 60  # Then a worker ends, also one that began too late to know its parent.
# One thread each. And glibc should keep freed memory: fresh pages for every tensor cost a tenth of the time.
_WORKER_ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MALLOC_MMAP_THRESHOLD_": str(2**30),
    "MALLOC_TRIM_THRESHOLD_": str(2**30),
}


class Part(NamedTuple):
    """One process's part of an update."""

    gradients: Vectors  # Of the networks that had a batch.
    states: int


class _Learner:
    def __init__(self, widths: Mapping[str, Widths], draw: Draw, device: str) -> None:
        self._networks = {name: TorchQNetwork(each).to(device) for name, each in widths.items()}
        self._draw, self._device = draw, device

    def part(self, weights: Vectors, seed: int, cells: int) -> Part:
        rng, states, gradients = np.random.default_rng(seed), 0, dict[str, Array]()
        for _ in range(_BATCHES):
            problem = Problem.of(self._draw(rng, None))
            name = self._network_for(problem)
            network = self._networks[name]
            vector_to_parameters(torch.from_numpy(weights[name]).to(self._device), network.parameters())
            batch = self._batch(name, problem, rng, cells)
            states += max(batch.targets.numel(), 1)
            if len(batch.targets):
                found = torch.autograd.grad(loss(network, batch), list(network.parameters()))
                gradients[name] = gradients.get(name, 0) + torch.cat([x.flatten() for x in found]).cpu().numpy()
        return Part(gradients, states)

    def _network_for(self, problem: Problem) -> str:
        return network_for(line_kind(problem.terms).item(), self._networks)

    def _batch(self, name: str, first: Problem, rng: np.random.Generator, cells: int) -> Batch:
        """From `first` and further lines of the same network, until the batch has `cells` states times machines."""
        network, machines = self._networks[name].without_torch(), first.times.shape[1]
        batch = collect(network, first, rng)
        while 0 < batch.targets.numel() * (machines + _CELLS_PER_STATE) < cells:
            problem, rows = Problem.of(self._draw(rng, machines)), len(batch.targets)
            if self._network_for(problem) == name:
                batch = batch.plus(collect(network, problem, rng))
            if len(batch.targets) == rows:
                cells -= _CELLS_PER_DRAW
        return batch


_learner: _Learner  # That of a worker process.


def _end_with(parent: int) -> None:
    """The worker of a killed run would wait for ever to hand in its gradient."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def _start_worker(widths: Mapping[str, Widths], draw: Draw, device: str) -> None:
    global _learner
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The run hears Ctrl-C, and ends its workers.
    threading.Thread(target=_end_with, args=(os.getppid(),), daemon=True).start()
    torch.set_flush_denormal(True)
    _learner = _Learner(widths, draw, device)


def _part(weights: Vectors, seed: int, cells: int) -> Part:
    return _learner.part(weights, seed, cells)


class Learners:
    def __init__(self, widths: Mapping[str, Widths], draw: Draw, device: str, processes: int) -> None:
        self._arguments, self._processes = (widths, draw, device), processes
        self._here = _Learner(*self._arguments)
        self._pool: ProcessPoolExecutor | None = None
        self._under_way: deque[list[Future[Part]]] = deque()

    def parts(self, weights: Vectors, rng: np.random.Generator, cells: int) -> list[Part]:
        """Workers are one update ahead, so that none waits for another or for the optimizer."""
        if self._processes == 1 or self._pool is None:
            first = self._here.part(weights, int(rng.integers(2**63)), cells)  # This compiles the kernels once.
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
            self._under_way.append([self._pool.submit(_part, weights, seed, cells) for seed in seeds])
        return [future.result() for future in self._under_way.popleft()]

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
