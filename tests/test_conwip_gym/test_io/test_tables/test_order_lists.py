"""Orders in one sheet or file, and the times of their products in another."""

import pytest

from conwip_gym import explain, load, read

TIMES = "Product,Cut,Weld\nDesk,12,30\nShelf,25,9\nStool,1,1\n"
ORDERS = "Order,Product,Qty,Due\nW1,Shelf,1,90\nW2,Desk,2,60\n"
JOBS = [[25, 9], [12, 30], [12, 30]]


@pytest.fixture(params=["two files", "swapped", "two workbooks", "one workbook", "orders first"])
def both(request, tmp_path, workbook):
    """Gives the source and the options with which the two tables are read."""

    def write(times, orders):
        if request.param == "one workbook":
            return workbook({"Times": times, "Orders": orders}), {}
        if request.param == "orders first":
            return workbook({"Sheet1": orders, "Sheet2": times}), {}
        if request.param == "two workbooks":
            return workbook({"Sheet1": times}), {"orders": workbook({"Sheet1": orders}, "orders.xlsx")}
        paths = [tmp_path / "times.csv", tmp_path / "orders.csv"]
        for path, text in zip(paths, (times, orders), strict=True):
            path.write_text(text, "utf-8")
        source, other = paths[::-1] if request.param == "swapped" else paths
        return source, {"orders": other}

    return write


@pytest.mark.parametrize(
    ("times", "orders"),
    [
        (TIMES, ORDERS),
        (TIMES, ORDERS.replace("\n", "\n-,-,-,-\n", 1)),
        (TIMES.replace("Cut,Weld", "Ax,Bo"), ORDERS),
        (TIMES.replace("Product", "Artikel"), "Woche 9\n\nArtikel,Auftrag,Menge,Termin\nSHELF,W1,1,90\ndesk,W2,2,60"),
        ("产品,切割,焊接\nDesk,12,30\nShelf,25,9", "订单号,产品,数量,交期\nW1,Shelf,1,90\nW2,Desk,2,60"),
        ("No,Item,Cut,Weld\n1,Desk,12,30\n2,Shelf,25,9", "No,Order,Item,Qty,Due\nW1,1,Shelf,1,90\nW2,2,Desk,2,60"),
        ("Material,Cut,Weld\n000417,12,30\n000502,25,9", "Order,Tuote,Qty,Due\nW1,502,1,90\nW2,417,2,60"),
        ("Product,Op,Machine,Time\nDesk,1,Cut,12\nDesk,2,Weld,30\nShelf,1,Cut,25\nShelf,2,Weld,9", ORDERS),
        ("Machine,Desk,Shelf\nCut,12,25\nWeld,30,9", ORDERS),
        ("Product,Base quantity,Cut,Weld\nDesk,10,120,300\nShelf,1,25,9", ORDERS),
        (TIMES, "Order,Product,Qty,Due,Status,Price\nW0,Gone,1,5,done,3\nW1,Shelf,1,90,open,4\nW2,Desk,2,60,,5"),
    ],
)
def test_each_order_gets_the_times_of_its_product(clean, both, times, orders):
    source, options = both(times, orders)
    line = clean(source, **options)
    assert (line.times.tolist(), line.due.tolist(), line.job_names) == (JOBS, [90, 60, 60], ("W1", "W2#1", "W2#2"))


def test_orders_with_no_number_at_all(clean, both):
    source, options = both(TIMES, "Order,Product,Due date\nW1,Shelf,2027-03-01\nW2,Desk,2027-03-02")
    line = clean(source, start="2027-03-01", unit="h", **options)
    assert (line.times.tolist(), line.due.tolist()) == (JOBS[:2], [24, 48])


@pytest.mark.parametrize(
    ("times", "orders", "cause"),
    [
        (
            TIMES,
            ORDERS + "W3,Dsek,1,5\nW4,Sofa,1,5",
            r"row 4, column 2 .* 'Dsek' \(did you mean 'Desk'\?\), nor for Sofa",
        ),
        (TIMES, "Order,Product,Qty\nW1,Sofa,2", "no times for the product 'Sofa'"),
        (TIMES, ORDERS + "W3,,1,5", "row 4, column 2 .* has no product"),
        (TIMES + "Desk,13,30", ORDERS, "'Desk' has several rows of times"),
        (TIMES.replace("25", "x"), ORDERS, "the times.*: row 3, column 2"),
    ],
)
def test_a_refusal_names_the_product(both, times, orders, cause):
    source, options = both(times, orders)
    with pytest.raises(ValueError, match=cause):
        read(source, **options)


def test_orders_as_json_records(clean, tmp_path):
    (tmp_path / "orders.json").write_text('{"orders": [{"order": "W2", "product": "Desk", "qty": 2}]}', "utf-8")
    assert clean(TIMES, orders=tmp_path / "orders.json").times.tolist() == JOBS[1:]


def test_a_role_is_for_the_table_that_has_its_column(clean, both):
    source, options = both(TIMES.replace("Weld", "Count"), ORDERS.replace("Due", "Eräpäivä"))
    line = clean(source, roles={"Eräpäivä": "due", "Count": "machine"}, **options)
    assert (line.times.tolist(), line.due.tolist()) == (JOBS, [90, 60, 60])


def test_a_job_that_a_list_of_due_dates_lacks_is_not_dropped_in_silence(workbook):
    (reading,) = explain(workbook({"Times": TIMES, "Due": "Product,Due\nDesk,5\nShelf,6"}))
    assert reading.doubts == ("left out, since no order names them: Stool",)


def test_each_list_of_orders_is_an_instance(workbook):
    path = workbook({"Times": TIMES, "Week 1": ORDERS, "Week 2": "Order,Product,Qty\nW3,Stool,1"})
    assert [(line.name, line.times.tolist()) for line in read(path)] == [("Week 1", JOBS), ("Week 2", [[1, 1]])]
    assert load(path, sheet="Week 2").job_names == ("W3",)
    assert load(path, sheet="Times").job_names == ("Desk", "Shelf", "Stool")


def test_set_ups_go_by_the_family_of_the_product_or_else_by_the_product(clean, workbook):
    by_product = {"Times": TIMES, "Orders": ORDERS, "Setups": "From,Desk,Shelf\nDesk,0,4\nShelf,6,0"}
    line = clean(workbook(by_product))
    assert (line.families.tolist(), line.setups[0].tolist()) == ([0, 1, 1], [[0, 6], [4, 0]])
    times = "Product,Family,Cut,Weld\nDesk,oak,12,30\nShelf,ash,25,9"
    line = clean(workbook({"Times": times, "Orders": ORDERS, "Setups": "From,oak,ash\noak,0,4\nash,6,0"}))
    assert (line.families.tolist(), line.setups[0].tolist()) == ([0, 1, 1], [[0, 6], [4, 0]])
