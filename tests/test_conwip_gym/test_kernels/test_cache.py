import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import conwip_gym


def test_it_runs_with_nowhere_to_cache():
    folder = "c.kernels.sequence_cost.stats.cache_path"
    code = f"import conwip_gym as c; print(c.makespan(c.Instance([[3]]), [0]), {folder})"
    nowhere = {"NUMBA_CACHE_LOCATOR_CLASSES": "UserWideCacheLocator", "HOME": os.devnull, "XDG_CACHE_HOME": os.devnull}
    assert subprocess.check_output([sys.executable, "-c", code], env=os.environ | nowhere, text=True) == "3 None\n"


class Copy:
    """A copy of some packages, with an empty kernel cache."""

    def __init__(self, folder, *packages):
        self.folder = folder
        for package in packages:
            ignored = shutil.ignore_patterns("__pycache__", "pretrained")
            shutil.copytree(Path(conwip_gym.__file__).parent.parent / package, folder / package, ignore=ignored)

    def run(self, code):
        environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
        return subprocess.check_output([sys.executable, "-B", "-c", code], cwd=self.folder, env=environment, text=True)

    def edit(self, name, old, new):
        text = (self.folder / name).read_text("utf-8")
        assert old in text
        (self.folder / name).write_text(text.replace(old, new), "utf-8")

    def kernel_files(self, name):
        return list(self.folder.rglob(f"{name}*.kernel"))


MAKESPAN = """if True:
    import conwip_gym
    from conwip_gym.kernels import sequence_cost
    print(conwip_gym.makespan(conwip_gym.Instance([[3]]), [0]), len(sequence_cost.stats.cache_hits))
"""


def test_an_edit_to_a_called_kernel_takes_effect_and_one_to_a_higher_package_compiles_nothing(tmp_path):
    copy = Copy(tmp_path, "conwip_gym", "baselines")
    assert copy.run(MAKESPAN) == "3 0\n"
    copy.edit("baselines/core/table.py", "table", "chart")
    assert copy.run(MAKESPAN) == "3 1\n"
    copy.edit("conwip_gym/kernels/loops.py", "target[index] = source[index]", "target[index] = source[index] + 4")
    assert copy.run(MAKESPAN) == "7 0\n"
    assert len(copy.kernel_files("sequence_cost")) == 1


def test_edits_to_a_kernel_behind_a_module_and_to_a_table_of_columns_take_effect(tmp_path):
    copy = Copy(tmp_path, "conwip_gym")
    code = """if True:
        import conwip_gym
        env = conwip_gym.ConwipEnv(jobs=4, machines=2)
        env.reset(seed=0)
        rows = env.step(0)[0]
        print(rows[0, 0], rows[1, conwip_gym.FEATURE_NAMES.index("share_left")])
    """
    assert copy.run(code) == "0.0 0.75\n"
    copy.edit("conwip_gym/features/v1/rows.py", "* width + column, 0)", "* width + column, 5)")
    assert copy.run(code) == "5.0 0.75\n"
    copy.edit("conwip_gym/features/v1/names.py", '"few_left", "share_left"', '"share_left", "few_left"')
    assert copy.run(code) == "5.0 0.75\n"


def test_a_process_stores_nothing_once_its_sources_have_changed(tmp_path):
    copy = Copy(tmp_path, "conwip_gym")
    edit = "import conwip_gym, pathlib; pathlib.Path('conwip_gym/new.py').touch()\n"
    assert copy.run(edit + MAKESPAN) == "3 0\n"
    assert not copy.kernel_files("")


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: content[: len(content) // 2],
        lambda content: b"",
        # These bytes are an illegal instruction, and the file still unpickles.
        lambda content: content[: (at := content.index(b"\x7fELF") + 64)] + b"\x0f\x0b" * 200 + content[at + 400 :],
    ],
    ids=["cut short", "empty", "machine code"],
)
@pytest.mark.skipif(sys.platform != "linux", reason="the last damage looks for an ELF header")
def test_a_damaged_file_is_replaced(tmp_path, damage):
    copy = Copy(tmp_path, "conwip_gym")
    copy.run(MAKESPAN)
    (file,) = copy.kernel_files("sequence_cost")
    file.write_bytes(damage(file.read_bytes()))
    assert [copy.run(MAKESPAN), copy.run(MAKESPAN)] == ["3 0\n", "3 1\n"]


def test_running_without_the_compiler_is_refused_in_words():
    command = [sys.executable, "-m", "conwip_cli", "solve", "ta001", "--method", "spt"]
    done = subprocess.run(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, encoding="utf-8")
    assert done.returncode == 2
    assert "error: NUMBA_DISABLE_JIT is set" in done.stderr
