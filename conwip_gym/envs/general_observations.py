"""The observations of a general line. Each has a space, and writes one episode into arrays of that space."""

from typing import Any, NamedTuple

import numpy as np
from gymnasium import spaces

from conwip_gym import events
from conwip_gym.envs.source import Source
from conwip_gym.features import stations, v1
from conwip_gym.model import OBJECTIVES, EventTerms, Instance, event_terms
from conwip_gym.support import Array


class GeneralLine(NamedTuple):
    """A line with all that its episodes share. The scratch holds the projection of the episode that ran last."""

    instance: Instance
    form: EventTerms
    look_ahead: stations.LookAhead
    scratch: stations.RowScratch
    cost_unit: float  # The mean processing time, for a sum times the mean weight.

    @classmethod
    def of(cls, instance: Instance) -> "GeneralLine":
        look_ahead = stations.LookAhead.of(instance)
        form = event_terms(instance)
        cost_unit = (form.in_time(form.line.times.mean()) or 1) * (form.line.weights.mean() or 1)
        return cls(instance, form, look_ahead, stations.RowScratch.of(look_ahead), float(cost_unit))

    def __reduce__(self) -> tuple[Any, ...]:
        """Workers get read-only arrays from a pickle, so these are made anew."""
        return GeneralLine.of, (self.instance,)


class GeneralFeatures:
    """A row of look-ahead features for each job."""

    def __init__(self, source: Source) -> None:
        self.shapes = {"rows": (source.jobs, stations.FEATURES)}

    def space(self) -> spaces.Space[Any]:
        return spaces.Box(-v1.LIMIT, v1.LIMIT, self.shapes["rows"], np.float32)

    def write(self, line: GeneralLine, state: Array, order: Array, out: dict[str, Array]) -> None:
        if state[events.ENTERED] < line.instance.jobs:
            stations.write_rows(line.look_ahead, state, order, line.scratch, out["rows"])

    def check_fits(self, line: Instance) -> None:
        """The features have one width for every line."""

    def shaped(self, parts: dict[str, Array]) -> Any:
        return parts["rows"]


class GeneralRaw:
    """The simulator's whole state, in the instance's own unit of time."""

    def __init__(self, source: Source) -> None:
        self.check_fits = source.check_raw_fits
        jobs, machines, families = source.jobs, (source.machines, source.most_parallel), source.families or 0
        by_job = ("mask", "position", "next_station", "next_arrival", "due", "weights", "release")
        self.shapes: dict[str, tuple[int, ...]] = dict.fromkeys(by_job, (jobs,))
        self.shapes |= {"times": (jobs, source.machines), "size": (3,), "objective": (1,), "entry": (1,)}
        self.shapes |= {"parallel": (source.machines,), "machine_free": machines}
        self.shapes |= {"stops": (source.most_stops, 3)} if source.most_stops else {}
        if families:
            self.shapes |= {
                "families": (jobs,),
                "last_family": machines,
                "setups": (source.machines, families, families),
            }

    def space(self) -> spaces.Space[Any]:
        most = float(np.finfo(np.float32).max)
        return spaces.Dict(
            {
                name: spaces.Box(0, 1 if name == "mask" else most, shape, np.float32)
                for name, shape in self.shapes.items()
            }
        )

    def write(self, line: GeneralLine, state: Array, order: Array, out: dict[str, Array]) -> None:
        instance, form, placed = line.instance, line.form, state[events.ENTERED]
        tables, jobs, count = form.line, instance.jobs, len(form.line.prepared_for)
        out["times"][:jobs, : instance.machines] = form.in_time(tables.times)
        out["size"][:] = jobs, instance.machines, instance.effective_cards
        out["objective"][0], out["entry"][0] = (
            list(OBJECTIVES).index(instance.objective),
            form.in_time(state[events.ENTRY]),
        )
        out["release"][:jobs], out["weights"][:jobs] = (
            form.in_time(tables.release),
            tables.weights if tables.is_sum else 1,
        )
        out["due"][:jobs] = instance.due if OBJECTIVES[instance.objective].counts_from == "due" else 0
        out["mask"][order[placed:jobs]], out["position"][order[:placed]] = 1, np.arange(1, placed + 1)
        out["next_station"][order[:placed]] = instance.machines
        for event in range(state[events.PENDING]):
            time, position, station = events.pending_event(line.look_ahead.line, state, event)
            out["next_station"][order[position]], out["next_arrival"][order[position]] = station, form.in_time(time)

        counts = out["parallel"][: instance.machines] = np.diff(tables.first_machine)
        is_machine = np.arange(out["machine_free"].shape[1]) < out["parallel"][:, None]
        free, families = state[events.MACHINES :][: 2 * count].reshape(2, count)
        out["machine_free"][is_machine] = form.in_time(free.clip(0))
        if len(tables.stops):
            stations_of_stops = np.repeat(np.arange(len(counts)), np.diff(tables.first_stop))
            out["stops"][: len(tables.stops)] = np.column_stack([stations_of_stops, form.in_time(tables.stops)])
        if len(tables.setups):
            known = tables.setups.shape[2]
            out["families"][:jobs] = tables.families
            out["last_family"][is_machine] = np.where(families < known, families, out["setups"].shape[1])
            out["setups"][: instance.machines, :known, :known] = form.in_time(tables.setups[:, :-1])

    def shaped(self, parts: dict[str, Array]) -> Any:
        return parts


GENERAL_OBSERVATIONS: dict[str, type[GeneralFeatures] | type[GeneralRaw]] = {
    "features": GeneralFeatures,
    "raw": GeneralRaw,
}
