"""Excel workbooks."""

import random
import struct
import zipfile
from datetime import date, datetime
from io import BytesIO

import psycopg
import pytest
from conftest import ROOT
from make_workbook import from_folder, read_sheet, workbook
from sheets import DAY, utc

ORDERS = """\
Work Order,Op No,Work Center,Qty,Run Hrs/Pc,Release Date,Due Date
1001,10,Säge,1200,0.00125,2027-01-12 06:30,2027-01-15
1001,20,Mill & Co,1200,1.125,,
WO-2,10,Säge,5,0.041,,1900-01-01
"""
BOOK = workbook({"Export": read_sheet(ORDERS)})
SHEET = "xl/worksheets/sheet1.xml"
WORKS = ROOT / "examples/works"


def repacked(parts, book=BOOK):
    output = BytesIO()
    with (
        zipfile.ZipFile(BytesIO(book)) as old,
        zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, parts.get(name) or old.read(name))
    return output.getvalue()


def with_cells(heading, cell, code="General"):
    """A step whose last cell is given as XML, in the number format `code`."""

    def texts(*cells):
        return "".join(f'<x:c t="inlineStr"><x:is><x:t>{c}</x:t></x:is></x:c>' for c in cells)

    given = {"Order": "A", "Op": 10, "Machine": "M", "Qty": 100, "Run Hrs": 1}
    given.pop(heading, None)
    rows = f"<x:row>{texts(*given, heading)}</x:row><x:row>{texts(*given.values())}{cell}</x:row>"
    styles = f"""<styleSheet><numFmts><numFmt numFmtId="164" formatCode='{code}'/></numFmts>
        <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf numFmtId="164"/><xf numFmtId="22"/></cellXfs></styleSheet>"""
    return repacked(
        {
            SHEET: f'<x:worksheet xmlns:x="x"><x:sheetData>{rows}</x:sheetData></x:worksheet>',
            "xl/styles.xml": styles,
        }
    )


@pytest.mark.parametrize("date_1904", [False, True])
def test_a_workbook_is_read_as_its_csv(load, date_1904):
    rows = read_sheet(ORDERS.replace("1900-01-01", "1904-01-02" if date_1904 else "1900-01-01"))
    book = workbook(
        {
            "Notes": [["Exported by", "night job"]],
            "Jobs": [["Open orders"], [], *([None, *row] for row in rows)],
        },
        date_1904,
    )
    assert load(ORDERS) == load(book)
    assert load.format == "orders" and load.said('ignoring the sheets "Notes"')
    assert load.rows("jobs", "job, release_time, due_time") == [
        ("1001", DAY + 390, 5 * DAY),
        ("WO-2", 0, None),
    ]
    plain = "job,step,machine,duration,due\nWO-1,10,SAW,30,2027-01-15\n"
    assert load(plain) == load(workbook({"Sheet": read_sheet(plain)}, date_1904))
    assert load.format == "csv"


