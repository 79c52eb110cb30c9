"""How the columns of a sheet of orders are read."""

from datetime import timedelta

import psycopg
import pytest
from sheets import DAY, utc

EXPORT = """\
Work Order,Part No,Customer,Qty,Op No,Work Center,Setup Hrs,Run Hrs/Pc,Outside Days,Release Date,Due Date,Priority
WO-1,FR-4128,Delta,25,0010,SAW,0.25,0.041,,01/11/2027,01/14/2027,2
WO-1,FR-4128,Delta,25,0020,HT-OUT,0,0,3,01/11/2027,01/14/2027,2
WO-2,GE-4261,Bolt & Co,10,0010,SAW,0.5,0.2,,01/12/2027,01/26/2027,1
WO-2,GE-4261,Bolt & Co,10,0020,HT-OUT,0,0,3,01/12/2027,01/26/2027,1
WO-3,GE-4261,Bolt & Co,40,0010,LATHE,1.25,0.1,,01/11/2027,01/20/2027,3
"""
GERMAN = """\
Offene Aufträge;;
Auftrag;Artikelnummer;Menge;Vorgang;Arbeitsplatz;Rüstzeit [min];Stückzeit (min/100 Stk);Fremdtage;Eckstart;Liefertermin;Priorität
WO-1;FR-4128;25;10;SAW;15;246;;11.01.2027;14.01.27;2
;;;20;HT-OUT;;;3;;;
Summe WO-1;;;;;15;246;3;;;
WO-2;GE-4261;10,000;10;SAW;30;1.200;;20270112;26. Jan 2027;1
;;;20;HT-OUT;;;3,0;;;
WO-3;GE-4261;40 Stk;;;;;;46398;Mi, 20.01.2027;3
;;;10;LATHE;75;600,0;;;;
*;;75;;;120;;6;;;
"""
SHORT = "Order,Op,Work Center,"


def test_an_export_is_read_as_it_is(load):
    load(EXPORT)
    assert load.format == "orders"
    assert load.rows("operations", "job, step, machine, setup, duration") == [
        ("WO-1", 10, "SAW", 15, 62),
        ("WO-1", 20, "HT-OUT", 0, 3 * DAY),
        ("WO-2", 10, "SAW", 30, 120),
        ("WO-2", 20, "HT-OUT", 0, 3 * DAY),
        ("WO-3", 10, "LATHE", 75, 240),
    ]
    assert load.rows("jobs", "job, release_time, due_time, weight, quantity, family") == [
        ("WO-1", 0, 4 * DAY, 2, 25, "FR-4128"),
        ("WO-2", DAY, 16 * DAY, 3, 10, "GE-4261"),
        ("WO-3", 0, 10 * DAY, 1, 40, "GE-4261"),
    ]
    assert load.rows("machines", "machine, capacity") == [
        ("HT-OUT", None),
        ("LATHE", 1),
        ("SAW", 1),
    ]
    (notice,) = load.notices
    assert all(f'"{heading}"' in notice for heading in EXPORT.splitlines()[0].split(","))
    assert "each as one machine" in notice
    assert "1 is the most urgent" in notice and "hours for each piece" in notice
    assert load.warnings == []


def test_a_german_report_with_totals_is_the_same_problem(load):
    assert load(GERMAN.encode("cp1252"), decimal=",") == load(EXPORT, columns={"Customer": None})


def test_shifts_leave_the_days_outside_as_they_are(load, db):
    load(EXPORT)
    db.execute("SELECT jss_add_shifts('p'), jss_solve('p', time_limit => '0.2 s')")
    outside = "SELECT array_agg(end_time - start_time) FROM jss_plan WHERE machine = 'HT-OUT'"
    assert db.value(outside) == [3 * DAY, 3 * DAY]


