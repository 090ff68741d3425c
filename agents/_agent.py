"""A trained sequencer, and the ways to decode it."""

import os
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from agents._live_agent import LiveAgent
from agents._predicting import best_actions
from agents.decoding import Decoder
from agents.network import MANIFEST, Model, read_agent, write_agent
from agents.network.scorer import OF_LIVE, OF_STATIONS
from baselines import Result
from baselines.core import Budget, Problem, Task
from baselines.methods import needs_fast_line
from baselines.search import checked_width
from conwip_gym import Instance
from conwip_gym.kernels import checked_threads
from conwip_gym.model import checked_instance, checked_prefix, search_obstacles, terms
from conwip_gym.support import MOST_SAMPLES, Array, digest, on_interrupt, whole

_NAMES = ("shipped", "first", "live")
_PRETRAINED = Path(__file__).parent / "pretrained"


class Agent:
    """A sequencer for any number of jobs, machines and cards. Get one from `load`, `train` or `from_policy`.

    Args:
        weights: The arrays of the policy and of any Q-networks, by the names that torch gives them.
        info: How it was trained. It is kept as the attribute `info`.

    Raises:
        ValueError: The weights make no network.
    """

    def __init__(self, weights: Mapping[str, Any], info: Mapping[str, Any] | None = None) -> None:
        self._model = Model.of(weights)
        self.info = dict(info or {})
        if self._model.scorer.features in (OF_STATIONS, OF_LIVE):
            raise ValueError("these weights read general or running lines, and an Agent reads neither")

    @classmethod
    def from_policy(cls, policy: Any) -> "Agent":
        """The agent that a `SequencerPolicy` or a `MachinePolicy` has learned so far.

        A `MachinePolicy` gives the Q-networks. The agent then has the shipped agent's policy beside them, which runs
        only where a time limit is too short for one pass. If the `MachinePolicy` learned from scratch, the agent's one
        pass is greedy with no look-ahead, and it samples in place of a beam.

        Args:
            policy: Such as `model.policy`.

        Returns:
            An agent with a copy of its weights.

        Raises:
            TypeError: The policy is of another class.
        """
        if hasattr(policy, "q_networks"):
            networks = {name: network.without_torch() for name, network in policy.q_networks.items()}
            return cls(Model(load()._model.scorer, networks, policy.compares_states).named)
        return cls({name: value.cpu().numpy() for name, value in _network_in(policy).state_dict().items()})

    @property
    def checksum(self) -> str:
        """Equal for agents with equal weights."""
        named = self._model.named
        return digest(b"".join(named[name].tobytes() for name in sorted(named)))

    def copy_to(self, policy: Any) -> None:
        """Load the agent's Q-networks into a `MachinePolicy`, or its policy into a `SequencerPolicy`, to train on.

        Args:
            policy: Such as `model.policy`. A `SequencerPolicy` needs `policy_kwargs={"hidden": agent.hidden}`.

        Raises:
            TypeError: The policy is of another class.
            ValueError: A `SequencerPolicy` has another width, or the agent has no Q-network for a `MachinePolicy`.
        """
        if hasattr(policy, "q_networks"):
            if not self._model.q_networks:
                raise ValueError("this agent has no Q-network for a MachinePolicy; its policy fits a SequencerPolicy")
            policy._take_q_networks(self._model.q_networks, self._model.compares_states)
            return
        network = _network_in(policy)
        if policy.hidden != self.hidden:
            raise ValueError(f'this agent needs a policy made with policy_kwargs={{"hidden": {self.hidden}}}')
        named = self._model.scorer.named
        network.load_state_dict({name: value.new_tensor(named[name]) for name, value in network.state_dict().items()})

    @property
    def hidden(self) -> int:
        """The width of the policy's layers."""
        return self._model.scorer.hidden

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the agent into a folder.

        Args:
            path: The folder; it is made if need be.
            overwrite: Replace an agent that is there.

        Raises:
            FileExistsError: The folder holds an agent.
        """
        if (Path(path) / MANIFEST).exists() and not overwrite:
            raise FileExistsError(f"{path} already holds an agent; pass overwrite=True to replace it")
        write_agent(Path(path), self._model, self.info)

    def solve(
        self,
        line: Instance,
        *,
        beam: int | None = None,
        samples: int | None = None,
        time_limit: float | None = None,
        mirror: bool | None = None,
        improve: bool = False,
        iterations: int | None = None,
        seed: int = 0,
        threads: int = 1,
        prefix: ArrayLike | None = None,
    ) -> Result:
        """Sequence a line; by default in one greedy pass. On Ctrl-C a search returns its best sequence so far.

        Args:
            line: The instance.
            beam: The width of a beam search with the Q-network, or else the policy's value, up to a million.
            samples: Take the best of this many sampled passes instead, up to a billion.
            time_limit: Seconds. Alone, it gives the widest beam that fits; it cuts `beam` and `samples` down to fit.
                If not even one full pass fits, a cheaper one is made, and the result's `notes` say so.
            mirror: Also solve the line backwards, and keep the better sequence. By default only a beam does, and only
                a makespan with no release times can be.
            improve: Go on with iterated greedy, for the rest of the time or for `iterations`. Without it no local
                search is used.
            iterations: Rounds of iterated greedy.
            seed: For sampling and iterated greedy.
            threads: How many may search side by side: each runs a beam of its own, or a share of the samples.
            prefix: Jobs that stay first and in this order, after those of `line.in_line`. It rules out `mirror`.

        Returns:
            The sequence, what it costs, and how long it took.

        Raises:
            ValueError: An option is out of range, or two do not go together; or the line has parallel machines,
                delays or stops.
        """
        _check_fast(line)
        width = checked_width("beam", beam)
        samples = None if samples is None else whole("samples", samples, most=MOST_SAMPLES)
        if width and samples:
            raise ValueError("give beam= or samples=, not both")
        if iterations is not None and not improve:
            raise ValueError("iterations= counts rounds of iterated greedy, so it needs improve=True")
        searching = not samples and (width is not None or time_limit is not None)
        fixed = checked_prefix(line, prefix)
        if mirror and len(fixed):
            raise ValueError("a line with a prefix or work in progress cannot be solved backwards; leave out mirror=")
        if mirror and not terms(line).has_mirror:
            raise ValueError("only a makespan with no release times can be solved backwards; leave out mirror=")
        both_ways = searching and not len(fixed) and terms(line).has_mirror if mirror is None else mirror
        decoder = Decoder(self._model, searching, width, samples, both_ways, improve)
        return self._run(decoder, line, fixed, seed, Budget(time_limit, iterations), checked_threads(threads))

    def predict(self, observation: Mapping[str, Any], mask: ArrayLike | None = None) -> Any:
        """The action with the best Q-value, in an environment with `observation="machines"`. This needs no torch.

        `solve` is stronger, since its one pass also looks one job ahead.

        Args:
            observation: That of one environment, or of a batch.
            mask: The legal actions; by default the unplaced jobs.

        Returns:
            A job's number, or for a batch an array of them.

        Raises:
            ValueError: The observation is of another kind, the mask does not fit it, or the agent has no Q-network.
        """
        return best_actions(self._model, observation, mask)

    def _one_pass(self, line: Instance, time_limit: float | None, prefix: ArrayLike | None) -> Result:
        """The greedy pass within a time limit, which `solve` would spend on a beam."""
        _check_fast(line)
        return self._run(Decoder(self._model), line, checked_prefix(line, prefix), 0, Budget(time_limit))

    @staticmethod
    def _run(decoder: Decoder, line: Instance, prefix: Array, seed: int, budget: Budget, threads: int = 1) -> Result:
        task = Task(np.random.default_rng(whole("seed", seed, 0)), budget, threads=threads)
        with nullcontext() if decoder.name == "agent" else on_interrupt(budget.interrupt):
            problem = Problem.of(line, prefix)
            return task.result(line, problem, decoder.decode(line, problem, task), decoder.name)

    def __repr__(self) -> str:
        return f"Agent({sum(array.size for array in self._model.named.values()):,} weights)"


def _check_fast(line: Instance) -> None:
    if search_obstacles(checked_instance(line)):
        raise needs_fast_line("an agent", line)


def _network_in(policy: Any) -> Any:
    if not hasattr(policy, "network"):
        raise TypeError(
            f"expected a SequencerPolicy or a MachinePolicy, such as model.policy, not {type(policy).__name__}"
        )
    if policy.network.features == OF_STATIONS:
        raise ValueError("this policy reads general lines, and an agent does not; to run it, use as_method(model)")
    if policy.network.features == OF_LIVE:
        raise ValueError("this policy is for the running line, so it goes with a LiveAgent")
    return policy.network


def load(path: str | os.PathLike[str] | None = None) -> Any:
    """Load an agent. This needs no torch.

    Args:
        path: The folder of a saved agent or of a training run. Or, unless such a folder holds one, the name of an agent
            that comes with the package: `"shipped"`, the default; `"first"`, which knows the plain makespan only; or
            `"live"`, for the running line.

    Returns:
        An `Agent` or, for the running line, a `LiveAgent`.

    Raises:
        FileNotFoundError: There is no agent at `path`.
        ValueError: It is damaged, or from a later release.
    """
    if path is None or (path in _NAMES and not (Path(path) / MANIFEST).exists()):
        path = _PRETRAINED / (path or _NAMES[0])
    model, info = read_agent(Path(path))
    return (LiveAgent if model.scorer.features == OF_LIVE else Agent)(model.named, info)
