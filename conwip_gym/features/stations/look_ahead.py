"""An episode's line with room for imagined jobs, and the schedule that its placed jobs have if no other enters."""

from typing import Any, NamedTuple

import numpy as np

from conwip_gym import events
from conwip_gym.features.lines import cost_kind
from conwip_gym.kernels import kernel
from conwip_gym.model import Instance, event_terms
from conwip_gym.support import Array

FOLLOWERS = 3
MEAN_JOBS = 1 + FOLLOWERS


class LookAhead(NamedTuple):
    """The line has `MEAN_JOBS` further jobs after its own. Each observation writes their times anew."""

    line: events.EventLine
    jobs: int
    cost_kind: int
    machines: Array  # (stations,) how many jobs each can serve at once
    pace: float  # In ticks.
    mean_setups: Array  # (families, families) over the stations, in the pace; empty without set-ups

    @classmethod
    def of(cls, instance: Instance) -> "LookAhead":
        line, machines = event_terms(instance).line, event_terms(instance).jobs_at_once()
        pace, setups, families = float((line.times / machines).mean()) or 1.0, line.setups, line.setups.shape[2]
        if len(setups):  # The imagined jobs have a family of mean set-ups, which comes after "none".
            setups = np.pad(setups, ((0, 0), (0, 1), (0, 2)))
            setups[:, :families, -1] = line.setups[:, :-1].mean(axis=2)
            setups[:, -1] = setups[:, :families].mean(axis=1)
        fills = {"times": 0, "release": 0, "families": families + 1, "begun_at": -1, "given_machine": -1}
        tables: dict[str, Any] = {name: _with_rows(getattr(line, name), value) for name, value in fills.items()}
        tables |= {name: _with_rows(getattr(line, name), 0) for name in ("zero_hours", "weights")}
        tables |= {name: np.array(getattr(line, name)) for name in ("first_machine", "keeps_order", "first_stop")}
        tables |= {"setups": np.array(setups), "stops": np.array(line.stops), "prepared_for": line.prepared_for.copy()}
        mean_setups = line.setups[:, :-1].sum(axis=0) / (instance.machines * pace)
        return cls(line._replace(**tables), instance.jobs, cost_kind(instance.objective), machines, pace, mean_setups)


def _with_rows(table: Array, value: int) -> Array:
    return np.concatenate([table, np.full((MEAN_JOBS, *table.shape[1:]), value, table.dtype)])


class Projection(NamedTuple):
    """Where `project` writes."""

    state: Array  # The state in which the line has run empty.
    record: Array  # (jobs, stations, RECORD) of the operations that were still to be settled

    @classmethod
    def of(cls, look_ahead: LookAhead) -> "Projection":
        line = look_ahead.line
        state = np.zeros(events.event_state_size(len(line.prepared_for), line.cards), np.int64)
        return cls(state, np.zeros((*line.times.shape, len(events.RECORD_NAMES)), np.int64))


@kernel
def project(line: events.EventLine, state: Array, sequence: Array, until: int, out: Projection) -> Any:
    """Let a copy of `state` run empty, with the jobs up to the position `until`. Returns what that charges."""
    events.copy_state(line, state, out.state)
    return events.run(line, out.state, sequence, until, True, out.record)