def test_lengths_are_read_in_the_unit_of_their_heading(load):
    for headings, cells, minutes in (
        ("Run Time", "30", 30),
        ("RunHrs", "1.5", 90),
        ("Est. Machine Hours", "2", 120),
        ("Std Run Min", "7", 7),
        ("Hours", "1:30", 90),
        ("Bearbeitungszeit in Std.", "2", 120),
        ("Dauer (Tage)", "1", DAY),
        ("Run Hrs/Pc", "0.00027778", 1),
        ("Run hours per piece", "0.5", 1500),
        ("Run Hrs/100", "3", 90),
        ("Run (h per 1.000 pcs)", "3", 9),
        ("Min/Pc", "0.5", 25),
        ("Cycle Time (s)", "90", 75),
        ("Cycle Time (mm:ss)", "1:30", 75),
        ("Cycle Time", "0:01:30", 75),
        ("Cycle Time (min/lot)", "12", 12),
        ("te", "2", 100),
        ("Zeit je Stück", "2", 100),
        ("Pcs/Hr", "200", 15),
        ("Run Hrs,Run Hrs/Pc", "9,0.1", 300),
        ("Run Hrs,Run Hrs/Pc", "9,", 540),
        ("Dauer,Einheit", "2,H", 120),
        ("Time Unit,Run Time", "SEC,120", 2),
        ("Maschinenzeit,Einheit,Basismenge", "30,MIN,10", 150),
    ):
        load(f"{SHORT}Qty,{headings}\nA,10,M,50,{cells}\n")
        assert load.column("operations", "duration") == [minutes], headings
    load(f"{SHORT}Qty,Run Hrs/Pc\nA,10,M,1000000,0.00000125\n")
    assert load.column("operations", "duration") == [75]


def test_a_guessed_unit_is_told(load):
    load(f"{SHORT}Run Time\nA,10,M,30\n", time_unit="1 second")
    assert load.column("operations", "duration") == [1800]
    assert load.said('"Run Time" as duration in minutes') and load.warnings == []
    detail, answers = load.questions(f"{SHORT}Run Time\nA,10,M,1.5\n")
    assert '"Run Time" has decimals, and names no unit' in detail
    load(f"{SHORT}Run Time\nA,10,M,1.5\n", **answers)
    assert load.column("operations", "duration") == [90]


@pytest.mark.parametrize("header", [f"{SHORT}Qty,Setup,Run", "job,step,machine,Qty,Setup,duration"])
def test_a_row_of_units_counts_on_every_page(load, header):
    page = f"{header}\n,,,pcs,[h],min/pc\n"
    load(f"{page}A,10,M,20,0.5,3\n{page}A,20,M,20,0,1\n", "orders")
    assert load.rows("operations", "step, setup, duration") == [(10, 30, 60), (20, 0, 20)]


def test_due_dates(load):
    for heading, cell, due in (
        ("Due Date", "2027-01-15", "2027-01-16"),
        ("Due Date", "2027-01-15 12:00", "2027-01-15 12:00"),
        ("Due Date", "2027-01-15 00:00", "2027-01-15"),
        ("Due Date", "1/15/2027 12:00:00 AM", "2027-01-16"),
        ("Due Date", "46402", "2027-01-16"),
        ("Due Date", "46402.75", "2027-01-15 18:00"),
        ("Due Date", "20270115", "2027-01-16"),
        ("Due Date", "202701151230", "2027-01-15 12:30"),
        ("Due (dd/mm/yyyy)", "03/04/2027", "2027-04-04"),
        ("Due (MM/DD/YY)", "03/04/27", "2027-03-05"),
        ("Termin", "3. März 2027", "2027-03-04"),
        ("Due Date,Due Time", "2027-01-15,14:00", "2027-01-15 14:00"),
        ("Due (CET)", "2027-01-15", "2027-01-15 23:00"),
        ("Due (EST)", "2027-01-15 12:00", "2027-01-15 17:00"),
        ("Due (UTC+5:30)", "2027-01-15 12:00", "2027-01-15 06:30"),
        ("Due [Europe/Berlin]", "2027-07-15 12:00", "2027-07-15 10:00"),
        ("Due (days)", "2", "2027-01-13"),
    ):
        load(f"{SHORT}Minutes,{heading}\nA,10,M,5,{cell}\n")
        assert (load.due(), load.warnings) == ([utc(due)], []), (heading, cell)
    for null in (
        "1900-01-01",
        "9999-12-31",
        "31.12.9999",
        "00.00.0000",
        "0",
        "1899-12-30",
        "2958465",
        "1/0/1900",
        "00.01.1900",
        "12/31/99",
        "1/1/70",
    ):
        load(f"{SHORT}Minutes,Release,Due\nA,10,M,5,{null},{null}\n")
        assert load.rows("jobs", "release_time, due_time") == [(0, None)], null


