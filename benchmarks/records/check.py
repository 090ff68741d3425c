"""Check the stored sequences against the public instance files: `python benchmarks/records/check.py INSTANCES`.

INSTANCES is a folder with the 240 large files of Vallada, Ruiz and Framiñan (2015), such as `VFR100_20_1_Gap.txt`.
This script needs only Python, and shares no code with the packages. It exits with 1 if any sequence is not confirmed.
"""

import csv
import sys
from pathlib import Path

HERE = Path(__file__).parent


def read_times(path: Path) -> list[list[int]]:
    """A row of processing times for each job. Both published layouts begin with the numbers of jobs and machines."""
    jobs, machines, *numbers = map(int, path.read_text("utf-8").split())
    if len(numbers) == 2 * jobs * machines:  # The authors' layout: job by job, pairs of a machine and a time.
        times = numbers[1::2]
        return [times[job * machines : (job + 1) * machines] for job in range(jobs)]
    if len(numbers) == jobs * machines:  # The layout of librallu/dogs-pfsp: machine by machine.
        return [numbers[job::jobs] for job in range(jobs)]
    raise ValueError(f"{path} has {len(numbers)} numbers, which do not fit {jobs} jobs on {machines} machines")


def makespan(times: list[list[int]], sequence: list[int]) -> int:
    if sorted(sequence) != list(range(len(times))):
        raise ValueError("the sequence does not have each job once")
    machine_free = [0] * len(times[0])
    for job in sequence:
        finish = 0
        for machine, time in enumerate(times[job]):
            finish = max(finish, machine_free[machine]) + time
            machine_free[machine] = finish
    return machine_free[-1]


def read_rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def main(instances: Path) -> int:
    reference = {row["name"]: int(row["makespan"]) for row in read_rows(HERE / "vrf_large_reference.csv")}
    rows = {row["name"]: row for row in read_rows(HERE / "vrf_large.csv")}
    confirmed = below = 0
    for name, published in reference.items():
        try:
            if name not in rows:
                raise ValueError("no sequence is stored")
            row, times = rows[name], read_times(instances / f"{name}_Gap.txt")
            computed = makespan(times, [int(job) for job in row["sequence"].split()])
            if computed != int(row["makespan"]):
                raise ValueError(f"the makespan is {computed}, not {row['makespan']}")
        except (OSError, ValueError) as error:
            print(f"{name}: {error}")
            continue
        confirmed += 1
        below += computed < published
    print(f"{confirmed} of {len(reference)} sequences are confirmed, and {below} of those are below the reference.")
    return 0 if confirmed == len(reference) else 1


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1])))
