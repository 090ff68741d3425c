"""What a method gets beside its problem."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from baselines.core.base_problem import BaseProblem
from baselines.core.budget import Budget
from baselines.core.result import Result, chosen_prefix_length
from conwip_gym import Instance, cost, makespan
from conwip_gym.support import Array


@dataclass
class Findings:
    """Where a method leaves what it has to say beside its sequence."""

    bound: Any = None  # In the problem's own unit.
    notes: list[str] = field(default_factory=list)
    work: list[int] = field(default_factory=list)  # In parts to be summed: rounds, or jobs that a beam scored.


@dataclass(frozen=True)
class Task:
    """Every method is a function `(problem, task)` that orders the unplaced jobs. All of this has been checked."""

    rng: np.random.Generator
    budget: Budget
    start: Array | None = None  # An order of the unplaced jobs to improve.
    threads: int = 1
    findings: Findings = field(default_factory=Findings)

    def phase(self, seconds: float, iterations: int | None = None) -> "Task":
        """The same task, with a part of its budget."""
        return replace(self, budget=self.budget.part(seconds, iterations))

    def starting_from(self, sequence: Array) -> "Task":
        return replace(self, start=np.array(sequence, np.int64))

    def count(self, work: int) -> None:
        self.findings.work.append(work)

    def note(self, text: str) -> None:
        if text not in self.findings.notes:
            self.findings.notes.append(text)

    def result(self, line: Instance, problem: BaseProblem, order: Array, method: str) -> Result:
        """The result on the instance itself, from a method's order of the unplaced jobs."""
        sequence = problem.jobs_of(np.concatenate([problem.prefix, order]))
        value, bound = cost(line, sequence), self.findings.bound
        proved = None if bound is None else problem.bound_beside(bound, order, value)
        for caveat in problem.caveats(has_unproved_bound=bound is not None and proved != value):
            self.note(caveat)
        budget, notes = self.budget, tuple(self.findings.notes)
        span = value if line.objective == "makespan" else makespan(line, sequence)
        found = proved, budget.interrupted, notes, value, chosen_prefix_length(line, len(problem.prefix))
        return Result(sequence.tolist(), span, budget.elapsed, method, *found)
