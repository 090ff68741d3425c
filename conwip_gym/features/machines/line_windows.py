"""A `Window` over all jobs for each of an environment's lines, kept in flat arrays that are padded to one size."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from conwip_gym.features.lines import CARDS, MAKESPAN, Fields, Lines
from conwip_gym.features.machines.backlog import Backlog
from conwip_gym.features.machines.names import FIXED_JOB_NAMES, PROFILE_NAMES
from conwip_gym.features.machines.window import FIXED_FEATURES, Window
from conwip_gym.frontier import Columns
from conwip_gym.kernels import LANES, Charges, Delays, aligned, kernel, numbered, padded
from conwip_gym.model import Terms, alike_jobs
from conwip_gym.support import Array

_WHOLE_NAMES = ("kinds", "families", "cost_kind", "has_releases", "pyramids_from", "line_kind")
_REAL_NAMES = ("unit", "mean_weight", "setup_scale", "temperature")
WHOLE, REAL = numbered(*_WHOLE_NAMES), numbered(*_REAL_NAMES)


class LineWindows(NamedTuple):
    """Each array has a first axis of lines. `Window` and `Columns` explain those from `times` on."""

    whole: Array  # (lines, WHOLE...) a line without set-ups has 0 families
    real: Array  # (lines, REAL...)
    kind_of: Array  # (lines, jobs) the column of each job
    times: Array
    fields: Array
    setups: Array
    job_times: Array
    families: Array
    jobs: Array
    profiles: Array
    nearness: Array
    machines: Array
    by_size: Array
    rising: Array

    @classmethod
    def empty(cls, count: int, jobs: int, machines: int, families: int) -> "LineWindows":
        width, tables = padded(jobs), families and families + 1
        floats = {
            "times": (machines, width),
            "fields": (3, width),
            "setups": (tables, machines, width),
            "job_times": (jobs, machines),
            "jobs": (FIXED_FEATURES + len(FIXED_JOB_NAMES), width),
            "profiles": (len(PROFILE_NAMES), machines, width),
            "nearness": (3, tables, width),
            "machines": (2, machines),
            "rising": (jobs, LANES),
        }
        return cls(
            whole=np.zeros((count, len(_WHOLE_NAMES)), np.int64),
            real=np.ones((count, len(_REAL_NAMES))),
            **{name: np.zeros((count, jobs), np.int64) for name in ("kind_of", "families", "by_size")},
            **{name: aligned((count, *shape), np.float32) for name, shape in floats.items()},
        )

    def renew(self, slots: Array, lines: Lines, fields: Fields | None, origins: Array) -> None:
        """Describe the lines in these slots. Their moments count from `origins`, which has an entry for every slot."""
        for group, (jobs, machines, families, has_releases, cost_kind) in _grouped(
            slots, _sizes_and_fields(slots, lines, fields)
        ):
            terms = _terms(group, jobs, machines, lines)
            if fields is not None:
                moments = (
                    np.maximum(x[group, :jobs] - origins[group, None], 0) for x in (fields.release, fields.zero_hours)
                )
                release, zero_hours = moments
                delays = _delays(group, release, machines, families, fields) if families or has_releases else None
                charges = None if cost_kind == MAKESPAN else Charges(zero_hours, fields.weights[group, :jobs])
                terms = terms._replace(delays=delays, charges=charges)
            alike = alike_jobs(terms)
            kinds = (alike == np.arange(jobs)).sum(axis=1, keepdims=True)
            for rows, _ in _grouped(np.arange(len(group)), kinds):
                self._put(group[rows], _some(terms, rows), alike[rows], cost_kind, families)

    def _put(self, slots: Array, terms: Terms, alike: Array, cost_kind: int, families: int) -> None:
        """The lines have the same size and fields, and as many kinds of jobs."""
        backlog = Backlog(terms, alike, np.arange(alike.shape[1]), cost_kind)
        kinds = backlog.counts.shape[1]
        windows = backlog.windows(np.arange(kinds))
        tables = windows._asdict() | windows.columns._asdict() | {"kind_of": backlog.kind_of}
        for name in self._fields[2:]:
            target, table = getattr(self, name), tables[name]
            if table.shape[1:] != target.shape[1:]:
                target[slots] = 0
            target[(slots, *map(slice, table.shape[1:]))] = table
        mean_weight = 1 if terms.charges is None else terms.charges.weights.mean(axis=1)
        tables |= {"kinds": kinds, "families": families, "line_kind": backlog.line_kind}
        tables |= {"unit": backlog.unit, "mean_weight": mean_weight, "temperature": backlog.temperature}
        for target, names in ((self.whole, _WHOLE_NAMES), (self.real, _REAL_NAMES)):
            for column, name in enumerate(names):
                target[slots, column] = tables[name]


def _grouped(items: Array, properties: Array) -> Iterator[tuple[Array, list[int]]]:
    """The items that share a row of `properties`, with that row."""
    if (properties == properties[0]).all():
        yield items, properties[0].tolist()
        return
    rows, groups = np.unique(properties, axis=0, return_inverse=True)
    for number, row in enumerate(rows.tolist()):
        yield items[groups.ravel() == number], row


def _sizes_and_fields(slots: Array, lines: Lines, fields: Fields | None) -> Array:
    """For each slot: its jobs, machines and families, whether it has releases, and its kind of cost."""
    properties = np.zeros((len(slots), 5), np.int64)
    properties[:, :2] = lines.size[slots, :CARDS]
    if fields is not None:
        has_setup, none = fields.mean_setups[slots] > 0, fields.mean_setups.shape[1] - 1
        in_table = ((has_setup.any(axis=1) | has_setup.any(axis=2)) * (np.arange(1, none + 2) % (none + 1))).max(axis=1)
        of_jobs = ((fields.families[slots] + 1) % (none + 1)).max(axis=1)
        properties[:, 2] = np.where(in_table > 0, np.maximum(in_table, of_jobs), 0)
        properties[:, 3], properties[:, 4] = fields.release[slots].any(axis=1), fields.cost_kind[slots]
    return properties


def _terms(slots: Array, jobs: int, machines: int, lines: Lines) -> Terms:
    """Of the times and the cards. `Backlog` reads no first state."""
    return Terms(lines.times[slots, :jobs, :machines], lines.size[slots, CARDS], None, None, np.zeros(0))


def _delays(slots: Array, release: Array, machines: int, families: int, fields: Fields) -> Delays:
    """Without the families that only pad the table."""
    kept = np.array([*range(families), fields.setups.shape[1] - 1])
    setups = fields.setups[slots[:, None, None], kept[:, None], kept, :machines]
    return Delays(release, np.minimum(fields.families[slots, : release.shape[1] + 1], families), setups)


def _some(terms: Terms, rows: Array) -> Terms:
    if len(rows) == len(terms.times):
        return terms
    delays = terms.delays and Delays._make(table[rows] for table in terms.delays)
    charges = terms.charges and Charges._make(table[rows] for table in terms.charges)
    return Terms(terms.times[rows], terms.cards[rows], delays, charges, terms.first)  # type: ignore[index]


@kernel
def window_of(windows: LineWindows, line: int, fields: Array) -> Window:
    """The window of one line, with `fields` in place of its own. It lacks what only a search reads."""
    whole = windows.whole[line]
    kinds, families = whole[WHOLE.kinds], whole[WHOLE.families]
    by_size, setups = windows.by_size[line][:kinds], windows.setups[line][: families + 1 if families else 0]
    no_table: Any = None
    columns = Columns(
        by_size,
        no_table,
        windows.times[line],
        fields,
        setups,
        windows.job_times[line],
        windows.families[line][:kinds],
        no_table,
    )
    return Window(
        columns,
        windows.jobs[line],
        windows.profiles[line],
        windows.nearness[line],
        windows.machines[line],
        by_size,
        windows.rising[line],
        windows.real[line, REAL.setup_scale],
        whole[WHOLE.cost_kind],
        whole[WHOLE.has_releases] > 0,
        whole[WHOLE.pyramids_from],
    )
