"""Speed and memory, as ratios within one run: `python benchmarks/speed.py`. Run nothing beside it."""

import compileall
import contextlib
import io
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import gymnasium
import numba
import numpy as np
from references import plain_makespans, plain_neh, simpy_makespan

import agents
import baselines
from baselines.constructive.makespan_insertion import Paths, insert_all
from baselines.core import Budget, GeneralProblem, Problem, Task
from baselines.general.trials import Trials, trial_cost
from baselines.methods import REGISTRY
from baselines.search.moves import Reinsertions, best_moves
from conwip_gym import FEATURE_NAMES, Instance, generate, load, makespan, makespans, simulate
from conwip_gym.kernels import append_all, kernel, sequence_cost

SIZE = {"jobs": 20, "machines": 10, "cards": 10}
CONWIP = str(Path(sys.executable).with_name("conwip"))
FURTHER_FIELDS = {"objective": "tardiness", "weights": 10, "release": 0.5, "setups": 49, "reward": "shaped"}
Row = list[Any]


def medians(*functions: Callable[[], object], repeats: int = 9, warm_up: bool = True) -> list[float]:
    """Each function's median seconds. They take turns, so that a slow spell of the machine hits all alike."""
    seconds: list[list[float]] = [[] for _ in functions]
    for _ in range(repeats + warm_up):
        for function, record in zip(functions, seconds, strict=True):
            started = time.perf_counter()
            function()
            record.append(time.perf_counter() - started)
    return [statistics.median(record[-repeats:]) for record in seconds]


@contextlib.contextmanager
def one_thread() -> Iterator[None]:
    before, numba.config.NUMBA_NUM_THREADS = numba.config.NUMBA_NUM_THREADS, 1
    yield
    numba.config.NUMBA_NUM_THREADS = before


def single(name: str, **options: Any) -> Callable[[], None]:
    """10,000 steps with legal actions, resets included."""
    env = gymnasium.make(name, **options)
    env.reset(seed=0)
    actions = np.resize(np.random.default_rng(0).permutation(env.action_space.n), 10_000).tolist()

    def run() -> None:
        for action in actions:
            if any(env.step(action)[2:4]):
                env.reset()

    return run


def batch(name: str, **options: Any) -> Callable[[], None]:
    """210 steps of 1,024 environments. For Conwip-v0 those are ten episodes of legal actions, and their resets."""
    envs, rng = gymnasium.make_vec(name, 1024, **options), np.random.default_rng(0)
    envs.reset(seed=0)
    actions = rng.permuted(np.tile(np.arange(20)[:, None], 1024), axis=0) % envs.single_action_space.n

    def run() -> None:
        for _ in range(10):
            for action in (*actions, actions[0]):
                envs.step(action)

    return run


def environments() -> Iterator[Row]:
    singles = single("CartPole-v1"), single("Conwip-v0", **SIZE)
    wide = (
        single("Conwip-v0", **SIZE, **FURTHER_FIELDS),
        single("Conwip-v0", **SIZE, **FURTHER_FIELDS, observation="raw"),
    )
    pole, *rates = 10_000 / np.array(medians(singles[0], *wide))
    for label, rate in zip(("", ", raw"), rates, strict=True):
        yield [f"one environment with all fields{label}", "CartPole-v1", f"{rate:,.0f} steps/s", rate / pole]
    batches = batch("CartPole-v1"), batch("Conwip-v0", **SIZE), batch("Conwip-v0", **SIZE, observation="raw")
    steps = np.array([10_000] * 2 + [210 * 1024] * 3)
    pole, one, poles, many, raw = steps / medians(*singles, *batches)
    yield ["one environment", "CartPole-v1", f"{one:,.0f} steps/s", one / pole]
    yield ["1,024 environments", "one environment", f"{many:,.0f} steps/s", many / one]
    (fill,) = medians(lambda: np.ones((1024, 20, len(FEATURE_NAMES)), np.float32), repeats=99)
    yield ["only filling their observations", "one environment", f"{1024 / fill:,.0f} steps/s", 1024 / fill / one]
    yield ["1,024 environments, raw", "1,024 CartPole-v1", f"{raw:,.0f} steps/s", raw / poles]


def running_line() -> Iterator[Row]:
    """Eight stations and cards at the default load. Each step releases the oldest order, and resets count."""

    def episodes(orders: int, count: int) -> Callable[[], None]:
        options = {"machines": 8, "cards": 8, "utilization": 0.9, "cv": 0.25}
        env = gymnasium.make("ConwipLive-v0", orders=orders, **options)

        def run() -> None:
            for seed in range(count):
                env.reset(seed=seed)
                while not env.step(1)[2]:
                    pass

        return run

    pole, short, long = medians(single("CartPole-v1"), episodes(600, 20), episodes(6000, 2))
    yield ["one running line", "CartPole-v1", f"{12_000 / short:,.0f} steps/s", (12_000 / short) / (10_000 / pole)]
    yield ["    6,000 orders", "the time of 600", f"{long / 2 * 1e3:.0f} ms", 10 * long / short]


