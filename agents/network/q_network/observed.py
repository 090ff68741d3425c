"""The Q-network on the environment's observation `machines`, for NumPy arrays and torch tensors alike."""

from collections.abc import Mapping
from typing import Any

from agents.network.q_network.definition import Backend, Table, q_values, soft
from agents.network.q_network.specialists import NETWORK_NAMES, network_for
from conwip_gym.features.machines import (
    ACTION,
    JOB_NAMES,
    LAST_JOBS,
    MACHINE_NAMES,
    OBSERVED_JOB,
    OBSERVED_OPERATION,
    OBSERVED_SCALAR,
    OPERATION,
    STATE_NAMES,
    ActionInputs,
    ContextInputs,
    Inputs,
    StateInputs,
)

Observations = Mapping[str, Table]  # Each part has a first axis of episodes.
Networks = Mapping[str, Mapping[str, Table]]  # The weights of each Q-network, by the names in `NETWORK_NAMES`.

_FAMILIES_LEFT = STATE_NAMES.index("families_left")


def action_values(backend: Backend, networks: Networks, observations: Observations) -> Table:
    """(episodes, jobs) Q-values, each episode in a context of its own and by the network that serves its line."""
    kinds = observations["scalars"][:, OBSERVED_SCALAR.line_kind].round().clip(0, len(NETWORK_NAMES) - 1)
    serves: dict[str, Table] = {}  # For each network, a mask of the episodes.
    for kind in NETWORK_NAMES:
        name = network_for(kind, networks)
        serves[name] = serves.get(name, False) | (kinds == kind)
    values = backend.xp.zeros_like(observations["mask"])
    for name, rows in serves.items():
        if rows.any():
            some = observations if rows.all() else {key: part[rows] for key, part in observations.items()}
            values[rows] = q_values(backend, networks[name], _in_own_contexts(backend.xp, _trimmed(some)))[0][:, 0]
    is_ending = observations["scalars"][:, OBSERVED_SCALAR.jobs_left, None] <= LAST_JOBS
    return backend.xp.where(is_ending, observations["jobs"][..., OBSERVED_JOB.ending], values)


def frontier_action_values(backend: Backend, networks: Networks, observations: Observations) -> Table:
    """(episodes, jobs) Q-values of episodes of one line and depth, in one context, so that all of them compare."""
    scalars = observations["scalars"][..., None]
    if scalars[0, OBSERVED_SCALAR.jobs_left] <= LAST_JOBS:
        so_far = scalars[:, OBSERVED_SCALAR.cost if scalars[0, OBSERVED_SCALAR.is_sum] else OBSERVED_SCALAR.clock]
        units = scalars[:, OBSERVED_SCALAR.cost_unit]
        return (so_far - so_far.mean() + units * observations["jobs"][..., OBSERVED_JOB.ending]) / units.mean()
    name = network_for(int(scalars[0, OBSERVED_SCALAR.line_kind, 0]), networks)
    return q_values(backend, networks[name], _in_one_context(backend.xp, _trimmed(observations)))[0][0]


def candidates(observations: Observations, mask: Table) -> Table:
    """The legal actions less the jobs that are released far too late, unless the mask allows no other."""
    near = mask & (observations["jobs"][..., OBSERVED_JOB.is_candidate] > 0)
    return near | (mask & ~near.any(-1)[..., None])


def _trimmed(observations: Observations) -> Observations:
    """Without the machines that pad every episode."""
    count = max(int(observations["machine_mask"].sum(-1).max()), 1)
    by_machine = {key: observations[key][:, :count] for key in ("machines", "machine_free", "machine_mask")}
    return {**observations, **by_machine, "operations": observations["operations"][:, :, :count]}


def _in_own_contexts(xp: Any, observations: Observations) -> Inputs:
    """A context for each episode, with that episode as its only state."""
    line, machines, jobs, operations = (observations[key] for key in ("line", "machines", "jobs", "operations"))
    scalars, mask = observations["scalars"], observations["mask"]
    is_machine = observations["machine_mask"]
    is_machine = xp.concatenate([xp.ones_like(is_machine[:, :1]), is_machine[:, 1:]], 1)  # Even if all is 0.
    context = ContextInputs(
        features=line,
        machines=machines,
        is_machine=is_machine,
        is_sum=scalars[:, OBSERVED_SCALAR.is_sum],
        cards=scalars[:, OBSERVED_SCALAR.cards],
        delay=scalars[:, OBSERVED_SCALAR.delay],
        jobs=jobs[..., : len(JOB_NAMES)],
        times=operations[..., OBSERVED_OPERATION.duration].swapaxes(1, 2),
        profiles=operations[..., OBSERVED_OPERATION.excess : OBSERVED_OPERATION.duration].swapaxes(1, 3),
        counts=mask,
        kind_shares=jobs[..., OBSERVED_JOB.kind_share],
        planned_charge=jobs[..., OBSERVED_JOB.planned_charge],
        planned_delay=jobs[..., OBSERVED_JOB.planned_delay],
    )
    zero = xp.zeros_like(scalars[:, :1])  # A state does not differ from the mean of a context that has no other.
    states = StateInputs(
        features=line[:, None, : len(STATE_NAMES)],
        machines=machines[:, None, :, : len(MACHINE_NAMES)],
        cost=zero,
        near_cards=zero,
        far_cards=zero,
        far_machines=xp.zeros_like(is_machine[:, None]),
        counts=xp.zeros_like(mask[:, None]),
    )
    actions = ActionInputs(
        job=None,
        features=jobs[:, None, :, len(JOB_NAMES) : OBSERVED_JOB.planned_charge],
        operations=operations[:, None, ..., : OBSERVED_OPERATION.excess],
    )
    return Inputs(context, states, actions)


def _in_one_context(xp: Any, observations: Observations) -> Inputs:
    """One context for all episodes. Its inputs are their means, and each state is measured against those."""
    own, scalars, mask = _in_own_contexts(xp, observations), observations["scalars"], observations["mask"]
    shares = mask / mask.sum(0).clip(1, None)  # A job's inputs are a mean over the episodes that have it left.

    def mean(name: str, table: Table) -> Table:
        if name in ("times", "profiles"):
            return xp.einsum("e...j,ej->...j", table, shares)[None]
        if name in ("jobs", "planned_charge", "planned_delay"):
            return xp.einsum("ej...,ej->j...", table, shares)[None]
        return table.mean(0)[None]

    def centred(table: Table) -> Table:
        return (table - table.mean(0))[None]

    def copied(table: Table) -> Table:
        return table.swapaxes(0, 1) + 0

    context = ContextInputs._make(map(mean, ContextInputs._fields, own.context))
    clock, cost_units = centred(scalars[:, OBSERVED_SCALAR.clock]), scalars[:, OBSERVED_SCALAR.cost_unit]
    features, families = copied(own.states.features), centred(scalars[:, OBSERVED_SCALAR.open_families])
    features[..., _FAMILIES_LEFT] = soft(families, 0.5)
    states = StateInputs._make(map(copied, own.states))._replace(
        features=features,
        cost=centred(scalars[:, OBSERVED_SCALAR.cost]) / cost_units.mean(),
        near_cards=clock + centred(scalars[:, OBSERVED_SCALAR.card_clock]),
        counts=centred(mask),
    )
    actions = ActionInputs(own.actions.job, copied(own.actions.features), copied(own.actions.operations))
    actions.features[..., ACTION.charge] *= (cost_units / cost_units.mean())[:, None]
    actions.operations[..., OPERATION.finish] += (clock[..., None] + centred(observations["machine_free"]))[:, :, None]
    return Inputs(context, states, actions)
