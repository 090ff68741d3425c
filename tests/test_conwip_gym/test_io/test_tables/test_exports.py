"""What plants export, in other wordings, languages and layouts than those of the sample files."""

import pytest

from conwip_gym import explain, load

TIMES = [[12, 30], [25, 9]]


def wide(header, *further):
    """The orders A and B, with a further column for each pair of cells."""
    rows = [
        [name, *times, *(column[i] for column in further)]
        for i, (name, times) in enumerate(zip("AB", TIMES, strict=True))
    ]
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def long(header, *further):
    """The same with a row an operation, and a further column for each four cells."""
    rows = ["A,Cut,12", "A,Weld,30", "B,Cut,25", "B,Weld,9"]
    return "\n".join([header, *(",".join([row, *(str(x[i]) for x in further)]) for i, row in enumerate(rows))]) + "\n"


@pytest.mark.parametrize(
    "text",
    [
        *(
            wide(f"Order,Cut,Weld,{header}", [8.4, 11.2])
            for header in [
                *("Energy (kWh)", "Weight (kg)", "weight_kg", "Oven temperature", "Temp °C", "Energieverbrauch"),
                *("Consumo de energía", "Poids net", "Zużycie energii", "Sıcaklık", "能耗", "Scrap %", "Setup cost"),  # noqa: RUF001
                *("M1 energy (kWh)", "Cost per hour"),
            ]
        ),
        "Order,Cut,Power consumption,Weld\nA,12,20,30\nB,25,22,9",
        wide("Order,Power wash,Pressure test"),
        wide("Order,Drill 10 mm,Laser 3 kW"),
        wide("Order,Saw/1,Saw/2"),
        wide("Order,Routing (min),Rest (min)"),
        wide("Order,Cut,Weld,Material status", ["Delivered", "Open"]),
        *(
            wide(f"Order,Cut,Weld,{x}", ["", ""], ["", ""])
            for x in ["Beginn,Ende", "Completion time,Tardiness", "开始时间,结束时间"]
        ),
        "Order,Cut,Cut start,Cut end,Weld\nA,12,,,30\nB,25,,,9",
        "Order,Cut,Weld\nA,PT12M,PT0.5H\nB,P0DT0H25M,PT540S",
        "Order,Cut (pcs/h),Weld (Stück/h)\nA,5,2\nB,2.4,9 min",
        "Order,Cut pieces per hour,weld_units_per_hour\nA,5,2\nB,2.4,0:09",
        "Order,Cut,Weld\n,pcs/h,min\nA,5,30\nB,2.4,9",
        "Order,Cut,Weld\nA,5 pcs/h,2 pcs/h\nB,25 min,9 min",
        "Order,Cut (min/100 pcs),Weld min per 10\nA,1200,300\nB,2500,90",
        "Order,Base qty,Cut,Weld\nA,10,120,300\nB,100,2500,900",
        "Order,Work center,Pieces per hour\nA,Cut,5\nA,Weld,2\nB,Cut,2.4\nB,Weld,0:09",
        "Order,Work center,Time,Unit\nA,Cut,5,pcs/h\nA,Weld,0.5,h\nB,Cut,2500,min/100\nB,Weld,9,min",
        "Order,Machine,Time\nA,Saw,12\nA,Weld,30\nB,SAW,25\nB,weld ,9",
        "Auftrag,Arbeitsplatz,Zeit\nA,Saw,5\nA,SAW,7\nA,Weld,30\nB,Saw,25\nB,Weld,9",
        "Order,Op,Machine,Time\nA,30,Weld,30\nA,10,Saw,5\nB,10,Saw,25\nB,20,Weld,4\nB,30,Weld,5\nA,20,Saw,7",
        "name,workcenter_id,time_cycle,bom_id\nTrim,Saw,5,S\nNotch,Saw,7,S\nEdge,Band,30,S\nTrim,Saw,25,P\nEdge,Band,9,P",
        "id,routing_id,workcenter_id,sequence,run_time\n1,7,31,1,12\n2,7,32,2,30\n3,8,31,1,25\n4,8,32,2,9",
        "workcenter_id,production_id,duration\nSaw,MO1,12\nBand,MO1,30\nSaw,MO2,25\nBand,MO2,9",
        "AUFNR,VORNR,ARBPL,Dauer\n1001,10,Saw,12\n1001,20,Band,30\n1002,10,Saw,25\n1002,20,Band,9",
        "Order,Sequence,Operation,Work center,Time\nA,0,10,x,12\nA,0,20,y,30\nB,0,10,x,25\nB,0,20,y,9",
        long("Order,Machine,Run time (min),Queue time (h),Weight (kg),Cost", [1] * 4, [3] * 4, [5, 6, 7, 8]),
        long("order_id,machine_id,time_min,vibration_mm_s", [2, 3, 1, 2]),
        long("Order,Machine,Time,Start,End", [""] * 4, [""] * 4),
        long("Order,Machine,Time,Predecessor", ["", "Cut", "", "Cut"]),
        wide("Order,Cut,Weld,Route", ["Cut>Weld"] * 2),
        wide("Order,Cut,Weld,Tools", ["T1|T2|T3", "T2|T4"]),
    ],
)
def test_the_same_line_in_many_forms(clean, saved, text):
    assert clean(saved(text)).times.tolist() == TIMES


