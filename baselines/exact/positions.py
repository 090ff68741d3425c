"""A proven optimum by OR-Tools CP-SAT, on a model that assigns jobs to positions."""

from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from baselines.core import Problem, Task
from baselines.exact.bound import whole_bound
from baselines.search import iterated_greedy
from conwip_gym.kernels import fill_heads
from conwip_gym.support import Array, require

_SECONDS_PER_TERM = 2e-5  # Building and loading the model cannot be cut short, so it is tried only if this fits.


def cp_sat() -> Any:
    return require("ortools.sat.python.cp_model", "exact")


def exact(problem: Problem, task: Task) -> Array:
    """The best sequence found. Its makespan meets the bound that is left in the task if it is optimal."""
    budget, rng = task.budget, task.rng
    too_large = problem.times.size * len(problem.times) * _SECONDS_PER_TERM > budget.left or problem.times.sum() > 2**50
    sequence = iterated_greedy(problem, task if too_large else task.phase(budget.seconds / 5, 2000))
    bound = task.findings.bound = whole_bound(problem)
    if too_large or budget.interrupted or problem.makespan(sequence) == bound:
        return sequence
    model, at = _model(problem, sequence, bound)
    solver = cp_sat().CpSolver()
    solver.parameters.max_time_in_seconds = max(budget.left, 0)
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = int(rng.integers(2**31))
    solver.parameters.catch_sigint_signal = False
    with ThreadPoolExecutor(1) as pool:  # This thread stays free to hear Ctrl-C.
        search = pool.submit(solver.solve, model)
        while not search.done():
            wait([search], 0.02)
            if budget.interrupted:
                solver.stop_search()
    if search.result() in (cp_sat().OPTIMAL, cp_sat().FEASIBLE):
        sequence = np.array([[solver.value(x) for x in row] for row in at]).argmax(axis=1)
        task.findings.bound = max(bound, round(solver.best_objective_bound))
    return sequence


def _model(problem: Problem, hint: Array, bound: int) -> tuple[Any, list[list[Any]]]:
    times, cards = problem.times, problem.cards
    jobs, machines = times.shape
    heads = np.zeros((jobs + 1, machines), np.int64)
    fill_heads(times, cards, hint, heads, 0)
    model = cp_sat().CpModel()
    at = [[model.new_bool_var("") for _ in range(jobs)] for _ in range(jobs)]  # [position][job]
    finish = [[model.new_int_var(0, int(heads[-1, -1]), "") for _ in range(machines)] for _ in range(jobs)]
    for k in range(jobs):
        model.add_exactly_one(at[k])
        model.add_exactly_one(row[k] for row in at)
        for job in range(jobs):
            model.add_hint(at[k][job], int(hint[k] == job))
        for j in range(machines):
            start = finish[k][j] - cp_sat().LinearExpr.weighted_sum(at[k], times[:, j].tolist())
            model.add(start >= (finish[k][j - 1] if j else finish[k - cards][-1] if k >= cards else 0))
            if k:
                model.add(start >= finish[k - 1][j])
            model.add_hint(finish[k][j], int(heads[k + 1, j]))
    model.add(finish[-1][-1] >= bound)
    model.minimize(finish[-1][-1])
    return model, at