def test_the_end_of_a_day_is_that_of_the_zone(load):
    load(f"{SHORT}Minutes,Due\nA,10,M,5,2027-03-28\n", time_zone="Europe/Berlin")
    assert load.due() == [utc("2027-03-28 22:00")]


def test_overdue_orders_are_planned_from_now_and_are_late(load, db):
    sheet = "job,step,machine,duration,release,due\nA,1,M,30,1900-01-01,2020-11-02\n"
    before = db.value("SELECT now()")
    load(sheet, origin=None)
    db.execute("SELECT jss_solve('p')")
    starts = db.value("SELECT starts_at FROM jss_plan")
    assert before <= starts <= db.value("SELECT now()") + timedelta(minutes=1)
    assert db.value("SELECT count(*) FROM jss_late_jobs") == 1 and load.warnings == []


def test_steps_with_their_own_dates_give_the_order_the_widest(load):
    load(
        f"{SHORT}Minutes,Start Date,Due Date\nA,10,M,5,2027-01-12,2027-01-12\nA,20,M,5,2027-01-13,2027-01-14\n"
    )
    assert load.rows("jobs", "release_time, due_time") == [(DAY, 4 * DAY)]
    assert load.warned("differ in their dates")


def test_priorities_count_either_way(load):
    def weights(*cells, **options):
        rows = "".join(f"{job},10,M,5,{cell}\n" for job, cell in enumerate(cells))
        load(f"{SHORT}Minutes,Prio\n{rows}", **options)
        return [weight for _, weight in load.rows("jobs", "job, weight")]

    assert weights(1, 5, "", "2 - High") == [5, 1, 1, 4]
    assert weights(0, 5, most_urgent="highest") == [1, 6] and load.said("5 is the most urgent")
    assert weights("Rush", "low", "Hoch") == [4, 1, 3]


def test_descriptions_are_the_orders_or_the_steps(load):
    load(f"{SHORT}Minutes,Description\nA,10,M,5,Shaft\nA,20,M,5,Shaft\n")
    assert (load.column("jobs", "description"), load.rows("steps", "step")) == (["Shaft"], [])
    load(f"{SHORT}Minutes,Description,Item\nA,10,M,5,Cut,P-1\nA,20,M,5,Turn,P-1\n")
    assert load.column("jobs", "description") == ["P-1"]
    assert load.column("steps", "description") == ["Cut", "Turn"]
    load("Order,Operation,Seq,Machine,Minutes\nA,Cut,10,M,5\n")
    assert load.rows("steps", "step, description") == [(10, "Cut")]


def test_orders_that_share_a_tool_take_turns(load, db):
    load(f"{SHORT}Minutes,Tool\nA,10,M,30,T1; T2\nB,10,N,20,T2\nC,10,O,40,none\n")
    assert load.rows("needs", "job, resource, during") == [
        ("A", "T1", "throughout"),
        ("A", "T2", "throughout"),
        ("B", "T2", "throughout"),
    ]
    assert db.value("SELECT objective_value FROM jss_solve('p')") == 50


