"""A plant from the separate exports of its ERP system."""

import csv
import io
import json
import random

import psycopg
import pytest
from conftest import ROOT
from make_workbook import read_sheet, workbook
from sheets import DAY

PUMPS = {path.name: path.read_text() for path in sorted((ROOT / "examples/pumps").glob("*.csv"))}
SMALL = {
    "machines.csv": "Work Center,Machine\nTURN,T1\nTURN,T2\nASSY,A1\n",
    "routings.csv": "Part No,Op No,Work Center,Setup Hrs,Run (s/pc),Run Hrs,Outside Days,Fixture,Scrap %\n"
    "H,10,TURN,0.5,100,,,F1; F2,\nH,20,HT,,,,1,,\nP,10,ASSY,,,2,,,\n",
    "bom.csv": "Parent,Seq,Component,Qty Per\nP,10,H,1\nP,20,SEAL,1.5\nP,30,SEAL,0.5\nH,10,C,1\n",
    "parts.csv": "Part No,Description,Lead Time\nH,Housing,9\nSEAL,Seal,3\nC,Casting,0\n",
    "stock.csv": "Part No,Bin,On Hand\nC,A,5\nC,B,-1\nSEAL,A,12\nTotal,,16\n",
    "purchases.csv": "PO,Item,Supplier,Material,Qty,Received,Requested,Confirmed,Status\n"
    "7,10,Foundry,C,5,3,2027-01-11,2027-01-12,Open\n7,20,Foundry,C,5,,2027-01-20,,Open\n8,10,Foundry,C,9,,2027-01-11,,Closed\n",
    "orders.csv": "Work Order,Part No,Qty,Due Date,Customer\nSO,P,6,2027-01-12,Waterworks\nWO,H,6,,\n",
}


@pytest.fixture
def files(load):
    def run(contents, **options):
        return load(
            {
                name: text.encode() if isinstance(text, str) else text
                for name, text in contents.items()
            },
            **options,
        )

    return run


def test_each_file_fills_its_tables(files, load, db):
    files(SMALL)
    assert load.rows("items", "item, on_hand, lead_time, description") == [
        ("C", 4, None, "Casting"),
        ("H", 0, None, "Housing"),
        ("P", 0, None, None),
        ("SEAL", 12, 3 * DAY, "Seal"),
    ]
    assert load.rows("components", "item, component, step, quantity") == [
        ("H", "C", None, 1),
        ("P", "H", None, 1),
        ("P", "SEAL", None, 2),
    ]
    assert load.rows("supplies", "supply, item, quantity, arrival_time, supplier") == [
        ("7", "C", 2, DAY, "Foundry"),
        ("7/2", "C", 5, 9 * DAY, "Foundry"),
    ]
    assert load.rows("all_operations", "job, step, machine, setup, duration") == [
        ("SO", 10, "A1", 0, 120),
        ("WO", 10, "T1", 30, 10),
        ("WO", 10, "T2", 30, 10),
        ("WO", 20, "HT", 0, DAY),
    ]
    assert load.warnings == []
    assert db.value("SELECT objective_value FROM jss_solve('p', time_limit => '0.2 s')") == 130
    assert db.value("SELECT resources FROM jss_plan WHERE (job, step) = ('WO', 10)") == "F1, F2"


def resaved(text, draw):
    """As a German spreadsheet saves it, with its columns in any order."""
    rows = list(csv.reader(text.splitlines()))
    order = draw.sample(range(len(rows[0])), len(rows[0]))
    output = io.StringIO()
    for row in [["Export of Monday"], [], *([row[c] for c in order] for row in rows)]:
        cells = [
            ".".join(c.split("-")[::-1]) if c.startswith("2027-") else c.replace(".", ",")
            for c in row
        ]
        csv.writer(output, delimiter=";").writerow(cells)
    return output.getvalue().encode(draw.choice(["utf-8-sig", "utf-16", "cp1252"]))


def test_the_plant_is_the_same_in_any_order_under_any_names_and_as_a_workbook(files, load):
    plant = files(PUMPS)
    assert (len(plant["jobs"]), len(plant["supplies"]), load.warnings) == (130, 28, [])
    draw = random.Random(1)
    for _ in range(3):
        texts = draw.sample(list(PUMPS.values()), len(PUMPS))
        assert (
            files({f"export {i}.txt": resaved(text, draw) for i, text in enumerate(texts)}) == plant
        )
    sheets = {name[:-4].title(): read_sheet(text) for name, text in PUMPS.items()}
    assert load(workbook(sheets)) == plant
    assert (
        files({f"{name}.xlsx": workbook({"Sheet1": rows}) for name, rows in sheets.items()})
        == plant
    )
    assert files(PUMPS, replace=True) == plant


