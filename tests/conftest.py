import itertools
import os
import signal
import sys
import tempfile
import threading

import pytest
from hypothesis import Phase, settings

os.environ["MPLBACKEND"] = "Agg"
os.environ["CONWIP_RECORDS"] = os.path.join(tempfile.gettempdir(), f"no-such-records-{os.getpid()}")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, phases=[Phase.generate, Phase.shrink]
)
settings.load_profile("seeded")


@pytest.fixture
def ctrl_c():
    """Call it to have Ctrl-C pressed half a second later."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT))
    yield timer.start
    timer.cancel()
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def ctrl_c_at_each_line():
    """Yields what a call returns with Ctrl-C pressed at one line after the other, from where it takes the key over."""

    def interrupted(call, at):
        count = itertools.count()

        def trace(frame, event, _):
            if not frame.f_globals.get("__name__", "").startswith(("baselines.", "agents.")):
                return None
            if event == "line" and signal.getsignal(signal.SIGINT) is not handler and next(count) == at:
                signal.raise_signal(signal.SIGINT)
            return trace

        sys.settrace(trace)
        try:
            return call(), next(count)
        finally:
            sys.settrace(None)

    def results(call):
        _, lines = interrupted(call, -1)
        assert lines > 20
        found = [interrupted(call, at)[0] for at in range(0, lines, 1 + lines // 150)]
        assert sum(result.interrupted for result in found) > len(found) / 2
        return found

    handler = signal.default_int_handler
    before = signal.signal(signal.SIGINT, handler)
    yield results
    signal.signal(signal.SIGINT, before)
