"""No rounding yields a proof or a bound that is not true."""

import itertools
import json
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from oracle import value

import baselines
from conwip_cli import main
from conwip_gym import Instance

ONE_HEAVY_JOB = {
    "times": [[2.5, 1], [9, 8], [7, 6], [1, 1], [2, 1], [1, 2]],
    "cards": 2,
    "due": [4, 14, 15, 16, 17, 18],
    "weights": [10_000_000, 1, 1, 1, 1, 1],
    "objective": "tardiness",
}


@pytest.mark.parametrize("method", ["exact", "cp-sat"])
def test_light_jobs_beside_a_heavy_one_still_count(method):
    result = baselines.solve(Instance(**ONE_HEAVY_JOB), method)
    assert (result.cost, result.bound, result.optimal) == (21, 21, True)


def test_the_command_finds_that_optimum_too(tmp_path, capsys):
    (tmp_path / "line.json").write_text(json.dumps(ONE_HEAVY_JOB), "utf-8")
    assert main(["solve", str(tmp_path / "line.json"), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["cost"], printed["bound"]) == (21, 21)


class Exact(Fraction):
    def item(self):
        return Fraction(self)


def in_fractions(line):
    """The line as the oracle takes it, with each number as the decimal that it prints as."""

    def exact(array):
        return None if array is None else np.vectorize(lambda x: Exact(repr(float(x))), otypes=[object])(array)

    numbers = {name: exact(getattr(line, name)) for name in ("times", "due", "weights", "release", "setups")}
    others = {name: getattr(line, name) for name in ("jobs", "machines", "cards", "families", "objective")}
    return SimpleNamespace(**numbers, **others)


def uneven_line(rng):
    """A few times and weights are up to 10^18 times the others, and some have all the digits of a float."""

    def numbers(shape, most):
        plain = rng.integers(0, most, shape) * rng.choice([1, 0.5, 0.1, np.pi], p=[0.3, 0.3, 0.3, 0.1])
        factor = 10.0 ** rng.choice([-18, -9, -4, 0, 0, 4, 7, 12, 18])
        return np.where(rng.random(shape) < 0.25, plain * factor, plain.round(15))

    jobs, machines, clock = int(rng.integers(3, 6)), int(rng.integers(1, 4)), rng.choice([0, 0, 1.8e9])
    fields = {"due": clock + rng.integers(0, 25, jobs), "weights": numbers(jobs, 4)}
    if clock:
        fields["release"] = clock + rng.integers(0, 20, jobs) / 2
    objective = str(rng.choice(["makespan", "flow-time", "tardiness"], p=[0.25, 0.25, 0.5]))
    return Instance(numbers((jobs, machines), 10), int(rng.integers(1, 4)), objective=objective, **fields)


@pytest.mark.parametrize("method", ["exact", "cp-sat"])
def test_proofs_and_bounds_are_true_for_numbers_of_very_different_size(method):
    rng, proofs, refusals = np.random.default_rng(0), 0, 0
    for _ in range(150):
        try:
            line = uneven_line(rng)
        except ValueError:  # Its cost could pass 2^63.
            continue
        exact = in_fractions(line)
        least = min(value(exact, sequence) for sequence in itertools.permutations(range(line.jobs)))
        result = baselines.solve(line, method, time_limit=0.2)
        assert baselines.lower_bound(line) <= least
        if result.optimal:
            assert value(exact, result.sequence) <= least * (1 + Fraction(1, 10**13))
        else:
            assert result.bound <= least
        proofs, refusals = proofs + result.optimal, refusals + (not result.optimal)
    assert min(proofs, refusals) > 20


def test_minutes_written_as_hours_are_proved():
    minutes = np.random.default_rng(0).integers(1, 100, (7, 3))
    in_hours, in_minutes = (baselines.solve(Instance(times, 2), "exact") for times in (minutes / 60, minutes))
    assert in_hours.optimal
    assert in_hours.cost * 60 == pytest.approx(in_minutes.cost)


def test_a_prover_says_why_it_has_no_proof():
    result = baselines.solve(Instance(np.random.default_rng(0).random((5, 3)), 2), "exact")
    assert (result.optimal, result.bound) == (False, pytest.approx(result.cost, rel=1e-9))
    assert "too many digits for a proof" in result.notes[0]


def test_a_search_says_when_it_takes_a_weight_for_zero():
    line = Instance(**ONE_HEAVY_JOB | {"weights": [1e25, 1, 1, 1, 1, 1]})
    assert "took the smallest for 0" in baselines.solve(line, "ig", iterations=5).notes[0]


def test_the_report_calls_no_order_optimal_that_is_a_trillionth_too_dear():
    line = Instance([[1, 10**12], [2, 10**12]])
    best, worse = (baselines.solve(line, method) for method in ("spt", "lpt"))
    assert worse.cost == best.cost + 1
    assert "this plan is optimal" in str(baselines.report(line, best))
    assert "at most 0.01% above the optimum" in str(baselines.report(line, worse))
    assert "this plan is optimal" in str(
        baselines.report(Instance([[0.1, 0.2]]), baselines.solve(Instance([[0.1, 0.2]])))
    )
