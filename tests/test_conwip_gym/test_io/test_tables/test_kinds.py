"""Each kind of table that plants export, in other forms than those of the sample sheets."""

import datetime
import json

import openpyxl
import pytest

from conwip_gym import explain, load

TIMES = [[12, 30, 7], [25, 9, 14], [8, 21, 33], [17, 16, 5]]
NAMES = ["A", "B", "C", "D"]
DUE = [90, 60, 150, 120]


def table(header, before=(NAMES,), after=(), times=TIMES):
    rows = [[*(x[i] for x in before), *row, *(x[i] for x in after)] for i, row in enumerate(times)]
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


@pytest.mark.parametrize(
    "header",
    [
        "Work order,Cut,Bend,Weld,Customer due date,Order qty,Release date,Weight,Product family",
        "AUFTRAGSNUMMER,a,b,c,LIEFERTERMIN,Stückzahl,Frühester Start,Gewichtung,Produktfamilie",
        "Nº pedido,a,b,c,fecha limite,Cantidad,Fecha de llegada,Peso,Familia",
        "Ordem,a,b,c,Data de entrega,Qtd,Liberação,Peso,Família",
        "N° commande,a,b,c,Échéance,Quantité,Date de disponibilité,Poids,Famille",
        "Commessa,a,b,c,Data di consegna,Quantità,Arrivo,Peso,Famiglia",
        "Zlecenie,a,b,c,Termin realizacji,ILOŚĆ,Czas przybycia,Waga,Rodzina",
        "İŞ EMRİ,a,b,c,TESLİM TARİHİ,MİKTAR,Geliş zamanı,AĞIRLIK,Ürün ailesi",  # noqa: RUF001
        "Pekerjaan,a,b,c,Jatuh tempo,Jumlah,Waktu kedatangan,Bobot,Kelompok",
        "订单号,a,b,c,交货期,数量,到达时间,权重,产品族",
    ],
)
def test_header_words_in_ten_languages(clean, header):
    line = clean(table(header, after=(DUE, [1] * 4, [0, 5, 0, 9], [2, 1, 3, 1], "xyxz")))
    assert (line.times.tolist(), line.job_names, line.due.tolist()) == (TIMES, tuple(NAMES), DUE)
    assert [x.tolist() for x in (line.release, line.weights, line.families)] == [
        [0, 5, 0, 9],
        [2, 1, 3, 1],
        [0, 1, 0, 2],
    ]