def test_overlap_becomes_lots(load):
    for heading, cell, lots in (
        ("Send Ahead Qty", "15", [4]),
        ("Weitergabemenge", "25", [2]),
        ("Overlap %", "75", [4]),
        ("Overlap", "50%", [2]),
        ("Overlap", "yes", [60]),
        ("Overlap (pcs)", "10", [6]),
        ("Overlap", "no", []),
        ("Lots", "3", [3]),
    ):
        load(f"{SHORT}Minutes,Qty,{heading}\nA,10,M,60,60,{cell}\nA,20,N,60,,\n")
        assert (load.column("steps", "lots"), load.warnings) == (lots, []), heading
    sheet = f"{SHORT}Minutes,Overlap\nA,10,M,60,50\n"
    load(sheet, **load.questions(sheet)[1])
    assert load.column("steps", "lots") == [2]


def test_statuses_and_times_become_actuals(load, db):
    load(f"""{SHORT}Minutes,Qty,Qty Complete,Status,Actual Start,Actual End
        A,10,M,60,10,,Complete,2027-01-10 08:00,2027-01-10 09:10
        A,20,N,100,10,4,In Progress,2027-01-10 23:00,
        A,30,M,60,10,,Released,,
        B,10,M,60,10,,REL CNF,,
        B,20,O,60,10,,started,,
        B,30,N,60,10,5,Open,,
        C,10,M,60,10,,Cancelled,,
        D,10,M,60,10,,Ready,,
        E,10,M,60,10,,,,2027-01-10 12:00
        F,10,M,5,1,,In Progress,,
        F,20,N,5,1,,In Progress,,""")
    assert load.rows("actuals", "job, step, machine, start_time, end_time, remaining") == [
        ("A", 10, "M", -960, -890, None),
        ("A", 20, "N", -60, None, 60),
        ("B", 20, "O", 0, None, None),
        ("E", 10, "M", -780, -720, None),
    ]
    assert load.rows("operations", "job, step, duration")[3:6] == [
        ("B", 20, 60),
        ("B", 30, 30),
        ("D", 10, 60),
    ]
    assert load.warnings == []
    run = db.value("SELECT run FROM jss_solve('p', time_limit => '0.2 s')")
    assert (
        db.value("SELECT count(*) FROM jss_warnings WHERE run = %s AND kind <> 'in_the_past'", run)
        == 0
    )
    load(f"{SHORT}Minutes,Status\nA,10,M,5,X\nA,20,M,5,R\n", statuses={"X": "done", "r": "open"})
    assert (load.column("operations", "step"), load.warnings) == ([20], [])


def test_a_step_that_is_running_now_can_be_replanned_at_once(load, db):
    load(f"{SHORT}Minutes,Status\nA,10,M,60,running\nA,20,M,5,open\n", origin=None)
    run = db.value("SELECT run FROM jss_replan('p')")
    assert db.value("SELECT array_agg(state ORDER BY step) FROM jss_plan") == ["running", "planned"]
    assert db.value("SELECT array_agg(message) FROM jss_warnings WHERE run = %s", run) is None


def test_a_sheet_may_name_machines_and_their_work_centres(load):
    load("""Order,Op,Work Center,Machine,Minutes,Actual Start
        A,10,SAW,SAW-1,5,
        A,20,SAW,,6,
        A,20,SAW,SAW-2,7,
        B,10,SAW,,8,2027-01-10 08:00
        C,10,SAW,,9,2027-01-10 09:00""")
    assert load.rows("machines", "machine, work_centre") == [("SAW-1", "SAW"), ("SAW-2", "SAW")]
    assert load.rows("operations", "job, step, machine, duration")[:3] == [
        ("A", 10, "SAW-1", 5),
        ("A", 20, "SAW-1", 6),
        ("A", 20, "SAW-2", 7),
    ]
    assert load.column("actuals", "machine") == ["SAW-1", "SAW-2"]


def test_days_outside_do_not_queue_on_a_machine(load):
    load(f"{SHORT}Minutes,Outside Days\nA,10,HT,30,\nB,10,HT,,2\nC,10,,,1\n")
    assert load.rows("machines", "machine, capacity") == [
        ("HT", 1),
        ("HT (outside)", None),
        ("outside", None),
    ]