def by_machine_and_branch() -> Iterator[Row]:
    with one_thread():
        runs = single("Conwip-v0", **SIZE), batch("Conwip-v0", **SIZE, observation="machines")
        one, many = np.array([10_000, 210 * 1024]) / medians(*runs, repeats=5)
        yield ["1,024 environments, machines", "one with the features", f"{many:,.0f} steps/s", many / one]
        for observation in ("features", "machines"):
            ours, theirs = medians(*_branches_and_steps(observation), repeats=15)
            yield [
                f"branch of 1,024, {observation}",
                "a step",
                f"{ours / 19 / 1024 * 1e6:.2f} us a child",
                ours / theirs,
            ]


def _branches_and_steps(observation: str) -> tuple[Callable[[], None], Callable[[], None]]:
    """Both go through the same 19 depths, with no reset among them."""
    envs: Any = gymnasium.make_vec("Conwip-v0", 1024, observation=observation, **SIZE).unwrapped
    envs.reset(seed=0)
    everyone = np.arange(1024)

    def go_down(branching: bool) -> None:
        children = envs.branch(everyone, np.zeros(1024, int))[0]
        for job in range(1, 19):
            if branching:
                children = children.branch(everyone, np.full(1024, job))[0]
            else:
                children.step(np.full(1024, job))

    return partial(go_down, True), partial(go_down, False)


def training_share() -> Iterator[Row]:
    """Of the MaskablePPO stage, the one that uses the environment."""
    spent = [0.0]

    def timed(function: Callable[..., Any]) -> Callable[..., Any]:
        def wrapper(*args: Any, **kwargs: Any) -> Any:
            started = time.perf_counter()
            result = function(*args, **kwargs)
            spent[0] += time.perf_counter() - started
            return result

        return wrapper

    for name in ("step_wait", "env_method"):
        setattr(agents.ConwipVecEnv, name, timed(getattr(agents.ConwipVecEnv, name)))
    with tempfile.TemporaryDirectory() as folder:
        agents.train(folder, time_limit=10, refine=0, **SIZE)
    yield ["environment in training", "wall time", f"{spent[0]:.2f} s", spent[0] / 10]


def kernels() -> Iterator[Row]:
    from scheptk.scheptk import FlowShop

    line, sequence = generate(500, 20, seed=0), np.random.default_rng(0).permutation(500).tolist()
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        rows = ";".join(",".join(map(str, row)) for row in line.times.T)
        Path(folder, "line.txt").write_text(f"[JOBS=500]\n[MACHINES=20]\n[PT={rows}]\n", "utf-8")
        peer = FlowShop(f"{folder}/line.txt")
    assert peer.Cmax(sequence) == makespan(line, sequence)
    for label, given in (("list", sequence), ("array", np.array(sequence))):
        ours, theirs = medians(lambda x=given: [makespan(line, x) for _ in range(200)], lambda: peer.Cmax(sequence))
        yield [f"makespan, 500x20, from {label}", "scheptk Cmax", f"{ours / 200 * 1e6:.1f} us", 200 * theirs / ours]

    small, many = (
        generate(50, 20, 10, seed=0),
        np.random.default_rng(0).permuted(np.tile(np.arange(50), (10_000, 1)), axis=1),
    )
    assert np.array_equal(makespans(small, many), plain_makespans(small.times, 10, many))
    with one_thread():
        ours, theirs = medians(lambda: makespans(small, many), lambda: plain_makespans(small.times, 10, many))
    yield ["makespans, 10,000 of 50x20", "scalar numba loop", f"{ours * 1e3:.1f} ms", theirs / ours]

    line = line.with_cards(20)
    assert baselines.solve(line).sequence == plain_neh(line.times, 20).tolist()
    ours, theirs = medians(lambda: baselines.solve(line), lambda: plain_neh(line.times, 20), repeats=3)
    yield ["conwip-neh, 500x20", "O(n^3 m) in numba", f"{ours * 1e3:.1f} ms", theirs / ours]


