"""The generated lines that a run trains and validates on."""

import math
from typing import Any

import numpy as np

from conwip_gym import Instance, generate
from conwip_gym.datasets import Recipe
from conwip_gym.generators import FAMILIES
from conwip_gym.support import Array, Size, whole_range

MIXES = {
    "mix": {"uniform": 0.54, "bottleneck": 0.06, "job-correlated": 0.14, "machine-correlated": 0.06, "skewed": 0.2},
    "plants": {
        **{"uniform": 0.62, "bottleneck": 0.02, "job-correlated": 0.04, "machine-correlated": 0.03, "skewed": 0.04},
        **{"repeated": 0.06, "skipping": 0.04, "lots": 0.11, "bottlenecks": 0.04},
    },
    "plants-and-lots": {
        **{"uniform": 0.47, "bottleneck": 0.01, "job-correlated": 0.02, "machine-correlated": 0.02, "skewed": 0.03},
        **{"repeated": 0.04, "skipping": 0.025, "lots": 0.36, "bottlenecks": 0.025},
    },
}
FIELDS = ("tardiness_factor", "due_range", "setups", "families", "weights", "release")
_OBJECTIVES = {"makespan": 0.66, "flow-time": 0.2, "tardiness": 0.14}
_RUIZ_SETUPS = (9, 49, 99, 124)
_MOST_SETUPS = 500_000  # A larger table of set-ups would take longer to draw than to learn from; it gets families.
_BLENDED = 0.1  # The share of the lines of `plants` that get a second trait.


def draw_line(settings: Any, rng: np.random.Generator, machines: int | None = None) -> Instance:
    """For some `Settings`. With `machines`, a line that has so many."""
    cards = None if settings.cards is None else between(rng, settings.cards)
    if settings.generator in MIXES:
        jobs, drawn = (_size_in_mix if settings.generator == "mix" else _size_of_plant)(settings, rng)
        machines = machines or drawn
        if settings.cards is None and rng.random() < 0.75:
            cards = max(2, round(machines * math.exp(rng.normal(-0.25, 0.5))))
        family = _one_of(rng, MIXES[settings.generator])
    else:
        jobs, machines, family = (
            between(rng, settings.jobs),
            machines or between(rng, settings.machines),
            settings.generator,
        )
    line = generate(jobs, machines, cards, family=family, seed=rng)
    if settings.generator.startswith("plants") and rng.random() < _BLENDED:
        line = line.replace(times=_blended(line.times, rng))
    if settings.is_plain:
        return line
    objective, fields = settings.objective, {name: getattr(settings, name) for name in FIELDS}
    if objective == "mix":
        objective = _one_of(rng, _OBJECTIVES)
        fields = _some_fields(rng, objective, line, fields)
    return Recipe.of(objective, **fields).complete(line, int(rng.integers(2**63))).replace(objective=objective)


def between(rng: np.random.Generator, size: Size) -> int:
    return int(rng.integers(*whole_range("size", size), endpoint=True))


def _one_of(rng: np.random.Generator, chances: dict[str, float]) -> str:
    return str(rng.choice(list(chances), p=list(chances.values())))


def _size_in_mix(settings: Any, rng: np.random.Generator) -> tuple[int, int]:
    jobs = _on_log_scale(settings.jobs, rng.random() ** 2.5)
    low, high = whole_range("machines", settings.machines)
    return jobs, between(rng, (low, high) if rng.random() < 0.3 else (max(low, high // 8), max(low, high * 3 // 5)))


def _size_of_plant(settings: Any, rng: np.random.Generator) -> tuple[int, int]:
    jobs = _on_log_scale(settings.jobs, rng.random() ** 1.6)
    if rng.random() < 0.15:
        return jobs, between(rng, settings.machines)
    return jobs, _on_log_scale(settings.machines, rng.triangular(0, 0.6, 1))


def _on_log_scale(size: Size, share: float) -> int:
    low, high = whole_range("size", size)
    return min(int(low * ((high + 1) / low) ** share), high)


def _blended(times: Array, rng: np.random.Generator) -> Array:
    """With jobs of different size, machines of different speed, skipped machines, or few products."""
    jobs, machines = times.shape
    match rng.integers(5):
        case 0 | 1:
            return np.ceil(times * rng.lognormal(0, rng.uniform(0.2, 1), (jobs, 1))).astype(np.int64)
        case 2:
            return np.ceil(times * rng.lognormal(0, rng.uniform(0.05, 0.5), machines)).astype(np.int64)
        case 3:
            return times * (FAMILIES["skipping"](rng, jobs, machines) > 0)
    return rng.choice(times[: rng.integers(2, 20)], jobs)


def _some_fields(rng: np.random.Generator, objective: str, line: Instance, given: dict[str, Any]) -> dict[str, Any]:
    """Each field on some of the lines. Where the settings give its size, that is used."""
    fields = {name: given[name] for name in ("tardiness_factor", "due_range") if objective == "tardiness"}
    if rng.random() < 0.24:
        fields["setups"] = given["setups"] or int(rng.choice(_RUIZ_SETUPS))
        if given["families"] or rng.random() < 0.35 or line.jobs * line.times.size > _MOST_SETUPS:
            fields["families"] = given["families"] or int(rng.integers(2, 16))
    if objective != "makespan" and rng.random() < 0.5:
        fields["weights"] = given["weights"] or 10
    if rng.random() < (0.04 if objective == "makespan" else 0.18):
        fields["release"] = rng.uniform(0.1, 0.9) if given["release"] is None else given["release"]
    return fields