def test_cells_are_read_by_their_type_and_format(load):
    for heading, cell, code, table, column, value in (
        ("Run Hrs", "<c><v>1.5</v></c>", "[h]:mm", "operations", "duration", 36 * 60),
        ("Run Hrs", "<c><v>1.5</v></c>", '0.0 "days"', "operations", "duration", 36 * 60),
        ("Run Hrs", "<c><v>20</v></c>", 'General\\ "Min."', "operations", "duration", 20),
        ("Cycle Time", "<c><v>1.5</v></c>", '0.0 "min/pc"', "operations", "duration", 150),
        ("Run Hrs", "<c><v>1200.5</v></c>", '_($* #,##0.00_);[Red](0)', "operations", "duration", 72030),
        ("Run Hrs", "<c><v>0.0625</v></c>", '[=0]"";[h]:mm', "operations", "duration", 90),
        ("Run Hrs", "<c><v>1.5</v></c>", "d\\ hh:mm", "operations", "duration", 36 * 60),
        ("Run Hrs", "<c><v>1.5</v></c>", "# ?/?", "operations", "duration", 90),
        ("Run Hrs", '<c t="d"><v>PT1H30M0.000S</v></c>', "[h]:mm", "operations", "duration", 90),
        ("Run Hrs", '<c t="d"><v>P1DT12H</v></c>', "General", "operations", "duration", 36 * 60),
        ("Run Hrs", '<c t="d"><v>1899-12-30T01:30:00</v></c>', "h:mm", "operations", "duration", 90),
        ("Run Hrs", '<c t="inlineStr"><v>2</v><is><t>2</t></is></c>', "General", "operations", "duration", 120),
        ("Cycle Time (mm:ss)", "<c><v>0.0625</v></c>", "h:mm", "operations", "duration", 150),
        ("Due", '<c t="d"><v>2027-01-15T15:59:59.99999979</v></c>', "General", "jobs", "due_time", 4 * DAY + 960),
        ("Due", '<c t="d"><v>2027-01-15T00:00:00.000Z</v></c>', "d/m/yy", "jobs", "due_time", 5 * DAY),
        ("Order", "<c><v>42.0</v></c>", "000000", "jobs", "job", "000042"),
        ("Order", "<c><v>1234</v></c>", '"WO-"000\\-00', "jobs", "job", "WO-012-34"),
        ("Order", "<c><v>1.00002E+11</v></c>", "General", "jobs", "job", "100002000000"),
        ("Order", '<c t="str"><v>S_x00E4_ge_x2013__xD83D__xDD27__xD83D_</v></c>', "@", "jobs", "job", "Säge–🔧_xD83D_"),
        ("Order", '<c t="str"><v>big_x000D_\n saw_x000D_\n</v></c>', "@", "jobs", "job", "big saw"),
        ("Run Hrs", "<c><v>1.125</v></c>", "[Red]0.00\\ \\h", "operations", "duration", 68),
        ("Run Hrs", "<c><f>1/10</f><v>9.9999999999999992E-2</v></c>", "General", "operations", "duration", 6),
        ("Cycle Time", "<c><v>1.0416666666666667E-3</v></c>", "mm:ss", "operations", "duration", 150),
        ("Due", "<c><v>46402</v></c>", "[$-407]d. mmmm yyyy;@", "jobs", "due_time", 5 * DAY),
        ("Due", '<c s="1"><v>46402.249999999</v></c>', "General", "jobs", "due_time", 4 * DAY + 360),
        ("Due", "<c><v>46402</v></c>", "General", "jobs", "due_time", 5 * DAY),
        ("Due", '<c t="d"><v>2027-01-15T06:00:00</v></c>', "General", "jobs", "due_time", 4 * DAY + 360),
        ("Due", '<c t="str"><f>""</f><v></v></c>', "General", "jobs", "due_time", None),
        ("Order", "<c><v>42</v></c>", "00000", "jobs", "job", "00042"),
        ("Order", '<c t="inlineStr"><is><r><t>A_x005F_x0041_</t></r><r><t>B </t></r><rPh><t>no</t></rPh></is></c>', "@", "jobs", "job", "A_x0041_B"),
        ("Overlap", "<c><v>0.75</v></c>", "0%", "steps", "lots", 4),
        ("Overlap", '<c t="b"><v>1</v></c>', "General", "steps", "lots", 100),
    ):  # fmt: skip
        load(with_cells(heading, cell, code))
        assert (load.column(table, column), load.warnings) == ([value], []), (cell, code)


def test_a_cell_without_a_value_is_refused_by_its_place(load):
    for heading, cell, words in (
        (
            "Due",
            "<c><f>TODAY()</f></c>",
            'formula without a result(?s:.*)cell F2 of the sheet "Export"',
        ),
        ("Due", '<c t="e"><v>#REF!</v></c>', "error, #REF!, for the due"),
        ("Due", "<c><f>DATE(2027,1,15)</f><v>0</v></c>", "formula without a result"),
        ("Order", "<c><v>1234567890123450</v></c>", "lost its last digits"),
        ("Machine", '<c t="e"><v>#N/A</v></c>', "formula's error"),
    ):
        with pytest.raises(psycopg.DataError, match=words):
            load(with_cells(heading, cell))


