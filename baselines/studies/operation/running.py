"""Run every policy with every card count on the same streams."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from baselines.live import RULES, operate
from baselines.studies.operation.capacity import Capacity
from baselines.studies.operation.demand import Orders, arrival_gap, due_allowances
from baselines.studies.operation.figures import KINDS, REFERENCE, Case, rounded
from baselines.studies.operation.measuring import FULL, Window, figures_of, growth_of, is_hopeless, keeps_up
from baselines.studies.operation.products import Products
from baselines.studies.operation.study import OperationStudy
from conwip_gym import Instance
from conwip_gym.live import Conditions
from conwip_gym.support import MOST_JOBS, Array, check_memory, choice, whole

DEFAULT_STREAMS, DEFAULT_LENGTH = 10, 1500
_FEWEST_STREAMS, _SHORTEST_LENGTH = 5, 100
_WARM_UP_SHARE = 1 / 3  # Of the orders that count.
_WARM_UP_FILLS = 10  # The warm-up also lasts so many times as long as an order's work takes.
_SLOW_TO_SETTLE = 0.94  # From this utilization on, streams of the default length understate the queue.


def study_operation(
    line: Instance,
    policies: Iterable[Any] | Mapping[str, Any] = RULES,
    cards: Iterable[int | None] | None = None,
    *,
    utilization: float | None = None,
    gap: float | None = None,
    due: float | tuple[float, float] | None = None,
    cv: float = 0.0,
    mtbf: float | None = None,
    mttr: float | None = None,
    streams: int = DEFAULT_STREAMS,
    length: int = DEFAULT_LENGTH,
    seed: int = 0,
    unit: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> OperationStudy:
    """Run a line on streams of its own jobs, under each release policy and with each card count.

    Orders are drawn from the jobs with their times, families and weights, and arrive as a Poisson process. The stations
    and set-ups stay; the stops and the work in progress do not. Every case meets the same orders, times and failures.

    Args:
        line: The plant. Its cards are today's. The policies lower the flow time if that is its objective, and else the
            tardiness.
        policies: Whatever `operate` takes, in a list or by name in a mapping. `"fcfs"` is always run.
        cards: The counts to try, with `None` for no limit; by default some around today's, which is always tried.
        utilization: The rate of the arrivals, as a share of what the line makes with today's cards under first come,
            first served. By default the rate is that of the line's release times if it has enough, and else 0.9.
        gap: In its place, the mean time between two arrivals.
        due: How long after its arrival an order is due, or a `(low, high)` range. By default it is the job's own time
            from release to due date if most jobs have both, and else 2 to 6 times the job's work.
        cv: The coefficient of variation of the gamma-distributed times.
        mtbf: The mean work that a machine does between failures. By default none fails.
        mttr: The mean time of a repair.
        streams: How many independent streams; at least 5.
        length: How many orders of each stream count; at least 100. A warm-up precedes them, and more orders follow.
        seed: For the streams, the times and the failures.
        unit: The unit of the times, as a label.
        progress: It is called with the number of runs that are done or spared, and the number of all.

    Returns:
        The figures, with notes on what was assumed.

    Raises:
        ValueError: A rule is unknown, a number is out of range, both `utilization` and `gap` are given, or the line has
            orders that stay together.
        TypeError: An argument is of the wrong kind altogether.
    """
    products, named, conditions = Products(line), _named(policies), Conditions.of(cv, mtbf, mttr)
    streams, length = whole("streams", streams, _FEWEST_STREAMS), whole("length", length, _SHORTEST_LENGTH, MOST_JOBS)
    seed, given_counts = whole("seed", seed, 0), _checked_counts(cards)
    allowances, due_note = due_allowances(products, due, unit)
    capacity = Capacity(products, conditions)
    gap, arrival_note = arrival_gap(line, capacity.gap(line.cards), utilization, gap, unit)
    counts = {line.cards, *(capacity.default_counts(gap) if given_counts is None else given_counts)}
    loads = {count: capacity.gap(count) / gap for count in sorted(counts, key=lambda count: count or math.inf)}

    at_work = conditions.expected(products.work).mean() / max(gap, min(map(capacity.gap, counts)))
    warm_up = math.ceil(max(_WARM_UP_SHARE * length, _WARM_UP_FILLS * at_work))
    total = whole("a stream's length with its warm-up", warm_up + length + warm_up // 2, most=MOST_JOBS)
    check_memory("the streams", 24.0 * streams * total)
    drawn = [Orders.draw(total, gap, allowances, np.random.default_rng([seed, number])) for number in range(streams)]
    trials = _Trials(products, drawn, Window(warm_up, warm_up + length), {"cv": cv, "mtbf": mtbf, "mttr": mttr})
    possible = {count: load for count, load in loads.items() if capacity.gap_bound(count) < gap}
    values = trials.run(named, possible, progress or (lambda done, total: None))

    notes = [*products.notes(), arrival_note, due_note, _chance_note(conditions, unit)]
    notes.append(f"Each of {streams} streams has {length:,} orders that count, after a warm-up of {warm_up:,}.")
    if any(loads[count] >= _SLOW_TO_SETTLE for _, count in values):
        notes.append(f"From {_SLOW_TO_SETTLE:.0%} utilization on, queues settle slowly; check with a greater --length.")
    return OperationStudy(line, tuple(named), tuple(loads), values, gap, loads, tuple(notes), unit)


@dataclass(frozen=True)
class _Trials:
    products: Products
    streams: list[Orders]
    window: Window
    chance: dict[str, Any]  # Arguments of `operate`.

    def run(
        self, policies: dict[str, Any], loads: dict[int | None, float], progress: Callable[[int, int], None]
    ) -> dict[Case, dict[str, Array]]:
        """The figures of each case that keeps up. `loads` has the utilization of each card count, in rising order."""
        values: dict[Case, dict[str, Array]] = {}
        done, total = 0, len(policies) * len(loads) * len(self.streams)
        for name, policy in policies.items():
            is_overloaded = False
            # A long backlog makes a run slow. So the counts fall, and a full line is not run below an overloaded count.
            for cards, load in reversed(loads.items()):
                is_overloaded = load >= FULL and (is_overloaded or name == REFERENCE)
                rows, growths = [], []
                for orders in self.streams:
                    if not is_overloaded:
                        result = operate(orders.on(self.products, cards), policy, seed=orders.seed, **self.chance)
                        rows.append(figures_of(orders, self.products.weights, result, self.window))
                        growths.append(growth_of(orders, result, self.window))
                        is_overloaded = is_hopeless(load, growths, len(self.streams))
                    done += 1
                    progress(done, total)
                is_overloaded = is_overloaded or not (name == REFERENCE or keeps_up(load, np.array(growths)))
                if not is_overloaded:
                    values[name, cards] = {figure: np.array([row[figure] for row in rows]) for figure in KINDS}
        return values


def _named(policies: Iterable[Any] | Mapping[str, Any]) -> dict[str, Any]:
    if isinstance(policies, Mapping):
        pairs = [(str(name), policy) for name, policy in policies.items()]
    else:
        listed = policies if isinstance(policies, Iterable) and not isinstance(policies, str) else [policies]
        pairs = [(x if isinstance(x, str) else getattr(x, "__name__", type(x).__name__), x) for x in listed]
    named: dict[str, Any] = {REFERENCE: REFERENCE}
    for name, policy in pairs:
        if isinstance(policy, str):
            choice("rule", policy, RULES)
        elif not callable(getattr(policy, "predict", policy)):
            raise TypeError(f"expected a rule's name, a function of an observation and a mask, or a model: {policy!r}")
        if named.setdefault(name, policy) != policy:
            raise ValueError(f"two policies are named {name!r}; give them in a mapping, under names of their own")
    return named


def _checked_counts(cards: Iterable[int | None] | None) -> list[int | None] | None:
    if cards is None:
        return None
    if not isinstance(cards, Iterable):
        raise TypeError(f"cards lists the counts to try, such as [{cards!r}]; today's count is the line's own")
    return [None if count is None else whole("cards", count) for count in cards]


def _chance_note(conditions: Conditions, unit: str | None) -> str:
    times = f"Times vary by {100 * conditions.cv:g}% of their mean" if conditions.cv else "Times never vary (--cv)"
    if not conditions.mttr:
        return f"{times}, and no machine fails (--mtbf, --mttr)."
    failures = f"after {rounded(conditions.mtbf, unit)} of work and takes {rounded(conditions.mttr, unit)} to repair"
    return f"{times}. On average a machine fails {failures}."