@pytest.mark.parametrize(
    "text",
    [
        "Part;Cut;Weld\nX = 1;12;30\nY = 2;25;9",
        "Part,Cut,Weld\nL=10,12,30\nL=20,25,9",
        "n = 2\r\nm = 2\r\ntimes =\r\n\r\n 12 30\r\n 25 9\r\ndue = [5, 6]\r\n",
        "n = 2;\nm = 2;\ntimes = 12, 30\n  25, 9;",
    ],
)
def test_an_equals_sign_alone_does_not_tell_the_format(clean, text):
    assert clean(text).times.tolist() == TIMES


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Job,Op,Machine,Time\nA,1,x,1\nA,1,y,2\nB,1,x,3\nB,1,y,4", "alternative machines"),
        (
            "Job,Operation,Machine,Time\nA,Cut,s,1\nA,Drill,x,2\nA,Drill,y,3\nB,Cut,s,4\nB,Drill,x,5",
            "alternative machines",
        ),
        ("Job,Stage,Machine,Time\nA,1,s,1\nA,2,x,2\nA,2,y,3\nB,1,s,4\nB,2,x,5", "alternative machines"),
        ("Job,Machine,Time\nA,M1,1\nA,M2/M3,2\nB,M1,3\nB,M2,4", "alternative machines"),
        (long("Job,Machine,Time,Alternative machine", ["Laser", "", "", ""]), "alternative machines"),
        ("Job,Op,Machine,Time\nA,1,x,1\nA,1,x,1\nA,2,y,2\nB,1,x,3", "same step on x twice"),
        ("Auftrag,Maschine,Dauer\nA,Säge,4\nB,Fräse,5\nC,Säge,6", "one operation on a machine of its own"),
        ("Job,Machine,Used,Time\nA,x,3.1,40\nB,y,2.2,50", "one operation on a machine of its own"),
        ("Job,Machine,Time\nA,1,40\nB,2,50\nC,1,60", "one operation on a machine of its own"),
        ("Machine,Job,Time\nM1,A,40\nM2,B,50\nM1,C,60", "one operation on a machine of its own"),
        ("Job,Machine 1,Time 1,Machine 2,Time 2\nA,1,30,2,40\nB,2,20,1,25", "its own route"),
        (wide("Order,Cut,Weld,Route", ["Cut>Weld", "Weld>Cut"]), "other routes"),
        (wide("Order,Cut,Weld,Predecessors", ["", "A"]), "assembly"),
        (long("Order,Machine,Time,Parent item", ["B", "B", "", ""]), "assembly"),
        ("3,1,5,2,7\n2,1,4\n3,2,6,1,8,1,1", "layout is none that is known"),
        ("Order,Status,Cut\nA,done,1", "nothing to plan"),
        (wide("Order,Cut,Weld") + "Machines,1,1.5", "'1.5' is no number of machines"),
        (wide("Order,Cut,Weld,Status,Station", ["started", ""], ["Wled", ""]), "A is at an unknown station 'Wled'"),
        ("Order,Qty,Base qty,Cut\nA,5,0,1", r"\(Base qty\) is 0"),
    ],
)
def test_a_refusal_names_its_feature(saved, text, cause):
    with pytest.raises(ValueError, match=cause) as error:
        load(saved(text))
    assert "write 0" not in str(error.value)