def test_merged_cells_count_for_each_of_their_rows(load):
    rows = read_sheet(
        "Order,Op,Machine,Hours,Due\nA,1,M,1,2027-01-15\nB,1,M,1,2027-03-01\nC,1,M,1,\nD,1,M,1,"
    )
    book = workbook({"Export": rows})
    with zipfile.ZipFile(BytesIO(book)) as archive:
        sheet = archive.read(SHEET).decode()
    merges = '<mergeCells><mergeCell ref="E2:F4"/><mergeCell ref="G1:G1048576"/></mergeCells>'
    control = "<controls><anchor><row>1</row></anchor></controls>"
    load(repacked({SHEET: sheet.replace("</sheetData>", f"</sheetData>{merges}{control}")}, book))
    assert load.column("jobs", "due_time") == [5 * DAY] * 3 + [None]


def test_parts_may_be_named_with_backslashes(load):
    output = BytesIO()
    with zipfile.ZipFile(BytesIO(BOOK)) as old, zipfile.ZipFile(output, "w") as new:
        for name in old.namelist():
            new.writestr(name.replace("/", "\\"), old.read(name))
    assert load(output.getvalue()) == load(BOOK)


def test_a_cell_far_to_the_right_changes_nothing(load):
    with zipfile.ZipFile(BytesIO(BOOK)) as archive:
        sheet = archive.read(SHEET).decode()
    far = sheet.replace("</row>", '<c r="XFD1"><v>1</v></c></row>')
    assert load(repacked({SHEET: far})) == load(BOOK)


def test_one_of_several_sheets_of_orders_has_to_be_named(load):
    book = workbook({"Week 1": read_sheet(ORDERS), "Week 2": read_sheet(ORDERS)[:2]})
    with pytest.raises(psycopg.DataError, match='"Week 1" and the sheet "Week 2"'):
        load(book)
    assert len(load(book, sheet="week 2")["operations"]) == 1
    with pytest.raises(psycopg.DataError, match='no sheet "Week 3"'):
        load(book, sheet="Week 3")
    load(workbook({"Dates": [["Order", "Remark"], [1001, "rush"]], "Routings": read_sheet(ORDERS)}))
    assert load.warned('ignoring the sheet "Dates"')


def test_the_example_holds_a_whole_plant(load, db):
    assert load(from_folder(WORKS), origin=None) == load(
        (ROOT / "examples/works.xlsx").read_bytes(), origin=None
    )
    assert (load.format, load.notices, load.warnings) == ("xlsx", [], [])
    assert load.due()[:2] == [utc("2027-01-11 17:00"), utc("2027-01-12 23:00")]
    assert load.rows("setups", "machine, to_family, duration")[::2] == [
        ("lathe 1", "gear", 20),
        ("lathe 2", "gear", 10),
    ]
    assert load.rows("operations", "job, step, machine, duration")[-4:-2] == [
        ("WO-4", 20, "lathe 1", 240),
        ("WO-4", 20, "lathe 2", 180),
    ]
    assert load.column("downtimes", "DISTINCT machine") == ["lathe 1", "lathe 2", "mill", "saw"]
    assert load.rows("absences", "resource, start_time, end_time")[0] == ("setter", 480, DAY)
    run = db.value("SELECT run FROM jss_solve('p', time_limit => '1 s')")
    assert db.value("SELECT count(*) FROM jss_plan WHERE run = %s", run) == 16


