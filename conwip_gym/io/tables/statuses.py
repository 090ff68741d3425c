"""A status column: which orders are still to be made, and where the started ones stand."""

import re
from collections import defaultdict

from conwip_gym.io.remarks import Remarks, some_of
from conwip_gym.io.tables.columns import Column
from conwip_gym.io.tables.vocabulary import fold, meaning_of

OPEN, STARTED, FINISHED, CANCELLED = STATES = ("open", "started", "finished", "cancelled")
CLOSED = (FINISHED, CANCELLED)


def state_of(text: str) -> str | None:
    """The state that a text names. Only a whole phrase counts, so that `not finished` is never `finished`."""
    if share := re.fullmatch(r"(100|\d\d?)(?:[.,]0+)? ?%", text):
        return {0: OPEN, 100: FINISHED}.get(int(share[1]), STARTED)
    phrase = re.sub(r"^\d+ ", "", fold(text))  # As in `90 - Completed`.
    if state := meaning_of(phrase, STATES):
        return state
    codes = text.split()
    if codes and meaning_of(codes[0], STATES) and all(code.isupper() and 2 <= len(code) <= 4 for code in codes):
        return max(filter(None, (meaning_of(code, STATES) for code in codes)), key=STATES.index)  # `REL PCNF PRT`
    return None


def ticked_state(column: Column) -> str | None:
    """The state that heads a column of yes and no, such as `Done`."""
    if column.heading.is_just("status"):  # Under `Progress`, a 1 is 100%.
        return None
    state = next((x for x in (STARTED, *CLOSED) if column.heading.says(x, ("filler", "order"))), None)
    answers = {text for text in column.texts if fold(text)} if state else ()
    return state if answers and all(meaning_of(text, ("yes", "no")) for text in answers) else None


def states_of(columns: list[Column], jobs: list[str], remarks: Remarks) -> list[str]:
    """The state of each row, where `jobs` tells which rows belong together."""
    by_column = [_spread(column, _states_in(column, remarks), jobs, remarks) for column in columns]
    of_steps = [states for column, states in zip(columns, by_column, strict=True) if column.heading.mentions("step")]
    merged = [max(states, key=STATES.index) for states in zip(*by_column, strict=True)]
    if not of_steps:
        return merged
    # That an order is started does not say which of its operations is.
    return [state if state in CLOSED else own for state, own in zip(merged, of_steps[0], strict=True)]


def _states_in(column: Column, remarks: Remarks) -> list[str]:
    if ticked := ticked_state(column):
        return [ticked if meaning_of(text, ("yes",)) else OPEN for text in column.texts]
    states = {text: state_of(text) if fold(text) else OPEN for text in column.texts}
    if unknown := some_of(repr(text[:40]) for text, state in states.items() if state is None):
        remarks.doubt(
            f"the status {unknown} in {column.key!r} is unknown, so those orders are planned; write "
            f"{', '.join(STATES[:-1])} or {STATES[-1]}, or leave that column out (--role)"
        )
    return [states[text] or OPEN for text in column.texts]


def _spread(column: Column, states: list[str], jobs: list[str], remarks: Remarks) -> list[str]:
    """Reports print an order's status on its first row alone."""
    first_rows = {job: row for row, job in reversed(list(enumerate(jobs)))}
    further_rows = [row for row, job in enumerate(jobs) if first_rows[job] != row]
    if not further_rows or column.heading.mentions("step") or any(column.texts[row] for row in further_rows):
        return states
    if FINISHED in states and not all(column.texts[row] for row in first_rows.values()):
        remarks.doubt(
            f"a status in {column.key!r} is taken for that of the whole order; if it is not, fill in every operation's"
        )
    return [states[first_rows[job]] for job in jobs]


def open_rows(states: list[str], jobs: list[str], names: list[str], remarks: Remarks) -> list[int]:
    """The indices of the rows of those jobs that have work left."""
    by_job: dict[str, set[str]] = defaultdict(set)
    for job, state in zip(jobs, states, strict=True):
        by_job[job].add(state)
    closed = {job: FINISHED if FINISHED in own else CANCELLED for job, own in by_job.items() if own <= set(CLOSED)}
    name_of = dict(zip(jobs, names, strict=True))
    for state in CLOSED:
        if left_out := some_of(name_of[job] for job, own in closed.items() if own == state):
            remarks.note(f"left out as {state}: {left_out}")
    if len(closed) == len(by_job):
        raise ValueError("every order is finished or cancelled, so there is nothing to plan")
    return [row for row, job in enumerate(jobs) if job not in closed]
