from datetime import date

import pytest

from conwip_gym import DueDate, Instance, schedule

MONDAY = date(2027, 3, 1)


@pytest.mark.parametrize(
    ("due", "labels", "message"),
    [
        (None, [DueDate(MONDAY)], "the line has none"),
        ([1], [None, None], "2 values for 1 jobs"),
        ([None], [DueDate(MONDAY)], r"due\[0\] is None"),
        ([5], [DueDate(MONDAY, overdue=3)], "must be 0"),
        ([5], [MONDAY], "must be a DueDate"),
    ],
)
def test_labels_must_fit_the_due_times(due, labels, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Instance([[1]], due=due, due_dates=labels)


def test_an_overdue_job_is_late_even_if_it_takes_no_time():
    plan = schedule(Instance([[0]], due=[0], due_dates=[DueDate(MONDAY, overdue=3)]), [0])
    assert (plan.late_jobs, plan.lateness.tolist()) == ([0], [3])
