"""A proven optimum by OR-Tools CP-SAT, on a model that assigns jobs to positions."""

from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from baselines.core import Problem, Task
from baselines.exact.bound import whole_bound
from baselines.search import iterated_greedy
from conwip_gym.kernels import COST, FAMILY, FREE, Charges, Delays
from conwip_gym.support import Array, require

Grid = list[list[Any]]  # Of variables, by position.
_MOST_COST = 2**50
_SECONDS_PER_TERM = 2e-5  # Building and loading the model cannot be cut short, so it is tried only if this fits.


def cp_sat() -> Any:
    return require("ortools.sat.python.cp_model", "exact")


def by_cp_sat(problem: Problem, task: Task) -> Array:
    """The best sequence found. Its cost meets the bound that is left in the task if it is optimal."""
    budget, rng = task.budget, task.rng
    jobs = len(problem.times)
    size = problem.times.size * jobs * (1 if problem.delays is None else jobs)
    too_large = size * _SECONDS_PER_TERM > budget.left or problem.largest_cost > _MOST_COST
    sequence = iterated_greedy(problem, task if too_large else task.phase(budget.seconds / 5, 2000))
    bound = task.findings.bound = whole_bound(problem)
    if too_large:
        task.note("the line or its numbers are too large for CP-SAT, so all the time went to iterated greedy")
    if too_large or budget.interrupted or problem.cost(sequence) == bound:
        return sequence
    model, at = _model(problem, sequence, bound)
    solver = cp_sat().CpSolver()
    solver.parameters.max_time_in_seconds = max(budget.left, 0)
    solver.parameters.num_workers = task.threads
    solver.parameters.random_seed = int(rng.integers(2**31))
    solver.parameters.catch_sigint_signal = False
    with ThreadPoolExecutor(1) as pool:  # This thread stays free to hear Ctrl-C.
        search = pool.submit(solver.solve, model)
        while not search.done():
            wait([search], 0.02)
            if budget.interrupted:
                solver.stop_search()
    if search.result() in (cp_sat().OPTIMAL, cp_sat().FEASIBLE):
        sequence = problem.unplaced[np.argmax([[solver.value(x) for x in row] for row in at], axis=1)]
        task.findings.bound = max(bound, round(solver.best_objective_bound))
    return sequence


def _model(problem: Problem, hint: Array, bound: int) -> tuple[Any, list[list[Any]]]:
    """The model, and its variables `at[position][i]` for the i-th unplaced job."""
    _, cards, delays, charges, first = problem.terms
    unplaced, heads, cards_back = problem.unplaced, problem.heads(hint), problem.terms.cards_back().tolist()
    times = problem.times[unplaced]
    jobs, machines = times.shape
    horizon = int(heads[-1, -1] if charges is None else problem.terms.horizon())
    model, pick = cp_sat().CpModel(), cp_sat().LinearExpr.weighted_sum
    at = [[model.new_bool_var("") for _ in range(jobs)] for _ in range(jobs)]  # [position][job]
    finish = [[model.new_int_var(0, horizon, "") for _ in range(machines)] for _ in range(jobs)]
    start = [[finish[k][j] - pick(at[k], times[:, j].tolist()) for j in range(machines)] for k in range(jobs)]
    for k in range(jobs):
        model.add_exactly_one(at[k])
        model.add_exactly_one(row[k] for row in at)
        for job in range(jobs):
            model.add_hint(at[k][job], int(hint[k] == unplaced[job]))
        model.add(start[k][0] >= (finish[k - cards][-1] if k >= cards else cards_back[k]))
        for j in range(machines):
            if j:
                model.add(start[k][j] >= finish[k][j - 1])
            model.add(start[k][j] >= (finish[k - 1][j] if k else first.item(FREE + j)))
            model.add_hint(finish[k][j], int(heads[k + 1, j]))
    if delays is not None:
        _add_delays(
            model, Delays(delays.release[unplaced], delays.families[unplaced], delays.setups), first, at, start, finish
        )
    leaves = [row[-1] for row in finish]
    cost = leaves[-1]
    if charges is not None:
        own = Charges(charges.zero_hours[unplaced], charges.weights[unplaced])
        cost = first.item(COST) + _charged(model, own, at, leaves, horizon)
    model.add_linear_constraint(cost, bound, problem.cost(hint))
    model.minimize(cost)
    return model, at


def _add_delays(model: Any, delays: Delays, first: Array, at: Grid, start: Grid, finish: Grid) -> None:
    pick, families = cp_sat().LinearExpr.weighted_sum, delays.families
    for j, setups in enumerate(delays.setups[first[FAMILY], families].T):
        model.add(start[0][j] >= first.item(FREE + j) + pick(at[0], setups.tolist()))
    for k, row in enumerate(at):
        model.add(start[k][0] >= pick(row, delays.release.tolist()))
        for previous, family in enumerate(families if k else ()):
            for j, setups in enumerate(delays.setups[family, families].T):
                if setups.any():
                    ready = finish[k - 1][j] + pick(row, setups.tolist())
                    model.add(start[k][j] >= ready).only_enforce_if(at[k - 1][previous])


def _charged(model: Any, charges: Charges, at: Grid, leaves: list[Any], horizon: int) -> Any:
    """Every job's lateness at the least weight, by position, which bounds well; and the rest of its weight by job."""
    pick, zero_hours = cp_sat().LinearExpr.weighted_sum, charges.zero_hours.tolist()
    least, cost = int(charges.weights.min()), 0
    late = [model.new_int_var(0, horizon, "") for _ in at]
    for k, row in enumerate(at):
        model.add(late[k] >= leaves[k] - pick(row, zero_hours))
        cost += least * late[k]
    for job in np.flatnonzero(charges.weights > least).tolist():
        own = model.new_int_var(0, horizon, "")
        for k, row in enumerate(at):
            model.add(own >= late[k]).only_enforce_if(row[job])
        cost += (int(charges.weights[job]) - least) * own
    return cost
