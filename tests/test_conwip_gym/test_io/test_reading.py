import json

import openpyxl
import pytest

import conwip_gym
from conwip_gym import Instance, load, read

TIMES = [[5, 7], [3, 9], [8, 2]]
TABLE = "Job,Säge,Lack\nA,5,7.5\nB,3,9\nÄ,8,2\n"


@pytest.mark.parametrize(
    "text",
    [
        "5,7\n3,9\n8,2",
        "5 7\n3 9\n8 2",
        "3 2\n5 7\n3 9\n8 2\n",
        "# 1 2 3\n3 2\n\n5 3 8\n7 9 2\n",
        "3 2 0 25\n05 03 08\n07 09 02\n",
        "number of jobs, number of machines :\n3 2 99 25 20\nprocessing times :\n5 3 8\n7 9 2\n",
        "3 2\n0 5 1 7\n0 3 1 9\n0 8 1 2\nReldue\n-1 5 -1 1\n-1 6 -1 1\n-1 7 -1 1\n",
        "# X: Y Z\nM1: 5 3 8\nM2: 7 9 2\n",
        "[JOBS=3]\n[MACHINES=2]\n[PT=5,3,8;7,9,2]\n",
        '[{"jobs": 3, "machines": 2, "instance": [[5, 7], [3, 9], [8, 2]]}]',
        "[[5, 7], [3, 9], [8, 2]]",
        "job,due_date,p1,p2\n1,50,5,7\n2,60,3,9\n3,70,8,2\n",
        ",0,1\n0,5,7\n1,3,9\n2,8,2\n",
        "Part,Saw,Paint,Total,Customer\nA,5,7,12,x\nB,3,9,12,y\nC,8,2,10,\nTotal,16,18,34,\n",
        "Part,Saw,Paint\nA,5,7\nB,3,9\nC,8,2\n,16,18\n",
        "Machine,A,B,C\nSaw,5,3,8\nPaint,7,9,2\n",
    ],
)
def test_layouts(file, text):
    line = load(file(text), cards=2)
    assert (line.times.tolist(), line.cards) == (TIMES, 2)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((TABLE, encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        (TABLE.replace(",", ";").replace(".", ","), "utf-8"),
        (TABLE.replace(",", "\t").replace("\n", "\r\n"), "utf-8"),
        ("Plan 2027,,\n\n" + TABLE.replace("\n", "\n,,\n"), "utf-8"),
        ("sep=;\n" + TABLE.replace(",", ";"), "utf-8"),
    ],
)
def test_a_saved_table_reads_like_the_clean_one(file, text, encoding):
    line = load(file(text, encoding))
    assert (line.times.tolist(), line.job_names, line.machine_names) == (
        [[5, 7.5], [3, 9], [8, 2]],
        ("A", "B", "Ä"),
        ("Säge", "Lack"),
    )


def test_quantities_and_chosen_columns(file):
    line = load(file("Job,Qty,a,b,c\nA,2,1,2,3\nB,0,1,1,1\nC,1,4,5,6"), columns=["c", "a"])
    assert (line.times.tolist(), line.job_names) == ([[3, 1], [3, 1], [6, 4]], ("A#1", "A#2", "C"))


def test_a_named_job_that_happens_to_be_a_sum_stays(file):
    assert load(file("Job,a,b,c\nA,1,1,1\nB,1,1,1\nC,1,1,1\nD,3,3,3")).jobs == 4


def test_several_instances(file):
    path = file("About\n instance one\n 1 2\n0 1 1 2\n+++\n instance two\n 2 1\n0 3\n0 4\n")
    assert [(line.name, line.times.tolist()) for line in read(path)] == [("one", [[1, 2]]), ("two", [[3], [4]])]
    with pytest.raises(ValueError, match="holds 2 instances"):
        load(path)