@pytest.mark.parametrize(
    "text",
    [
        table("Job,Part wash,Batch oven,Final assembly"),
        table("Job,Cut,Bend,Weld,Xyz", after=([49, 48, 62, 38],)),
        table("Job,Cut,Bend,Weld") + "Yhteensä,62,76,59\n",
        table("Job,Cut,Bend,Weld", times=TIMES[:2])
        + "Subtotal week 1,37,39,21\nJob,Cut,Bend,Weld\nC,8,21,33\nD,17,16,5\nTotal,62,76,59",
        table("Tilaus,Cut,Bend,Weld", ([88123, 88007, 89120, 88555],)),
        table("Week,12\nPlanned by,Production\n\nJob,Cut,Bend,Weld"),
        table(",Processing time,,\nJob,Cut,Bend,Weld"),
        table("Job,Machine,,\n,1,2,3"),
        table("Order,10,20,30"),
        "No,Material,Order,Machine,Time\n"
        + "".join(f"{3 * i + j},X,{NAMES[i]},{'xyz'[j]},{TIMES[i][j]}\n" for i in range(4) for j in range(3)),
        table("Job,Cut,Bend,Weld\nNo.,[min],[min],[min]"),
        table("Job,cut_min,bend_min,weld_min"),
        table("Job,Cut,Bend,Weld", times=[[f"'{x}" for x in row] for row in TIMES]),
        table("Job,Cut,Bend,Weld", times=[[f"0:{x:02}:00" for x in row] for row in TIMES]),
        table("Job,Cut (mm:ss),Bend (mm:ss),Weld (mm:ss)", times=[[f"{x}:00" for x in row] for row in TIMES]),
        table("Job,Cut,Bend,Weld", times=[[f"{a}min", f"{60 * b} s", f"0h {c}m"] for a, b, c in TIMES]),
        "Maszyna;A;B;C;D\nx;12;25;8;17\ny;30;9;21;16\nz;7;14;33;5",
        ",Job 1,Job 2,Job 3,Job 4\nx,12,25,8,17\ny,30,9,21,16\nz,7,14,33,5",
        "Työ,Kone,Aika\n"
        + "".join(f"{n},{m},{row[j]}\n" for j, m in enumerate("xyz") for n, row in zip(NAMES, TIMES, strict=True)),
        "job_id,machine_id,processing_time\n"
        + "".join(f"{i},{j},{x}\n" for i, row in enumerate(TIMES) for j, x in enumerate(row)),
        "Auftrag;Vorgang;Arbeitsplatz;Dauer\n"
        + "".join(
            f"{n};{10 * j + 10};{'zxy'[j]};{row[j]}\n" for n, row in zip(NAMES, TIMES, strict=True) for j in (2, 0, 1)
        ),
        json.dumps({"jobs": [{"id": n, "times": row} for n, row in zip(NAMES, TIMES, strict=True)]}),
        json.dumps(
            [{"name": n, "times": dict(zip("xyz", row, strict=True))} for n, row in zip(NAMES, TIMES, strict=True)]
        ),
        json.dumps(
            [
                {"id": n, "operations": [{"machine": m, "time": x} for m, x in zip("xyz", row, strict=True)]}
                for n, row in zip(NAMES, TIMES, strict=True)
            ]
        ),
    ],
)
def test_the_same_line_in_many_forms(clean, text):
    assert clean(text).times.tolist() == TIMES


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("Job,a,b,c,Eräpäivä", after=(DUE,)), "due dates"),
        (table("Job,a,b,c,Tärkeys", after=([2, 1, 3, 1],)), "priorities"),
        (table("Job,a,b,c,Saapuu", after=([0, 10, 10, 35],)), "release times"),
        (table("Job,a,b,c,Xyz", after=(["2027-03-01"] * 4,)), "holds dates"),
        (table("Job,a,b,c,Xyz", after=([88123, 88007, 89120, 88555],)), "order numbers"),
        (table("Job,a,b,c,Total", after=([1, 2, 3, 4],)), "not the sum"),
        (table("Job,a,b,c,Due", after=([46447, 46448, 46450, 46449],)), "may be dates"),
        (table("Job,a,b,c,Due", after=([90, "", 1, 2],)), "no due date"),
        (table("Job,a (min),b,c"), "has no unit"),
        (table("Job,Lot size,a,b,c", (NAMES, [2, 1, 3, 1])), "suggests lots"),
        (table("Job,a,b,c") + "Printed on Monday", "only the text"),
        ("Job,Machine,Time\nA,x,1\nA,y,2\nB,x,3\nB,z,4", "no route tells"),
    ],
)
def test_a_doubt_is_a_warning_that_names_its_cause(file, caplog, text, cause):
    load(file(text))
    assert [record.levelname for record in caplog.records if cause in record.message] == ["WARNING"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "Job,Machine,Time\nA,x,1\nA,y,2\nB,y,3\nB,x,4",
            "(A goes from x to y, but B goes from y to x|B goes .* A goes)",
        ),
        ("Job,Machine,Time\nA,x,1\nA,y,2\nA,x,3\nB,x,4", "A visits x twice"),
        ("Job,a,b,c\nA,1,tbd,2\nB,3,tbd,4", r"\(b\): 'tbd' is not a number"),
        ("Job,a,b\nA,1,#N/A\nB,3,#N/A", "the error #N/A"),
        ("Order,Product,Boxes,Delivery date\nK1,A,30,2027-05-03\nK2,B,12,2027-05-06", "list of orders"),
        ("Job,a (h),b (min),c\nA,1,2,3", "has no unit"),
        ("Job,a,b\nA,1:30,45\nB,0:20,0:10", "has no unit"),
        ("Job,Setup,Cut,Bend\nA,1,2,3", "names no machine"),
    ],
)
def test_a_refusal_names_its_cause(file, text, cause):
    with pytest.raises(ValueError, match=cause) as error:
        load(file(text))
    assert "write 0" not in str(error.value)


def test_priorities_say_which_way_they_count(file, clean):
    text = table("Job,a,b,c,Due,Priority", after=(DUE, [2, 1, 3, 1]))
    assert clean(text).weights.tolist() == [2, 3, 1, 3]
    assert clean(text, priority="high-first", objective="tardiness").weights.tolist() == [2, 1, 3, 1]
    assert "1 is the most urgent" in explain(file(text), objective="tardiness")[0].doubts[0]
    assert clean(table("Job,a,b,c,Priorität", after=(["hoch", "Low", "normal", ""],))).weights.tolist() == [3, 1, 2, 1]


