"""Machines and jobs that are named like something else, and the other way round."""

import pytest

from conwip_gym import explain

TIMES = [[12, 30], [25, 9]]
THREE_MACHINES = [[4, 12, 30], [7, 25, 9]]
ROUTING = "A,10,Cut,12\nA,20,Weld,30\nB,10,Weld,9\n"  # B's first step is the line's second.


def beside_two_machines(header, first=4, second=7):
    return f"Job,{header},Cut,Weld\nA,{first},12,30\nB,{second},25,9\n"


@pytest.mark.parametrize(
    "header",
    ["Templado", "Carbon parts", "Power press", "Weight check", "Speed check", "Temperature chamber", "Wash (3 stage)"],
)
def test_a_machine_stays_one(clean, header):
    line = clean(beside_two_machines(header))
    assert (line.times.tolist(), line.parallel) == (THREE_MACHINES, None)


@pytest.mark.parametrize(
    "text",
    [
        *(beside_two_machines(x) for x in ["Temperatura del horno", "Cost per machine", "Carbon footprint"]),
        "Job,Cut speed (pcs/h),Leistung (Stk/h)\nA,5,2\nB,2.4,9 min",
        "Job,Cut (bottles/h),Weld (min)\nA,5,30\nB,2.4,9",
        "Job,Qty,Amount,Cut,Weld\nA,1,5.5,12,30\nB,1,7,25,9",
        beside_two_machines("Progress", "0%", "40%") + "C,100%,1,1",
        beside_two_machines("is_closed", "FALSE", "FALSE") + "C,TRUE,1,1",
        beside_two_machines("Systemstatus", "EROF", "FREI DRUC") + "C,FREI RÜCK,1,1\nD,LÖVM,1,1",
    ],
)
def test_further_forms_of_one_line(clean, saved, text):
    assert clean(saved(text)).times.tolist() == TIMES


@pytest.mark.parametrize(
    "header",
    [
        "Part,Seq,WC,Run Hrs",
        "Order,Op,Dept,Time",
        "FA-Nr.,AVO,Kostenstelle,Zeit",
        "Fertigungsauftrag,AG,Arbeitsplatz,Stückzeit",
        "JobNum,OprSeq,ResourceGrpID,ProdStandard",
        "ProdId,OprNum,WrkCtrId,ProcessTime",
    ],
)
def test_the_number_of_a_step_is_not_its_machine(clean, header):
    line = clean(f"{header}\n{ROUTING}")
    assert (line.machine_names, line.times.tolist()) == (("Cut", "Weld"), [[12, 30], [0, 9]])


@pytest.mark.parametrize(
    ("text", "machines"),
    [
        ("Order,Op,Dept,Machine,Time\nA,1,x,Cut,12\nA,2,y,Weld,30\nB,1,x,Cut,25\nB,2,y,Weld,9", ("Cut", "Weld")),
        ("Order,Op,Dept,Time\nA,1,x,12\nA,2,x,30\nB,1,y,25\nB,2,y,9", ("1", "2")),
    ],
)
def test_a_department_is_not_always_the_station(clean, text, machines):
    line = clean(text)
    assert (line.machine_names, line.times.tolist()) == (machines, TIMES)


@pytest.mark.parametrize(
    ("text", "times", "cause"),
    [
        (beside_two_machines("Power unit"), THREE_MACHINES, "may measure something"),
        (beside_two_machines("Pressure station"), THREE_MACHINES, "may measure something"),
        (beside_two_machines("Energy Cut"), TIMES, "measures something"),
        (beside_two_machines("Drill (alt)"), THREE_MACHINES, "alternative machines"),
        (beside_two_machines("Drill (pcs/shift)"), THREE_MACHINES, "may be a rate"),
        (beside_two_machines("Drill (tubes/h)"), THREE_MACHINES, "may be a rate"),
        (beside_two_machines("Complete %", 0, 100), TIMES, "'100' in 'Complete %' is unknown"),
        (beside_two_machines("Progress", 0, 1), TIMES, "'1' in 'Progress' is unknown"),
        ("Job,Cut (pcs/day)\nA,48", [[30]], "24 hours"),
        ("Output in pieces per hour\nJob,Cut,Weld\nA,12,30\nB,25,9", TIMES, "not read as a unit"),
        ("Minutes per 100 pieces\nJob,Cut,Weld\nA,12,30\nB,25,9", TIMES, "not read as a unit"),
        ("Job,Machine,Planned hours,Qty\nA,x,12,2\nA,y,30,2\nB,x,25,3\nB,y,9,3", TIMES, "whole order"),
        (f"Order,Op,Zelle,Time\n{ROUTING}", [[12, 30], [9, 0]], "--role Zelle=station"),
        ("Job,Machine,Time\nw1,x,1\nW1,y,2\nB,x,3\nB,y,4", [[1, 0], [0, 2], [3, 4]], "w1, W1 are taken for different"),
        ("Job,Cut,Weld\nA,12,30\nMounted,25,9", TIMES, "'Mounted' is taken for a job"),
        ("Job,Cut,Weld\nA,12,30\nParallel,2,3", [[12, 30]], "call it Machines"),
        *(
            (f"Job,Cut,Weld\nA,12,30\n{name},2,3\nB,25,9", [[12, 30], [2, 3], [25, 9]], "is taken for a job")
            for name in ["Machines", "Parallel part", "Workers", "Current product"]
        ),
    ],
)
def test_a_guess_is_never_silent(file, text, times, cause):
    (reading,) = explain(file(text))
    assert reading.instance.times.tolist() == times
    assert [doubt for doubt in reading.doubts if cause in doubt]


def test_a_base_quantity_among_the_orders_is_not_said_to_be_used(workbook):
    path = workbook({"Times": "Product,Cut,Weld\nP,12,30", "Orders": "Order,Product,Qty,Base quantity\nA,P,1,100"})
    (reading,) = explain(path)
    assert "the orders' column 'Base quantity' is unused; put it beside the times" in reading.doubts
    assert not [note for note in reading.notes if "scaled" in note]


@pytest.mark.parametrize("scale", [0.1, 1, 60])
@pytest.mark.parametrize("header", ["Start,Saw,Drill", "Saw,Drill,Delivery"])
def test_a_release_or_due_column_that_may_be_a_machine_raises_a_doubt_in_any_unit(file, header, scale):
    times = {"A": (3, 4, 5), "B": (6, 2, 3), "C": (2, 7, 4)}
    rows = [",".join([job, *(f"{time * scale:g}" for time in own)]) for job, own in times.items()]
    (reading,) = explain(file("\n".join([f"Job,{header}", *rows])))
    assert any("its values are like the times" in doubt for doubt in reading.doubts)