@pytest.mark.parametrize("text", ["2 2\n1 2\n3 4", "1 2 5\n3 4 6\n7 8 9", "2\n3\n1 2 5\n3 4 6"])
def test_an_ambiguous_layout_is_refused_until_named(file, text):
    with pytest.raises(ValueError, match=r"layout=.*--layout"):
        read(file(text))
    assert load(file(text), layout="job-rows").times[0, :2].tolist() == [1, 2]
    assert load(file(text), layout="machine-rows").times[0, :2].tolist() == [1, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Job,a,b\nA,1,2\n\nB,,4", r"row 4, column 2 \(a\) is blank"),
        ("Job,a,b\nA,1,x\nB,3,4", r"row 2, column 3 \(b\): 'x' is not a number"),
        ("Job,a,b\nA,1,2 mn\nB,3,4 mn", "'2 mn' is not a number"),
        ("1,x,3\n4,5,6\n7,8,9", "row 1, column 2"),
        ("Job,a,b\nA,1,-2", "-2 is negative"),
        ("Job,a,b\nA,1,2\nB,3,4,5", "no header"),
        ("Job,Xyz,M1,M2\nA,90,1,2", "'Xyz' is not named like"),
        ("Job;a;b\nA;1.200;2\nB;3;4", "decimal="),
        ("1,5,5\n2,6,6\n3,7,1\n4,2,2", "columns="),
        ("4 3\n1 2 3\n4 5 6", "only 2 follow"),
        ("2 3\n1 2 3\n4 5 6\n7 8 9", "line 4"),
        ("2 2\n0 1 1 2\n1 3 0 4", "no flow shop"),
        ("100000 100000\n1 2 3", "limit"),
        ("Job,Qty,a\nA,1e9,1", "limit"),
        ('{"times": [[1], [2, 3]]}', "ragged"),
        ("", "no processing times"),
        ("\x01\x02\x03", "neither text"),
        ("PK\x03\x04", "xlsx"),
    ],
)
def test_faults_are_named(file, text, message):
    with pytest.raises(ValueError, match=message):
        read(file(text))


def test_a_huge_file_is_refused(file):
    path = file("")
    with path.open("wb") as stream:
        stream.truncate(65 * 2**20)
    with pytest.raises(ValueError, match="64 MB"):
        read(path)


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Plan"],
        [],
        [None, "Job", "Saw", "Paint"],
        *([None, name, *times] for name, times in zip("ABC", TIMES, strict=True)),
    ):
        book.active.append(row)
    book.active.append([None, "Total", "=SUM(C4:C6)", "=SUM(D4:D6)"])
    book.create_sheet("notes").append(["only text"])
    book.save(tmp_path / "plan.xlsx")
    line = load(tmp_path / "plan.xlsx")
    assert (line.times.tolist(), line.job_names, line.machine_names) == (TIMES, ("A", "B", "C"), ("Saw", "Paint"))


FIELDS = {"due": [9, 20, 14], "weights": [2, 1, 3], "release": [0, 4, 1]}
SETUPS = [[[0, 1, 2], [3, 0, 4], [5, 6, 0]], [[0, 7, 8], [9, 0, 1], [2, 3, 0]]]
MATRICES = ["\n".join(" ".join(map(str, row)) for row in matrix) for matrix in SETUPS]
PAIRS = "3 2\n0 5 1 7\n0 3 1 9\n0 8 1 2\n"


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        (json.dumps({"times": TIMES, **FIELDS, "objective": "tardiness"}), FIELDS | {"objective": "tardiness"}),
        (
            json.dumps({"times": TIMES, "dueDates": ["9", "20", "14"], "setup_times": SETUPS}),
            {"due": FIELDS["due"], "setups": SETUPS},
        ),
        ("[JOBS=3]\n[MACHINES=2]\n[PT=5,3,8;7,9,2]\n[DD=9,20,14]\n[W=2,1,3]\n[R=0,4,1]", FIELDS),
        (PAIRS + "Reldue\n-1 9 -1 2\n4 20 -1 1\n1 14 -1 3\n", FIELDS),
        (PAIRS + f"SSD\nM0\n{MATRICES[0]}\nM1\n{MATRICES[1]}\n", {"setups": SETUPS}),
        (f"3\n2\n5 7\n3 9\n8 2\n{MATRICES[0]}\n{MATRICES[1]}\n", {"setups": SETUPS}),
        ("3\n2\n9 20 14\n5 7\n3 9\n8 2\n", {"due": FIELDS["due"]}),
        ("n = 3; % jobs\n m = 2;\np = [| 5, 3, 8 | 7, 9, 2 |];\ndue = [9, 20, 14];", {"due": FIELDS["due"]}),
    ],
)
def test_further_fields(file, text, fields):
    assert load(file(text)) == Instance(TIMES, **fields)


def test_a_hybrid_flow_shop_gives_its_machine_counts_first(tmp_path):
    file = tmp_path / "line.txt"
    file.write_text("3\n2\n3\t2\t\n40\t77\t\n42\t65\t\n5\t9\t\n", "utf-8")
    assert conwip_gym.load(file) == conwip_gym.Instance([[40, 77], [42, 65], [5, 9]], parallel=[3, 2])
    file.write_text("3\n2\n31\t24\t\n40\t77\t\n42\t65\t\n5\t9\t\n", "utf-8")
    with pytest.raises(ValueError, match="the sizes 3 and 2"):
        conwip_gym.load(file)