def test_a_flexible_job_shop_is_not_taken_for_a_table_with_gaps(file):
    with pytest.raises(ValueError, match="layout is none that is known"):
        load(file("3 2 1.5\n2 1 1 5 2 1 4 2 6\n1 1 2 7\n2 1 1 3 1 2 9\n"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            wide("Order,Cut,Weld,Status", ["On hold", "not finished"]),
            "'On hold', 'not finished' in 'Status' is unknown",
        ),
        (wide("Order,Cut,Weld,Zahlung", ["Completed", "Open"]), "--role Zahlung=status"),
        (wide("Order,Cut,Weld,Energy drawn overnight", [8, 9]), "measures something other than time"),
        (wide("Order,Saw,SAW"), "'Saw' in another spelling"),
        (wide("Order,Cut,Weld") + "Capacity (h),8,16", "is left out; give working hours"),
        (wide("Order,Cut rate,Weld rate"), "may be a rate"),
        (wide("Order,Cut,Weld") + "Capacity,1,2", "call it Machines"),
        (long("Order,Machine,Duration,Qty", [2, 2, 3, 3]), "may be for the whole order"),
        (long("Order,Machine,Total time,Qty", [2, 2, 3, 3]), "time of the whole order"),
        (wide("Order,Cut (min/batch),Weld (min/batch),Qty", [2, 3]), "add a column Batch size"),
        (long("Order,Work center,Time,Machine", ["c1", "w", "c2", "w"]), "several machines for Cut"),
        ("Order,Cut,Weld\nA,P1DT2H,PT1H", "24 hours"),
    ],
)
def test_a_doubt_names_its_cause(saved, text, cause):
    (reading,) = explain(saved(text))
    assert reading.refusal is None
    assert [doubt for doubt in reading.doubts if cause in doubt]


@pytest.mark.parametrize(
    "words",
    [
        "Order status,Open,In progress,90 - Completed,Canceled",
        "state,confirmed,progress,done,cancel",
        "System status,REL PRT,REL PCNF,REL CNF DLV,CRTD DLFL",
        "Auftragsstatus,offen,in Arbeit,erledigt,storniert",
        "Estado,Pendiente,En curso,Terminada,Anulada",
        "Situação,Aberta,Em andamento,Concluída,Cancelada",
        "État,À faire,En cours,Terminé,Annulé",
        "Stato,Aperto,In corso,Completato,Annullato",
        "Stan,Nowe,W toku,Zakończone,Anulowane",
        "Durum,Açık,Devam ediyor,Tamamlandı,İptal",  # noqa: RUF001
        "Status,Baru,Dalam proses,Selesai,Dibatalkan",
        "状态,未开始,进行中,已完成,已取消",
    ],
)
def test_closed_orders_are_left_out_and_started_ones_are_in_the_line(saved, words):
    header, *states = words.split(",")
    text = wide(f"Order,Cut,Weld,{header}", states) + f"C,,,{states[2]}\nD,1,1,{states[3]}"
    (reading,) = explain(saved(text))
    assert (reading.instance.times.tolist(), reading.instance.in_line, reading.doubts) == (TIMES, ((1, 0, 25),), ())
    assert {"left out as finished: C", "left out as cancelled: D"} <= set(reading.notes)
    assert [note for note in reading.notes if "no stated station" in note]


def test_a_column_of_ticks_is_a_status(clean):
    assert clean(wide("Order,Cut,Weld,Done", ["", "no"]) + "C,1,1,x").times.tolist() == TIMES


def test_started_orders_stand_where_the_table_says_with_the_furthest_first(clean, saved):
    text = wide("Order,Cut,Weld,Status,Current station,Time left", ["started"] * 2, ["cut", "Weld"], ["", 4])
    assert clean(saved(text)).in_line == ((1, 1, 4), (0, 0, 12))
    with pytest.raises(ValueError, match=r"2 orders are in the line \(A, B\).* only 1 cards"):
        load(saved(text), cards=1)


def test_a_started_order_of_many_pieces_holds_one_card(file):
    text = wide("Order,Cut,Weld,Status,Qty", ["started"] * 2, [5, 5])
    assert load(file(text), cards=2).in_line == ((0, 0, 12), (5, 0, 25))
    (reading,) = explain(file(text), cards=1)
    assert reading.instance.in_line == ((0, 0, 12),)
    assert reading.doubts == ("no card is left for these started orders, so they are planned like open ones: B",)


