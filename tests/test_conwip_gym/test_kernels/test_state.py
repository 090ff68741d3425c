import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from oracle import any_lines, run, value

from baselines.core import Problem
from conwip_gym.kernels import FREE


@given(any_lines(9, scales=(1,)), st.integers(0, 8))
def test_a_prefix_is_a_first_state_from_which_the_rest_is_timed_as_in_one_run(line, length):
    sequence, length = np.random.default_rng(0).permutation(line.jobs), min(length, line.jobs - 1)
    problem, finish = Problem.of(line, sequence[:length]), run(line, sequence)[1]
    offset, rest = problem.conversion.offset, sequence[length:]
    expected = np.array([[finish[job, machine] for machine in range(line.machines)] for job in sequence]) - offset
    np.testing.assert_array_equal(problem.heads(rest)[1:], expected[length:])
    if length:
        np.testing.assert_array_equal(problem.terms.first[FREE : FREE + line.machines], expected[length - 1])
    if line.objective != "makespan":
        assert problem.cost(rest) == value(line, sequence) * problem.conversion.scale
