"""The sequences in `benchmarks/records`, and the script that checks them. The public instances are not at hand."""

import csv
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
RECORDS = ROOT / "benchmarks" / "records"
# Jobs of times (3, 1), (1, 4) and (2, 2). Johnson's order 1, 2, 0 ends at 8, and the given order at 10.
BY_JOB = "3 2\n0 3 1 1\n0 1 1 4\n0 2 1 2\n"
BY_MACHINE = "3 2\n3 1 2\n1 4 2\n"


def check(folder, instance, makespan, sequence, name="small"):
    shutil.copy(RECORDS / "check.py", folder)
    (folder / "vrf_large.csv").write_text(f"name,makespan,sequence\n{name},{makespan},{sequence}\n", "utf-8")
    (folder / "vrf_large_reference.csv").write_text("name,makespan\nsmall,10\n", "utf-8")
    if instance:
        (folder / "small_Gap.txt").write_text(instance, "utf-8")
    # Without site-packages, the script could not import this project or NumPy.
    command = [sys.executable, "-I", "-S", folder / "check.py", folder]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("instance", [BY_JOB, BY_MACHINE])
@pytest.mark.parametrize(("makespan", "sequence", "below"), [(8, "1 2 0", 1), (10, "0 1 2", 0)])
def test_a_true_makespan_is_confirmed(tmp_path, instance, makespan, sequence, below):
    done = check(tmp_path, instance, makespan, sequence)
    assert done.returncode == 0
    assert f"1 of 1 sequences are confirmed, and {below} of those are below" in done.stdout


@pytest.mark.parametrize(
    ("instance", "makespan", "sequence", "cause"),
    [
        (BY_JOB, 8, "0 1 2", "the makespan is 10, not 8"),
        (BY_JOB, 7, "1 2", "each job once"),
        (BY_JOB, 8, "2 3 1", "each job once"),
        (BY_JOB + "7", 8, "1 2 0", "do not fit 3 jobs"),
        (None, 8, "1 2 0", "small_Gap.txt"),
    ],
)
def test_a_false_claim_fails_the_check(tmp_path, instance, makespan, sequence, cause):
    done = check(tmp_path, instance, makespan, sequence)
    assert done.returncode == 1
    assert cause in done.stdout
    assert "0 of 1 sequences are confirmed" in done.stdout


def test_a_missing_sequence_fails_the_check(tmp_path):
    done = check(tmp_path, BY_JOB, 8, "1 2 0", name="another")
    assert (done.returncode, done.stdout.splitlines()[0]) == (1, "small: no sequence is stored")


def stored_and_reference_rows():
    names = "vrf_large.csv", "vrf_large_reference.csv"
    return [list(csv.DictReader((RECORDS / name).read_text("utf-8").splitlines())) for name in names]


def test_the_docs_give_the_number_of_sequences_that_are_below_the_reference():
    pairs = zip(*stored_and_reference_rows(), strict=True)
    below = sum(int(ours["makespan"]) < int(theirs["makespan"]) for ours, theirs in pairs)
    assert f"On {below} of the 240" in (ROOT / "README.md").read_text("utf-8")
    assert f"{below} are below the reference" in (ROOT / "docs" / "results.md").read_text("utf-8")


def test_each_instance_has_a_sequence_of_all_its_jobs():
    stored, reference = stored_and_reference_rows()
    assert len(stored) == 240
    assert [row["name"] for row in stored] == [row["name"] for row in reference]
    for row in stored:
        jobs = int(row["name"].removeprefix("VFR").split("_")[0])
        assert sorted(map(int, row["sequence"].split())) == list(range(jobs))