@pytest.mark.parametrize("header", ["job,step,machine,duration", "Order,Op,Resource,Minutes"])
def test_rows_with_one_step_are_alternatives_or_both(load, db, header):
    sheet = f"{header}\nA,1,M,10\nA,2,N,20\nA,2,O,30\nA,3,M,5\n"
    load(sheet)
    assert load.said("read as alternatives")
    assert db.value("SELECT objective_value FROM jss_solve('p')") == 35
    load(sheet, same_step="both")
    assert load.rows("steps", "step, follows") == [(2, [1]), (3, [1]), (4, [2, 3])]
    assert db.value("SELECT objective_value FROM jss_solve('p')") == 45


def test_the_option_columns_maps_and_ignores(load):
    sheet = "Ticket,No.,Cell,Effort (h),Per 100,Qty,Due\nA,1,M,2,30,200,soon\n"
    columns = {"ticket": "job", "No.": "step", "Cell": "work_centre", "Due": None}
    load(sheet, columns=columns | {"Effort (h)": "setup", "Per 100": "duration (min/100)"})
    assert load.rows("operations", "job, step, machine, setup, duration") == [
        ("A", 1, "M", 120, 60)
    ]
    for wrong, words in (
        ({"Tikket": "job"}, 'no column "Tikket"'),
        ({"Cell": "cell"}, 'read as "cell"'),
    ):
        with pytest.raises(psycopg.DataError, match=words):
            load(sheet, columns=columns | wrong)


def test_names_that_look_alike_get_a_warning(load):
    load(
        f"{SHORT}Minutes\nA,1,Sa\u0308ge,5\nA,2,Säge,5\nA,3,Big\u00a0mill,5\nA,4,Big mill,5\nA,5,BIG MILL,5\n"
    )
    assert sorted(load.column("machines", "machine")) == ["BIG MILL", "Big mill", "Säge"]
    assert load.warned("look alike")


def test_an_order_that_a_spreadsheet_has_formatted_gets_a_notice(load):
    for name in (
        "100234.0",
        "100,234",
        "100.234",
        "100 234",
        "1.00234E+05",
        "100234",
        "12.5",
        "A-1",
    ):
        load(f'{SHORT}Minutes\n"{name}",1,M,5\n')
        assert load.column("jobs", "job") == [name]
        assert load.said("formatted number") == (name not in ("100234", "12.5", "A-1")), name


def test_csv_and_orders_are_one_reader(load):
    sheet = "job,step,machine,duration,due,Qty,Setup Hrs,Colour\nA,10,M,30,2027-01-15,5,1,red\n"
    assert load(sheet, "csv") == load(sheet, "orders") and load(EXPORT, "csv") == load(EXPORT)
    load(sheet)
    assert load.format == "csv" and load.due() == [utc("2027-01-16")]
    assert load.rows("operations", "setup, duration") == [(60, 30)]


def test_our_own_headings_count_in_ticks_and_need_no_clock(load):
    sheet = "job,step,machine,duration,setup,release,due,weight\nA,1,M,3,2,0,9,4\n"
    load(sheet, origin=None, time_unit="1 hour")
    assert load.rows("operations", "setup, duration") == [(2, 3)]
    assert load.rows("jobs", "release_time, due_time, weight") == [(0, 9, 4)]
    assert load.rows("problems", "origin, earliest_start") == [(None, 0)]


def test_brackets_in_our_own_headings_are_read(load):
    def job(headings, cells, columns):
        load(f"job,step,machine,{headings}\nA,10,M,{cells}\n")
        assert load.format == "csv"
        return load.rows("jobs JOIN jss_operations USING (problem, job)", columns)[0]

    assert job("duration,Weight (kg)", "30,250", "weight") == (1,) and load.said('"Weight (kg)"')
    assert job("duration,weight (1-5)", "30,4", "weight") == (4,)
    assert job("duration (h),due (h)", "2,48", "duration, due_time") == (120, 2 * DAY)
    assert job("duration,due (CET)", "30,2027-01-11 12:00", "due_time") == (660,)
    assert job("Duration (min/pc),Qty", "2,30", "duration") == (60,)
    assert job("duration,due (KW)", "30,3", "due_time") == (3,) and load.warned("not understood")
    assert job("duration,family", "30,SHAFT\nA,20,M,30,shaft", "step") and load.warned("look alike")


