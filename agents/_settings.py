"""Everything that decides a training run."""

from dataclasses import dataclass

import numpy as np

from agents._lines import FIELDS, MIXES, draw_line
from agents.network.scorer import checked_hidden
from conwip_gym import Instance
from conwip_gym.datasets import Recipe
from conwip_gym.generators import FAMILIES
from conwip_gym.model import OBJECTIVES
from conwip_gym.support import MOST_MACHINES, Size, choice, positive, whole, whole_range

_DEFAULT_STEPS = 2_000_000
_MOST_JOBS, _MOST_THREADS = 5000, 1024  # MaskablePPO's buffer takes about a megabyte a job.


@dataclass(frozen=True)
class Settings:
    """The settings of a run, saved beside its weights.

    Attributes:
        jobs: A number or a `(low, high)` range, up to 5,000.
        machines: The same, up to 10,000.
        cards: The same; `None` means no limit.
        generator: A family of `conwip_gym.generators`, or a mix of families with small sizes more often than large ones
            and, unless `cards` is given, card counts from very tight to none. `"mix"` has the first five families, and
            `"plants"` has all, and blends of them. `"plants-and-lots"` is that with more lots, for the specialists.
        seed: For the instances, the first weights and the sampling.
        steps: Training ends after so many steps; 2 million if there is no time limit.
        time_limit: Or after so many seconds, compiling left out, if that comes first.
        refine: The share of the policy's budget that goes to REINFORCE with a shared baseline, after MaskablePPO.
        hidden: The width of the policy's layers, a multiple of 16.
        learning_rate: The rate at the start of each stage.
        device: Passed on to torch.
        threads: How many threads torch may use; the Q-network trains on so many processes.
        guide: The share of the whole budget that goes to the Q-network, after the policy. With 0 the agent gets none.
            `train` takes 0.97 unless it is given this, `refine` or an agent to start from.
        objective: That of the lines, or `"mix"`: all three, each with and without set-ups, weights and release times.
        tardiness_factor: As for `generate`, and so are the next five. In a mix they size a field where a line has it.
        due_range: How widely due dates spread.
        setups: The longest set-up.
        families: How many families share them.
        weights: The largest weight.
        release: The latest release, as a share of a rough makespan.
        specialists: Give the plain makespan two wider Q-networks of its own, for jobs of like and of unlike size. They
            begin as the general one of the agent to start from. Each line trains the network that serves it.

    Raises:
        ValueError: A setting is out of range.
    """

    jobs: Size = 20
    machines: Size = 10
    cards: Size | None = None
    generator: str = "uniform"
    seed: int = 0
    steps: int | None = None
    time_limit: float | None = None
    refine: float = 0.5
    hidden: int = 64
    learning_rate: float = 2e-3
    device: str = "cpu"
    threads: int = 1
    guide: float = 0.0
    objective: str = "makespan"
    tardiness_factor: float | tuple[float, float] | None = None
    due_range: float | tuple[float, float] | None = None
    setups: int | None = None
    families: int | None = None
    weights: int | None = None
    release: float | None = None
    specialists: bool = False

    def __post_init__(self) -> None:
        steps = _DEFAULT_STEPS if self.steps is None and self.time_limit is None else self.steps
        checked = {
            "jobs": whole_range("jobs", self.jobs, most=_MOST_JOBS),
            "machines": whole_range("machines", self.machines, most=MOST_MACHINES),
            "cards": None if self.cards is None else whole_range("cards", self.cards),
            "seed": whole("seed", self.seed, 0),
            "steps": None if steps is None else whole("steps", steps),
            "hidden": checked_hidden(self.hidden),
            "threads": whole("threads", self.threads, most=_MOST_THREADS),
        }
        vars(self).update(checked)
        if self.time_limit is not None:
            positive("time_limit", self.time_limit)
        positive("learning_rate", self.learning_rate)
        choice("generator", self.generator, (*FAMILIES, *MIXES))
        choice("objective", self.objective, (*OBJECTIVES, "mix"))
        Recipe.of(**{name: getattr(self, name) for name in FIELDS})
        for name, share in (("refine", self.refine), ("guide", self.guide)):
            if not 0 <= share <= 1:
                raise ValueError(f"{name} is a share of the budget, from 0 to 1, not {share}")
        heeds_due_dates = self.objective == "mix" or OBJECTIVES[self.objective].counts_from == "due"
        for name in ("tardiness_factor", "due_range"):
            if getattr(self, name) is not None and not heeds_due_dates:
                raise ValueError(f"{name} draws due dates, which the {self.objective} ignores; set the objective")
        if self.weights is not None and self.objective == "makespan":
            raise ValueError("the makespan ignores weights; set the objective")

    @property
    def is_plain(self) -> bool:
        """Whether the cost of every line is the makespan of its times and cards alone."""
        return self.objective == "makespan" and not (self.setups or self.release)

    def draw(self, rng: np.random.Generator) -> Instance:
        """A training instance.

        Args:
            rng: The generator to draw from.

        Returns:
            A new instance.
        """
        return draw_line(self, rng)