@pytest.mark.parametrize(
    ("states", "times", "in_line"),
    [
        (["done", "done", "open", "open"], [[25, 9]], None),
        (["done", "", "open", ""], [[25, 9]], None),
        (["open", "open", "done", "open"], TIMES, ((1, 1, 9),)),
        (["started", "open", "done", "started"], TIMES, ((1, 1, 9), (0, 0, 12))),
        (["started", "started", "open", "open"], TIMES, ((0, 0, 12),)),
        (["open", "cancelled", "open", "open"], [[12, 0], [25, 9]], None),
    ],
)
def test_the_states_of_a_routing_tell_how_far_each_order_is(clean, saved, states, times, in_line):
    line = clean(saved(long("Order,Machine,Time,Status", states)))
    assert (line.times.tolist(), line.in_line) == (times, in_line)


def test_no_piece_repeats_a_finished_operation(clean):
    line = clean(long("Order,Machine,Time,Status,Qty", ["done", "open", "open", "open"], [2, 2, 1, 1]))
    assert (line.times.tolist(), line.in_line) == ([[0, 30], [0, 30], [25, 9]], ((0, 1, 30),))


@pytest.mark.parametrize(
    "text",
    [
        *(
            wide("Order,Cut,Weld") + f"{label},1,3"
            for label in [
                *("No. of machines", "Machine count", "Parallel machines", "Anzahl Maschinen", "Número de máquinas"),
                *("Nombre de machines", "Liczba maszyn", "Makine sayısı", "Jumlah mesin", "设备数量"),  # noqa: RUF001
            ]
        ),
        wide("Order,Cut,Weld\nMachines,,3"),
        wide("Machines,1,3\nOrder,Cut,Weld"),
        wide("Order,Cut,Weld (3 machines)"),
        wide("Order,Cut,Weld x3"),
        "Machine,Count,A,B\nCut,1,12,25\nWeld,3,30,9",
        long("Order,Work center,Time,Number of machines", [1, 3, 1, 3]),
    ],
)
def test_counts_of_machines(clean, saved, text):
    line = clean(saved(text))
    assert (line.times.tolist(), line.parallel) == (TIMES, (1, 3))


def test_a_sheet_of_stations(clean, workbook):
    line = clean(
        workbook({"Times": wide("Order,Cut (min),Dry (min)"), "Stations": "Station,Machines\nDry,delay\nCut,2"})
    )
    assert (line.times.tolist(), line.parallel) == (TIMES, (2, None))


@pytest.mark.parametrize(
    ("text", "options", "times"),
    [
        (wide("Order,Cut (min/order),Weld (min per order),Qty", [4, 2]), {}, TIMES),
        (long("Auftrag,Maschine,Zeit pro Auftrag,Menge", [4, 4, 2, 2]), {"quantity": "lot"}, TIMES),
        (wide("Order,Cut (min/pc),Oven (min/order),Qty", [4, 2]), {}, [[48, 30], [50, 9]]),
        (
            wide("Order,Cut (min/order),Weld (min/order),Qty", [2, 1]),
            {"quantity": "pieces"},
            [[6, 15], [6, 15], [25, 9]],
        ),
        (long("Order,Machine,Total time,Qty", [2, 2, 1, 1]), {"roles": {"Qty": "quantity"}}, [TIMES[0], *TIMES]),
        (
            long("Order,Machine,Time per batch,Qty,Batch size", [100] * 4, [50] * 4),
            {"quantity": "lot"},
            [[24, 60], [50, 18]],
        ),
        (
            long("Auftrag,Maschine,Zeit,Menge,Basismenge", [6] * 4, [3, 6, 3, 6]),
            {"quantity": "lot"},
            [[24, 30], [50, 9]],
        ),
        ("Order,Qty,Cut (pcs/h)\nA,700,7", {"quantity": "lot"}, [[6000]]),
        ("Order,Qty,Cut (pcs/h)\nA,700,7", {"quantity": "lot", "unit": "h"}, [[100]]),
    ],
)
def test_what_a_time_is_for(clean, saved, text, options, times):
    assert clean(saved(text), **options).times.tolist() == times


COLOURS = wide("Order,Cut,Paint,Family", ["Red", "Blue"])
CHANGES = "From,Red,Blue,White\nRed,0,5,1\nBlue,7,0,1\nWhite,2,3,0\n"


