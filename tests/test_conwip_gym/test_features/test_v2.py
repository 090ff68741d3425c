import numpy as np
import pytest
from environments import make
from oracle import run

from conwip_gym import FEATURE_NAMES, WIDE_FEATURE_NAMES, generate

LINE = generate(21, 7, 3, seed=1, objective="tardiness", setups=60, families=4, weights=9, release=0.3)
PLACED = [4, 9, 0]


def observe(line, **options):
    env = make(instance=line, **options)
    env.reset()
    return [env.step(job) for job in PLACED][-1][:2]


def soft(x, scale):
    return 3 * x / (3 * scale + abs(x))


def test_the_columns_tell_what_the_simulation_does():
    rows, unit, left = observe(LINE)[0], LINE.times.mean(), sorted(set(range(21)) - set(PLACED))
    setups = LINE.setups.mean(axis=0)[np.ix_(LINE.families, LINE.families)] / unit
    for job in left:
        finish, others = run(LINE, [*PLACED, job])[1], [other for other in left if other != job]
        features = dict(zip(WIDE_FEATURE_NAMES, rows[job], strict=True))
        expected = {
            "makespan_growth": min((finish[job, 6] - finish[0, 6]) / unit / 2, 10),
            "margin": soft((LINE.due[job] - finish[job, 6]) / unit, 4),
            "setup": soft(setups[0, job], 1),
            "setup_before": soft(setups[others, job].mean(), 1),
            "setup_after": soft(setups[job, others].mean(), 1),
            "family_share": np.mean(LINE.families[others] == LINE.families[job]),
            "weight": soft(LINE.weights[job] / LINE.weights[left].mean(), 1),
            "is_tardiness": 1,
        }
        assert {name: features[name] for name in expected} == pytest.approx(expected, abs=1e-4)
    assert not rows[PLACED].any()


@pytest.mark.parametrize("observation", ["features", "raw"])
def test_both_observations_carry_each_field_that_the_cost_depends_on(observation):
    def flat(line):
        seen = observe(line, observation=observation)[0]
        return np.concatenate([part.ravel() for part in seen.values()]) if observation == "raw" else seen

    changes = [{name: np.roll(getattr(LINE, name), 1)} for name in ("due", "weights", "release", "families")]
    for change in [*changes, {"setups": LINE.setups[::-1]}, {"objective": "flow-time"}]:
        assert not np.array_equal(flat(LINE), flat(LINE.replace(**change))), change


def test_the_raw_fields():
    seen = observe(LINE, observation="raw")[0]
    for name in ("due", "weights", "release", "families", "setups"):
        np.testing.assert_array_equal(seen[name], getattr(LINE, name))
    assert (seen["objective"].item(), seen["last_family"].item()) == (2, LINE.families[0])


@pytest.mark.parametrize("observation", ["features", "raw"])
def test_fields_that_the_cost_ignores_change_nothing(observation):
    plain = generate(21, 7, 3, seed=1)
    dressed = plain.replace(due=LINE.due, weights=LINE.weights, release=np.zeros(21), setups=np.zeros((21, 21)))
    np.testing.assert_equal(*(observe(line, observation=observation, reward="shaped") for line in (plain, dressed)))


def test_a_plain_line_among_others_keeps_its_columns_and_an_unforeseen_field_is_refused():
    plain = generate(21, 7, 3, seed=1)
    np.testing.assert_allclose(
        observe(plain, all_fields=True)[0][:, : len(FEATURE_NAMES)], observe(plain)[0], atol=1e-5
    )
    with pytest.raises(ValueError, match="all_fields=True"):
        make(instance=plain).reset(options={"instance": LINE})


def test_a_table_of_set_ups_may_have_more_families_than_there_are_jobs():
    line = generate(6, 3, 2, seed=1, setups=60, families=20)
    roomy, tight = make(instance=line), make(jobs=6, machines=3, all_fields=True)
    np.testing.assert_allclose(roomy.reset()[0], tight.reset(options={"instance": line})[0], atol=1e-5)
    rewards = [tight.step(job)[1] for job in range(6)]
    assert -sum(rewards) == max(run(line, range(6))[1].values())


def test_a_generator_that_reads_a_list_loses_no_line_to_the_sample():
    lines = iter([LINE, LINE.with_cards(2)])
    env = make(generator=lambda rng: next(lines), jobs=21, machines=7)
    assert [(env.reset()[0].shape, env.unwrapped.instance.cards) for _ in range(2)] == [((21, 80), 3), ((21, 80), 2)]
