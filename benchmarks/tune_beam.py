"""Fit the coefficients of `beam` by CMA-ES: `python benchmarks/tune_beam.py [--seconds S] [KIND:LOAD ...]`.

It needs `cma`. It starts from the shipped coefficients and writes them back. Each generation sees new generated lines,
so that no line is fitted. No benchmark instance is used.
"""

import argparse
import json
import time
from collections.abc import Iterator

import cma
import numpy as np

from baselines.beam.coefficients import COEFFICIENTS_FILE, Coefficients
from baselines.beam.evaluation import HeuristicEvaluation
from baselines.beam.method import in_two_passes
from baselines.core import Budget, Problem, Task
from baselines.search import beam_search, first_sequence
from conwip_gym import generate

FITS = {"makespan": (0.5, 1, 2), "both ends": (0,), "set-ups": (0, 1.6), "flow-time": (0, 1.6), "tardiness": (0, 1.6)}
# The size of a step in each coefficient that is fitted.
STEPS = {"focus": 0.6, "tilt": 0.8, "last": 0.3, "idle_next": 0.3, "wait_next": 0.6, "gap": 0.4, "starving": 0.2}
STEPS |= {"uneven": 0.1, "spread": 0.4, "slope": 0.4, "size": 0.15, "drift": 0.3, "roughness": 0.2}
LINES, WIDTH, POPULATION = 6, 96, 12
TRAINING_STREAM = 13


def steps_for(kind: str, load: float) -> dict[str, float]:
    steps = STEPS | ({"cards": 0.12} if load else {})
    if kind in ("flow-time", "tardiness"):
        return steps | {"urgency": 0.3, "stretch": 0.08, "blur": 0.6}
    return (
        steps
        | {"bound": 0.08, "end_bound": 0.25}
        | ({"setup_before": 0.5, "setup_after": 0.5} if kind == "set-ups" else {})
    )


def problems(kind: str, load: float, rng: np.random.Generator) -> Iterator[Problem]:
    for index in range(LINES):
        machines = (20, 40, 60, 10, 20, 40)[index] if kind == "both ends" else (10, 20, 10, 20, 5, 15)[index]
        jobs = int(rng.integers(*((80, 240) if kind == "both ends" else (40, 160) if kind == "makespan" else (30, 80))))
        fields = {
            "set-ups": {"setups": int(rng.choice([9, 49, 99, 124])), "families": 8 if index == 2 else None},
            "flow-time": {"objective": kind, "weights": 10 if index % 3 == 2 else None},
            "tardiness": {"objective": kind, "weights": 10 if index % 2 else None, "tardiness_factor": (0.3, 0.6)},
        }
        family = (
            rng.choice(["uniform", "uniform", "bottleneck", "job-correlated", "skewed"]) if index == 5 else "uniform"
        )
        cards = max(2, round(machines / load)) if load else None
        yield Problem.of(generate(jobs, machines, cards, family=str(family), seed=rng, **fields.get(kind, {})))


def fit(kind: str, load: float, start: Coefficients, seconds: float) -> Coefficients:
    steps, rng = steps_for(kind, load), np.random.default_rng([TRAINING_STREAM, time.time_ns()])
    task, sizes = Task(rng, Budget()), np.array(list(steps.values()))

    def coefficients_at(point: np.ndarray) -> Coefficients:
        return start._replace(**{name: float(x) for name, x in zip(steps, point * sizes, strict=True)})

    def cost(problem: Problem, reference: np.ndarray | None, coefficients: Coefficients) -> int:
        if reference is not None:
            return problem.cost(in_two_passes(problem, coefficients, WIDTH, task.starting_from(reference)))
        return problem.cost(beam_search(HeuristicEvaluation(problem, coefficients, kind == "both ends"), WIDTH, task))

    first = np.array([getattr(start, name) for name in steps]) / sizes
    search, end = cma.CMAEvolutionStrategy(first, 0.5, {"popsize": POPULATION, "verbose": -9}), time.time() + seconds
    means = []
    while time.time() < end:
        lines = [(x, None if x.charges is None else first_sequence(x, task)) for x in problems(kind, load, rng)]
        points = search.ask()
        costs = np.array([[cost(*line, coefficients_at(point)) for line in lines] for point in points])
        # Each line counts alike, whatever the scale of its costs.
        search.tell(points, ((costs - costs.mean(axis=0)) / (costs.std(axis=0) + 1e-9)).mean(axis=1).tolist())
        means.append(search.mean.copy())
    return coefficients_at(np.mean(means[-1 - len(means) // 4 :], axis=0))


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("fits", nargs="*", default=[f"{kind}:{load}" for kind, loads in FITS.items() for load in loads])
    parser.add_argument("--seconds", type=float, default=120)
    arguments = parser.parse_args()
    for kind, load in (fit.split(":") for fit in arguments.fits):
        start = Coefficients(**json.loads(COEFFICIENTS_FILE.read_text("utf-8"))[kind][load])
        fitted = {name: round(x, 3) for name, x in fit(kind, float(load), start, arguments.seconds)._asdict().items()}
        stored = json.loads(COEFFICIENTS_FILE.read_text("utf-8"))
        stored[kind][load] = fitted
        COEFFICIENTS_FILE.write_text(json.dumps(stored, indent=2) + "\n", "utf-8")
        print(kind, load, fitted, flush=True)


if __name__ == "__main__":
    main()