@pytest.mark.parametrize(
    ("text", "changes", "states"),
    [
        ("Current family: blue\n" + COLOURS, CHANGES, [(0, 0, 1), (1, 0, 1)]),
        (COLOURS + "Gerüstet für,Blue", CHANGES, [(0, 0, 1), (1, 0, 1)]),
        (COLOURS + "Set up for,,White", CHANGES, [(1, 0, 2)]),
        (COLOURS.replace("\n", "\nCurrent setup,Red,Blue\n", 1), CHANGES, [(0, 0, 0), (1, 0, 1)]),
        (COLOURS, CHANGES + "Set up for,White", [(0, 0, 2), (1, 0, 2)]),
        (COLOURS, "From,Red,Blue\nStart,2,3\nRed,0,5\nBlue,7,0", [(0, 0, 2), (1, 0, 2)]),
    ],
)
def test_the_family_that_the_line_is_set_up_for(clean, workbook, text, changes, states):
    line = clean(workbook({"Orders": text, "Setups": changes}))
    assert (line.times.tolist(), [state[:3] for state in line.machine_states]) == (TIMES, states)
    assert line.setups[1, :, :2].tolist() == [[0, 5], [7, 0], [2, 3]][: line.setups.shape[1]]


def test_of_several_faults_the_topmost_is_named(file):
    with pytest.raises(ValueError, match=r"row 2, column 3 \(Weld\) is blank"):
        load(file("Order,Cut,Weld,Pack\nA,12,,5\nB,,9,6"))


PAINT_ONLY = [[[0, 0], [0, 0]], [[0, 9], [4, 0]]]


def colours(header):
    return f"Order,Family,Cut (min),{header}\nA,Red,12,30\nB,Blue,25,9"


@pytest.mark.parametrize("header", ["Powder coat (min)", "Powder coat [min]", "Powder coat (2 machines) (min)"])
@pytest.mark.parametrize(
    "sheet",
    [
        {"Set-ups": "Machine,From,To,Minutes\npowder coat,Red,Blue,9\npowder coat,Blue,Red,4"},
        {"Set-ups Powder coat": ",Red,Blue\nRed,0,9\nBlue,4,0"},
        {"Set-ups (Powder coat)": ",Red,Blue\nRed,0,9\nBlue,4,0"},
        {"Set-ups": "From,To,Set-up (Powder coat)\nRed,Blue,9\nBlue,Red,4"},
    ],
)
def test_set_ups_name_a_machine_without_its_unit_or_count(clean, workbook, header, sheet):
    assert clean(workbook({"Times": colours(header), **sheet})).setups.tolist() == PAINT_ONLY


@pytest.mark.parametrize(
    "sheet",
    [
        {"Set-ups": "Machine,From,To,Minutes\nPiant,Red,Blue,9\nPiant,Blue,Red,4"},
        {"Set-ups of the paint booth": ",Red,Blue\nRed,0,9\nBlue,4,0"},
        {"Set-ups Paint": ",Red,Blue\nRed,0,9\nBlue,4,0"},
        {"Set-ups Paint shop (right)": ",Red,Blue\nRed,0,9\nBlue,4,0"},
    ],
)
def test_set_ups_that_seem_meant_for_one_machine_do_not_go_to_all_in_silence(workbook, sheet):
    (reading,) = explain(workbook({"Times": colours("Paint shop (left) (min)"), **sheet}))
    assert any("are taken for every machine" in doubt for doubt in reading.doubts)


def test_set_ups_for_a_name_that_two_machines_share_are_refused(workbook):
    times = "Order,Family,Paint (left),Paint (right)\nA,Red,12,30\nB,Blue,25,9"
    with pytest.raises(ValueError, match="set-ups for 'paint', but the machines are"):
        load(workbook({"Times": times, "Set-ups": "Machine,From,To,Time\nPaint,Red,Blue,9\nPaint,Blue,Red,4"}))


def test_other_sheets_may_repeat_a_header_with_its_count(clean, workbook):
    header = "Paint (2 machines) (min)"
    setups = f"Machine,From,To,Minutes\n{header},Red,Blue,9\n{header},Blue,Red,4"
    stations = "Station,Machines\nCut,3\nPaint (2 machines),2"
    line = clean(workbook({"Times": colours(header), "Set-ups": setups, "Stations": stations}))
    assert (line.setups.tolist(), line.parallel) == (PAINT_ONLY, (3, 2))


def test_a_count_is_no_part_of_a_name(clean, saved):
    line = clean(saved(wide("Order,Cut x2,Weld (3 machines)")))
    assert (line.machine_names, line.parallel) == (("Cut", "Weld"), (2, 3))
