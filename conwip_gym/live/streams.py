"""Random streams of orders, at a given share of a line's capacity."""

from typing import Any

import numpy as np

from conwip_gym import events
from conwip_gym.datasets import Arrivals, Parallel
from conwip_gym.generators import generate
from conwip_gym.live.chance import Conditions
from conwip_gym.live.run import with_live_objective
from conwip_gym.model import Instance, event_terms, random_event_terms
from conwip_gym.support import Array, not_negative, positive

DEFAULT_ORDERS, DEFAULT_MACHINES, DEFAULT_UTILIZATION = 600, 8, 0.9
_DEFAULT_FAMILIES = 6
_DUE_IN_WORK = (2, 6)  # An order is due so many times the mean order's work after its arrival.
_CAPACITY_OPERATIONS, _LEAST_CAPACITY_ORDERS = 40_000, 1000
_WARM_UP_SHARE = 0.1


def capacity_gap(line: Instance, conditions: Conditions) -> float:
    """The mean time between two orders that leave, if this line never runs out of its jobs and takes them as they come.

    Cards cap the throughput far below that of the machines, so this is simulated. Stops are left out.
    """
    form, means = event_terms(line), conditions.expected(line.times.mean(axis=0))
    counts = np.diff(form.line.first_machine)
    busiest = (means[counts > 0] / counts[counts > 0]).max(initial=0.0).item()
    if line.cards is None and counts.any() and not len(form.line.setups):  # Only the busiest station then counts.
        return busiest
    critical_wip = min(means.sum() / busiest if busiest else np.inf, line.cards or line.jobs)
    count = max(_CAPACITY_OPERATIONS // line.machines, _LEAST_CAPACITY_ORDERS, 16 * int(critical_wip))
    rng = np.random.default_rng(0)
    jobs = np.concatenate([rng.permutation(line.jobs) for _ in range(-(-count // line.jobs))])[:count]
    times = conditions.in_ticks(form.scale).drawn(line.times[jobs] * float(form.scale), 0)
    cards = min(line.cards or count, count // 4)  # That is at least four times the critical work in progress.
    leaves = np.sort(_leaves(line, jobs, times, cards))
    warm, cooling = int(_WARM_UP_SHARE * count), count - cards
    return (leaves[cooling] - leaves[warm]).item() / (cooling - warm) / form.scale


def _leaves(line: Instance, jobs: Array, times: Array, cards: int) -> Array:
    form, count = random_event_terms(line), len(jobs)
    none, zeros, machines = np.full(count, -1), np.zeros(count), len(form.line.prepared_for)
    by_job: dict[str, Any] = {"release": zeros, "zero_hours": zeros, "weights": zeros}
    by_job |= {"families": form.line.families[jobs], "begun_at": none, "given_machine": none}
    saturated = form.line._replace(times=times, cards=cards, first_stop=np.zeros_like(form.line.first_stop), **by_job)
    state = np.zeros(events.event_state_size(machines, cards))
    record = np.zeros((*times.shape, len(events.RECORD_NAMES)))
    events.run(saturated, state, np.arange(count), count, True, record)
    return record[:, -1, events.RECORD.finish]


def generate_stream(
    orders: int = DEFAULT_ORDERS,
    machines: int = DEFAULT_MACHINES,
    cards: int | None = None,
    *,
    utilization: float | None = None,
    gap: float | None = None,
    cv: float = 0.0,
    mtbf: float | None = None,
    mttr: float | None = None,
    due: tuple[float, float] | None = None,
    objective: str = "tardiness",
    family: str = "uniform",
    seed: int | np.random.Generator | None = None,
    weights: int | None = None,
    setups: int | None = None,
    families: int | None = None,
    parallel: Parallel | None = None,
    parallel_share: float | None = None,
    stops: int | None = None,
    in_line: int | None = None,
) -> Instance:
    """A random stream of orders: an instance whose release times are Poisson arrivals.

    Args:
        orders: How many orders.
        machines: How many stations.
        cards: How many cards; no limit by default.
        utilization: The rate of the arrivals, as a share of what the line with its cards makes if it takes the orders
            as they come; 0.9 by default. A policy that saves set-ups or waits can serve more than 1.
        gap: In its place, the mean time between two arrivals.
        cv: As for `simulate`. The instance holds mean times, so this and the next two only lower the capacity.
        mtbf: As for `simulate`.
        mttr: As for `simulate`.
        due: An order is due between so long and so long after its arrival; by default 2 to 6 times an order's work.
        objective: `"tardiness"` or `"flow-time"`.
        family: As for `generate`, like the arguments below.
        seed: A seed, or a generator to draw from.
        weights: Draw weights from 1 to this.
        setups: Draw set-ups from 1 to this.
        families: Between so many families; 6 by default.
        parallel: The machines of each station.
        parallel_share: The share of the stations that have several.
        stops: Draw so many stops.
        in_line: Put so many of the first orders into the line.

    Returns:
        The instance.

    Raises:
        ValueError: A number is out of range, or both `utilization` and `gap` are given.
    """
    if utilization is not None and gap is not None:
        raise ValueError("give utilization or gap, not both")
    conditions, rng = Conditions.of(cv, mtbf, mttr), np.random.default_rng(seed)
    fields: dict[str, Any] = {"weights": weights, "setups": setups, "stops": stops, "in_line": in_line}
    fields |= {"parallel": parallel, "parallel_share": parallel_share}
    fields["families"] = _DEFAULT_FAMILIES if families is None and setups is not None else families
    line = generate(orders, machines, cards, family=family, seed=rng, **fields)
    if gap is None:
        gap = capacity_gap(line, conditions) / positive(
            "utilization", DEFAULT_UTILIZATION if utilization is None else utilization
        )
    work = line.times.sum().item() / line.jobs
    arrivals = Arrivals(positive("gap", gap), *(checked_due(due) or [share * work for share in _DUE_IN_WORK]))
    return with_live_objective(arrivals.onto(line, int(rng.integers(2**63)), "tardiness"), objective)


def checked_due(due: Any) -> list[float] | None:
    if due is None:
        return None
    ends = [not_negative("due", end) for end in (due if isinstance(due, tuple | list) else (due, due))]
    if len(ends) != 2 or ends[0] > ends[1]:
        raise ValueError(f"due must be a time after the arrival or a (low, high) pair of them, not {due!r}")
    return ends
