"""What iterated greedy needs of an objective: to cost a partial sequence, to complete it, and to improve it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from baselines.constructive import Layout, Paths, best_move, insert_all, insert_each, insert_last, lay_out
from baselines.core import Problem
from baselines.search.lane_delays import LaneDelays
from baselines.search.moves import POSITION, REMOVED, SPAN, Reinsertions, best_moves
from conwip_gym.kernels import LANES, draw, fill_heads, kernel, move
from conwip_gym.model import Terms
from conwip_gym.support import Array


class Neighbourhood(NamedTuple):
    """Three kernels. Each takes the problem's terms, the workspace and a sequence, which it changes in place."""

    evaluate: Callable[..., int]
    complete: Callable[..., int]  # Also takes how many jobs are in; inserts the others, and returns the cost.
    # Also takes the cost, the tour and the stream. Returns the cost, and how many moves it tried.
    improve: Callable[..., tuple[int, int]]
    workspace: Callable[[Problem], Any]
    cells: Callable[[int, int], int]  # About how much work one step is, from the jobs and machines.


@kernel
def _next_visit(tour: Array, size: int, rng: Array) -> int:
    """The next position of a random tour, whose last entry is the place that it has reached."""
    last = len(tour) - 1
    tour[last] = tour[last] + 1 if tour[last] + 1 < last else 0
    position = tour[tour[last]]
    return position if position < size else draw(rng, 0, 0, size - 1)


@kernel
def _makespan(line: Terms, workspace: Any, sequence: Array) -> int:
    heads = workspace[0].heads
    fill_heads(line.times, line.cards, line.delays, line.first, sequence, heads, 0)
    return heads[len(sequence), heads.shape[1] - 1]


@kernel
def _complete_makespan(line: Terms, workspace: Any, sequence: Array, size: int) -> int:
    return insert_all(
        line.times, line.cards, line.delays, line.first, sequence, workspace[0], size, len(sequence), True
    )


@kernel
def _improve_makespan(line: Terms, workspace: Any, sequence: Array, span: int, tour: Array, rng: Array) -> Any:
    """The best reinsertion of the next 16 jobs of the tour, also if it only ties."""
    _, lanes, gathered = workspace
    moves = lanes.moves
    for lane in range(LANES):
        moves[REMOVED, lane] = _next_visit(tour, len(sequence), rng)
    best_moves(line.times, line.cards, line.delays, line.first, sequence, lanes, gathered, draw(rng, 0, 0, 1) == 1)
    best = 0
    for lane in range(LANES):
        if moves[SPAN, lane] < moves[SPAN, best]:
            best = lane
    if moves[SPAN, best] <= span:
        span = moves[SPAN, best]
        move(sequence, moves[REMOVED, best], moves[POSITION, best])
    return span, LANES


@kernel
def _sum(line: Terms, layout: Layout, sequence: Array) -> int:
    return lay_out(line.times, line.cards, line.delays, line.charges, line.first, sequence, layout)


@kernel
def _complete_sum(line: Terms, layout: Layout, sequence: Array, size: int) -> int:
    return insert_each(line, sequence, layout, size, len(sequence))


@kernel
def _improve_sum(line: Terms, layout: Layout, sequence: Array, cost: int, tour: Array, rng: Array) -> Any:
    """Reinsert the next job of the tour at its best place. Then make the best swap over a distance that it picks."""
    size = len(sequence)
    visit = _next_visit(tour, size, rng)
    move(sequence, visit, size - 1)
    cost = insert_last(line, sequence, layout, cost)
    distance = visit
    if distance >= 2:
        _sum(line, layout, sequence)
        position, swapped = best_move(line, layout, size, distance, cost - 1)
        if position >= 0:
            cost = swapped
            sequence[position], sequence[position + distance] = sequence[position + distance], sequence[position]
    return cost, 1


FOR_MAKESPAN = Neighbourhood(
    _makespan,
    _complete_makespan,
    _improve_makespan,
    workspace=lambda problem: (Paths.of(problem), Reinsertions.of(problem), LaneDelays.of(problem)),
    cells=lambda jobs, machines: jobs * machines,
)
FOR_SUMS = Neighbourhood(
    _sum,
    _complete_sum,
    _improve_sum,
    workspace=Layout.of,
    cells=lambda jobs, machines: jobs * machines * (1 + jobs // LANES),
)