def copies() -> Iterator[Row]:
    """What the tuned copies of the recurrence gain on the one transition. `kernels` has that of the insertions."""
    problem, sequence = Problem.of(generate(100, 20, 10, seed=0)), np.arange(100)
    line, state = problem.terms, problem.terms.first.copy()
    long_line, long_sequence = Problem.of(generate(5000, 20, 10, seed=0)).terms, np.arange(5000)
    leaves = np.zeros(5000, np.int64)
    ours, theirs = medians(
        lambda: sequence_cost(*long_line, long_sequence, state, leaves),
        lambda: append_all(*long_line[:4], long_line.first.copy(), long_sequence),
        repeats=99,
    )
    yield ["timing in pairs, 5,000x20", "one `append` a job", f"{ours * 1e6:.0f} us", theirs / ours]

    lanes, paths = Reinsertions.of(problem), Paths.of(problem)
    lanes.moves[0] = np.arange(16)
    ours, theirs = medians(
        lambda: best_moves(line.times, line.cards, None, line.first, sequence, lanes, None, False),
        lambda: insert_all(line.times, line.cards, None, line.first, sequence.copy(), paths, 99, 100, False),
        repeats=99,
    )
    yield ["16 reinsertions in lanes, 100x20", "16 scalar insertions", f"{ours * 1e6:.0f} us", 16 * theirs / ours]


def peak_bytes(solve: Callable[[Any], object], line: Any) -> int:
    """Kernels cannot allocate, so tracemalloc sees all that a solver takes."""
    tracemalloc.start()
    solve(line)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def scaling() -> Iterator[Row]:
    small, large = generate(500, 20, 20, seed=0), generate(5000, 20, 20, seed=0)
    for name, solve in (("conwip-neh", baselines.solve), ("agent", agents.load().solve)):
        slow, fast = medians(lambda f=solve: f(large), lambda f=solve: f(small))
        yield [f"{name}, 5,000 jobs: time", "500 jobs", f"{slow * 1e3:.0f} ms", slow / fast]
        peak = peak_bytes(solve, large)
        yield [f"{name}, 5,000 jobs: memory", "500 jobs", f"{peak / 1e6:.1f} MB", peak / peak_bytes(solve, small)]


def risk() -> Iterator[Row]:
    line, rng = generate(20, 10, 10, seed=0, objective="tardiness"), np.random.default_rng(0)
    for label, breakdowns in (("", {}), (", with breakdowns", {"mtbf": 1000, "mttr": 50})):
        run = partial(simulate, line, range(20), cv=0.5, **breakdowns)
        ours, theirs = medians(run, lambda: rng.gamma(4.0, size=10_000 * line.times.size))
        yield [f"simulate, 10,000 runs{label}", "drawing its gamma variates", f"{ours * 1e3:.0f} ms", ours / theirs]