def test_tables_and_an_export_may_share_a_workbook(load):
    def book(hours):
        return workbook({
            "Machines": [["Machine", "Work Center", "Capacity (h)"], ["S1", "Säge", 8], ["S2", "Säge", 8]],
            "jss_shifts": [["machine", "days", "hours"], ["Säge", "1-5", hours], ["S2", "Sat-Mon", "06:00-07:00"]],
            "downtimes": [["machine", "start", "end"], ["Säge", date(2027, 1, 13), date(2027, 1, 13)]],
            "Operations": read_sheet(ORDERS),
        })  # fmt: skip

    def closed():
        return load.rows("downtimes", "start_time, end_time, machine")

    load(book("06:00-14:00"), machines={"Mill & Co": "Mill & Co"})
    assert load.rows("machines", "machine, capacity") == [("Mill & Co", 1), ("S1", 1), ("S2", 1)]
    assert load.rows("shifts", "machine, days") == [("S1", [1, 2, 3, 4, 5]), ("S2", [6, 7, 1])]
    assert {(2 * DAY, 3 * DAY, "S1"), (840, DAY + 360, "S1")} <= set(closed())
    load(book("06:00-22:00"), replace=True)
    assert load.rows("shifts", "machine, hours") == [("S1", "06:00-22:00"), ("S2", "06:00-07:00")]
    assert (1320, DAY + 360, "S1") in closed() and (840, DAY + 360, "S1") not in closed()


def test_a_table_with_a_fault_is_refused(load):
    machines = [["machine"], ["M"]]
    for sheets, words in (
        ({"downtimes": [["machine", "start_time"], ["M", 1]]}, 'no column "end_time"'),
        ({"downtimes": [["machine", "start", "end"], ["N", 1, 2]]}, 'unknown machine "N"'),
        ({"shifts": [["machine", "days", "hours"], ["M", "1-4", "6:00-9:00"], ["M", 5, "6:00-8:00"]]}, "two patterns"),
        ({"shifts": [["days", "hours"], ["weekdays", "6:00-9:00"]]}, "no days of the week"),
        ({"problems": [["origin"], [datetime(2027, 1, 1)], [datetime(2027, 1, 2)]]}, "second problem"),
    ):  # fmt: skip
        with pytest.raises(psycopg.DatabaseError, match=words):
            load(workbook({"machines": machines, **sheets}))


def with_size(book, size):
    """The archive then says that its sheet has this size."""
    at = book.rindex(SHEET.encode()) - 46 + 24
    return book[:at] + struct.pack("<I", size) + book[at + 4 :]


def test_a_workbook_that_would_exhaust_the_server_is_refused(load, db):
    db.execute("SET jss.max_memory = '4MB'")
    filled = repacked({SHEET: "<worksheet>" + " " * 30_000_000 + "</worksheet>"})
    for book, error, words in (
        (with_size(BOOK, 257 << 20), psycopg.errors.ProgramLimitExceeded, "The limit is 256 MB"),
        (with_size(filled, 5000), psycopg.DataError, "damaged"),
        (repacked({SHEET: "<a>" * 3_000_000}), psycopg.DataError, "too deep"),
        (repacked({SHEET: "<a b='" + "c" * 30_000_000}), psycopg.DataError, "too long"),
        (repacked({SHEET: '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'}), psycopg.DataError, "document type"),
        (repacked({SHEET: "<a><row><c><v>" + "1" * 200_000}), psycopg.DataError, "longer than a cell"),
        (repacked({SHEET: "<sheetData>" + "<row><c><v>1</v></c></row>" * 900_000}), psycopg.errors.OutOfMemory, "max_memory"),
    ):  # fmt: skip
        with pytest.raises(error, match=words):
            load(book)
    assert len(load(BOOK)["jobs"]) == 2


def test_other_files_are_told_what_they_are(load):
    for content, words in (
        (BOOK[:2000], "cut short"),
        (repacked({"_rels/.rels": "<a/>"}), "no .xlsx workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "an .xls workbook"),
    ):
        with pytest.raises(psycopg.DataError, match=words):
            load(content)


def test_a_damaged_workbook_is_imported_or_refused_as_bad_data(load):
    draw = random.Random(1)
    with zipfile.ZipFile(BytesIO(BOOK)) as book:
        parts = {
            name: book.read(name) for name in (SHEET, "xl/sharedStrings.xml", "xl/workbook.xml")
        }
    refused = 0
    for _ in range(200):
        name = draw.choice(list(parts))
        part = bytearray(parts[name])
        part[draw.randrange(len(part))] = draw.choice(b'0129AZs"<. ')
        try:
            load(repacked({name: bytes(part)}))
        except psycopg.DataError:
            refused += 1
    assert 50 < refused < 200