@pytest.mark.parametrize("number", [46402, 20270115])
def test_a_serial_date_is_never_read_as_ticks(load, number):
    sheet = f"job,step,machine,duration,due\nA,10,M,30,{number}\n"
    load(f"{sheet}B,10,M,30,0\n", "csv")
    assert load.due() == [utc("2027-01-16"), None]
    with pytest.raises(psycopg.DataError, match="plain number in a column of dates"):
        load(f"{sheet}B,10,M,30,480\n")
    for ticks in (sheet.replace("due", "due (ticks)"), f"{sheet}B,10,M,30,480\nC,10,M,30,900\n"):
        load(ticks)
        assert load.column("jobs", "max(due_time)") == [number]


def test_what_cannot_be_read_is_refused_by_its_cause(load):
    for sheet, words in (
        ("job,step,machine,Duration (min/pc)\nA,10,M,2\n", 'no column "quantity"'),
        ("Auftrag;Vorgang;Arbeitsplatz\n1;10;5\n1;20;6\n", 'no column "duration"'),
        ("Order,Work Center,Hours\n1,5,2\n2,5,2\n1,6,2\n", "no column of steps"),
        ("a;b;c;d\n1;10;5;90\n1;20;6;30\n", 'no column "job", "machine", "duration"'),
        (f"{SHORT}Minutes\n", "no steps below its header"),
        (f"{SHORT}Run (min/m)\nA,10,M,2\n", "unknown unit"),
        (f"{SHORT}Qty,Run (1/100 h)\nA,10,M,5,2\n", "unknown unit"),
        (f"{SHORT}Minutes,Setup Hrs/Pc\nA,10,M,2,1\n", "for each piece"),
        (f"{SHORT}Qty,Min/Pc\nA,10,M,,2\n", "no quantity in a row"),
        (f"{SHORT}Qty,Min/Pc\nA,10,M,5,1:30\n", "or minutes and seconds"),
        (f"{SHORT}Minutes\nA,10,M,\n", "no duration in a row"),
        (f"{SHORT}Minutes\nA,20,M,5\n,10,M,5\n", "no job in a row"),
        (f"{SHORT}Minutes,Due\nA,10,M,5,270115\n", "is no date"),
        (f"{SHORT}Minutes,Due,Due\nA,10,M,5,,\n", 'two columns for "due"'),
        (f"{SHORT}Minutes,Prio\nA,10,M,5,1\nA,20,M,5,2\n", "differs from an earlier row"),
        (f"{SHORT}Minutes,Started,Finished\nA,10,M,5,2027-01-09,2027-01-07\n", "before its start"),
        (f"{SHORT}Minutes\nA,10,M,5\nA,10,M,6\n", "two times on one machine, in line 2"),
        (f"{SHORT}Minutes\nA\0,10,M,5\n", "zero byte"),
        ('// a shop\n{"jobs": []}', "not valid JSON"),
        ("\n", "is empty"),
    ):
        with pytest.raises(psycopg.DataError, match=words):
            load(sheet)


def test_a_benchmark_file_with_words_in_its_title_is_no_sheet(load):
    load("machine, processing time\n2 2\n0 5 1 7\n1 4 0 9\n")
    assert load.format == "orlib"
    load("jobs;machines\n2;2\n0;5\n1;4\n")
    assert load.format == "orlib"


def test_decimals_without_a_unit_are_noticed_even_if_they_could_be_thousands(load):
    sheet = "Work Order;Op No;Work Center;Run Time\nA;10;SAW;1.125\n"
    assert "has decimals" in load.questions(sheet, decimal=".")[0]
    load(sheet, decimal=",")
    assert load.column("operations", "duration") == [1125]
