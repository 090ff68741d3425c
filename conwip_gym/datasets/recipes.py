"""Random due dates, weights, release times and set-ups for a table of times."""

import math
from typing import Any, NamedTuple

import numpy as np

from conwip_gym.kernels import draw, fill, kernel
from conwip_gym.model import OBJECTIVES, Instance, machine_counts
from conwip_gym.support import MOST_JOBS, Array, check_memory, choice, not_negative, whole

Share = float | tuple[float, float]
_FACTORS, _RANGES = (0.2, 0.6), (0.2, 1.0)  # Those of Vallada, Ruiz and Minella (2008).
_MOST_DRAWN = 10**9
_STEPS = 2**30


class Recipe(NamedTuple):
    """What to draw. A 0 leaves that field out. `generate` documents the options."""

    due: bool
    least_factor: float
    most_factor: float
    least_range: float
    most_range: float
    setups: int
    families: int
    weights: int
    release: float

    @classmethod
    def of(
        cls,
        objective: str | None = None,
        tardiness_factor: Share | None = None,
        due_range: Share | None = None,
        setups: int | None = None,
        families: int | None = None,
        weights: int | None = None,
        release: float | None = None,
    ) -> "Recipe":
        counts_from = None if objective is None else OBJECTIVES[choice("objective", objective, OBJECTIVES)].counts_from
        if families is not None and setups is None:
            raise ValueError("families= groups the set-ups, so it needs setups=")
        return cls(
            counts_from == "due" or tardiness_factor is not None or due_range is not None,
            *_shares("tardiness_factor", _FACTORS if tardiness_factor is None else tardiness_factor, most=1),
            *_shares("due_range", _RANGES if due_range is None else due_range, most=2),
            setups=0 if setups is None else whole("setups", setups, most=_MOST_DRAWN),
            families=0 if families is None else whole("families", families, most=MOST_JOBS),
            weights=0 if weights is None else whole("weights", weights, most=_MOST_DRAWN),
            release=0.0 if release is None else not_negative("release", release, most=100),
        )

    @property
    def empty(self) -> bool:
        return not (self.due or self.setups or self.weights or self.release)

    def family_count(self, jobs: int) -> int:
        """How many families the set-ups of so many jobs have; 0 without set-ups."""
        return (self.families or jobs) if self.setups else 0

    def complete(self, line: Instance, seed: int) -> Instance:
        """`line` with those of the recipe's fields that it lacks. A seed gives the same on any NumPy."""
        recipe = self if line.setups is None else self._replace(setups=0)
        count = recipe.family_count(line.jobs)
        check_memory(f"set-ups of {count:,} families on {line.machines:,} machines", 32 * count**2 * line.machines)
        release, due, weights = np.zeros((3, line.jobs))
        drawn = Drawn(release, due, weights, np.zeros(line.jobs, np.int64), np.zeros((count, count, line.machines)))
        # For the rough makespan, a station of several machines is one machine that is so much faster.
        times = line.times / [count or line.effective_cards for count in machine_counts(line)]
        cards = max(round(line.effective_cards * (times.sum() or 1) / (line.times.sum() or 1)), 1)
        size = line.jobs, line.machines, line.effective_cards if line.parallel is None else cards
        draw_fields(recipe, times, *size, np.array([seed], np.uint64), 0, drawn)
        fields = recipe.fields(drawn, line.jobs, line.machines)
        # Drawn set-ups belong with the families that were drawn for them.
        lacking = {name: values for name, values in fields.items() if getattr(line, name) is None or name == "families"}
        return line.replace(**lacking)

    def fields(self, drawn: "Drawn", jobs: int, machines: int) -> dict[str, Any]:
        """What was drawn, as arguments of `Instance`."""
        fields = {name: getattr(drawn, name)[:jobs] for name in ("due", "weights", "release") if getattr(self, name)}
        if count := self.family_count(jobs):
            fields["setups"] = drawn.setups[:count, :count, :machines].transpose(2, 0, 1)
            fields["families"] = drawn.families[:jobs] if self.families else None
        return fields


class Drawn(NamedTuple):
    """Where `draw_fields` writes. The arrays may be larger than the line."""

    release: Array  # (jobs,)
    due: Array  # (jobs,)
    weights: Array  # (jobs,)
    families: Array  # (jobs,)
    setups: Array  # (families, families, machines)


def _shares(name: str, share: Any, most: float) -> tuple[float, float]:
    ends = share if isinstance(share, tuple | list) else (share, share)
    checked = [not_negative(name, end, most) for end in ends]
    if len(checked) != 2 or checked[0] > checked[1]:
        raise ValueError(f"{name} must be a number or a (low, high) pair, not {share!r}")
    return checked[0], checked[1]


@kernel
def _between(streams: Array, which: int, low: float, high: float) -> float:
    return low + (high - low) * (draw(streams, which, 0, _STEPS) / _STEPS)


@kernel
def _draw_setups(recipe: Recipe, jobs: int, machines: int, streams: Array, which: int, out: Drawn) -> None:
    """Uniform from 1, as in Ruiz's sets, and none within a family."""
    count = recipe.families if recipe.families else jobs
    for job in range(jobs):
        out.families[job] = draw(streams, which, 0, count - 1) if recipe.families else job
    for before in range(count):
        for after in range(count):
            row = out.setups[before, after]
            fill(row, 0.0)
            for machine in range(machines if before != after else 0):
                row[machine] = draw(streams, which, 1, recipe.setups)


@kernel
def _rough_makespan(recipe: Recipe, times: Array, jobs: int, machines: int, cards: int, out: Drawn) -> float:
    """Taillard's (1993) machine bound, or the work that each card has to carry if that is more.

    Each change of family that cannot be avoided adds a quarter of the longest set-up to a machine's load.
    """
    changes = (min(recipe.families, jobs) if recipe.families else jobs) - 1
    heads, tails, total, longest = out.release, out.due, 0.0, 0.0  # Nothing has been drawn into these yet.
    for job in range(jobs):
        heads[job], tails[job] = 0.0, 0.0
        for machine in range(machines):
            tails[job] += times[job, machine]
        total += tails[job]
    for machine in range(machines):
        load, head, tail = changes * recipe.setups / 4, math.inf, math.inf
        for job in range(jobs):
            tails[job] -= times[job, machine]
            load, head, tail = load + times[job, machine], min(head, heads[job]), min(tail, tails[job])
            heads[job] += times[job, machine]
        longest = max(longest, head + load + tail)
    return max(longest, total / cards)


@kernel
def draw_fields(
    recipe: Recipe, times: Array, jobs: int, machines: int, cards: int, streams: Array, which: int, out: Drawn
) -> None:
    """Draw the recipe's fields for the line in the corner of `times`. Those it leaves out get their defaults."""
    if recipe.setups:
        _draw_setups(recipe, jobs, machines, streams, which, out)
    span = _rough_makespan(recipe, times, jobs, machines, cards, out)
    middle = 1 - _between(streams, which, recipe.least_factor, recipe.most_factor)
    half_range = _between(streams, which, recipe.least_range, recipe.most_range) / 2
    for job in range(jobs):
        out.weights[job] = draw(streams, which, 1, recipe.weights) if recipe.weights else 1
        out.release[job] = math.floor(_between(streams, which, 0.0, recipe.release * span))
        due = math.floor(span * _between(streams, which, middle - half_range, middle + half_range))
        out.due[job] = max(out.release[job], 1.0 * due) if recipe.due else 0.0
