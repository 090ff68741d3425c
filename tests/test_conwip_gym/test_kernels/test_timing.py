import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from numba.core.compiler_lock import global_compiler_lock

import baselines
from conwip_gym import generate
from conwip_gym.kernels import clock, side_by_side


def compile_for(seconds):
    with global_compiler_lock:
        time.sleep(seconds)


def test_a_search_ends_while_another_thread_holds_the_compiler():
    line, holding, released = generate(30, 5, 3, seed=0), threading.Event(), threading.Event()
    baselines.solve(line, "ig", time_limit=0.01)

    def hold():
        with global_compiler_lock:
            holding.set()
            return released.wait(20)

    with ThreadPoolExecutor(1) as pool:
        holder = pool.submit(hold)
        holding.wait()
        result = baselines.solve(line, "ig", time_limit=0.05)
        released.set()
    assert holder.result(), "the search went on until the other thread gave up"
    assert result.runtime >= 0.05


def test_the_clock_stands_still_while_its_thread_or_a_worker_of_its_run_compiles():
    def readings(worker):
        if worker == 0:
            return None
        with global_compiler_lock:
            first = clock()
            time.sleep(0.02)
            return first, clock()

    before, wall = clock(), time.perf_counter()
    first, second = side_by_side(readings, 2)[1]
    compile_for(0.02)
    assert first == second
    assert clock() - before < time.perf_counter() - wall - 0.035


def test_the_first_method_of_a_process_imports_nothing_on_the_clock():
    code = """if True:
        import sys
        import baselines, conwip_gym
        from conwip_gym.kernels import clock

        line, counted = conwip_gym.generate(20, 5, 3, seed=0), []
        sys.addaudithook(lambda event, details: event == "import" and clock() != clock() and counted.append(details[0]))
        for method in ("spt", "conwip-neh", "ig"):
            baselines.solve(line, method, iterations=1)
        print(counted)
    """
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"