@pytest.mark.parametrize(
    ("spelling", "options"),
    [
        *(
            (x, {})
            for x in (
                "%Y-%m-%d",
                "%d.%m.%Y",
                "%d %b %Y",
                "%d-%b-%y",
                '"%B %d, %Y"',
                "%Y%m%d",
                "%Y年%m月%d日",
                "%Y-%m-%dT16:00",
            )
        ),
        ("%d/%m/%Y", {"dates": "day-first"}),
        ("%m/%d/%Y 4:00 PM", {"dates": "month-first"}),
    ],
)
def test_dates_count_working_time_to_the_end_of_their_day(file, clean, spelling, options):
    text = table("Job,a,b,c,Due", after=([datetime.date(2027, 3, day).strftime(spelling) for day in (4, 5, 6, 8)],))
    calendar = {"start": "2027-03-04", "unit": "h", "hours": "8-16", "days": "mon-fri"}
    assert clean(text, **calendar, **options).due.tolist() == [8, 16, 16, 24]
    assert clean(text).due is None
    assert "--start" in explain(file(text))[0].notes[0]
    if options:
        with pytest.raises(ValueError, match="--dates"):
            load(file(text), **calendar)


def test_a_lot_is_one_job_with_one_set_up_and_pieces_share_theirs(clean):
    text = "Job,Qty,Due (h),Cut setup (min),Cut run (min)\nA,2,1,5,3\nB,1,2,7,4"
    lots, pieces = clean(text, quantity="lot"), clean(text)
    assert (lots.times.tolist(), lots.due.tolist(), lots.setups) == ([[11], [11]], [60, 120], None)
    assert (pieces.times.tolist(), pieces.families.tolist()) == ([[3], [3], [4]], [0, 0, 1])
    assert pieces.setups.tolist() == [[[0, 7], [5, 0]]]


@pytest.mark.parametrize(
    ("setups", "expected"),
    [
        (",red,Blue\nBlue,4,-\nred,,9", [[[0, 9], [4, 0]]] * 2),
        ("Machine;From;To;Time\nPaint;Red;Blue;9\nPaint;Blue;Red;4", [[[0, 0], [0, 0]], [[0, 9], [4, 0]]]),
    ],
)
def test_set_ups_from_a_second_file(file, clean, tmp_path, setups, expected):
    (tmp_path / "changes.csv").write_text(setups, "utf-8")
    text = "Job,Colour,Cut,Paint\nA,Red,1,2\nB,Blue,3,4\nC,Red,5,7"
    line = clean(text, setups=tmp_path / "changes.csv")
    assert (line.families.tolist(), line.setups.tolist()) == ([0, 1, 0], expected)
    with pytest.raises(ValueError, match="from 'Red' to 'Green'"):
        load(file(text + "\nD,Green,1,1"), setups=tmp_path / "changes.csv")


def test_a_workbook_with_time_cells_dates_merged_orders_and_a_sheet_of_set_ups(tmp_path):
    book, due = openpyxl.Workbook(), datetime.datetime(2027, 3, 1, 12)
    rows = [["A", "Cut", datetime.time(0, 30), due], [None, "Paint", datetime.timedelta(hours=25), None]]
    for row in (["Order", "Work centre", "Run time", "Due"], *rows, ["B", "Paint", datetime.time(1), due]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    changes = book.create_sheet("Setup Paint (h)")
    for row in ([None, "A", "B"], ["A", 0, 0.5], ["B", 2, 0]):
        changes.append(row)
    book.save(tmp_path / "plan.xlsx")
    line = load(tmp_path / "plan.xlsx", start="2027-03-01 10:00")
    assert (line.times.tolist(), line.due.tolist()) == ([[30, 1500], [0, 60]], [120, 120])
    assert line.setups.tolist() == [[[0, 0], [0, 0]], [[0, 30], [120, 0]]]


def test_every_role_can_be_given(clean):
    roles = {"p": "name", "q": "quantity", "r": "due", "s": "release", "t": "weight", "u": "family", "v": "skip"}
    line = clean("p,q,r,s,t,u,v,w,Due\n7,2,50,3,4,9,1,5,6", roles=roles | {"w": "machine", "Due": "machine"})
    assert (line.job_names, line.times.tolist()) == (("7#1", "7#2"), [[5, 6]] * 2)
    assert [x.tolist() for x in (line.due, line.release, line.weights)] == [[50, 50], [3, 3], [4, 4]]
    line = clean("p,q,r,s\nA,2,y,5\nA,1,x,6", roles={"p": "name", "q": "step", "r": "station", "s": "machine"})
    assert (line.machine_names, line.times.tolist()) == (("x", "y"), [[6, 5]])