def test_a_refresh_keeps_what_hangs_on_a_routed_step(files, load, db):
    files(SMALL)
    db.execute(
        """SELECT jss_book('p', 'WO', 10, 'start', '2027-01-11 00:00', 'T2');
           INSERT INTO jss_steps (problem, job, step, machine) VALUES ('p', 'SO', 10, 'A1');
           UPDATE jss_routings SET family = 'iron' WHERE item = 'H'"""
    )
    changes = {
        "routings.csv": "Part No,Op No,Work Center,Min/Pc\nH,10,TURN,2\n",
        "bom.csv": "Parent,Component,Qty\nP,H,1\n",
        "stock.csv": "Part No,Qty\nC,8\n",
        "purchases.csv": "PO,Part No,Qty,Due Date\n",
        "orders.csv": SMALL["orders.csv"] + "NEW,H,1,,\n",
    }
    files(changes, replace=True, origin="2027-01-11 08:00")
    assert load.rows("routings", "item, step, setup, duration, family") == [
        ("H", 10, 30, 2, "iron"),
        ("P", 10, 0, 120, None),
    ]
    assert load.rows("components", "item, component") == [("H", "C"), ("P", "H")]
    assert load.rows("items", "item, on_hand, counted_at")[::3] == [("C", 8, 480), ("SEAL", 0, 480)]
    assert (load.rows("supplies", "supply"), load.column("jobs", "job")) == (
        [],
        ["NEW", "SO", "WO"],
    )
    assert (load.column("actuals", "machine"), load.column("steps", "machine")) == (["T2"], ["A1"])


def test_a_list_that_is_cut_short_deletes_no_orders(files, load):
    files(PUMPS)
    with pytest.raises(psycopg.DataError, match="would delete 121 of its 130"):
        load("\n".join(PUMPS["orders.csv"].splitlines()[:10]), replace=True)


def test_orders_and_their_steps_may_come_in_two_files(files, load):
    orders = "Order,Material,Target qty,Basic fin. date,System Status\n1,P,10,15.01.2027,REL\n2,P,5,15.01.2027,TECO\n"
    steps = "Order,Activity,Work center,Min/Pc,Latest finish date\n1,10,SAW,2,12.01.2027\n2,10,SAW,2,12.01.2027\n"
    files({"steps.csv": steps, "heads.csv": orders})
    assert load.rows("jobs", "job, item, due_time") == [("1", "P", 5 * DAY)]
    load(orders.replace("15.01", "16.01"), replace=True)
    assert (load.column("jobs", "due_time"), load.column("operations", "duration")) == (
        [6 * DAY],
        [20],
    )


@pytest.mark.parametrize(
    ("bill", "quantity"),
    [
        ("Product,Quantity,BoM Lines/Component,BoM Lines/Quantity\nP,2,X,1\n,,H,3\n", 1.5),
        ("Item,Quantity,Item Code (Items),Qty (Items)\nP,2,X,1\n,,H,3\n", 1.5),
        ("Level,Parent Part,Part,Qty,Scrap %\n1,P,H,2,10\n1,Q,P,1,\n2,P,H,2,10\n", 2.2),
        ("Material;Komponente;Menge;Basismenge\nP;H;25;100\n", 0.25),
    ],
)
def test_bills_as_systems_write_them(load, db, bill, quantity):
    load(bill)
    assert (
        db.value("SELECT quantity::float8 FROM jss_components WHERE (item, component) = ('P', 'H')")
        == quantity
    )


def test_a_routings_only_time_may_be_for_a_piece_or_for_the_order(files, load):
    plant = {"r.csv": "Part,Op,Machine,Run Hrs\nP,10,M,0.5\n", "o.csv": "Job,Part,Qty\nA,P,4\n"}
    detail, answers = load.questions({name: text.encode() for name, text in plant.items()})
    files(plant, **answers)
    assert "for one piece or for a whole order" in detail and load.column(
        "all_operations", "duration"
    ) == [120]
    files(plant, columns={"Run Hrs": "duration (total)"})
    assert load.column("all_operations", "duration") == [30]


def test_files_may_be_named_after_tables(files, load):
    works = {path.name: path.read_text() for path in (ROOT / "examples/works").glob("*.csv")}
    assert files(works, origin=None) == load(
        (ROOT / "examples/works.xlsx").read_bytes(), origin=None
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"stock.csv": "Part No,On Hand\nC,many\nH,1\n"},
            'line 2, column 2 of the file "stock.csv"',
        ),
        ({"stock.csv": "Part No,On Hand\n"}, "no rows below its header"),
        ({"stock.csv": ""}, 'is empty(?s:.*)"stock.csv"'),
        ({"notes.csv": "Who,What\nAnn,lunch\n"}, 'what the file "notes.csv" lists'),
        (
            {"old.csv": SMALL["orders.csv"]},
            'orders in both the file "orders.csv" and the file "old.csv"',
        ),
        ({"orders.csv": "Job,Part,Qty\nA,X,1\n"}, 'a part without a routing: "A"'),
        ({"orders.csv": "Job,Part,Qty\nA,P,1\nA,H,1\n"}, "another part or quantity in line 2"),
        ({"purchases.csv": "PO,Part,Qty,Due\n1,C,5,\n"}, "no due in a row"),
    ],
)
def test_a_fault_in_one_file_names_it_and_stores_nothing(files, load, changes, words):
    with pytest.raises(psycopg.DataError, match=words):
        files(SMALL | changes)
    assert load.rows("problems", "problem") == []


def test_a_routing_with_an_unknown_tool_is_refused(files, db):
    files(SMALL)
    db.execute("DELETE FROM jss_resources WHERE resource = 'F2'")
    with pytest.raises(psycopg.Error, match='unknown resource "F2"'):
        db.execute("SELECT jss_solve('p')")
    assert "F2" in json.dumps(db.value("SELECT array_agg(message) FROM jss_validate('p')"))
