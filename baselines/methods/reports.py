"""A result beside the figures that tell how good it is."""

import json
from dataclasses import asdict, dataclass

from baselines.core import Result
from baselines.exact import lower_bound
from conwip_gym import Instance, best_known, makespan
from conwip_gym.support import percent_above

_FORMAT = 1
_NO_GAP = 1e-9  # In %. A bound on decimal times lies a hair low on purpose.


@dataclass(frozen=True)
class Report:
    """What `conwip solve` prints. Get one from `report`.

    Attributes:
        instance: The line.
        result: The method's result.
        given: The makespan of the jobs in the order in which the instance lists them.
        bound: The best lower bound at hand.
        best_known: The best known makespan, if the line is a benchmark.
    """

    instance: Instance
    result: Result
    given: float
    bound: float
    best_known: float | None

    @property
    def gap(self) -> float:
        """By how many % the result lies above the bound, and so at most above the optimum."""
        return float(percent_above(self.result.makespan, self.bound))

    @property
    def order(self) -> list[str]:
        """The names of the jobs, in sequence."""
        return [self.instance.job_names[job] for job in self.result.sequence]

    def json(self) -> str:
        """The report for programs.

        Returns:
            One JSON object, with jobs numbered from 0.
        """
        line = self.instance
        size = {"instance": line.name, "jobs": line.jobs, "machines": line.machines, "cards": line.cards}
        figures = {"given_order_makespan": self.given, "bound": self.bound, "best_known": self.best_known}
        return json.dumps({"format": _FORMAT, **size, **asdict(self.result), "order": self.order, **figures})

    def __str__(self) -> str:
        result = self.result
        change = percent_above(result.makespan, self.given)
        proof = "this order is optimal" if self.gap < _NO_GAP else f"at most {self.gap:.2f}% above the optimum"
        rows = [
            ("Cards", self.instance.cards or "no limit"),
            ("Method", f"{result.method}, {result.runtime:.3g} s{', stopped early' if result.interrupted else ''}"),
            ("Order", ", ".join(self.order)),
            ("Makespan", _number(result.makespan)),
            ("Given order", f"{_number(self.given)} (this order is {abs(change):.1f}% {_direction(change)})"),
            ("Lower bound", f"{self.bound:.10g} ({proof})"),
        ]
        if self.best_known is not None:
            rows.append(("Best known", f"{self.best_known} ({percent_above(result.makespan, self.best_known):+.2f}%)"))
        rows += [("Note", note) for note in result.notes]
        return "\n".join(f"{label:<12} {text}" for label, text in rows)


def _number(value: float) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _direction(change: float) -> str:
    return "longer" if change > 0 else "shorter"


def report(line: Instance, result: Result) -> Report:
    """Set a result beside the given order, a lower bound and the best known value.

    Args:
        line: The instance.
        result: Any method's result on it.

    Returns:
        A report that prints well, and has `gap` and `json()`.
    """
    bound = max(lower_bound(line), result.bound or 0)
    return Report(line, result, makespan(line, range(line.jobs)), bound, best_known(line))