def reading() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{rows}.csv") for rows in (100_000, 10_000)]
        for path in paths:
            times = generate(int(path.stem) // 10, 10, seed=0).times
            rows = (
                f"WO-{job},{10 * step + 10:04},Station {step},{time},MIN" for (job, step), time in np.ndenumerate(times)
            )
            path.write_text("\n".join(["Order,Operation,Work center,Run time,Unit", *rows]), "utf-8")
        slow, fast = medians(*(partial(load, path) for path in paths), repeats=3)
        yield ["routing of 100,000 rows: time", "10,000 rows", f"{slow:.1f} s", slow / fast]
        large, small = (peak_bytes(load, path) for path in paths)
        yield ["routing of 100,000 rows: memory", "10,000 rows", f"{large / 1e6:.0f} MB", large / small]


def threads() -> Iterator[Row]:
    """The work done in a second: rounds of `ig`, and jobs scored by `beam`."""
    problem = Problem.of(generate(100, 20, 10, seed=0))

    def work(method: str, count: int) -> int:
        task = Task(np.random.default_rng(0), Budget(1.0), threads=count)
        REGISTRY[method].function(problem, task)
        return sum(task.findings.work)

    for method in ("ig", "beam"):
        one, two = np.median([[work(method, 1), work(method, 2)] for _ in range(3)], axis=0)
        yield [f"{method} on two threads: work", "one thread", f"{two:,.0f} a second", two / one]


def time_limits() -> Iterator[Row]:
    for jobs in (5000, 50_000):
        line = generate(jobs, 20, 10, seed=0)
        searches = [agents.method("agent-ig"), *(partial(baselines.solve, method=name) for name in ("ig", "beam"))]
        longest = max(search(line, time_limit=1.0).runtime for search in searches)
        yield [f"slowest search on {jobs:,} jobs", "its time limit", f"{longest:.2f} s", longest]


def start_up() -> Iterator[Row]:
    for package in ("conwip_gym", "baselines", "agents", "conwip_cli"):  # As pip does on installing them.
        compileall.compile_dir(Path(__file__).parent.parent / package, quiet=1)
    solve = [CONWIP, "solve", "ta001", "--cards", "5", "--method", "conwip-neh"]
    commands = solve, [sys.executable, "-c", "import gymnasium, numba"]
    ours, theirs = medians(*(lambda x=x: subprocess.run(x, capture_output=True, check=True) for x in commands))
    yield ["conwip solve, second run", "import gymnasium, numba", f"{ours:.2f} s", ours / theirs]


def first_runs() -> Iterator[Row]:
    """Each from an empty kernel cache."""
    step = "import gymnasium; env = gymnasium.make('conwip_gym:Conwip-v0', cards=10); env.reset(); env.step(0)"
    least = "import gymnasium, numba, numpy; numba.njit(lambda a: a.sum())(numpy.ones(3))"

    def cold(*command: str) -> None:
        with tempfile.TemporaryDirectory() as cache:
            subprocess.run(command, env=os.environ | {"NUMBA_CACHE_DIR": cache}, capture_output=True, check=True)

    commands = {
        "first step": (sys.executable, "-c", step),
        "first conwip solve, 20 jobs": (CONWIP, "solve", "ta011", "--cards", "5"),
        "first conwip solve, 100 jobs": (CONWIP, "solve", "ta071", "--cards", "5"),
    }
    runs = (partial(cold, *command) for command in [(sys.executable, "-c", least), *commands.values()])
    unit, *times = medians(*runs, repeats=3, warm_up=False)
    for name, seconds in zip(commands, times, strict=True):
        yield [f"{name}, empty cache", "compiling `a.sum()`", f"{seconds:.1f} s", seconds / unit]


def simulator() -> Iterator[Row]:
    """Each run has another sequence, since a processor would learn the branches of a single one."""
    rng = np.random.default_rng(0)

    def runs(line: Instance, count: int) -> Callable[[], object]:
        return partial(makespans, line, np.array([rng.permutation(line.jobs) for _ in range(count)]))

    for name, parallel in (("two parallel stations", [1, 1, 3, 1, 1, 2, 1, 1]), ("all parallel", [2, 3] * 4)):
        short, long = (generate(jobs, 8, sum(parallel), seed=0, parallel=parallel) for jobs in (200, 2000))
        model = partial(simpy_makespan, short.times.tolist(), parallel, short.cards)
        assert abs(model() / makespan(short, range(200)) - 1) < 0.02
        problem, sequences = GeneralProblem.of(short), np.array([rng.permutation(200) for _ in range(100)])
        pipeline = partial(_try_each, Trials.of(problem), sequences)
        with one_thread():
            theirs, ours, longer, tuned = medians(model, runs(short, 100), runs(long, 100), pipeline)
        each = 1e9 / (100 * short.times.size)
        yield [f"event simulator, {name}", "SimPy", f"{ours * each:.0f} ns an operation", 100 * theirs / ours]
        yield ["    2,000 jobs", "the time of 200", f"{10 * longer:.2f} ms", longer / ours]
        yield ["    the searches' pipeline", "the event simulator", f"{tuned * each:.1f} ns an operation", ours / tuned]


@kernel
def _try_each(trials: Trials, sequences: np.ndarray) -> None:
    for row in range(len(sequences)):
        trial_cost(trials, sequences[row], 0, False, 0, sequences.shape[1], 0.0)


def vector_instructions() -> Iterator[Row]:
    """Packed arithmetic in the assembly of each tuned kernel (x86 and ARM mnemonics)."""
    from agents.network.q_network.ranking import rank
    from baselines.search.greedy import _searcher
    from baselines.search.neighbourhoods import FOR_MAKESPAN
    from conwip_gym.kernels import lane_makespans

    toy = generate(4, 3, 2)
    makespans(toy, [range(4)])
    agents.load().solve(toy, beam=1, improve=True, iterations=1)
    for name, used in (("makespans", lane_makespans), ("agent", rank), ("ig", _searcher(*FOR_MAKESPAN[:3]))):
        fresh = kernel(used.py_func)
        fresh._cache.disable()  # Cached code has no assembly to show.
        fresh.compile(used.signatures[0])
        assembly = fresh.inspect_asm(fresh.signatures[0])
        count = len(re.findall(r"v?(max|fmadd\d+)ps|v?pmaxs[dq]|(fmla|[fs]max)\s+v\d", assembly))
        yield [f"{name}: vector max and fma", "", f"{count} instructions", None]


def main() -> None:
    groups = [
        environments,
        running_line,
        by_machine_and_branch,
        kernels,
        copies,
        simulator,
        scaling,
        risk,
        reading,
        threads,
    ]
    groups += [time_limits, start_up, first_runs, training_share, vector_instructions]
    rows = [row for group in groups if group.__name__ in sys.argv[1:] or not sys.argv[1:] for row in group()]
    print(baselines.Table("", ["what", "against", "measured", "ratio"], rows).markdown())


if __name__ == "__main__":
    main()
