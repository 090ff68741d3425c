"""How often orders arrive and when they are due: as given, as in the line's own dates, or by default."""

from typing import Any, NamedTuple

import numpy as np

from baselines.studies.operation.figures import rounded
from baselines.studies.operation.products import Products
from conwip_gym import Instance
from conwip_gym.model import jobs_in_line, true_due_times
from conwip_gym.support import Array, not_negative, positive

_DEFAULT_UTILIZATION = 0.9
_MOST_UTILIZATION = 5  # A larger number was surely meant as a percentage.
_FEWEST_ARRIVALS, _FEWEST_MOMENTS = 20, 5  # What a rate needs of the release times.
_DUE_IN_WORK = (2, 6)  # By default an order is due between so many times its own work after its arrival.


class Allowances(NamedTuple):
    """The time from an order's arrival to its due date is uniform between two ends, which go by the product."""

    shortest: Array  # (products,) NaN for a product that borrows the allowance of a random other one
    longest: Array  # (products,)
    has_due: Array  # (products,)

    def draw(self, jobs: Array, rng: np.random.Generator) -> Array:
        """(orders,) for these products; infinite for one without a due date."""
        is_known = ~np.isnan(self.shortest)
        sources = np.where(is_known[jobs], jobs, rng.choice(np.flatnonzero(is_known), len(jobs)))
        return np.where(self.has_due[jobs], rng.uniform(self.shortest[sources], self.longest[sources]), np.inf)


class Orders(NamedTuple):
    """One stream, in the order of arrival."""

    jobs: Array  # (orders,) the product of each
    arrival: Array  # (orders,)
    due: Array  # (orders,) infinite for an order without a due date
    seed: int  # For the times and the failures.

    @classmethod
    def draw(cls, count: int, gap: float, allowances: Allowances, rng: np.random.Generator) -> "Orders":
        jobs, arrival = rng.integers(len(allowances.has_due), size=count), rng.exponential(gap, count).cumsum()
        return cls(jobs, arrival, np.maximum(arrival + allowances.draw(jobs, rng), 0), int(rng.integers(2**62)))

    def on(self, products: Products, cards: int | None) -> Instance:
        due = [moment if moment < np.inf else None for moment in self.due.tolist()]
        return products.instance(self.jobs, cards, release=self.arrival, due=due, objective=products.objective)


def arrival_gap(
    line: Instance, least_gap: float, utilization: float | None, gap: float | None, unit: str | None
) -> tuple[float, str]:
    """The mean time between two arrivals, and a note on it. `least_gap` is the one that takes all the capacity."""
    if utilization is not None and gap is not None:
        raise ValueError("give utilization or gap, not both")
    if utilization is not None and positive("utilization", utilization) > _MOST_UTILIZATION:
        raise ValueError(f"utilization is a share of the capacity, such as 0.9 for 90%, not {utilization:g}")
    arrivals, span = _arrivals_in(line)
    if gap is not None:
        gap, source = positive("gap", gap), "as given"
    elif utilization is None and arrivals:
        gap, source = span / arrivals, f"as in {arrivals} release dates, which tell it to ±{2 / arrivals**0.5:.0%}"
    elif not least_gap:
        raise ValueError("a line of delays with no card limit has no capacity to take a share of; give a gap or cards")
    elif utilization is None:
        gap, source = least_gap / _DEFAULT_UTILIZATION, "an assumption that --utilization or --gap replaces"
    else:
        gap, source = least_gap / utilization, "as given"
    share = f"{least_gap / gap:.0%} of the capacity with today's cards"
    return gap, f"An order arrives every {rounded(gap, unit)} on average, which takes {share}: {source}."


def _arrivals_in(line: Instance) -> tuple[int, float]:
    """How many jobs are released after the first moment, and within what time; none if they are too few for a rate.

    The jobs of the first moment are a backlog, which came over an unknown time.
    """
    release = _stated_releases(line)
    later = release[release > release.min()]
    if len(later) < _FEWEST_ARRIVALS or len(np.unique(later)) < _FEWEST_MOMENTS:
        return 0, 0.0
    return len(later), float(later.max() - release.min())


def _stated_releases(line: Instance) -> Array:
    """(jobs,) with 0 for each job that was there at the start, and so came at an unknown time."""
    release = np.zeros(line.jobs) if line.release is None else line.release.astype(np.float64)
    release[jobs_in_line(line)] = 0
    return release


def due_allowances(products: Products, due: Any, unit: str | None) -> tuple[Allowances, str]:
    """When orders are due, and a note on it."""
    line = products.line
    has_due = line.has_due if line.has_due.any() else np.ones(line.jobs, bool)
    release, due_times = _stated_releases(line), true_due_times(line)
    has_both = line.has_due & (release > 0)
    if due is not None:
        shortest, longest = (np.full(line.jobs, end) for end in _checked_range(due))
        source = "as given"
    elif due_times is not None and 2 * has_both.sum() >= has_due.sum():
        shortest = longest = np.where(has_both, due_times - release, np.nan)
        source = f"as in the {has_both.sum()} of {line.jobs} jobs that have a release after the start and a due date"
    else:
        shortest, longest = (factor * products.work.astype(np.float64) for factor in _DUE_IN_WORK)
        source = f"an assumption of {_DUE_IN_WORK[0]} to {_DUE_IN_WORK[1]} times its work, which --due-after replaces"
        if line.has_due.any():
            source += ". The jobs' own due dates need release dates to tell how long an order is given"
    least, most = np.nanmin(shortest[has_due]), np.nanmax(longest[has_due])
    span = rounded(most, unit) if least == most else f"{rounded(least)} to {rounded(most, unit)}"
    note = f"An order is due {span} after it arrives: {source}."
    if not has_due.all():
        note += " A job without a due date gets none, and is never late."
    return Allowances(shortest, longest, has_due), note


def _checked_range(due: Any) -> list[float]:
    ends = [not_negative("due", end) for end in (due if isinstance(due, tuple | list) else (due, due))]
    if len(ends) != 2 or ends[0] > ends[1]:
        raise ValueError(f"due must be a time after the arrival, or a low and a high one in this order, not {due!r}")
    return ends
