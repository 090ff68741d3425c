import os
import shutil
import subprocess
import sys
from pathlib import Path

import conwip_gym


def test_it_runs_with_nowhere_to_cache():
    folder = "c.kernels.recurrence.advance.stats.cache_path"
    code = f"import conwip_gym as c; print(c.makespan(c.Instance([[3]]), [0]), {folder})"
    nowhere = {"NUMBA_CACHE_LOCATOR_CLASSES": "UserWideCacheLocator", "HOME": os.devnull, "XDG_CACHE_HOME": os.devnull}
    assert subprocess.check_output([sys.executable, "-c", code], env=os.environ | nowhere, text=True) == "3 None\n"


def test_an_edit_to_a_called_kernel_takes_effect_and_nothing_else_compiles_anew(tmp_path):
    package = tmp_path / "conwip_gym"
    shutil.copytree(Path(conwip_gym.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    code = """if True:
        import numpy as np
        from conwip_gym.kernels.recurrence import sequence_cost as run
        sequence, free, left = np.zeros((3, 1), int)
        print(run(np.array([[3]]), 1, None, None, sequence, free, left), len(run.stats.cache_hits))
    """

    def run():
        environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
        return subprocess.check_output([sys.executable, "-B", "-c", code], cwd=tmp_path, env=environment, text=True)

    def edit(name, old, new):
        (package / name).write_text((package / name).read_text("utf-8").replace(old, new), "utf-8")

    assert run() == "3 0\n"
    edit("plots/chart.py", "Gantt", "Bar")
    assert run() == "3 1\n"
    edit("kernels/loops.py", "target[index] = value", "target[index] = value + 4")
    assert run() == "7 0\n"
    assert len(list(package.rglob("sequence_cost*.kernel"))) == 1
